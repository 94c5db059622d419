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

/** A mesh of any dimension with fields to colour it by. A point field named "displacement" deforms it. */
export type View = {
  type: "view";
  title: string;
  mesh: Omit<Mesh, "groups">;
  pointFields: VtkField[];
  cellFields: VtkField[];
};
