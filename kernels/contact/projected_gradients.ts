/** Conjugate gradients, projected on x >= 0, for the complementarity problem x >= 0, y >= 0, x y = 0. */
import { mean, type Plane } from "../base/half_space/grid.ts";

/** y = K x + bias + softness max(x - threshold, 0) + offset, with K symmetric and positive on fields of zero mean. */
export interface Complementarity {
  apply(x: Plane, result: Plane): void;
  bias: Plane;
  local?: { softness: Plane; threshold: number };
  /** Either the mean of x is held and the offset is found, or the offset is given. */
  hold: { mean: number } | { offset: number };
  /** The size of the largest fault in y, given the largest x and y. */
  measure(fault: number, largestX: number, largestY: number): number;
}

export interface Limits {
  tolerance: number;
  maxIterations: number;
  /** Called before each iteration. */
  watch?(iteration: number, residual: number): void;
}

export interface Convergence {
  converged: boolean;
  iterations: number;
  residual: number;
}

/** Improves x in place, and returns y with it. */
export function projectedGradients(
  problem: Complementarity,
  x: Plane,
  { tolerance, maxIterations, watch }: Limits,
): Convergence & { y: Plane; offset: number } {
  const n = x.length, { hold, local } = problem;
  const [y, direction, image] = [0, 1, 2].map(() => new Float64Array(n)), free = new Int32Array(n);
  let previousSquare = Infinity, exact = false, count = 0;
  for (let iterations = 0;; iterations++) {
    if (!exact) evaluate(problem, x, y);
    const offset = "offset" in hold ? hold.offset : -meanWhere(y, x);
    // The free points are those off their bound, and those that y pulls off it.
    let square = 0, fault = 0, largestX = 0, largestY = 0;
    count = 0;
    for (let i = 0; i < n; i++) {
      const value = y[i] + offset;
      if (x[i] > 0 || value < 0) {
        free[count++] = i, square += value * value;
        if (Math.abs(value) > fault) fault = Math.abs(value);
        if (x[i] > largestX) largestX = x[i];
        if (x[i] === 0) direction[i] = 0;
      } else {
        direction[i] = 0;
        if (value > largestY) largestY = value;
      }
    }
    const residual = fault === 0 ? 0 : problem.measure(fault, largestX, largestY);
    if (!(residual > tolerance) || iterations >= maxIterations) {
      for (let i = 0; i < n; i++) y[i] = x[i] > 0 ? 0 : Math.max(y[i] + offset, 0);
      return { y, offset, iterations, residual, converged: residual <= tolerance };
    }
    watch?.(iterations, residual);
    const memory = Math.min(1, square / previousSquare);
    let sum = 0, slope = 0, curvature = 0;
    for (let k = 0; k < count; k++) sum += direction[free[k]] = y[free[k]] + offset + memory * direction[free[k]];
    if ("mean" in hold) { for (let k = 0; k < count; k++) direction[free[k]] -= sum / count; }
    problem.apply(direction, image);
    for (let k = 0; k < count; k++) {
      const i = free[k], soft = local && x[i] >= local.threshold ? local.softness[i] : 0;
      slope += (y[i] + offset) * direction[i], curvature += direction[i] * (image[i] + soft * direction[i]);
    }
    const step = slope / curvature;
    // While no point meets its bound, y follows from the product in hand.
    exact = !local;
    for (let k = 0; k < count; k++) if ((x[free[k]] -= step * direction[free[k]]) < 0) x[free[k]] = 0, exact = false;
    if (exact) { for (let i = 0; i < n; i++) y[i] -= step * image[i]; }
    previousSquare = square;
  }
}

/** Scales x to the mean that is held, and computes y without its offset. */
function evaluate({ apply, bias, local, hold }: Complementarity, x: Plane, y: Plane): void {
  if ("mean" in hold) {
    const found = mean(x), scale = hold.mean / found;
    if (found > 0) { for (let i = 0; i < x.length; i++) x[i] *= scale; }
    else x.fill(hold.mean);
  }
  apply(x, y);
  for (let i = 0; i < x.length; i++) y[i] += bias[i];
  if (local) { for (let i = 0; i < x.length; i++) y[i] += local.softness[i] * Math.max(x[i] - local.threshold, 0); }
}

function meanWhere(values: Plane, positive: Plane): number {
  let sum = 0, count = 0;
  for (let i = 0; i < values.length; i++) if (positive[i] > 0) sum += values[i], count++;
  return sum / count;
}
