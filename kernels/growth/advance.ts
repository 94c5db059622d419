/** Moves a front. Its corner nodes grow, and its middle nodes follow. */
import type { GrowthSpec } from "../base/fracture_problem.ts";
import type { FrontValue } from "../base/intensity.ts";
import { cross, distance, dot, minus, plus, times, unit, type Vector } from "../base/vector.ts";
import { type Band, neighbour, type Ray, tipOf } from "./band.ts";
import type { Body } from "./body.ts";
import { equivalentFactor, growthRate, kinkAngle } from "./law.ts";

/** What drives one corner node of a front. */
export interface Drive {
  ray: Ray;
  /** The equivalent stress intensity factor, and the advance in a cycle. */
  K: number;
  rate: number;
  /** How much smoothing along the front changed K. */
  ripple: number;
  /** The direction of growth, and the crack's normal once it has turned that way. */
  direction: Vector;
  normal: Vector;
  /** The length of the shorter front edge beside it. */
  edge: number;
}

/** The share of a zigzag along the front that the filter removes. Explicit steps would amplify it. */
const DAMPING = 0.75;
/** The filter acts on a front's ripples this many times while it advances by one edge. */
const RIPPLE = 5;
/** A node slides along the front, towards even spacing, by no more than this share of its advance. */
const SLIDE = 0.3;
/** Where a front meets a surface at a slant, its end runs faster than it advances, up to this factor. */
const MAX_SLANT = 2;

/** Takes away a share of the fourth difference, which leaves cubics as they are. An open front is mirrored at its ends. */
function filtered(values: number[], closed: boolean): number[] {
  const n = values.length, period = closed ? n : 2 * (n - 1);
  const at = (k: number): number => {
    const place = (k + 2 * period) % period;
    return values[place < n ? place : period - place];
  };
  return values.map((value, k) =>
    value - DAMPING / 16 * (at(k - 2) - 4 * at(k - 1) + 6 * value - 4 * at(k + 1) + at(k + 2))
  );
}

/** `values` holds the results along all of the crack's fronts, and `nu` gives Poisson's ratio at each. */
export function drivesOf(
  band: Band,
  values: FrontValue[],
  nu: (value: FrontValue) => number,
  spec: GrowthSpec,
): Drive[] {
  const corners = band.rays.filter((_, k) => k % 2 === 0);
  const own = corners.map((ray) =>
    values.reduce((best, value) =>
      distance(value.position, tipOf(ray)) < distance(best.position, tipOf(ray)) ? value : best
    )
  );
  const found = own.map((value) => equivalentFactor(value.K, nu(value))), factors = filtered(found, band.closed);
  const angles = filtered(own.map(({ K }) => kinkAngle(K)), band.closed);
  return corners.map((ray, k) => {
    const { advance, normal } = own[k],
      cosine = Math.cos(angles[k]),
      sine = Math.sin(angles[k]),
      K = Math.max(0, factors[k]);
    const lengths = [-2, 2].map((offset) => distance(tipOf(ray), tipOf(neighbour(band, 2 * k, offset))));
    return {
      ray,
      K,
      rate: growthRate(spec, K),
      ripple: Math.abs(found[k] - factors[k]),
      direction: plus(times(advance, cosine), normal, sine),
      normal: plus(times(normal, cosine), advance, -sine),
      edge: Math.min(...lengths.filter((length) => length > 0)),
    };
  });
}

/** The value midway between entries k and k + 1, on the cubic through the nearest four. */
function midway(values: Vector[], k: number, closed: boolean): Vector {
  const n = values.length, count = Math.min(4, n), first = closed ? k - 1 : Math.max(0, Math.min(n - count, k - 1));
  let sum: Vector = [0, 0, 0];
  for (let i = first; i < first + count; i++) {
    let weight = 1;
    for (let j = first; j < first + count; j++) weight *= j === i ? 1 : (k + 0.5 - j) / (i - j);
    sum = plus(sum, values[(i + n) % n], weight);
  }
  return sum;
}

/** Adds a front to the band, at the given distance ahead of each corner node. */
export function advanceBand(body: Body, band: Band, drives: Drive[], distances: number[]): void {
  const { closed, rays } = band, n = drives.length, before = drives.map(({ ray }) => tipOf(ray));
  const grown = drives.map(({ ray: { sheet }, direction, normal }, k) => {
    if (sheet === undefined) return plus(before[k], direction, distances[k]);
    const line = unit(cross(normal, body.nearest(sheet, before[k]).normal)), share = dot(line, direction);
    const length = Math.sign(share) * distances[k] * Math.min(MAX_SLANT, 1 / Math.abs(share));
    return body.nearest(sheet, plus(before[k], line, length)).position;
  });
  // Under modes 1 and 3 together a front breaks into facets of any size. Ripples too short for the mesh are smoothed away.
  const smooth = [0, 1, 2].map((i) => filtered(grown.map((point) => point[i]), closed));
  const moved = grown.map((point, k) => {
    const { normal, edge, ray } = drives[k], ripple = dot(minus(smooth.map((own) => own[k]) as Vector, point), normal);
    return ray.sheet === undefined
      ? plus(point, normal, ripple * Math.min(1 / DAMPING, RIPPLE * distances[k] / edge))
      : point;
  });
  const after = moved.map((point, k) => {
    if (drives[k].ray.sheet !== undefined || (!closed && (k === 0 || k === n - 1))) return point;
    // Along the parabola through the node and its neighbours.
    const [back, ahead] = [n - 1, 1].map((offset) => moved[(k + offset) % n]),
      p = distance(back, point),
      q = distance(ahead, point);
    const s = Math.max(-SLIDE * distances[k], Math.min(SLIDE * distances[k], (q - p) / 8));
    return plus(
      plus(point, minus(back, point), s * (s - q) / (p * (p + q))),
      minus(ahead, point),
      s * (s + p) / (q * (p + q)),
    );
  });
  const shifts = after.map((point, k) => minus(point, before[k]));
  rays.forEach((ray, r) => {
    const k = Math.floor(r / 2);
    if (r % 2 === 0) return ray.path.push(after[k]), ray.advance += distances[k];
    // A middle node keeps its own offset from the smooth front, which fades as it advances.
    const share = Math.min(distances[k], distances[(k + 1) % n]) / distance(after[k], after[(k + 1) % n]);
    const carried = plus(tipOf(ray), midway(shifts, k, closed));
    ray.path.push(plus(carried, minus(midway(after, k, closed), carried), Math.min(1, 2 * share)));
  });
}
