/** The Petrov-Galerkin method whose test functions are the shape functions. */
import type { Cloud } from "./cloud.ts";
import { madeConsistent } from "./consistency.ts";
import { type EdgePatch, TEST_SCALAR, TEST_VALUES, TEST_WIDTH, type TestedPatch, type TestSpace } from "./patches.ts";

/** The degree of the rule on a triangle, which has 6 points. */
export const TRIANGLE_DEGREE = 4;
/** These equations are nearly stable as they are. */
const SMOOTHING = 0.1;

export function galerkinTests(cloud: Cloud, interior: TestedPatch[], boundary: EdgePatch[]): TestSpace {
  const weigh: TestSpace["weigh"] = ({ tests, shapes }, point, out) => {
    out.fill(0, 0, TEST_WIDTH * tests.length);
    for (let a = 0, from = 3 * tests.length * point, to = 0; a < tests.length; a++, from += 3, to += TEST_WIDTH) {
      out[to] = out[to + 6] = shapes[from + 1], out[to + 1] = out[to + 7] = shapes[from + 2];
      out[to + TEST_VALUES] = out[to + TEST_VALUES + 3] = out[to + TEST_SCALAR] = shapes[from];
    }
  };
  return madeConsistent({ interior, boundary, weigh, smoothing: SMOOTHING }, cloud.supports.coordinates);
}
