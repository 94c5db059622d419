/** The symmetric Galerkin equations of all zones of a scalar problem. */
import { addScaled, multiplyEach } from "../../base/arrays.ts";
import { type GmresResult, gmresSteps } from "../../base/gmres.ts";
import type { StageContext } from "../../base/message.ts";
import type { Pool } from "../../base/pool/mod.ts";
import type { LayerOperator } from "../../base/potentials/layer_operator.ts";
import type { SolidBody } from "./body.ts";
import { fluxSlots, valueSlots } from "./panels.ts";
import { blockPreconditioner } from "./preconditioner.ts";

/**
 * In each zone, D u + K' t - t / 2 = -N1 against the value functions, and K u - V t + u / 2 = N0 against the flux
 * functions. They are summed over zones with each zone's coefficient, and the halves cancel on interfaces.
 */
export class Equations {
  /** Scales for equations and unknowns alike, which give the system a diagonal near one. */
  #scales: Float64Array;
  /** Terms of rank one: onto the value slots, in proportion to their areas, goes a sum over other slots. */
  #cavities: { values: number[]; fluxes: number[] }[];
  #floating: number[][];
  /** The value slots of each bounded zone. */
  #bounded: number[][];

  constructor(private body: SolidBody, private operator: LayerOperator) {
    const { panels, model, factor } = body, all = [...panels.zone.keys()];
    const valuesOf = (
      members: number[],
    ): number[] => [...new Set(members.flatMap((panel) => [...valueSlots(panels, panel)]))];
    this.#scales = this.#collect(multiplyEach(operator.diagonal.slice(), factor)).map((value) => value ** -0.5);
    this.#cavities = body.cavities.map((members) => ({
      values: valuesOf(members),
      fluxes: members.flatMap((panel) => fluxSlots(panels, panel)),
    }));
    this.#bounded = [...Map.groupBy(all, (panel) => panels.zone[panel])].filter(([zone]) =>
      !model.zones[zone].unbounded
    ).map(([, members]) => valuesOf(members));
    this.#floating = body.floating.map((zones) =>
      valuesOf(all.filter((panel) => zones.includes(panels.zone[panel]) && model.front[panels.element[panel]] < 0))
    );
  }

  #collect(slots: Float64Array): Float64Array {
    const { index, factor, coefficients, zoneOfSlot, count } = this.body, out = new Float64Array(count);
    index.forEach((unknown, slot) =>
      unknown >= 0 && (out[unknown] += coefficients[zoneOfSlot[slot]] * factor[slot] * slots[slot])
    );
    return out;
  }

  /** The slots of scaled unknowns, added to `base`. */
  #spread(x: Float64Array, base: Float64Array): Float64Array {
    const { index, factor, convection } = this.body;
    const slots = base.map((value, slot) =>
      index[slot] < 0 ? value : value + factor[slot] * this.#scales[index[slot]] * x[index[slot]]
    );
    convection.addProduct(slots, slots);
    return slots;
  }

  /** Spreads a sum, over the square root of the surface's area, evenly on that surface. */
  #pin(values: number[], sum: number, out: Float64Array): void {
    const { areas } = this.body, area = values.reduce((total, slot) => total + areas[slot], 0);
    for (const slot of values) out[slot] += areas[slot] * sum / area ** 1.5;
  }

  /** The scaled equations' left side for `slots` less `offset`, less `load`. */
  async #defect(slots: Float64Array, offset?: Float64Array, load?: Float64Array): Promise<Float64Array> {
    const { halves, areas } = this.body, own = slots.map((value, k) => value - (offset?.[k] ?? 0));
    // A constant solves a bounded zone's equations, so it need not meet quadrature, whose errors a good conductor magnifies.
    for (const values of this.#bounded) {
      const mean = values.reduce((sum, slot) => sum + own[slot], 0) / values.length;
      for (const slot of values) own[slot] -= mean;
    }
    const out = await this.operator.apply(own);
    halves.addProduct(own, out);
    if (load) addScaled(out, -1, load);
    // On a cavity the equations of u sum to zero whatever the field. The mean of the other equation takes that place.
    for (const { values, fluxes } of this.#cavities) {
      this.#pin(
        values,
        fluxes.reduce((sum, slot) => sum + out[slot], 0),
        out,
      );
    }
    for (const values of this.#floating) {
      this.#pin(
        values,
        values.reduce((sum, slot) => sum + areas[slot] * slots[slot], 0),
        out,
      );
    }
    return multiplyEach(this.#collect(out), this.#scales);
  }

  /** Replaces -N1 in a load by the indirect form, (1 / 2 - K') w with V w = N0 (Of, Steinbach and Urthaler, 2008). */
  async withIndirectDerivative(load: Float64Array): Promise<Float64Array> {
    const { panels, halves } = this.body, density = await this.operator.solveSingleLayer(load), result = load.slice();
    const product = await this.operator.apply(density);
    halves.addProduct(density, product);
    panels.zone.forEach((_, panel) => valueSlots(panels, panel).forEach((slot) => result[slot] = -product[slot]));
    return result;
  }

  /** What is left of a floating body's imbalance shifts its level. This puts its mean value back to zero. */
  #centred(slots: Float64Array): Float64Array {
    const { panels, areas, floating } = this.body;
    this.#floating.forEach((values, k) => {
      const total = (weigh: (slot: number) => number): number => values.reduce((sum, slot) => sum + weigh(slot), 0);
      const mean = total((slot) => areas[slot] * slots[slot]) / total((slot) => areas[slot]);
      const members = [...panels.zone.keys()].filter((panel) => floating[k].includes(panels.zone[panel]));
      for (const slot of new Set(members.flatMap((panel) => [...valueSlots(panels, panel)]))) slots[slot] -= mean;
    });
    return slots;
  }

  /** `load` holds the Newton potentials. The solution is given in slots. */
  async solve(
    pool: Pool,
    load: Float64Array,
    options: { tolerance: number; maxIterations: number },
    context: StageContext,
  ): Promise<GmresResult> {
    const { known, particular, index, count, uniform, zoneOfSlot, panels } = this.body, start = known.slice();
    panels.zone.forEach((_, panel) =>
      valueSlots(panels, panel).forEach((slot) => index[slot] >= 0 && (start[slot] = uniform[zoneOfSlot[slot]].level))
    );
    const right = (await this.#defect(this.#spread(new Float64Array(count), start), particular, load)).map((value) =>
      -value
    );
    const steps = gmresSteps((x) => this.#defect(this.#spread(x, new Float64Array(known.length))), right, {
      ...options,
      precondition: await blockPreconditioner(pool, this.body, this.#scales),
    });
    for (;;) {
      const step = await steps.next();
      if (step.done) return { ...step.value, solution: this.#centred(this.#spread(step.value.solution, start)) };
      context.signal.throwIfAborted();
      context.progress(`iteration ${step.value.iteration}, residual ${step.value.residual.toExponential(1)}`);
    }
  }
}
