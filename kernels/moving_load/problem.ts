import type { Formula } from "../base/formula.ts";
import type { Materials, SolverSpec } from "../base/half_space/setup.ts";

/** docs/contact.md describes each key. */
export interface MovingLoadProblem {
  materials: Materials;
  half_plane: { material: string; size: [number, number]; cells: [number, number] };
  coatings?: { material: string; thickness: number; rows?: number }[];
  load: { half_width: number; peak_pressure?: number; pressure?: Formula; friction?: number; passes?: number };
  solver?: SolverSpec;
}

/** Equal columns centred on the load, and rows of any height. Cell (row, column) has the index row columns + column. */
export interface Cells {
  columns: number;
  width: number;
  /** The depths of the rows' edges, from 0. */
  edges: number[];
  /** The material of each row, by name. */
  materials: string[];
}

/** Three planes of values on cells, row by row: (3 row + component) columns + column. */
export type CellField = Float64Array;
/** The components of a CellField among the six of Mandel: xx, zz, and xz times sqrt 2. */
export const IN_SECTION = [0, 2, 4];

/** A coating has at least this many rows by default, so that it can bend. */
const COATING_ROWS = 4;

export function cellsOf({ half_plane: { material, size, cells }, coatings = [] }: MovingLoadProblem): Cells {
  const edges = [0], materials: string[] = [], height = size[1] / cells[1];
  for (const layer of [...coatings, { material, thickness: size[1], rows: cells[1] }]) {
    const { thickness, rows = Math.max(COATING_ROWS, Math.round(thickness / height)) } = layer, top = edges.at(-1)!;
    for (let k = 1; k <= rows; k++) edges.push(top + thickness * k / rows), materials.push(layer.material);
  }
  return { columns: cells[0], width: size[0] / cells[0], edges, materials };
}

export function depthOf({ edges }: Cells, row: number): number {
  return (edges[row] + edges[row + 1]) / 2;
}

export function positionOf({ columns, width }: Cells, column: number): number {
  return (column - (columns - 1) / 2) * width;
}
