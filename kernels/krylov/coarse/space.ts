import { F64, I32, range, shared } from "../../base/arrays.ts";
import { SHAPES } from "../../base/elements.ts";
import type { Zone } from "../../base/model.ts";
import { type SystemMessage, tiedSlots } from "../../base/system.ts";
import { cutIntoClusters } from "../partition.ts";

/** Scalar functions on each aggregate: 1, x, y and z, made orthonormal. Each serves the three components. */
export const MODES = 4;

/** Displacements or tractions that are linear on compact sets of slots, and zero elsewhere. */
export interface CoarseSpace {
  size: number;
  /** For each aggregate: 1 if it is of tractions. */
  isTraction: Uint8Array;
  /** The coarse unknown of each aggregate, mode and component, or -1. Those of tractions come first. */
  rows: Int32Array;
  /** For each unknown before those of flat cracks: its aggregate or -1, its component, and the value of each mode. */
  aggregate: Int32Array;
  component: Int32Array;
  values: Float64Array;
}

/** About this many aggregates keep the coarse matrix as cheap to factor as one product. */
const AGGREGATES = 500;
/** Smaller aggregates would not be coarse. */
const LEAST_AGGREGATE = 40;
/** A mode with less than this left, once the earlier ones are taken out, is the normal of a flat aggregate. */
const DEPENDENT = 1e-3;

/** `covered` marks the unknowns that the space should span. */
export function buildCoarseSpace({ panels, unknowns }: SystemMessage, zones: Zone[], covered: Uint8Array): CoarseSpace {
  const { index, factor, positions } = unknowns, count = covered.length;
  // The unknowns of one node or traction are consecutive. The first leads, with the free components as its pattern.
  const pattern = new Uint8Array(count), scale = new Float64Array(count), component = shared(I32, count);
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    const root = Math.sqrt(zones[panels.zone[panel]].mu), traction = panels.tractionSlot[panel];
    for (
      const slot of [
        ...panels.slots.subarray(9 * panel, 9 * panel + 9),
        ...range(traction, traction < 0 ? traction : traction + SHAPES[panels.kinds[panel]].tractionCount),
      ]
    ) {
      const own = slot < 0 ? [] : [...index.subarray(3 * slot, 3 * slot + 3)],
        lead = own.find((unknown) => unknown >= 0);
      if (lead === undefined || lead >= count || !covered[lead]) continue;
      own.forEach((unknown, i) => unknown >= 0 && (pattern[lead] |= 1 << i, component[unknown] = i));
      scale[lead] ||= (unknowns.isTraction[lead] ? 1 / root : root) / factor[slot];
    }
  }
  const leads = [...pattern.keys()].filter((unknown) => pattern[unknown] > 0),
    most = Math.max(LEAST_AGGREGATE, 1.4 * leads.length / AGGREGATES);
  const members = [...Map.groupBy(leads, (lead) => pattern[lead] + 8 * unknowns.isTraction[lead])].sort(([a], [b]) =>
    b - a
  )
    .flatMap(([, list]) => cutIntoClusters(Int32Array.from(list), positions, most));
  const aggregate = shared(I32, count).fill(-1),
    values = shared(F64, MODES * count),
    rows = new Int32Array(3 * MODES * members.length).fill(-1);
  let size = 0;
  members.forEach((list, own) => {
    const modes: Float64Array[] = [],
      dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, k) => sum + value * b[k], 0);
    const raw = [0, 1, 2, 3].map((m) =>
      Float64Array.from(
        list,
        (lead) => scale[lead] * (m ? positions[3 * lead + m - 1] - positions[3 * list[0] + m - 1] : 1),
      )
    );
    const extent = Math.max(...raw.slice(1).map((mode) => dot(mode, mode)));
    for (let mode of raw) {
      for (const earlier of modes) {
        mode = mode.map(((overlap) => (value, k) => value - overlap * earlier[k])(dot(mode, earlier)));
      }
      const square = dot(mode, mode);
      if (modes.length === 0 || square > DEPENDENT ** 2 * extent) {
        modes.push(mode.map((value) => value / Math.sqrt(square)));
      }
    }
    const free = [0, 1, 2].filter((i) => pattern[list[0]] >> i & 1);
    modes.forEach((mode, m) => {
      for (const i of free) rows[3 * (MODES * own + m) + i] = size++;
      list.forEach((lead, k) =>
        free.forEach((_, offset) => (aggregate[lead + offset] = own, values[MODES * (lead + offset) + m] = mode[k]))
      );
    });
  });
  return {
    size,
    isTraction: Uint8Array.from(members, (list) => unknowns.isTraction[list[0]]),
    rows,
    aggregate,
    component,
    values,
  };
}

/** Adds Z' x to a coarse vector. `unknowns` says which unknown each entry of x is; by default, all in order. */
export function restrict(
  { aggregate, component, values, rows }: CoarseSpace,
  x: Float64Array,
  coarse: Float64Array | Float32Array,
  unknowns?: Int32Array,
): void {
  for (let k = 0; k < (unknowns ?? aggregate).length; k++) {
    const unknown = unknowns ? unknowns[k] : k;
    for (let m = 0; m < MODES && aggregate[unknown] >= 0; m++) {
      const row = rows[3 * (MODES * aggregate[unknown] + m) + component[unknown]];
      if (row >= 0) coarse[row] += values[MODES * unknown + m] * x[k];
    }
  }
}

/** Adds Z times a coarse vector to x. */
export function prolong(
  { aggregate, component, values, rows }: CoarseSpace,
  coarse: Float64Array | Float32Array,
  x: Float64Array,
): void {
  for (let unknown = 0; unknown < aggregate.length; unknown++) {
    for (let m = 0; m < MODES && aggregate[unknown] >= 0; m++) {
      const row = rows[3 * (MODES * aggregate[unknown] + m) + component[unknown]];
      if (row >= 0) x[unknown] += values[MODES * unknown + m] * coarse[row];
    }
  }
}

/** An aggregate that acts on a slot, and the slot's value in each of its modes. */
export type Term = [aggregate: number, values: number[]];

/** Gives the terms of a slot: none, one, or two at a crack mouth. */
export function slotTerms(
  { unknowns }: SystemMessage,
  { aggregate, values }: CoarseSpace,
): (slot: number) => Term[] {
  const { index, factor } = unknowns, tied = tiedSlots(unknowns);
  const term = (slot: number, sign: number): Term[] => {
    const unknown = Math.max(index[3 * slot], index[3 * slot + 1], index[3 * slot + 2]);
    return aggregate[unknown] >= 0
      ? [[aggregate[unknown], [0, 1, 2, 3].map((m) => sign * factor[slot] * values[MODES * unknown + m])]]
      : [];
  };
  return (slot) => slot < 0 ? [] : tied.get(slot)?.flatMap((own, k) => term(own, k ? -1 : 1)) ?? term(slot, 1);
}

/** The 3 x 3 blocks between the modes of two aggregates, as part of an H that stands for H + H'. */
export type CoarseBlock = { test: number; trial: number; values: Float64Array };
