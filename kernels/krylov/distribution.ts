import { groupBy } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { slotsOf } from "../base/galerkin/assembler.ts";
import { BLOCK_ROW } from "../base/galerkin/pair_integrator.ts";
import { type FarPlanMessage, meshedSlotCount, type SlotVector, type SystemMessage } from "../base/system.ts";
import { farShareOf } from "../base/team/far_share.ts";
import { Halo } from "../base/team/halo.ts";
import type { SharesMessage, Team } from "../base/team/mod.ts";
import type { NearMatrix } from "./near_product.ts";
import type { Subdomain } from "./partition.ts";

/**
 * Which unknowns and which work are this process's. Krylov vectors hold its own unknowns only. Operators work on
 * vectors of full length, of which only the entries that they use are filled.
 */
export interface Distribution {
  /** This process's subdomains. */
  subdomains: Subdomain[];
  ownsPanel(panel: number): boolean;
  /** Whether it takes the task with this number, of work that is dealt out in turn. */
  takes(task: number): boolean;
  /** Replaces the values by their sums over all processes. */
  sum(values: Float64Array): void;
  /** Its own entries. */
  pack(full: Float64Array): Float64Array;
  /** A full vector with zeros beyond its own entries. It may be the argument itself, and lasts until the next. */
  unpack(own: Float64Array): Float64Array;
  /** A full vector with the ghosts that the operator, or the subdomains, need. The same holds for it. */
  withGhosts(own: Float64Array, user: "operator" | "subdomains"): Promise<Float64Array>;
  /** Adds what it has computed for other processes' unknowns to theirs. */
  accumulate(full: Float64Array): Promise<void>;
  /** Lets `change` work on the slots that it owns, as on a vector that is zero elsewhere. */
  onOwnSlots<R>(slots: SlotVector, change: (own: SlotVector) => R): R;
}

export function singleProcess(subdomains: Subdomain[]): Distribution {
  return {
    subdomains,
    ownsPanel: () => true,
    takes: () => true,
    sum: () => {},
    pack: (full) => full,
    unpack: (own) => own,
    withGhosts: (own) => Promise.resolve(own),
    accumulate: () => Promise.resolve(),
    onOwnSlots: (slots, change) => change(slots),
  };
}

/** A subdomain goes to the rank with most of its panels, and its unknowns with it. */
function rankOf({ panels }: Subdomain, panelRanks: Int32Array): number {
  return [...Map.groupBy(panels, (panel) => panelRanks[panel])].reduce((most, own) =>
    own[1].length > most[1].length ? own : most
  )[0];
}

export async function acrossRanks(
  team: Team,
  { panels, unknowns }: SystemMessage,
  far: FarPlanMessage,
  { panelRanks, cellRanks }: SharesMessage,
  near: NearMatrix,
  all: Subdomain[],
): Promise<Distribution> {
  const { count, index, ties } = unknowns,
    owners = new Int32Array(count),
    ranks = all.map((subdomain) => rankOf(subdomain, panelRanks));
  const subdomains = all.filter((_, k) => ranks[k] === team.rank), share = farShareOf(far, cellRanks, team.rank);
  all.forEach(({ unknowns: members, owned }, k) =>
    members.forEach((unknown, row) => owned[row] && (owners[unknown] = ranks[k]))
  );
  const [read, written] = [0, 1].map(() => new Uint8Array(panels.slotCount)), slots = new Int32Array(BLOCK_ROW);
  const meshedSlots = meshedSlotCount(panels), slotRanks = new Int32Array(meshedSlots);
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    for (const slot of slots.subarray(0, slotsOf(panels, panel, slots)).filter((own) => own >= 0)) {
      read[slot] |= share.sourced[panel], written[slot] |= share.tested[panel] | +(panelRanks[panel] === team.rank);
      slotRanks[slot] = panelRanks[panel];
    }
  }
  for (const { firstPanel, firstSlot, refinement } of panels.flatCracks) {
    const { carrierCount, kinds } = referenceDisc(refinement), first = index[3 * firstSlot];
    const any = (marks: Uint8Array): boolean => marks.subarray(firstPanel, firstPanel + kinds.length).includes(1);
    owners.fill(panelRanks[firstPanel], first, first + 3 * carrierCount);
    read.fill(+any(share.sourced), firstSlot, firstSlot + carrierCount),
      written.fill(+any(share.tested), firstSlot, firstSlot + carrierCount);
  }
  for (const block of near.blocks) for (const slot of block.slots) written[slot] = 1;
  const unknownsOn = (marks: Uint8Array): Uint8Array => {
    const needed = new Uint8Array(count);
    for (let t = 0; t < ties.length; t += 3) if (marks[ties[t]]) marks[ties[t + 1]] = marks[ties[t + 2]] = 1;
    for (let k = 0; k < index.length; k++) if (index[k] >= 0 && marks[k / 3 | 0]) needed[index[k]] = 1;
    return needed;
  };
  for (let slot = 0; slot < read.length; slot++) read[slot] |= written[slot];
  const overlap = new Uint8Array(count);
  for (const subdomain of subdomains) for (const unknown of subdomain.unknowns) overlap[unknown] = 1;
  const halos = {
    operator: await Halo.create(team, owners, unknownsOn(read)),
    subdomains: await Halo.create(team, owners, overlap),
  };
  const results = await Halo.create(team, owners, unknownsOn(written));
  const work = new Float64Array(count),
    mine = groupBy(1, (emit) => {
      for (let unknown = 0; unknown < count; unknown++) if (owners[unknown] === team.rank) emit(0, unknown);
    }).items;
  const place = (own: Float64Array, full: Float64Array): Float64Array => {
    for (let k = 0; k < mine.length; k++) full[mine[k]] = own[k];
    return full;
  };
  return {
    subdomains,
    ownsPanel: (panel) => panelRanks[panel] === team.rank,
    takes: (task) => task % team.size === team.rank,
    sum: (values) => team.sum(values),
    pack(full): Float64Array {
      const own = new Float64Array(mine.length);
      for (let k = 0; k < mine.length; k++) own[k] = full[mine[k]];
      return own;
    },
    unpack: (own) => place(own, work.fill(0)),
    withGhosts: (own, user) => halos[user].fill(place(own, work)).then(() => work),
    accumulate: (full) => results.accumulate(full),
    onOwnSlots(vector, change) {
      const isOwn = (k: number): boolean => slotRanks[k / 3 | 0] === team.rank;
      const own = vector.slice(0, 3 * meshedSlots).map((value, k) => isOwn(k) ? value : 0), result = change(own);
      own.forEach((value, k) => isOwn(k) && (vector[k] = value));
      return result;
    },
  };
}
