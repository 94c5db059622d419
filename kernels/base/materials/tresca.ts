import { symmetricEigen } from "../dense/small.ts";
import type { Criterion } from "./flow.ts";
import { symmetricProduct, toMatrix } from "./mandel.ts";
import { findRoot } from "./root.ts";

/** Gradients of the equivalent stress by the ascending principal stresses: on a face, and along its two edges. */
const FACE = [-1, 0, 1], UPPER_EDGE = [-1, 0.5, 0.5], LOWER_EDGE = [-0.5, -0.5, 1];
/** Principal stresses closer than this share of their range count as equal. */
const EQUAL = 1e-9;

/** The greatest difference of principal stresses, for isotropic elasticity. The return treats the edges exactly. */
export function trescaCriterion(mu: number, back: number): Criterion {
  const modulus = 2 * mu + back;
  const principal = (stress: Float64Array): { values: number[]; dyad(a: number, b: number): Float64Array } => {
    const axes = symmetricEigen(3, toMatrix(stress));
    return { values: axes.map(({ value }) => value), dyad: (a, b) => symmetricProduct(axes[a].vector, axes[b].vector) };
  };
  const combine = (dyads: Float64Array[], weights: number[]): Float64Array =>
    dyads[0].map((_, i) => weights[0] * dyads[0][i] + weights[1] * dyads[1][i] + weights[2] * dyads[2][i]);
  return {
    equivalent(relative, normal): number {
      const { values: [low, middle, high], dyad } = principal(relative), close = EQUAL * (high - low);
      const weights = high - middle < close ? UPPER_EDGE : middle - low < close ? LOWER_EDGE : FACE;
      normal?.set(combine([0, 1, 2].map((a) => dyad(a, a)), weights));
      return high - low;
    },
    project(trial, resist, resistance, flow, tangent): number {
      const { values, dyad } = principal(trial), dyads = [0, 1, 2].map((a) => dyad(a, a));
      const along = (weights: number[]): { increment: number; stiffness: number } => {
        const stress = weights.reduce((sum, weight, a) => sum + weight * values[a], 0);
        const stiffness = modulus * (weights === FACE ? 2 : 1.5);
        return { increment: findRoot((x) => resist(x) + stiffness * x - stress, 0, stress / stiffness), stiffness };
      };
      const upperGap = values[2] - values[1], lowerGap = values[1] - values[0], onFace = along(FACE);
      const weights = modulus * onFace.increment <= Math.min(upperGap, lowerGap)
        ? FACE
        : upperGap < lowerGap
        ? UPPER_EDGE
        : LOWER_EDGE;
      const { increment, stiffness } = weights === FACE ? onFace : along(weights);
      const strains = weights.map((weight) => weight * increment), merged = weights === UPPER_EDGE ? 1 : 0;
      const soften = (direction: Float64Array, compliance: number): void => {
        for (let k = 0; k < 36; k++) tangent[k] -= 4 * mu * mu * compliance * direction[k / 6 | 0] * direction[k % 6];
      };
      resist(increment);
      soften(combine(dyads, weights), 1 / (stiffness + resistance.slope));
      if (weights !== FACE) {
        // On an edge, flow also removes the whole difference of the two stresses that merge.
        const half = (values[merged + 1] - values[merged]) / (2 * modulus);
        strains[merged] -= half, strains[merged + 1] += half;
        soften(dyads[merged].map((value, i) => value - dyads[merged + 1][i]), 0.5 / modulus);
      }
      // The principal axes turn with the trial stress.
      for (const [a, b] of [[0, 1], [1, 2], [0, 2]]) {
        const equal = weights !== FACE && a === merged && b === a + 1;
        soften(dyad(a, b), equal ? 2 / modulus : 2 * (strains[b] - strains[a]) / (values[b] - values[a]) || 0);
      }
      flow.set(combine(dyads, strains));
      return increment;
    },
  };
}
