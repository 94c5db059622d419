import { I32, shared } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { AFTER, CELL, cutTree, END, FIRST, pointCount } from "../base/multipole/plan.ts";
import type { FarPlanMessage, NearListMessage, SystemMessage } from "../base/system.ts";
import type { SharesMessage } from "../base/team/mod.ts";

/**
 * Measured costs in microseconds: a pair of points and a translation, each over a typical solve's five products; a near
 * pair of panels; and a pair within a self block.
 */
const POINT_PAIR = 0.007, TRANSLATION = 8, NEAR_PAIR = 60, SELF_PAIR = 25;

/** Cuts the tree's preorder, which is a space-filling curve, into runs of equal work. Panels go with their first point. */
export function divideWork(
  { panels }: SystemMessage,
  { partners }: NearListMessage,
  { plan, pointStarts }: FarPlanMessage,
  ranks: number,
): SharesMessage {
  const { cells, positions, flags } = plan.sources,
    { subtrees } = cutTree(plan.sources, ranks),
    count = panels.kinds.length;
  const leader = new Int32Array(count).map((_, panel) => panel), pointWork = new Float64Array(positions.length);
  const panelWork = new Float64Array(count).map((_, panel) =>
    NEAR_PAIR * (partners.starts[panel + 1] - partners.starts[panel])
  );
  panels.flatCracks.forEach(({ firstPanel, refinement, twin }, crack) => {
    const { length } = referenceDisc(refinement).kinds;
    leader.fill(firstPanel, firstPanel, firstPanel + length);
    if (twin === crack) panelWork[firstPanel] += SELF_PAIR * length * length / 2;
  });
  const pointOf = (panel: number): number =>
    pointStarts[leader[panel]] < pointStarts[leader[panel] + 1] ? positions[pointStarts[leader[panel]]] : -1;
  panelWork.forEach((work, panel) => pointOf(panel) >= 0 && (pointWork[pointOf(panel)] += work));
  const works = subtrees.map((root) => {
    let work = pointWork.subarray(cells[CELL * root + FIRST], cells[CELL * root + END]).reduce((a, b) => a + b, 0);
    for (let cell = root; cell < cells[CELL * root + AFTER]; cell++) {
      work += TRANSLATION * (plan.far.starts[cell + 1] - plan.far.starts[cell]);
      for (let k = plan.near.starts[cell]; k < plan.near.starts[cell + 1]; k++) {
        work += POINT_PAIR * pointCount(cells, cell) * pointCount(cells, plan.near.items[k]);
      }
    }
    return work;
  });
  const total = works.reduce((a, b) => a + b, 0),
    cellRanks = shared(I32, flags.length).fill(-1),
    pointRanks = new Int32Array(positions.length);
  let done = 0;
  subtrees.forEach((root, k) => {
    const rank = Math.min(ranks - 1, Math.floor(ranks * (done + works[k] / 2) / total));
    cellRanks.fill(rank, root, cells[CELL * root + AFTER]),
      pointRanks.fill(rank, cells[CELL * root + FIRST], cells[CELL * root + END]);
    done += works[k];
  });
  // Zones without points are small, and are dealt out in turn.
  const panelRanks = shared(I32, count).map((_, panel) =>
    pointOf(panel) < 0 ? panels.zone[panel] % ranks : pointRanks[pointOf(panel)]
  );
  return { type: "shares", panelRanks, cellRanks };
}
