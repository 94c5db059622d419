import { referenceDisc } from "../disc.ts";
import { evaluateVector } from "../elements.ts";
import { compileFormula, type Formula } from "../formula.ts";
import { type LoadCase, type Model, strainOf, userPoint } from "../model.ts";
import { PanelField } from "../multipole/elastic_sources.ts";
import type { SlotVector, SystemMessage } from "../system.ts";
import { contract, plus, times, type Vector, vectorAt } from "../vector.ts";
import { addWeakForm } from "./weak_form.ts";

/** A formula as a function of a point of the model. */
export function atModelPoint(model: Model, formula: Formula, place: string): (x: Vector) => number {
  if (typeof formula === "number") return () => formula;
  const value = compileFormula(formula, ["x", "y", "z"], place);
  return (x) => value(userPoint(model, x));
}

/**
 * The single integrals of the right-hand side. With t0 and u0 the remote fields, the two equations of a zone are
 * A z = t / 2 - t0 (on a crack, the face's traction - t0) against displacements, and A z = u0 - u / 2 against tractions.
 * The halves cancel on interfaces. A flat crack under a uniform load needs no quadrature of its own.
 */
export function loadVector(
  model: Model,
  { panels }: Pick<SystemMessage, "panels">,
  loads: LoadCase,
  known: SlotVector,
): SlotVector {
  const load = new Float64Array(known.length), field = new PanelField(panels, known), { patch } = field;
  const pressures = new Array<ReturnType<typeof atModelPoint>[] | undefined>(model.kinds.length);
  const varies = new Uint8Array(model.kinds.length), done = new Uint8Array(panels.kinds.length);
  for (const { place, first, end, pressure } of loads.crackPressures) {
    const value = atModelPoint(model, pressure, place);
    for (const { firstElement, endElement } of model.cracks.slice(first, end)) {
      pressures.fill([...pressures[firstElement] ?? [], value], firstElement, endElement);
      if (typeof pressure !== "number") varies[firstElement] = 1;
    }
  }
  for (const { firstPanel, firstSlot, centre, radii: [a, b], axes: [, , normal], refinement } of panels.flatCracks) {
    const e = panels.element[firstPanel], { mu, unbounded } = model.zones[panels.zone[firstPanel]];
    if (varies[e]) continue;
    const { weights, kinds } = referenceDisc(refinement), scale = a * b / (model.stress * Math.sqrt(mu));
    const pressure = (pressures[e] ?? []).reduce((sum, value) => sum + value(centre), 0);
    const t = plus(times(contract(loads.remoteStress, normal), +unbounded), normal, pressure);
    for (let k = 0; k < 3 * weights.length; k++) load[3 * firstSlot + k] = scale * weights[k / 3 | 0] * t[k % 3];
    done.fill(1, firstPanel, firstPanel + kinds.length);
  }
  const loaded = loads.remoteStress.some((value) => value !== 0);
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const e = panels.element[panel], zone = model.zones[panels.zone[panel]], remote = loaded && zone.unbounded;
    const half = model.front[e] < 0 && panels.tractionSlot[panel] >= 0, scale = 1 / (model.stress * Math.sqrt(zone.mu));
    if (done[panel] || (!remote && !half && !pressures[e])) continue;
    if (half) field.load(panel);
    else patch.load(panels, panel);
    addWeakForm(panels, panel, patch, "displacement", (u, v) => {
      let t = remote
        ? times(contract(loads.remoteStress, patch.normal), -panels.sign[panel] * scale)
        : vectorAt([0, 0, 0], 0);
      if (half) t = plus(t, evaluateVector(field.traction, u, v), 0.5);
      if (pressures[e]) {
        for (const pressure of pressures[e]) t = plus(t, patch.normal, scale * pressure(patch.position));
      }
      return t;
    }, load);
    if (panels.tractionSlot[panel] < 0) continue;
    const strain = strainOf(zone, loads.remoteStress);
    addWeakForm(panels, panel, patch, "traction", (u, v) => {
      const far = times(contract(strain, patch.position), remote ? scale * zone.mu : 0);
      return half ? plus(far, evaluateVector(field.displacement, u, v), -0.5) : far;
    }, load);
  }
  return load;
}
