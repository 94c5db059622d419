/** The problem as the stepper sees it, and the tables that it fills on the way. */
import { addScaled } from "../base/arrays.ts";
import type { CellOperator } from "../base/cell_operator/body.ts";
import type { FieldStep } from "../base/cell_operator/material_points.ts";
import type { DriverState, NewtonDriver } from "../base/cell_operator/newton.ts";
import type { Cell } from "../base/csv.ts";
import { EQUIVALENT } from "../base/materials/mod.ts";
import { warning } from "../base/message.ts";
import { unlessCollapsed } from "../base/sections/limits.ts";
import type { Attempt, Fields, SteppedModel, StepResult, Target } from "../base/stepping/mod.ts";
import { norm, type Vector, vectorAt } from "../base/vector.ts";
import type { Coverage } from "./coverage.ts";
import { boundaryFields, cellFields, RECORD, type Snapshot } from "./fields.ts";
import type { Law } from "./laws.ts";
import type { Probe } from "./probes.ts";
import { factorsAt, type PlasticityProblem } from "./problem.ts";
import type { Sensitivity } from "./sensitivities.ts";
import type { Setup } from "./setup.ts";

/** What has been found so far. Each row opens with the number of its step. */
export interface Findings {
  steps: number;
  probes: number[][];
  forces: number[][];
  sensitivities: Cell[][];
  boundary?: Fields;
  warned: boolean;
}

export interface ModelState {
  driver: DriverState;
  derivatives: Float64Array[];
  findings: Findings;
}

export interface Parts extends Pick<Setup, "body" | "space"> {
  problem: PlasticityProblem;
  operator: CellOperator;
  /** The response to each load pattern. */
  elastic: Awaited<ReturnType<CellOperator["elastic"]>>[];
  driver: NewtonDriver;
  /** Of each zone. */
  laws: Law[];
  temperature(position: Vector, time: number): number;
  probes: Probe[];
  sensitivities: Sensitivity[];
  coverage: Coverage;
}

export const COLUMNS = ["displacement", "plastic_strain", "plastic_volume"];

export class PlasticModel implements SteppedModel<ModelState> {
  readonly columns: string[] = COLUMNS;
  findings: Findings = { steps: 0, probes: [], forces: [], sensitivities: [], warned: false };

  constructor(protected parts: Parts) {}

  #step({ dt, time }: Target): FieldStep {
    const { space, temperature } = this.parts;
    return { dt, temperature: space.weights.map((_, p) => temperature(vectorAt(space.positions, p), time)) };
  }

  protected superpose(target: Target, part: "strain" | "state" | "nodal", sum?: Float64Array): Float64Array {
    const { elastic, problem } = this.parts, total = sum ?? new Float64Array(elastic[0][part].length);
    factorsAt(problem, target).forEach((factor, pattern) => addScaled(total, factor, elastic[pattern][part]));
    return total;
  }

  async attempt(target: Target): Promise<Attempt> {
    const { driver, laws, space } = this.parts, step = this.#step(target);
    return unlessCollapsed(await driver.attempt(this.superpose(target, "strain"), step), driver, (p) => ({
      material: laws[space.zones[space.cellOf[p]]].material,
      stress: driver.points.respond(p, driver.strain, step).stress,
    }));
  }

  /** The record of a material point after the last attempt. */
  protected recordOf(point: number, step: FieldStep): number[] {
    const { points, strain } = this.parts.driver, { stress, state } = points.respond(point, strain, step);
    return [...stress, state[EQUIVALENT]];
  }

  protected commit(): void {
    this.parts.driver.accept();
  }

  async #snapshot(target: Target, step: FieldStep): Promise<Snapshot> {
    const { driver: { points }, operator, problem } = this.parts, { initialStress } = points;
    const records = new Float64Array(RECORD * operator.points),
      { state, nodal } = await operator.induced(initialStress);
    for (let p = 0; p < operator.points; p++) records.set(this.recordOf(p, step), RECORD * p);
    this.superpose(target, "state", state), this.superpose(target, "nodal", nodal);
    return { state, nodal, factors: factorsAt(problem, target), initialStress, records };
  }

  async accept(target: Target): Promise<StepResult> {
    const { body, space, problem, driver, operator, probes, sensitivities, coverage, temperature } = this.parts;
    const { findings } = this,
      number = ++findings.steps,
      step = this.#step(target),
      snapshot = await this.#snapshot(target, step);
    const system = sensitivities.length > 0 ? driver.consistentSystem() : undefined;
    for (const [k, sensitivity] of sensitivities.entries()) {
      const derivative = await sensitivity.advance(operator, system!, step, body.patterns);
      probes.forEach((probe, p) =>
        findings.sensitivities.push([number, problem.sensitivities![k], p + 1, ...probe(derivative)])
      );
    }
    this.commit();
    probes.forEach((probe, p) => {
      const values = probe(snapshot);
      findings.probes.push([number, p + 1, ...values.with(-1, Math.max(0, values.at(-1)!))]);
    });
    body.resultants(snapshot.state).forEach((wrench, k) => findings.forces.push([number, k + 1, ...wrench]));
    const fields = cellFields(body, space, snapshot), boundary = findings.boundary = boundaryFields(body, snapshot);
    const fault = findings.warned
      ? undefined
      : coverage.fault(snapshot, (position) => temperature(position, target.time));
    findings.warned ||= fault !== undefined;
    let displacement = 0, strain = 0, volume = 0;
    for (const { name, values } of [...fields.pointFields, ...boundary.pointFields]) {
      for (let k = 0; 3 * k < values.length && name === "displacement"; k++) {
        displacement = Math.max(displacement, norm(vectorAt(values, k)));
      }
    }
    space.weights.forEach((weight, p) => {
      const own = snapshot.records[RECORD * p + 6];
      strain = Math.max(strain, own), volume += own > 0 ? weight * body.length ** body.dimension : 0;
    });
    const text = `${fault}, at the load factor ${+target.load.toPrecision(6)} (step ${number}). ` +
      "The material outside the cells stays elastic, so the body is too stiff from here on: add cells.";
    return { row: [displacement, strain, volume], fields, messages: fault ? [warning(text)] : [] };
  }

  save(): ModelState {
    const { driver, sensitivities } = this.parts;
    return {
      driver: driver.save(),
      derivatives: sensitivities.map(({ states }) => states),
      findings: copyOf(this.findings),
    };
  }

  restore({ driver, derivatives, findings }: ModelState): void {
    this.parts.driver.restore(driver), this.findings = copyOf(findings);
    this.parts.sensitivities.forEach((sensitivity, k) => sensitivity.states = derivatives[k]);
  }
}

function copyOf(findings: Findings): Findings {
  return {
    ...findings,
    probes: [...findings.probes],
    forces: [...findings.forces],
    sensitivities: [...findings.sensitivities],
  };
}
