import { componentsOf, newResponse, type PointLaw, type Response, type State } from "../materials/material.ts";
import { fullResponse } from "../materials/plane.ts";
import type { PointField } from "./influence.ts";

/** The length of a step, and the temperature at its end: one for all points, or one for each. */
export interface FieldStep {
  dt: number;
  temperature?: number | ArrayLike<number>;
}

export function temperatureAt({ temperature = 0 }: FieldStep, point: number): number {
  return typeof temperature === "number" ? temperature : temperature[point];
}

/** The material at every point: its accepted state, and its response to the strain last tried. */
export class MaterialPoints {
  readonly components: number;
  /** Where each point's state starts in `accepted` and `trial`. */
  readonly starts: Int32Array;
  readonly accepted: Float64Array;
  readonly trial: Float64Array;
  readonly stress: PointField;
  /** s0 = C strain - stress */
  readonly initialStress: PointField;
  /** The points that flowed, and D = d s0 / d strain = C - consistent tangent at each of them, by point. */
  active: number[] = [];
  readonly softening: Float64Array;

  constructor(readonly laws: PointLaw[]) {
    const n = this.components = laws.length ? componentsOf(laws[0]) : 0, states = laws.map((law) => law.initialState());
    this.starts = new Int32Array(laws.length + 1);
    states.forEach((state, p) => this.starts[p + 1] = this.starts[p] + state.length);
    this.accepted = new Float64Array(this.starts[laws.length]);
    states.forEach((state, p) => this.accepted.set(state, this.starts[p]));
    this.trial = this.accepted.slice();
    this.stress = new Float64Array(n * laws.length), this.initialStress = this.stress.slice();
    this.softening = new Float64Array(n * n * laws.length);
  }

  /** The accepted state of a point, or its part of other states with the same layout. */
  state(point: number, states: Float64Array = this.accepted): State {
    return states.subarray(this.starts[point], this.starts[point + 1]);
  }

  /** Takes every point from its accepted state to the given mechanical strain. */
  evaluate(strain: PointField, step: FieldStep): void {
    const { laws, components: n, stress, initialStress, softening } = this;
    const conditions = { dt: step.dt, temperature: 0 };
    this.active = [];
    for (let p = 0, out; p < laws.length; p++) {
      const law = laws[p], { stiffness } = law, at = n * p;
      if (!out || law !== laws[p - 1]) out = newResponse(law);
      conditions.temperature = temperatureAt(step, p);
      law.update(strain.subarray(at, at + n), this.state(p), conditions, out);
      this.trial.set(out.state, this.starts[p]), stress.set(out.stress, at);
      // A point that has never flowed has exactly no initial stress, which operators use to skip it.
      const untouched = !out.inelastic && out.state.every((value, k) => k > 5 || value === 0);
      for (let i = 0; i < n; i++) {
        let sum = -out.stress[i];
        for (let j = 0; j < n; j++) sum += stiffness[n * i + j] * strain[at + j];
        initialStress[at + i] = untouched ? 0 : sum;
      }
      if (!out.inelastic) continue;
      this.active.push(p);
      for (let k = 0; k < n * n; k++) softening[n * at + k] = stiffness[k] - out.tangent[k];
    }
  }

  /** The response of one point to a strain, from its accepted state. For a plane law it has all six components. */
  respond(
    point: number,
    strain: PointField,
    step: FieldStep,
    law = this.laws[point],
    before = this.state(point),
  ): Response {
    const n = this.components, conditions = { dt: step.dt, temperature: temperatureAt(step, point) };
    return fullResponse(law, strain.subarray(n * point, n * (point + 1)), before, conditions);
  }

  accept(): void {
    this.accepted.set(this.trial);
  }
}
