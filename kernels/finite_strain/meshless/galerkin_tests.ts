/** The Petrov-Galerkin method whose test functions are the shape functions. */
import { listAt } from "../../base/arrays.ts";
import { Cell, cellRule } from "../../base/cells/mod.ts";
import { gaussRule } from "../../base/gauss.ts";
import { KIND, type Mesh } from "../../base/mesh.ts";
import { sidesOf } from "../plane/outline.ts";
import type { Tractions } from "../plane/tractions.ts";
import type { Cloud } from "./cloud.ts";
import {
  type EdgePatch,
  type Tabulator,
  TEST_SCALAR,
  TEST_VALUES,
  TEST_WIDTH,
  type TestedPatch,
  type TestSpace,
} from "./patches.ts";

/** The degree of the rule on a triangle (6 points), and the Gauss points between two nodes of the boundary. */
const TRIANGLE_DEGREE = 4, SIDE_POINTS = 4;
/** These equations are nearly stable as they are. */
const SMOOTHING = 0.1;

/** Gauss points along the whole boundary. */
export function boundaryPatches(cloud: Cloud, tabulator: Tabulator, tractions: Tractions): EdgePatch[] {
  const { points, weights } = gaussRule(SIDE_POINTS);
  return sidesOf(cloud.outline).flatMap(({ edge, start, end, from, to }) =>
    Array.from(points, (s, k) => {
      const point = tractions.pointOn(edge, from + s * (to - from)), [x, y] = point.position;
      const candidates = listAt(cloud.candidates, cloud.triangleLeftOf(start, end)!);
      const patch = tabulator.patch([x, y, weights[k] * (to - from)], candidates);
      return { ...patch, tests: patch.nodes, point };
    })
  );
}

export function trianglePatches(cloud: Cloud, tabulator: Tabulator, background: Mesh): TestedPatch[] {
  const cell = new Cell(), rule = cellRule(KIND.tri6, TRIANGLE_DEGREE);
  return cloud.triangles.map((_, triangle) => {
    const points: number[] = [];
    cell.load(background, triangle).integrate(rule, (area) => points.push(cell.position[0], cell.position[1], area));
    const patch = tabulator.patch(points, listAt(cloud.candidates, triangle));
    return { ...patch, tests: patch.nodes };
  });
}

export function galerkinTests(interior: TestedPatch[], boundary: EdgePatch[]): TestSpace {
  const weigh: TestSpace["weigh"] = ({ tests, shapes }, point, out) => {
    out.fill(0, 0, TEST_WIDTH * tests.length);
    for (let a = 0, from = 3 * tests.length * point, to = 0; a < tests.length; a++, from += 3, to += TEST_WIDTH) {
      out[to] = out[to + 6] = shapes[from + 1], out[to + 1] = out[to + 7] = shapes[from + 2];
      out[to + TEST_VALUES] = out[to + TEST_VALUES + 3] = out[to + TEST_SCALAR] = shapes[from];
    }
  };
  return { interior, boundary, weigh, smoothing: SMOOTHING };
}
