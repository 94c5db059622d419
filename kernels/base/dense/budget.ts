/** The largest block that the preconditioner factors whole. Its cost, n^3 / 3, is then some tens of products. */
export const LARGEST_BLOCK = 16_000;
/** The size of the overlapping blocks that a larger surface is cut into. */
export const CUT_BLOCK = 900;

/** The most matrix entries that the preconditioner's dense factors may hold, for this many unknowns. */
export function denseBudget(unknowns: number): number {
  return Math.max(Math.min(unknowns, LARGEST_BLOCK) ** 2 / 2, 1.5 * CUT_BLOCK * unknowns);
}
