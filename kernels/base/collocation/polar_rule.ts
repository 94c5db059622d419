/** Quadrature on an element that holds the source. It needs no expansion of the kernel, so any kernel may use it. */
import type { Patch } from "../elements.ts";
import { gaussRule, type LineRule, type SurfaceRule } from "../gauss.ts";
import { dot, minus, norm, plus, times, type Vector } from "../vector.ts";

/** Points on the piece of a ray next to the source, and on each further piece. */
const INNER_POINTS = 9, OUTER_POINTS = 7;
/** The most rays to one edge. */
const MAX_RAYS = 80;
/** The inner piece ends at this share of the distance over which the element's map doubles its slope. */
const INNER_REACH = 0.3;
/** Each further piece ends this many times as far out as it starts. */
const GROWTH = 3.5;

/** A rule for the finite part of the integral of f / x^2 over [0, 1], with the weights that give f(0) and f'(0). */
export interface FinitePartRule {
  points: Float64Array;
  weights: Float64Array;
  value: Float64Array;
  slope: Float64Array;
}

/** The interpolatory rule on Gauss points: the integral of (f - f(0) - x f'(0)) / x^2, minus f(0). */
export function finitePartRule(count: number): FinitePartRule {
  const { points, weights } = gaussRule(count);
  const value = points.map((x, k) => points.reduce((product, y, j) => j === k ? product : product * y / (y - x), 1));
  const slope = value.map((own, k) => -own * points.reduce((sum, y, j) => j === k ? sum : sum + 1 / y, 0));
  const moment = (power: number): number => weights.reduce((sum, w, k) => sum + w / points[k] ** power, 0);
  return {
    points,
    value,
    slope,
    weights: weights.map((w, k) => w / points[k] ** 2 - value[k] * (moment(2) + 1) - slope[k] * moment(1)),
  };
}

const INNER = finitePartRule(INNER_POINTS);
/** Where functions have a branch point at the element's edge, the inner piece ends at this share of the way to the nearest. */
const ROOTED_REACH = 0.7;

const rootRules: LineRule[] = [];

/** A rule as good as Gauss's of `count` points for functions with a square root at either end: x = 3 s^2 - 2 s^3. */
export function rootRule(count: number): LineRule {
  const { points, weights } = gaussRule(Math.ceil(1.4 * count) + 1);
  return rootRules[count] ??= {
    points: points.map((s) => s * s * (3 - 2 * s)),
    weights: weights.map((w, k) => 6 * w * points[k] * (1 - points[k])),
  };
}

/**
 * A rule in polar coordinates about (u, v), which may be on the element's edge. Without `scale` it is for kernels like
 * 1 / r. With it, it gives the finite part for kernels up to 1 / r^3: a ball of radius eps is left out, and the terms
 * in 1 / eps and log(eps / scale) are dropped. They cancel round a point of a smooth surface.
 */
export function polarRule(
  patch: Patch,
  u: number,
  v: number,
  scale?: number,
  rooted = false,
  sharpness = 1,
): SurfaceRule {
  const { corners, nodes } = patch.shape, rule: number[] = [], middle = 1 / (6 - corners);
  const position = (du: number, dv: number): Vector => [...patch.at(u + du, v + dv).position];
  // A quarter-point map has no tangent plane on the front itself.
  if (patch.atCentre().jacobian * 1e-3 > patch.at(u, v).jacobian) patch.at((3 * u + middle) / 4, (3 * v + middle) / 4);
  const alongU: Vector = [...patch.tangentU], alongV: Vector = [...patch.tangentV], origin = position(0, 0);
  const tangent = (du: number, dv: number): Vector => plus(times(alongU, du), alongV, dv);
  const longest = rooted
    ? Math.max(0.01, ROOTED_REACH * Math.min(u, v, corners === 3 ? 1 - u - v : 1 - Math.max(u, v)))
    : 1;
  const addRay = (du: number, dv: number, weight: number): void => {
    // Along the ray, r = A x + B x^2 + ...
    const A = tangent(du, dv), step = 1e-3;
    const B = times(
      plus(minus(position(step * du, step * dv), origin), minus(position(-step * du, -step * dv), origin)),
      0.5 / step ** 2,
    );
    const add = (x: number, w: number): number => rule.push(u + x * du, v + x * dv, weight * w * x);
    const reach = (scale ? 1 : 3) * INNER_REACH * norm(A) / norm(B);
    const inner = Math.min(longest, reach > 0.7 ? 1 : Math.max(reach, 1e-3)),
      plain = gaussRule(OUTER_POINTS);
    if (scale) {
      const logarithm = Math.log(inner * norm(A) / scale), bend = inner * dot(A, B) / dot(A, A);
      INNER.points.forEach((x, k) =>
        add(inner * x, inner * x * x * (INNER.weights[k] + logarithm * INNER.slope[k] + bend * INNER.value[k]))
      );
    } else plain.points.forEach((x, k) => add(inner * x, inner * plain.weights[k]));
    const pieces = Math.ceil(-Math.log(inner) / Math.log(GROWTH));
    for (let piece = 0; piece < pieces; piece++) {
      const from = inner ** (1 - piece / pieces), length = inner ** (1 - (piece + 1) / pieces) - from;
      const { points, weights } = rooted && piece === pieces - 1 ? rootRule(OUTER_POINTS) : plain;
      points.forEach((x, k) => add(from + length * x, length * weights[k]));
    }
  };
  for (let edge = 0; edge < corners; edge++) {
    const [u0, v0] = nodes[edge], [u1, v1] = nodes[(edge + 1) % corners];
    const area = (u0 - u) * (v1 - v0) - (v0 - v) * (u1 - u0);
    if (area < 1e-12) continue;
    // t = foot + height sinh(w) along the edge spreads the peak that a near edge gives.
    const start = tangent(u0 - u, v0 - v), side = tangent(u1 - u0, v1 - v0), foot = -dot(start, side) / dot(side, side);
    const height = norm(plus(start, side, foot)) / norm(side);
    const first = Math.asinh(-foot / height), span = Math.asinh((1 - foot) / height) - first;
    const { points, weights } = (rooted ? rootRule : gaussRule)(
      Math.min(MAX_RAYS, Math.ceil(4 + (scale ? 3 : 1.5) * sharpness * span)),
    );
    points.forEach((x, k) => {
      const w = first + span * x, t = foot + height * Math.sinh(w);
      addRay(u0 - u + t * (u1 - u0), v0 - v + t * (v1 - v0), area * span * weights[k] * height * Math.cosh(w));
    });
  }
  return Float64Array.from(rule);
}
