/** The tangent of a solid is never formed. It is the identity for a linear solid, and GMRES takes its products. */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import { ConvergenceError } from "../../base/errors.ts";
import { gmres } from "../../base/gmres.ts";
import type { Tangent } from "../formulation.ts";
import type { MotionSolver } from "./motion.ts";

/** A slender body has a few modes that are thousands of times softer than the rest, so three digits would not do. */
const KRYLOV = { tolerance: 1e-5, maxIterations: 300 };

/** The slopes of a state, with stresses over mu. A vector holds nine gradients for each node, and then any mean stresses. */
export interface Slopes {
  /** At each node: dP / dF, and the slope of the volume strain. */
  points: { moduli: Float64Array; volumeSlope: Float64Array }[];
  /** mu / K */
  compliance: number;
  /** The change of the traction on each sheet. */
  tractions(change: Float64Array): Float64Array;
}

export function iterativeTangent(motions: MotionSolver, { points, compliance, tractions }: Slopes): Tangent {
  const first = 9 * points.length,
    { lambda } = motions,
    displacements = new Float64Array(3 * motions.body.places.length);
  const volumeChange = (vector: Float64Array, node: number): number =>
    innerProduct(points[node].volumeSlope, vector.subarray(9 * node));
  // Two row operations keep the matrix near the identity. Each equation of volume, times Kelvin's lambda, adds to the mean
  // stress. It then takes the motion's own gradient, and is divided by the volume that a unit mean stress changes.
  const diagonal = (1 - lambda * compliance) / (lambda + 2) + compliance;
  const subtractMotion = (rows: Float64Array, gradients: Float64Array, stresses: Float64Array): Float64Array => {
    const volumes = rows.subarray(first);
    volumes.forEach((value, node) =>
      addScaled(stresses.subarray(9 * node, 9 * node + 9), lambda * value, points[node].volumeSlope)
    );
    const motion = motions.solve({ gradients, stresses, tractions: tractions(gradients), displacements });
    addScaled(rows.subarray(0, first), -1, motion.gradients);
    volumes.forEach((value, node) => volumes[node] = (volumeChange(rows, node) - value) / diagonal);
    return rows;
  };
  const apply = (change: Float64Array): Float64Array => {
    const stresses = new Float64Array(first), rows = change.slice(), means = change.subarray(first);
    points.forEach(({ moduli, volumeSlope }, node) => {
      for (let m = 0; m < 9; m++) {
        stresses[9 * node + m] = (means[node] ?? 0) * volumeSlope[m];
        for (let n = 0; n < 9; n++) stresses[9 * node + m] += moduli[9 * m + n] * change[9 * node + n];
      }
    });
    means.forEach((mean, node) => rows[first + node] = volumeChange(change, node) - compliance * mean);
    return subtractMotion(rows, change, stresses);
  };
  const solve = async (right: Float64Array): Promise<Float64Array> => {
    const rows = right.length > first
      ? subtractMotion(right.slice(), new Float64Array(right.length), new Float64Array(first))
      : right;
    const { solution, converged } = await gmres(apply, rows, KRYLOV);
    if (converged) return solution;
    throw new ConvergenceError("the tangent is nearly singular, as at a limit load or a buckling load");
  };
  return { solve, sign: 1, iterative: true };
}
