import { solveSmall } from "../../base/dense/small.ts";
import { TEST_SCALAR, TEST_VALUES, TEST_WIDTH, type TestedPatch, type TestSpace } from "./patches.ts";

/**
 * No Gauss rule is exact for these test functions, and its error would not fall with refinement. This adds to each
 * gradient the squared scalar test function times a linear polynomial, such that under the quadrature
 *   int q grad U = int q U N dS - int U grad q
 * for q = 1, x and y. Every linear stress field is then in equilibrium exactly when it should be.
 */
export function madeConsistent(space: TestSpace, coordinates: Float64Array): TestSpace {
  const count = coordinates.length / 3, work = new Float64Array(TEST_WIDTH * count), q = Float64Array.of(1, 0, 0);
  const defects = new Float64Array(24 * count), moments = new Float64Array(9 * count);
  const centre = ({ points }: TestedPatch, p: number, node: number): void => {
    q[1] = points[3 * p] - coordinates[3 * node], q[2] = points[3 * p + 1] - coordinates[3 * node + 1];
  };
  for (const patch of space.interior) {
    for (let p = 0; 3 * p < patch.points.length; p++) {
      space.weigh(patch, p, work);
      for (let a = 0, at = 0, weight = patch.points[3 * p + 2]; a < patch.tests.length; a++, at += TEST_WIDTH) {
        const node = patch.tests[a], mass = weight * work[at + TEST_SCALAR] ** 2;
        if (mass === 0) continue;
        centre(patch, p, node);
        for (let k = 0; k < 3; k++) {
          for (let l = 0; l < 3; l++) moments[9 * node + 3 * k + l] += mass * q[k] * q[l];
          for (let m = 0; m < 8; m++) defects[24 * node + 8 * k + m] -= weight * q[k] * work[at + m];
        }
        for (let m = 0; m < 8; m++) {
          defects[24 * node + 8 * (1 + (m & 1)) + m] -= weight * work[at + TEST_VALUES + (m >> 1)];
        }
      }
    }
  }
  for (const patch of space.boundary) {
    const [x, y] = patch.point.tangent, normal = [y * patch.points[2], -x * patch.points[2]];
    space.weigh(patch, 0, work);
    patch.tests.forEach((node, a) => {
      centre(patch, 0, node);
      for (let k = 0; k < 24; k++) {
        defects[24 * node + k] += q[k >> 3] * work[TEST_WIDTH * a + TEST_VALUES + (k >> 1 & 3)] * normal[k & 1];
      }
    });
  }
  for (let node = 0; node < count; node++) {
    const own = defects.subarray(24 * node, 24 * node + 24);
    own.set(solveSmall(3, moments.subarray(9 * node, 9 * node + 9), own));
  }
  const weigh: TestSpace["weigh"] = (patch, p, out) => {
    space.weigh(patch, p, out);
    for (let a = 0, at = 0; a < patch.tests.length; a++, at += TEST_WIDTH) {
      const node = patch.tests[a], share = out[at + TEST_SCALAR] ** 2;
      if (share === 0) continue;
      centre(patch, p, node);
      for (let m = 0, k = 24 * node; m < 8; m++, k++) {
        out[at + m] += share * (defects[k] + q[1] * defects[k + 8] + q[2] * defects[k + 16]);
      }
    }
  };
  return { ...space, weigh };
}
