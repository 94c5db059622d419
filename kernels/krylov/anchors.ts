import { addScaled, innerProduct } from "../base/arrays.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import type { Model } from "../base/model.ts";
import { RigidSurface } from "../base/rigid.ts";
import type { FloatingPart, SystemMessage } from "../base/system.ts";

/**
 * The term sum w w' that makes a floating part's matrix regular. Each w measures the mean of one free motion over the
 * part's surface, so in equilibrium the solution is the one with no such mean.
 */
export interface Anchor {
  kind: FloatingPart["kind"];
  unknowns: Int32Array;
  vectors: Float64Array[];
}

/** The smoothest deformations of a surface with n scaled unknowns have eigenvalues of about this over sqrt(n). */
const SMOOTH_STIFFNESS = 8;

export function buildAnchors(model: Model, { panels, unknowns, floating }: SystemMessage): Anchor[] {
  const slots = new Float64Array(floating.length ? 3 * panels.slotCount : 0);
  return floating.map(({ kind, panels: members, motions, centre }) => {
    const surface = new RigidSurface(panels, members, centre),
      zoneOf = new Map<number, number>(),
      local = new Map<number, number>();
    for (const panel of members) {
      for (let a = 0; a < SHAPES[panels.kinds[panel]].nodeCount; a++) {
        zoneOf.set(panels.slots[STRIDE * panel + a], panels.zone[panel]);
      }
    }
    for (const slot of zoneOf.keys()) {
      for (const unknown of unknowns.index.subarray(3 * slot, 3 * slot + 3)) {
        if (unknown >= 0 && !local.has(unknown)) local.set(unknown, local.size);
      }
    }
    const vectors: Float64Array[] = [], weight = SMOOTH_STIFFNESS / Math.sqrt(local.size);
    for (let k = 0; k < motions.length; k += 6) {
      const vector = new Float64Array(local.size);
      surface.add("displacement", motions.subarray(k, k + 6), 1, slots);
      for (const [slot, zone] of zoneOf) {
        for (let at = 3 * slot; at < 3 * slot + 3; slots[at++] = 0) {
          if (unknowns.index[at] >= 0) {
            vector[local.get(unknowns.index[at])!] += slots[at] * unknowns.factor[slot] /
              Math.sqrt(model.zones[zone].mu);
          }
        }
      }
      for (const earlier of vectors) addScaled(vector, -innerProduct(vector, earlier) / weight, earlier);
      const scale = Math.sqrt(weight / innerProduct(vector, vector));
      vectors.push(vector.map((value) => scale * value));
    }
    return { kind, unknowns: Int32Array.from(local.keys()), vectors };
  });
}

/** Adds the anchors' terms to a product. Where x holds only one process's unknowns, `sum` adds over the processes. */
export function addAnchors(
  anchors: Anchor[],
  x: Float64Array,
  product: Float64Array,
  sum: (values: Float64Array) => void,
): void {
  const terms = anchors.flatMap(({ unknowns, vectors }) => vectors.map((vector) => ({ unknowns, vector })));
  const amounts = Float64Array.from(
    terms,
    ({ unknowns, vector }) => vector.reduce((total, value, k) => total + value * x[unknowns[k]], 0),
  );
  sum(amounts);
  terms.forEach(({ unknowns, vector }, t) => vector.forEach((value, k) => product[unknowns[k]] += amounts[t] * value));
}
