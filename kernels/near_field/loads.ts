import { innerProduct } from "../base/arrays.ts";
import { evaluateVector } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { surfaceRule } from "../base/gauss.ts";
import { bodiesOf, type LoadCase, type Model, userPoint } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { addWrench } from "../base/rigid.ts";
import type { SlotVector, SystemMessage } from "../base/system.ts";
import { formatPoint, minus, norm, times, vectorAt } from "../base/vector.ts";

/** Faceting leaves loads that balance on the true shape out of balance by up to about this share of their size. */
const BALANCE = 2e-3;

/** Refuses loads that would accelerate a body in a motion that nothing holds. */
export function requireBalance(
  model: Model,
  { panels, floating }: SystemMessage,
  loads: LoadCase,
  known: SlotVector,
): void {
  const field = new PanelField(panels, known), { patch } = field;
  const bodies = bodiesOf(model);
  for (const { panels: members, motions, centre } of floating.filter((part) => part.kind === "body")) {
    const wrench = new Float64Array(6);
    let magnitude = 0;
    loads.resultants?.forEach((own, zone) => {
      if (bodies.find(zone) !== bodies.find(panels.zone[members[0]])) return;
      addWrench(wrench, own.force, times(centre, -1));
      own.moment.forEach((value, i) => wrench[3 + i] += value);
      magnitude += own.magnitude;
    });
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
