/**
 * Derivatives by material parameters, by direct differentiation of each converged step. With ds the change of stress at
 * fixed strain, (I - S D) d strain = -S ds: one more solve with Newton's matrix. Only the material law is differenced.
 */
import type { CellOperator } from "../base/cell_operator/body.ts";
import type { FieldStep } from "../base/cell_operator/material_points.ts";
import type { NewtonDriver } from "../base/cell_operator/newton.ts";
import type { TangentSystem } from "../base/cell_operator/tangent_system.ts";
import { InputError } from "../base/errors.ts";
import { EQUIVALENT, type MaterialSpec, type PointLaw } from "../base/materials/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { RECORD, type Snapshot } from "./fields.ts";
import { loadLaw } from "./laws.ts";
import type { PlasticityProblem } from "./problem.ts";

/** A parameter, and the laws of its material with it raised and lowered by `step`. */
export interface Parameter {
  material: string;
  step: number;
  laws: PointLaw[];
}

const RELATIVE_STEP = 1e-6;
/** The elastic constants are part of S, which is not differentiated. */
const ELASTIC_KEYS = ["E", "nu", "orthotropic"];

/** `path` is MATERIAL.KEY, with further keys or row numbers for a value inside a table. */
export async function parameterOf(
  message: ProblemMessage<PlasticityProblem>,
  path: string,
  place: string,
): Promise<Parameter> {
  const { materials } = message.problem, material = Object.keys(materials).find((name) => path.startsWith(`${name}.`));
  if (material === undefined) {
    throw new InputError(`${place}: "${path}" must start with the name of a material and a dot.`);
  }
  const keys = path.slice(material.length + 1).split("."), spec = materials[material];
  if (ELASTIC_KEYS.includes(keys[0])) {
    throw new InputError(`${place}: "${path}" is an elastic constant, which has no sensitivity here.`);
  }
  const edit = (node: unknown, depth: number, change: (value: number) => number): unknown => {
    if (depth === keys.length && typeof node === "number") return change(node);
    const key = Array.isArray(node) ? String(Number(keys[depth]) - 1) : keys[depth];
    if (typeof node !== "object" || !node || !Object.hasOwn(node, key)) {
      throw new InputError(`${place}: "${path}" is not a number that the material gives.`);
    }
    return Object.assign(structuredClone(node), {
      [key]: edit((node as Record<string, unknown>)[key], depth + 1, change),
    });
  };
  let step = 0;
  const moved = (sign: number): MaterialSpec =>
    edit(
      spec,
      0,
      (value) => value + sign * (step = RELATIVE_STEP * (Math.abs(value) || spec.yield_stress || 1)),
    ) as MaterialSpec;
  const laws = await Promise.all([1, -1].map(async (sign) => (await loadLaw(message, material, moved(sign))).point));
  return { material, step, laws };
}

/** Sensitivities are exact for the discrete problem, so their linear solves are tight. */
const TOLERANCE = 1e-8;

export class Sensitivity {
  /** The derivative of the accepted states. */
  states: Float64Array;

  /** `owners` holds the name of each point's material. */
  constructor(private parameter: Parameter, private driver: NewtonDriver, private owners: string[]) {
    this.states = new Float64Array(driver.points.accepted.length);
  }

  /** The derivatives of the records and states, given that of the strain. */
  #differentiate(strainRate: Float64Array, step: FieldStep): { records: Float64Array; states: Float64Array } {
    const { points, strain } = this.driver, { material, laws, step: h } = this.parameter;
    const records = new Float64Array(RECORD * points.laws.length), states = new Float64Array(this.states.length);
    [h, -h].forEach((change, side) => {
      const moved = strain.map((value, k) => value + change * strainRate[k]);
      const before = points.accepted.map((value, k) => value + change * this.states[k]);
      points.laws.forEach((own, p) => {
        const { stress, state } = points.respond(
          p,
          moved,
          step,
          this.owners[p] === material ? laws[side] : own,
          points.state(p, before),
        );
        [...stress, state[EQUIVALENT]].forEach((value, k) => records[RECORD * p + k] += value / (2 * change));
        state.forEach((value, k) => states[points.starts[p] + k] += value / (2 * change));
      });
    });
    return { records, states };
  }

  /** Differentiates the step that the driver has converged on, and not yet accepted. */
  async advance(operator: CellOperator, system: TangentSystem, step: FieldStep, patterns: number): Promise<Snapshot> {
    const { components: n, mandel } = operator.space,
      still = new Float64Array(n * operator.points),
      fixed = this.#differentiate(still, step).records;
    const direct = still.map((_, k) => -fixed[RECORD * Math.floor(k / n) + mandel[k % n]]);
    const { strain, initialStress: induced } = await system.solve(await operator.apply(direct), TOLERANCE);
    const { records, states } = this.#differentiate(strain, step),
      initialStress = direct.map((value, k) => value + induced[k]);
    this.states = states;
    return { ...await operator.induced(initialStress), factors: new Array(patterns).fill(0), initialStress, records };
  }
}
