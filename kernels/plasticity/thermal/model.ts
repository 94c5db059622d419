/** A heated body as the stepper sees it. */
import { addScaled, innerProduct } from "../../base/arrays.ts";
import type { CellOperator } from "../../base/cell_operator/body.ts";
import type { FieldStep } from "../../base/cell_operator/material_points.ts";
import type { DriverState, NewtonDriver } from "../../base/cell_operator/newton.ts";
import { EQUIVALENT, type Material } from "../../base/materials/mod.ts";
import { warning } from "../../base/message.ts";
import { unlessCollapsed } from "../../base/sections/limits.ts";
import { flowRow } from "../../base/sections/stage.ts";
import type { Attempt, Fields, SteppedModel, StepResult, Target } from "../../base/stepping/mod.ts";
import { norm, vectorAt } from "../../base/vector.ts";
import type { Coverage } from "../coverage.ts";
import { boundaryFields, cellFields, RECORD, type Snapshot } from "../fields.ts";
import type { Findings } from "../model.ts";
import type { Probe } from "../probes.ts";
import { factorsAt, type PlasticityProblem } from "../problem.ts";
import type { Setup } from "../setup.ts";
import type { HeatMarch, HeatState } from "./heat_march.ts";

export interface ThermalParts extends Pick<Setup, "body" | "space"> {
  problem: PlasticityProblem;
  operator: CellOperator;
  /** The response to each load pattern. */
  elastic: Awaited<ReturnType<CellOperator["elastic"]>>[];
  driver: NewtonDriver;
  material: Material;
  heat: HeatMarch;
  initialTemperature: number;
  /** The share of the plastic work that becomes heat. */
  heating: number;
  probes: Probe[];
  coverage: Coverage;
}

export type ThermalState = { driver: DriverState; heat: HeatState; findings: Findings };

/** Flow and plastic heat are solved in turn until the heat changes by less than this share, or this often. */
const HEAT_TOLERANCE = 1e-3, MAX_PASSES = 12;

function extremes(values: Iterable<number>): number[] {
  let least = Infinity, most = -Infinity;
  for (const value of values) least = Math.min(least, value), most = Math.max(most, value);
  return [least, most];
}

export class ThermalModel implements SteppedModel<ThermalState> {
  readonly columns = ["displacement", "plastic_strain", "plastic_volume", "temperature_min", "temperature_max"];
  findings: Findings = { steps: 0, probes: [], forces: [], sensitivities: [], warned: false };

  constructor(private parts: ThermalParts) {}

  #step({ dt }: Target): FieldStep & { temperature: Float64Array } {
    return { dt, temperature: this.parts.heat.fields.points.map((rise) => rise + this.parts.initialTemperature) };
  }

  #addLoads(target: Target, part: "strain" | "state" | "nodal", sum: Float64Array): Float64Array {
    factorsAt(this.parts.problem, target).forEach((factor, pattern) =>
      addScaled(sum, factor, this.parts.elastic[pattern][part])
    );
    return sum;
  }

  /** The heat per volume that each cell makes in the step last tried, with the yield stress taken at its middle. */
  #dissipation({ temperature }: { temperature: Float64Array }): Float64Array {
    const { space, driver: { points }, material, heating } = this.parts;
    const work = new Float64Array(space.cellCount), volumes = work.slice();
    space.weights.forEach((weight, p) => volumes[space.cellOf[p]] += weight);
    for (const p of points.active) {
      const stress = points.stress.subarray(6 * p, 6 * p + 6),
        states = [points.state(p), points.state(p, points.trial)];
      const [before, after] = states.map((state) => material.surface?.(stress, state, temperature[p]).size ?? 1);
      const atEnd = stress.reduce((sum, value, k) => sum + value * (states[1][k] - states[0][k]), 0);
      work[space.cellOf[p]] += heating * space.weights[p] * atEnd * (after > 0 ? (1 + before / after) / 2 : 1);
    }
    return work.map((value, cell) => value / volumes[cell]);
  }

  /** Heat alone can bring a body to collapse, so a step's strain is set against the whole elastic strain, not its change. */
  async #flow(elastic: Float64Array, step: FieldStep): Promise<Attempt> {
    const { driver, material } = this.parts,
      { strain, scale } = driver.save(),
      attempt = await driver.attempt(elastic, step);
    const change = driver.strain.map((value, k) => value - strain[k]);
    const amplification = Math.sqrt(
      innerProduct(change, change) / Math.max(scale ** 2, innerProduct(elastic, elastic)),
    );
    return unlessCollapsed(
      attempt,
      driver,
      (p) => ({ material, stress: driver.points.stress.subarray(6 * p, 6 * p + 6) }),
      amplification,
    );
  }

  async attempt(target: Target): Promise<Attempt> {
    const { heat, heating, space } = this.parts;
    let made: Float64Array | undefined, iterations = 0;
    for (let pass = 1;; pass++) {
      const fields = await heat.attempt(target.time, made), step = this.#step(target);
      if (space.pointCount === 0) return { converged: true, iterations, residual: 0 };
      const attempt = await this.#flow(this.#addLoads(target, "strain", heat.load.strain(fields)), step);
      iterations += attempt.iterations;
      if (!attempt.converged || heating === 0) return { ...attempt, iterations };
      const before = made,
        now = made = this.#dissipation(step),
        slack = HEAT_TOLERANCE * extremes(now.map(Math.abs))[1];
      const converged = now.every((value, cell) => Math.abs(value - (before?.[cell] ?? 0)) <= slack);
      if (converged || pass === MAX_PASSES) return { ...attempt, iterations, converged };
    }
  }

  async #snapshot(target: Target): Promise<Snapshot> {
    const { driver: { points }, operator, problem, heat: { fields } } = this.parts, { initialStress } = points;
    const records = new Float64Array(RECORD * operator.points),
      { state, nodal } = await operator.induced(initialStress);
    for (let p = 0; p < operator.points; p++) {
      records.set(points.stress.subarray(6 * p, 6 * p + 6), RECORD * p),
        records[RECORD * p + 6] = points.state(p)[EQUIVALENT];
    }
    addScaled(this.#addLoads(target, "state", state), 1, fields.state),
      addScaled(this.#addLoads(target, "nodal", nodal), 1, fields.nodal);
    return { state, nodal, factors: factorsAt(problem, target), initialStress, records };
  }

  async accept(target: Target): Promise<StepResult> {
    const { body, space, driver, heat, probes, coverage, initialTemperature } = this.parts, { fields: rises } = heat;
    driver.accept(), heat.accept();
    const snapshot = await this.#snapshot(target), before = this.findings, step = before.steps + 1;
    const heated = (fields: Fields, rise: Float64Array): Fields => {
      const temperature = {
        name: "temperature",
        components: 1,
        values: rise.map((value) => value + initialTemperature),
      };
      return { ...fields, pointFields: [...fields.pointFields, temperature] };
    };
    const boundary = heated(boundaryFields(body, snapshot), rises.boundary);
    const fields = space.cellCount > 0 ? heated(cellFields(body, space, snapshot), rises.nodes) : boundary;
    const fault = before.warned
      ? undefined
      : coverage.fault(snapshot, (position) => initialTemperature + heat.load.onSurface(rises, position).rise);
    const rows = probes.map((probe, p) => {
      const values = probe(snapshot).map((value, k) => k < 9 ? value + rises.incident[9 * p + k] : Math.max(0, value));
      return [step, p + 1, ...values, initialTemperature + rises.probes[p]];
    });
    this.findings = {
      ...before,
      steps: step,
      probes: [...before.probes, ...rows],
      forces: [...before.forces, ...body.resultants(snapshot.state).map((wrench, k) => [step, k + 1, ...wrench])],
      boundary,
      warned: before.warned || fault !== undefined,
    };
    const motions = [fields, boundary].flatMap(({ pointFields }) => {
      const { values } = pointFields.find(({ name }) => name === "displacement")!;
      return Array.from({ length: values.length / 3 }, (_, k) => norm(vectorAt(values, k)));
    });
    const equivalents = space.weights.map((_, p) => snapshot.records[RECORD * p + 6]);
    const [strain, volume] = flowRow(equivalents, space.weights);
    const temperatures = extremes([...rises.boundary, ...rises.nodes, ...rises.probes]).map((rise) =>
      rise + initialTemperature
    );
    const text = `${fault}, at the time ${+target.time.toPrecision(
      6,
    )} (step ${step}). The material outside the cells stays elastic: add cells.`;
    return {
      row: [extremes(motions)[1], strain, volume * body.length ** 3, ...temperatures],
      fields,
      messages: fault ? [warning(text)] : [],
    };
  }

  save(): ThermalState {
    return { driver: this.parts.driver.save(), heat: this.parts.heat.accepted, findings: this.findings };
  }

  restore({ driver, heat, findings }: ThermalState): void {
    this.parts.driver.restore(driver), this.parts.heat.accepted = heat, this.findings = findings;
  }
}
