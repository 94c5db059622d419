import type { Grid } from "../../base/problem.ts";
import type { Vector } from "../../base/vector.ts";

/** The centres of an array's copies, z varying fastest; or the one centre, without an array. */
export function gridCentres(centre: Vector, grid: Grid = { count: [1, 1, 1], step: [0, 0, 0] }): Vector[] {
  const [nx, ny, nz] = grid.count;
  return Array.from({ length: nx * ny * nz }, (_, index) => {
    const position = [Math.floor(index / (ny * nz)), Math.floor(index / nz) % ny, index % nz];
    return centre.map((value, i) => value + (position[i] - (grid.count[i] - 1) / 2) * grid.step[i]) as Vector;
  });
}
