/** Flat cracks of one shape share a self block, up to a rotation and a scale. */
import type { Reals } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import type { FlatCrack } from "../base/system.ts";

/** Cracks that one task takes with one copy of their block. */
const CRACKS_PER_TASK = 64;

/** Lists of cracks with the same twin. */
export function twinBatches(cracks: FlatCrack[], owns: (panel: number) => boolean): number[][] {
  const batches: number[][] = [];
  for (
    const family of Map.groupBy(cracks.keys().filter((k) => owns(cracks[k].firstPanel)), (k) => cracks[k].twin).values()
  ) {
    for (let k = 0; k < family.length; k += CRACKS_PER_TASK) batches.push(family.slice(k, k + CRACKS_PER_TASK));
  }
  return batches;
}

export function componentCount({ refinement }: FlatCrack): number {
  return 3 * referenceDisc(refinement).carrierCount;
}

/** The rotation from a crack's frame to its twin's, row by row. */
export function rotationTo(crack: FlatCrack, twin: FlatCrack): number[] {
  return Array.from(
    { length: 9 },
    (_, k) => twin.axes.reduce((sum, axis, a) => sum + axis[k / 3 | 0] * crack.axes[a][k % 3], 0),
  );
}

/** out = scale R in, or scale R' in, for each triple. */
export function rotate(
  r: number[],
  transpose: boolean,
  scale: number,
  count: number,
  input: Reals,
  from: number,
  out: Reals,
  to: number,
): void {
  const [r0, r1, r2, r3, r4, r5, r6, r7, r8] = r.map((_, k) => scale * r[transpose ? 3 * (k % 3) + (k / 3 | 0) : k]);
  for (let k = 0; k < count; k += 3) {
    const x = input[from + k], y = input[from + k + 1], z = input[from + k + 2];
    out[to + k] = r0 * x + r1 * y + r2 * z,
      out[to + k + 1] = r3 * x + r4 * y + r5 * z,
      out[to + k + 2] = r6 * x + r7 * y + r8 * z;
  }
}
