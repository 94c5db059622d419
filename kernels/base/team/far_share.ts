import { shared, U8 } from "../arrays.ts";
import { AFTER, CELL, END, FIRST } from "../multipole/plan.ts";
import type { FarPlanMessage } from "../system.ts";

/** One rank's part of the point sum. */
export interface FarShare {
  /** Its points, in tree order. */
  first: number;
  end: number;
  /** 1 for each panel with a point among its own, and for each with a point that it sums directly. */
  tested: Uint8Array;
  sourced: Uint8Array;
}

export function farShareOf(
  { plan: { sources: { cells, positions }, near }, pointStarts }: FarPlanMessage,
  cellRanks: Int32Array,
  rank: number,
): FarShare {
  const used = new Uint8Array(positions.length), seen = new Uint8Array(cellRanks.length);
  let first = Infinity, end = 0;
  cellRanks.forEach((owner, cell) => {
    if (owner !== rank) return;
    first = Math.min(first, cells[CELL * cell + FIRST]), end = Math.max(end, cells[CELL * cell + END]);
    for (const source of near.items.subarray(near.starts[cell], near.starts[cell + 1])) {
      if (!seen[source]) used.fill(1, cells[CELL * source + FIRST], cells[CELL * source + END]);
      seen.fill(1, source, cells[CELL * source + AFTER]);
    }
  });
  const tested = shared(U8, pointStarts.length - 1), sourced = shared(U8, tested.length);
  for (let panel = 0; panel < tested.length; panel++) {
    for (let p = pointStarts[panel]; p < pointStarts[panel + 1]; p++) {
      if (positions[p] >= first && positions[p] < end) tested[panel] = sourced[panel] = 1;
      if (used[positions[p]]) sourced[panel] = 1;
    }
  }
  return { first, end, tested, sourced };
}
