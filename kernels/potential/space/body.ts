/** The unknowns and conditions of a scalar problem in space. Lengths are the model's; u and the coefficients the user's. */
import { multiplyVector } from "../../base/dense/general.ts";
import { invertSmall } from "../../base/dense/small.ts";
import { DisjointSets } from "../../base/disjoint_sets.ts";
import { STRIDE } from "../../base/elements.ts";
import { measureEnclosure } from "../../base/enclosure.ts";
import { InputError } from "../../base/errors.ts";
import { type Model, userPoint } from "../../base/model.ts";
import { PanelIntegrals } from "../../base/potentials/panel_integrals.ts";
import type { Panels } from "../../base/system.ts";
import { dot, minus, times, type Vector, vectorAt } from "../../base/vector.ts";
import { compileConditions, INSULATED, mediumOf, type ScalarCondition, type ScalarProblem } from "../problem.ts";
import { fluxSlots, scalarPanels, valueSlots } from "./panels.ts";

/** A cube's area times its diagonal over its volume. */
const COMPACT = 6 * Math.sqrt(3);

/** The entries of a sparse matrix between slots. */
export class Couplings {
  #entries: number[] = [];

  add(row: number, column: number, value: number): void {
    this.#entries.push(row, column, value);
  }

  addProduct(x: Float64Array, out: Float64Array): void {
    const entries = this.#entries;
    for (let k = 0; k < entries.length; k += 3) out[entries[k]] += entries[k + 2] * x[entries[k + 1]];
  }
}

export class SolidBody {
  readonly panels: Panels;
  readonly coefficients: number[];
  /** For each element: its entry of `conditions`, or -1. Of two entries, the later holds. */
  readonly entries: Int32Array;
  /** For each slot: its unknown or -1, the slot's value over that unknown, and the integral of its function. */
  readonly index: Int32Array;
  readonly factor: Float64Array;
  readonly areas: Float64Array;
  readonly zoneOfSlot: Int32Array;
  count = 0;
  /** What the conditions prescribe. */
  readonly known: Float64Array;
  /** The slots of `particularAt`. The rest of the solution is harmonic, but for Newton potentials. */
  readonly particular: Float64Array;
  /** The free terms: u / 2 against the flux functions, and -t / 2 against the value functions. */
  readonly halves = new Couplings();
  /** The flux that convection takes for the values of u. */
  readonly convection = new Couplings();
  /** The zones of each body that has only flux conditions. */
  readonly floating: number[][];
  /** The panels of each cavity on which no value is prescribed. The flux equation cannot tell their mean value. */
  readonly cavities: number[][];
  /** For each zone: its uniform source over its coefficient, its volume, a point near it and a typical value of u. */
  readonly uniform: { density: number; volume: number; centre: Vector; level: number }[];
  /** About 1 for a compact body. A thin zone magnifies errors of the operator by its length over its thickness. */
  readonly slenderness: number;
  #conditions: ScalarCondition[];

  constructor(problem: ScalarProblem, readonly model: Model) {
    const panels = this.panels = scalarPanels(model),
      { slotCount, zone, sign, element } = panels,
      all = [...element.keys()];
    this.#conditions = compileConditions(problem, ["x", "y", "z"]);
    this.coefficients = model.zones.map(({ source }) => mediumOf(problem, source).coefficient);
    this.entries = new Int32Array(model.kinds.length).fill(-1);
    model.cases[0].conditions.forEach(({ elements }, k) => elements.forEach((e) => this.entries[e] = k));
    [this.index, this.zoneOfSlot] = [0, 1].map(() => new Int32Array(slotCount).fill(-1));
    [this.factor, this.areas, this.known, this.particular] = [0, 1, 2, 3].map(() => new Float64Array(slotCount));
    const bodies = new DisjointSets(model.zones.length), shells = new DisjointSets(slotCount);
    model.front.forEach((other, e) => other >= 0 && bodies.join(other, model.back[e]));
    const prescribed = this.#prescribedValues(), levels = new Map<number, number>();
    for (const panel of all) {
      const { value, flux, transfer } = this.#conditionOn(panel),
        at = userPoint(model, panels.balls.subarray(4 * panel));
      if (value) levels.set(bodies.find(zone[panel]), prescribed[model.carriers[STRIDE * element[panel]]]);
      else if (transfer[0] > 0 && !levels.has(bodies.find(zone[panel]))) {
        levels.set(bodies.find(zone[panel]), flux[0](at) / transfer[0]);
      }
      valueSlots(panels, panel).forEach((slot, _, own) => shells.join(slot, own[0]));
    }
    model.zones.forEach(({ unbounded }, z) => unbounded && levels.set(bodies.find(z), 0));
    this.floating = [...Map.groupBy(model.zones.keys(), (z) => bodies.find(z))].filter(([body]) => !levels.has(body))
      .map(([, zones]) => zones);
    const volumeOf = (members: number[]): number => measureEnclosure(panels, members, (panel) => sign[panel]).volume;
    this.cavities = [...Map.groupBy(all, (panel) => shells.find(valueSlots(panels, panel)[0])).values()].filter((
      members,
    ) =>
      members.every((panel) => model.front[element[panel]] < 0 && !this.#conditionOn(panel).value) &&
      volumeOf(members) < 0
    );
    const byZone = Map.groupBy(all, (panel) => zone[panel]);
    this.slenderness = Math.max(
      1,
      ...[...byZone.values()].map((members) => {
        const { area, volume, diameter } = measureEnclosure(panels, members, (panel) => sign[panel]);
        return area * diameter / (COMPACT * volume);
      }),
    );
    this.uniform = model.zones.map(({ source, unbounded }, z) => {
      const given = problem.zones[source].source, members = byZone.get(z)!;
      const density = typeof given === "number" ? given * model.length ** 2 / this.coefficients[z] : 0;
      if (unbounded && density !== 0) {
        throw new InputError(`zones[${source + 1}].source: an unbounded zone cannot have a uniform source.`);
      }
      const centre = [0, 1, 2].map((i) =>
        members.reduce((sum, panel) => sum + panels.balls[4 * panel + i], 0) / members.length
      ) as Vector;
      return { density, volume: volumeOf(members), centre, level: levels.get(bodies.find(z)) ?? 0 };
    });
    const numbers = new Map<number, number>(), integrals = new PanelIntegrals(panels);
    for (const panel of all) {
      this.#describe(
        panel,
        prescribed,
        integrals,
        (key) => numbers.get(key) ?? numbers.set(key, this.count++).get(key)!,
      );
    }
  }

  #conditionOn(panel: number): ScalarCondition {
    return this.#conditions[this.entries[this.panels.element[panel]]] ?? INSULATED;
  }

  /** The value of each carrier, or NaN. Where two prescribed values meet, it is their mean. */
  #prescribedValues(): Float64Array {
    const { model, panels } = this, [sums, votes] = [0, 1].map(() => new Float64Array(model.carrierCount));
    panels.element.forEach((e, panel) => {
      const { value } = this.#conditionOn(panel);
      valueSlots(panels, panel).forEach((_, a) => {
        if (!value) return;
        const carrier = model.carriers[STRIDE * e + a];
        sums[carrier] += value[0](userPoint(model, vectorAt(model.coordinates, model.nodes[STRIDE * e + a]))),
          votes[carrier]++;
      });
    });
    return sums.map((sum, carrier) => sum / votes[carrier]);
  }

  /** The zone's typical value, which is thus kept from the iteration, and the field -f r^2 / 6 of a uniform source f. */
  particularAt(zone: number, point: Vector): { value: number; gradient: Vector } {
    const { density, centre, level } = this.uniform[zone], r = minus(point, centre);
    return { value: level - density * dot(r, r) / 6, gradient: times(r, -density / 3) };
  }

  /** An unknown is the value at a carrier, or k du/dn along an element's own normal, whichever zones see it. */
  #describe(
    panel: number,
    prescribed: Float64Array,
    integrals: PanelIntegrals,
    numberOf: (key: number) => number,
  ): void {
    const { model, panels } = this,
      { patch } = integrals,
      e = panels.element[panel],
      zone = panels.zone[panel],
      sign = panels.sign[panel];
    const { value, flux, transfer } = this.#conditionOn(panel),
      values = valueSlots(panels, panel),
      fluxes = fluxSlots(panels, panel);
    const inverse = invertSmall(fluxes.length, integrals.mass(panel, "fluxes").flatMap((row) => [...row]));
    const project = (field: () => number): Float64Array =>
      multiplyVector(inverse, integrals.againstFluxes(panel, field));
    const toSlope = model.length / this.coefficients[zone];
    integrals.mass(panel, "values").forEach((row, a) => {
      const slot = values[a], carrier = model.carriers[STRIDE * e + a], fit = multiplyVector(inverse, row);
      if (Number.isNaN(prescribed[carrier])) this.index[slot] = numberOf(carrier), this.factor[slot] = 1;
      else this.known[slot] = prescribed[carrier];
      this.zoneOfSlot[slot] = zone,
        this.particular[slot] = this.particularAt(zone, vectorAt(model.coordinates, model.nodes[STRIDE * e + a])).value;
      fluxes.forEach((other, b) => {
        this.halves.add(other, slot, row[b] / 2), this.halves.add(slot, other, -row[b] / 2);
        this.areas[slot] += row[b], this.areas[other] += row[b];
        if (transfer[0] > 0) this.convection.add(other, slot, -transfer[0] * toSlope * fit[b]);
      });
    });
    const given = project(() => toSlope * flux[0](userPoint(model, patch.position)));
    const slopes = project(() => sign * dot(this.particularAt(zone, patch.position).gradient, patch.normal));
    fluxes.forEach((slot, b) => {
      this.zoneOfSlot[slot] = zone, this.known[slot] = given[b], this.particular[slot] = slopes[b];
      if (value || model.front[e] >= 0) {
        this.index[slot] = numberOf(-1 - STRIDE * e - b), this.factor[slot] = sign / this.coefficients[zone];
      }
    });
  }
}
