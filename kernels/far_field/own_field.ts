import { referenceDisc } from "../base/disc.ts";
import { Patch } from "../base/elements.ts";
import { proxyRule } from "../base/galerkin/proxies.ts";
import { farRules } from "../base/multipole/clouds.ts";
import { SOURCE } from "../base/multipole/elastic_sources.ts";
import type { FlatCrack } from "../base/system.ts";
import { DirectSum, FIELD, SINGLE } from "./galerkin_kernel.ts";
import type { Transfer } from "./transfer.ts";

/** Points summed at a time. */
const CAPACITY = 512;

const discPoints = new Map<string, Float64Array>();

/** X and Y on the reference disc, and a third entry that is not used, for each point of a flat crack. */
function pointsOf({ refinement, proxyDegree }: FlatCrack, tolerance: number): Float64Array {
  if (proxyDegree > 0) return proxyRule(proxyDegree);
  const key = `${refinement} ${tolerance}`, disc = referenceDisc(refinement);
  if (!discPoints.has(key)) {
    const points: number[] = [], patch = new Patch();
    disc.kinds.forEach((kind, e) =>
      patch.load(disc, e).integrate(farRules(tolerance)[kind], () => points.push(...patch.position))
    );
    discPoints.set(key, Float64Array.from(points));
  }
  return discPoints.get(key)!;
}

/**
 * A flat crack's effect on itself is its stored self block. The function returned takes out of the fields at a crack's
 * points, `first` up to `end`, what the point sum put there from the same points.
 */
export function ownFieldRemover(
  { system, far, share, sources, fields }: Transfer,
): (crack: FlatCrack, first: number, end: number) => void {
  const sum = new DirectSum(far.plan.precision, CAPACITY), { positions } = far.plan.sources;
  return (crack, first, end) => {
    const points = pointsOf(crack, system.accuracy.operator), { axes, radii } = crack;
    const offset = (p: number, i: number): number =>
      points[3 * (p - first)] * radii[0] * axes[0][i] + points[3 * (p - first) + 1] * radii[1] * axes[1][i];
    for (let target = first; target < end; target += CAPACITY) {
      const count = Math.min(CAPACITY, end - target);
      for (let k = 0; k < SINGLE; k++) sum.fields.fill(0, k * CAPACITY, k * CAPACITY + count + 4);
      for (let p = 0; p < count; p++) for (let i = 0; i < 3; i++) sum.targets[i * CAPACITY + p] = offset(target + p, i);
      for (let source = first; source < end; source += CAPACITY) {
        const sourceCount = Math.min(CAPACITY, end - source);
        for (let p = 0; p < sourceCount; p++) {
          for (let i = 0; i < 3; i++) sum.places[6 * p + i] = offset(source + p, i);
          for (let k = 0; k < SOURCE; k++) sum.sources[SOURCE * p + k] = sources[SOURCE * positions[source + p] + k];
        }
        sum.add(count, sourceCount, 0, 0, 0, false);
      }
      for (let p = 0; p < count; p++) {
        if (share && (positions[target + p] < share.first || positions[target + p] >= share.end)) continue;
        for (let k = 0; k < SINGLE; k++) fields[FIELD * positions[target + p] + k] -= sum.fields[k * CAPACITY + p];
      }
    }
  };
}
