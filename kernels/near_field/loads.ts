import { innerProduct } from "../base/arrays.ts";
import { evaluateVector } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { addWeakForm } from "../base/galerkin/weak_form.ts";
import { surfaceRule } from "../base/gauss.ts";
import { type LoadCase, type Model, strainOf, userPoint } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { addWrench } from "../base/rigid.ts";
import type { SlotVector, SystemMessage } from "../base/system.ts";
import { contract, formatPoint, minus, norm, plus, times, vectorAt } from "../base/vector.ts";
import { atModelPoint } from "./conditions.ts";

/** Faceting leaves loads that balance on the true shape out of balance by up to about this share of their size. */
const BALANCE = 2e-3;

/**
 * The single integrals of the right-hand side. With t0 and u0 the remote fields, the two equations of a zone are
 * A z = t / 2 - t0 (on a crack, the face's traction - t0) against displacements, and A z = u0 - u / 2 against tractions.
 * The halves cancel on interfaces.
 */
export function loadVector(model: Model, { panels }: SystemMessage, loads: LoadCase, known: SlotVector): SlotVector {
  const load = new Float64Array(known.length), field = new PanelField(panels, known), { patch } = field;
  const pressures = new Array<ReturnType<typeof atModelPoint>[] | undefined>(model.kinds.length);
  for (const { place, first, end, pressure } of loads.crackPressures) {
    const value = atModelPoint(model, pressure, place);
    for (const { firstElement, endElement } of model.cracks.slice(first, end)) {
      pressures.fill([...pressures[firstElement] ?? [], value], firstElement, endElement);
    }
  }
  const loaded = loads.remoteStress.some((value) => value !== 0);
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const e = panels.element[panel], zone = model.zones[panels.zone[panel]], remote = loaded && zone.unbounded;
    const half = model.front[e] < 0 && panels.tractionSlot[panel] >= 0, scale = 1 / (model.stress * Math.sqrt(zone.mu));
    if (!remote && !half && !pressures[e]) continue;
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

/** Refuses loads that would accelerate a body in a motion that nothing holds. */
export function requireBalance(
  model: Model,
  { panels, floating }: SystemMessage,
  loads: LoadCase,
  known: SlotVector,
): void {
  const field = new PanelField(panels, known), { patch } = field;
  for (const { panels: members, motions, centre } of floating.filter((part) => part.kind === "body")) {
    const wrench = new Float64Array(6);
    let magnitude = 0;
    for (const panel of members) {
      const scale = Math.sqrt(model.zones[panels.zone[panel]].mu) * model.stress * model.length ** 2;
      field.load(panel).patch.integrate(surfaceRule(patch.shape.corners, 5), (u, v, area) => {
        const force = times(evaluateVector(field.traction, u, v), scale * area);
        addWrench(wrench, force, minus(patch.position, centre));
        magnitude += norm(force);
      });
    }
    for (let k = 0; k < motions.length; k += 6) {
      if (Math.abs(innerProduct(wrench, motions.subarray(k))) <= BALANCE * magnitude) continue;
      const tidy = wrench.map((value) => Math.abs(value) < 1e-9 * magnitude ? 0 : value);
      throw new InputError(
        `${
          loads.name ? `load case "${loads.name}"` : "conditions"
        }: the loads are not in equilibrium, and the body is free to move. ` +
          `They sum to a force ${formatPoint(vectorAt(tidy, 0))} and a moment ${
            formatPoint(times(vectorAt(tidy, 1), model.length))
          } ` +
          `about ${
            formatPoint(userPoint(model, centre))
          }. Balance them, or hold the body with a displacement condition.`,
      );
    }
  }
}
