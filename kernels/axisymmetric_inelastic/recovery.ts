/** The motion at a point of the boundary, from the displacement along it and the traction on it. */
import { multiply } from "../base/dense/general.ts";
import { invertSmall, solveSmall } from "../base/dense/small.ts";
import type { PlaneOperator, Site } from "../base/plane/mod.ts";

/** Two elements make a corner if the cosine between their normals is below this. */
const CORNER = 0.85;
/** How much more a prescribed value counts at a corner than a computed one. */
const TRUST = 1e4;

/**
 * For each foot of a site, the 6 x 6 matrix from its traces to its share of the motion. The two sides of a corner
 * give more equations than unknowns. Least squares favours what is prescribed, since in long creep the error of a
 * computed strain grows with the creep strain, and would show as a drifting pressure.
 */
export function recoveryMaps(operator: PlaneOperator, { zone, feet }: Site): Float64Array[] {
  const { lines, held } = operator.slots, mu = operator.kernels[zone].stiffness[15];
  const frames = feet.map(({ element, u }) => ({ ...lines[element].at(u) }));
  const maps = frames.map((frame) => operator.recovery(zone, frame));
  if (frames.every(({ nx, ny }) => Math.abs(nx * frames[0].nx + ny * frames[0].ny) > CORNER)) {
    return maps.map((map) => map.map((value) => value / feet.length));
  }
  const normal = new Float64Array(36), { length } = operator.model;
  const weighted = feet.map(({ element }, f) => {
    const holds = [0, 1].map((i) => (held[element] >> i & 1) === 1), outer = operator.model.front[element] < 0;
    const weights = [
      ...holds.map(() => TRUST ** 2 / length ** 2),
      ...holds.map((is) => is ? TRUST : 1),
      ...holds.map((is) => (outer && !is ? TRUST : 1) / mu ** 2),
    ];
    const forward = invertSmall(6, maps[f]),
      transposed = forward.map((_, k) => forward[6 * (k % 6) + (k / 6 | 0)] * weights[k % 6]);
    multiply(6, 6, 6, transposed, forward).forEach((value, k) => normal[k] += value);
    return transposed;
  });
  return weighted.map((transposed) => solveSmall(6, normal, transposed));
}
