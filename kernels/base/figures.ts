/** What any analysis can add to report.html. The report shows each of these messages in the order sent. */
import type { Mesh } from "./mesh.ts";
import type { VtkField } from "./vtk.ts";

/** A plot of one or more lines. */
export type Curve = {
  type: "curve";
  title: string;
  xLabel: string;
  yLabel: string;
  logY?: boolean;
  series: { name: string; x: number[] | Float64Array; y: number[] | Float64Array }[];
};

/** A quantity on a regular grid, row by row from the least y, over a rectangle of the given size. */
export type FieldMap = {
  type: "map";
  title: string;
  counts: [number, number];
  size: [number, number];
  values: Float32Array | Float64Array;
};

/**
 * A mesh of any dimension with fields to colour it by. A point field named "displacement" deforms it.
 * Elements whose value is NaN are drawn as glass.
 */
export type View = {
  type: "view";
  title: string;
  mesh: Omit<Mesh, "groups">;
  pointFields: VtkField[];
  cellFields: VtkField[];
  /** Sets of elements that the reader can hide. */
  parts?: { name: string; elements: Int32Array }[];
};

/** A table of cracks, of which the report lists the most critical, and K along their fronts. */
export type CrackFigure = {
  type: "crack_figure";
  title: string;
  /** The names of the values of a crack. The first is its number, and the last ranks it. */
  columns: string[];
  rows: Float32Array;
  /** The first point of each crack, and one past the last. */
  starts: Int32Array;
  /** For each point of a front: the distance along it, K1, K2 and K3. The distance is 0 where a front starts. */
  points: Float32Array;
};

export type Figure = Curve | FieldMap | View | CrackFigure;

export function isFigure(message: { type: string }): message is Figure {
  return ["curve", "map", "view", "crack_figure"].includes(message.type);
}
