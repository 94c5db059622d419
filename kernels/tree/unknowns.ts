import { F64, I32, shared, U8 } from "../base/arrays.ts";
import { Patch, SHAPES, STRIDE } from "../base/elements.ts";
import type { Model } from "../base/model.ts";
import { meshedSlotCount, type Panels, type Unknowns } from "../base/system.ts";

/**
 * Diagonal entries for unit shear modulus are near these multiples of the sum of the diameters round a node, and of
 * area^2 / diameter for a traction. Unknowns are scaled by them, which balances blocks, zones and element sizes.
 */
const STIFFNESS = 0.06, COMPLIANCE = 0.25;

/** Numbers the unknowns: one displacement for each carrier, and one traction for each element, whatever its zones. */
export function numberUnknowns(model: Model, panels: Panels, held: Uint8Array, ties: Int32Array): Unknowns {
  // A quantity is a carrier, or one traction function of a boundary element.
  const quantities = model.carrierCount + 4 * model.boundaryCount, patch = new Patch();
  const known = new Uint8Array(quantities), diagonal = new Float64Array(quantities);
  const quantityOf = new Int32Array(panels.slotCount), places = new Float64Array(3 * panels.slotCount);
  const factor = shared(F64, panels.slotCount);
  for (let t = 0; t < model.ties.length; t += 3) known[model.ties[t]] = 7;
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const e = panels.element[panel],
      { mu } = model.zones[panels.zone[panel]],
      diameter = 2 * panels.balls[4 * panel + 3];
    const { nodeCount, tractionCount, corners } = SHAPES[panels.kinds[panel]], first = panels.tractionSlot[panel];
    for (let a = 0; a < nodeCount; a++) {
      const slot = panels.slots[STRIDE * panel + a], carrier = model.carriers[STRIDE * e + a];
      if (slot < 0) continue;
      quantityOf[slot] = carrier, factor[slot] = Math.sqrt(mu), diagonal[carrier] += STIFFNESS * mu * diameter;
      if (e < model.boundaryCount) known[carrier] |= held[e];
      for (let i = 0; i < 3; i++) places[3 * slot + i] = panels.coordinates[3 * panels.nodes[STRIDE * panel + a] + i];
    }
    if (first < 0) continue;
    const area = patch.load(panels, panel).atCentre().jacobian * (corners === 3 ? 0.5 : 1) / tractionCount;
    for (let a = 0; a < tractionCount; a++) {
      const quantity = quantityOf[first + a] = model.carrierCount + 4 * e + a;
      factor[first + a] = panels.sign[panel] / Math.sqrt(mu),
        diagonal[quantity] += COMPLIANCE * area * area / (mu * diameter);
      known[quantity] = model.front[e] >= 0 ? 0 : 7 & ~held[e];
      places.set(patch.position, 3 * (first + a));
    }
  }
  const index = shared(I32, 3 * panels.slotCount), numbers = new Int32Array(3 * quantities).fill(-1);
  let count = 0;
  quantityOf.forEach((quantity, slot) => {
    factor[slot] /= Math.sqrt(diagonal[quantity]);
    for (let i = 0; i < 3; i++) {
      if (numbers[3 * quantity + i] < 0 && !(known[quantity] >> i & 1)) numbers[3 * quantity + i] = count++;
      index[3 * slot + i] = numbers[3 * quantity + i];
    }
  });
  // Flat cracks come last, and nothing needs the positions of their unknowns.
  const meshedSlots = meshedSlotCount(panels),
    meshed = count - 3 * (panels.slotCount - meshedSlots);
  const positions = shared(F64, 3 * meshed), isTraction = shared(U8, meshed);
  for (let k = 0; k < 3 * meshedSlots; k++) {
    if (index[k] < 0) continue;
    for (let i = 0; i < 3; i++) positions[3 * index[k] + i] = places[k - k % 3 + i];
    isTraction[index[k]] = +(quantityOf[k / 3 | 0] >= model.carrierCount);
  }
  return { count, index, factor, ties, positions, isTraction };
}
