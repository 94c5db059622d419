import { solveSmall } from "../base/dense/small.ts";
import { evaluate, Patch, SHAPES, STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { atModelPoint } from "../base/galerkin/load_vector.ts";
import { surfaceRule } from "../base/gauss.ts";
import { type LoadCase, type Model, remoteTranslation, userPoint } from "../base/model.ts";
import { type SlotVector, spread, type SystemMessage } from "../base/system.ts";
import { formatPoint, type Vector, vectorAt } from "../base/vector.ts";

/** Two conditions agree at a node if they differ by less than this share of the largest prescribed displacement. */
const AGREEMENT = 1e-6;

/** The prescribed value of each component of each carrier, in the user's units, or NaN. */
function prescribedDisplacements(model: Model, { conditions }: LoadCase): Float64Array {
  const values = new Float64Array(3 * model.carrierCount).fill(NaN), setBy = new Int32Array(values.length);
  let largest = 0, worst = { difference: 0, text: "" };
  conditions.forEach(({ place, elements, displacement }, index) => {
    displacement.forEach((formula, i) => {
      if (formula === null) return;
      const valueAt = atModelPoint(model, formula, place);
      for (const e of elements) {
        for (let a = 0; a < SHAPES[model.kinds[e]].nodeCount; a++) {
          const x = vectorAt(model.coordinates, model.nodes[STRIDE * e + a]),
            k = 3 * model.carriers[STRIDE * e + a] + i;
          const value = valueAt(x), difference = Math.abs(value - values[k]);
          if (difference > worst.difference) {
            const text =
              `${conditions[setBy[k]].place} and ${place} conflict: they set u${"xyz"[i]} to ${values[k]} and ` +
              `${value} at ${formatPoint(userPoint(model, x))}.`;
            worst = { difference, text };
          }
          values[k] = value, setBy[k] = index, largest = Math.max(largest, Math.abs(value));
        }
      }
    });
  });
  if (worst.difference > AGREEMENT * largest) throw new InputError(worst.text);
  return values;
}

/** The nodal values of the traction functions that fit a field best, in the mean square. */
function projectTraction(patch: Patch, field: () => Vector): Float64Array {
  const { tractions, tractionCount: n, corners } = patch.shape,
    mass = new Float64Array(n * n),
    sums = new Float64Array(3 * n);
  patch.integrate(surfaceRule(corners, 8), (u, v, area) => {
    const value = field();
    for (let a = 0; a < n; a++) {
      const weight = area * evaluate(tractions, a, u, v);
      for (let b = 0; b < n; b++) mass[n * a + b] += weight * evaluate(tractions, b, u, v);
      for (let i = 0; i < 3; i++) sums[3 * a + i] += weight * value[i];
    }
  });
  return solveSmall(n, mass, sums);
}

/** The slots that the conditions fill, and zero elsewhere. */
export function knownSlots(model: Model, { panels, unknowns }: SystemMessage, loads: LoadCase): SlotVector {
  const known = new Float64Array(3 * panels.slotCount), displacements = prescribedDisplacements(model, loads);
  const shift = remoteTranslation(model, loads), panelOf = new Int32Array(model.boundaryCount), patch = new Patch();
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    const e = panels.element[panel], scale = Math.sqrt(model.zones[panels.zone[panel]].mu) / model.length;
    if (e >= model.boundaryCount) continue;
    panelOf[e] = panel;
    for (let k = 0; k < 3 * SHAPES[model.kinds[e]].nodeCount; k++) {
      const a = k / 3 | 0, value = displacements[3 * model.carriers[STRIDE * e + a] + k % 3];
      if (!Number.isNaN(value)) known[3 * panels.slots[STRIDE * panel + a] + k % 3] = scale * (value - shift[k % 3]);
    }
  }
  for (const { place, elements, traction, pressure } of loads.conditions) {
    if ([...traction, pressure].every((value) => value === 0)) continue;
    const parts = traction.map((formula) => atModelPoint(model, formula, place)),
      push = atModelPoint(model, pressure, place);
    const field = (): Vector =>
      parts.map((part, i) => part(patch.position) - push(patch.position) * patch.normal[i]) as Vector;
    for (const e of elements) {
      const first = 3 * panels.tractionSlot[panelOf[e]],
        scale = model.stress * Math.sqrt(model.zones[model.back[e]].mu);
      projectTraction(patch.load(model, e), field).forEach((value, k) => {
        if (unknowns.index[first + k] < 0) known[first + k] += value / scale;
      });
    }
  }
  spread(unknowns, new Float64Array(unknowns.count), known);
  return known;
}
