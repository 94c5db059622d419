import { solve } from "../../pipeline/solve.ts";
import { assertNear } from "../support.ts";

export function run(problem) {
  return solve(problem, { threads: 1 });
}

/** Asserts the given columns of a row. */
export function assertRow(row, expected, tolerance) {
  for (const [column, value] of Object.entries(expected)) assertNear(row[column], value, tolerance, column);
}

/** Its sides are NAME.1 (bottom), NAME.2 (right), NAME.3 (top) and NAME.4 (left). */
export function rectangle(name, [x0, y0], [x1, y1], [across, up] = [4, 4], more = {}) {
  const segments = [[x1, y0], [x1, y1], [x0, y1], [x0, y0]].map((to, k) => ({ to, elements: k % 2 ? up : across }));
  return { name, start: [x0, y0], segments, ...more };
}

/** Its segments are "bottom", "outer", "left" and "inner". */
export function quarterRing(inner, outer, [across, around] = [4, 8], more = {}) {
  const segments = [
    { name: "bottom", to: [outer, 0], elements: across },
    { name: "outer", to: [0, outer], center: [0, 0], elements: around },
    { name: "left", to: [0, inner], elements: across },
    { name: "inner", to: [inner, 0], center: [0, 0], clockwise: true, elements: around },
  ];
  return { name: "ring", start: [inner, 0], segments, ...more };
}
