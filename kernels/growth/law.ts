/** How fast, and which way, a point of a front grows. */
import type { GrowthSpec } from "../base/fracture_problem.ts";
import type { Vector } from "../base/vector.ts";

/**
 * The mode 1 factor of a short kink in the direction of growth, k = cos(a / 2) (K1 cos^2(a / 2) - 1.5 K2 sin a), with
 * mode 3 added by its energy. It barely changes as the crack turns. Faces that press together give no mode 1.
 */
export function equivalentFactor(K: Vector, nu: number): number {
  const angle = kinkAngle(K), half = Math.cos(angle / 2);
  const kinked = half * (Math.max(0, K[0]) * half ** 2 - 1.5 * K[1] * Math.sin(angle));
  return Math.sqrt(kinked ** 2 + K[2] ** 2 / (1 - nu));
}

/** The direction of the greatest hoop stress, from the crack's plane towards its normal. */
export function kinkAngle([K1, K2]: Vector): number {
  const opening = Math.max(0, K1);
  return -2 * Math.atan2(2 * K2, opening + Math.sqrt(opening ** 2 + 8 * K2 ** 2));
}

/** The advance in a cycle that peaks at K. The compressive part of a cycle does not count. */
export function growthRate({ C, m, threshold = 0, load_ratio = 0, ratio_exponent = 1 }: GrowthSpec, K: number): number {
  const range = K * (1 - Math.max(0, load_ratio)) ** ratio_exponent;
  return range > threshold ? C * range ** m : 0;
}

/** The cycles for an advance over which the rate goes from one value to another, exponentially. */
export function cyclesFor(advance: number, first: number, last: number): number {
  if (last === 0 || Math.abs(last / first - 1) < 1e-9) return advance / first;
  return advance * (1 / first - 1 / last) / Math.log(last / first);
}
