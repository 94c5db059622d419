import type { Accuracy } from "./accuracy.ts";
import type { Lists } from "./arrays.ts";
import type { Balls } from "./box_tree.ts";
import type { Surface } from "./elements.ts";
import type { CrackResult } from "./intensity.ts";
import type { Ellipse } from "./model.ts";
import type { Plan } from "./multipole/plan.ts";
import type { Symmetric, Vector } from "./vector.ts";

/**
 * The state of each zone's own surfaces: three components for each slot. A slot is a displacement or opening u at a
 * node, stored as sqrt(mu) u, or an outward traction t of an element, stored as t / sqrt(mu). In these terms every zone
 * has a unit shear modulus, and knows nothing of the others.
 */
export type SlotVector = Float64Array;

/** A built-in crack. Its panels and slots are contiguous, and in the order of the reference disc. */
export interface FlatCrack extends Ellipse {
  firstPanel: number;
  firstSlot: number;
  /** The first crack of the same proportions, refinement and Poisson ratio, whose self block this one shares. */
  twin: number;
  /** The degree of the few points that stand for the whole crack from afar, or 0 where neighbours are too close. */
  proxyDegree: number;
}

/** A panel is an element as one zone sees it. An interface element has two. */
export interface Panels extends Surface {
  element: Int32Array;
  zone: Int32Array;
  /** +1 where the element's normal points out of the zone. A crack is seen as its upper face, with -1. */
  sign: Int32Array;
  balls: Balls;
  /** Laid out as `nodes`: the displacement slot of each node, or -1 on a crack front. */
  slots: Int32Array;
  /** The first of the panel's traction slots, or -1 where traction is known to be zero. */
  tractionSlot: Int32Array;
  slotCount: number;
  /** Panels before this one are sorted by zone and position. The rest belong to `flatCracks`. */
  meshedCount: number;
  flatCracks: FlatCrack[];
  /** The Poisson ratio of each zone. */
  nu: Float64Array;
  /** 1 for a zone whose whole matrix is stored, so that it has no far field. */
  dense: Uint8Array;
}

/** How the unknowns of the global system fill a SlotVector. */
export interface Unknowns {
  count: number;
  /** For each component of each slot: its unknown, or -1 where it is prescribed or tied. */
  index: Int32Array;
  /** For each slot: its value over that of its unknown. */
  factor: Float64Array;
  /** Triples of slots at crack mouths: the first equals the second minus the third. */
  ties: Int32Array;
  /** For each unknown before those of flat cracks: where it lies (x, y, z), and 1 if it is a traction. */
  positions: Float64Array;
  isTraction: Uint8Array;
}

/** The slots before those of flat cracks. */
export function meshedSlotCount({ flatCracks, slotCount }: Panels): number {
  return flatCracks[0]?.firstSlot ?? slotCount;
}

/** For each slot at a crack mouth: the two slots whose difference it is. */
export function tiedSlots({ ties }: Unknowns): Map<number, number[]> {
  const tied = new Map<number, number[]>();
  for (let t = 0; t < ties.length; t += 3) tied.set(ties[t], [ties[t + 1], ties[t + 2]]);
  return tied;
}

/** Fills a SlotVector from the unknowns, adding to what it holds. */
export function spread({ index, factor, ties }: Unknowns, unknowns: Float64Array, slots: SlotVector): void {
  for (let k = 0; k < index.length; k++) if (index[k] >= 0) slots[k] += factor[k / 3 | 0] * unknowns[index[k]];
  for (let t = 0; t < ties.length; t += 3) {
    for (let i = 0; i < 3; i++) slots[3 * ties[t] + i] = slots[3 * ties[t + 1] + i] - slots[3 * ties[t + 2] + i];
  }
}

/** The transpose of `spread`. It overwrites `unknowns`, and changes the slots at crack mouths. */
export function collect({ index, factor, ties }: Unknowns, slots: SlotVector, unknowns: Float64Array): void {
  for (let t = 0; t < ties.length; t += 3) {
    for (let i = 0; i < 3; i++) {
      slots[3 * ties[t + 1] + i] += slots[3 * ties[t] + i];
      slots[3 * ties[t + 2] + i] -= slots[3 * ties[t] + i];
    }
  }
  unknowns.fill(0);
  for (let k = 0; k < index.length; k++) if (index[k] >= 0) unknowns[index[k]] += factor[k / 3 | 0] * slots[k];
}

/** A closed surface, or a whole body, that its conditions leave free to move rigidly. */
export interface FloatingPart {
  /**
   * A "body" has no support. A "cavity" moves with the solid round it, but the traction equation cannot tell how.
   * A "shell" is held through the solid inside it: only its own block, taken alone, is singular.
   */
  kind: "body" | "cavity" | "shell";
  panels: Int32Array;
  /** The free motions u = a + w x (x - centre): a and w of each in turn. */
  motions: Float64Array;
  centre: [number, number, number];
}

export type SystemMessage = {
  type: "system";
  accuracy: Accuracy;
  panels: Panels;
  unknowns: Unknowns;
  floating: FloatingPart[];
  /** The weight of each equation in the residual. */
  rowWeights: Float64Array;
};

/** For each panel, the panels of no greater number that are too close for their far rules. */
export type NearListMessage = { type: "near_list"; partners: Lists };

/** The points that stand for panels and cracks from afar, and the tree over them. */
export type FarPlanMessage = {
  type: "far_plan";
  /** The first point of each panel, and one past the last. A crack's proxies belong to its first panel. */
  pointStarts: Int32Array;
  plan: Plan;
};

/** The right-hand side of one load case is collect(load - A known). */
export type LoadsMessage = { type: "loads"; cases: { known: SlotVector; load: SlotVector }[] };

/** Requests to the far field, and its replies. */
export type VectorMessage = { type: "vector"; values: SlotVector };
export type ProductMessage = { type: "product"; values: SlotVector };

/** One for each load case. `residuals` holds the relative residual after each iteration. */
export type SolutionMessage = {
  type: "solution";
  case: number;
  values: SlotVector;
  residuals: number[];
  /** Results in the user's units that a solver found itself, and that postprocessing takes in place of its own. */
  probes?: { displacement: Vector; stress: Symmetric }[];
  /** At node a of each boundary element e: xx, yy, zz, yz, xz, xy from 6 (STRIDE e + a) on. */
  stresses?: Float64Array;

  cracks?: CrackResult[];
};
