/** The dynamic problem as the stepper sees it. Houbolt's rule makes each step a static one on distributed springs. */
import { addScaled } from "../../base/arrays.ts";
import type { CellOperator } from "../../base/cell_operator/body.ts";
import type { CellSpace } from "../../base/cell_operator/cell_space.ts";
import { type DriverState, NewtonDriver } from "../../base/cell_operator/newton.ts";
import { multiplyVector } from "../../base/dense/general.ts";
import { EQUIVALENT, type PointLaw } from "../../base/materials/mod.ts";
import type { Attempt, SteppedModel, StepResult, Target } from "../../base/stepping/mod.ts";
import type { TimeStep } from "../../base/transient/messages.ts";
import { RECORD, type Snapshot } from "../fields.ts";
import type { Reciprocity } from "./reciprocity.ts";

/** The displacement of the nodes at a time, in steps. */
export interface Moment {
  time: number;
  nodal: Float64Array;
}

export interface DynamicState {
  driver: DriverState;
  /** The last three accepted moments, the latest first. */
  past: Moment[];
  sent: TimeStep[];
}

export interface Parts {
  space: CellSpace;
  cells: CellOperator;
  reciprocity: Reciprocity;
  law: PointLaw;
  density: number;
  timeStep: number;
  /** A step that is cut shorter than this would be unstable. */
  shortestStep: number;
  /** What the conditions prescribe at a time. */
  known(time: number): Float64Array;
  results(snapshot: Snapshot): Omit<TimeStep, "type" | "step">;
}

/** Far below the error of a step in time. */
const TOLERANCE = 1e-6;

/** The second derivative at the first time of the cubic through values at four times, as a factor for each. */
export function accelerationFactors(times: number[]): number[] {
  return times.map((own, k) => {
    const others = times.filter((_, j) => j !== k);
    return 2 * others.reduce((sum, time) => sum + times[0] - time, 0) /
      others.reduce((product, time) => product * (own - time), 1);
  });
}

/** The stepper's load factor counts time steps. It may cut one short, and only whole ones are sent. */
export class DynamicModel implements SteppedModel<DynamicState> {
  readonly columns = [];
  past: Moment[];
  sent: TimeStep[] = [];
  #driver: NewtonDriver;
  #springs?: { spring: number; solve(deflection: Float64Array): Float64Array };
  #elastic!: Float64Array;

  constructor(private parts: Parts) {
    const { space, law } = parts;
    this.past = [0, -1, -2].map((time) => ({ time, nodal: new Float64Array(2 * space.nodeCount) }));
    this.#driver = new NewtonDriver(
      { points: space.pointCount, components: 3, apply: async (stress) => space.strain(await this.#induced(stress)) },
      law,
      { tolerance: TOLERANCE },
    );
  }

  async #induced(initialStress: Float64Array): Promise<Float64Array> {
    return this.#springs!.solve((await this.parts.cells.induced(initialStress)).nodal);
  }

  attempt({ load, time, dt }: Target): Promise<Attempt> | Attempt {
    if (dt < 0.999 * this.parts.shortestStep) return { converged: false, iterations: 0, residual: Infinity };
    const { space, reciprocity, density, timeStep, known } = this.parts, mass = density / timeStep ** 2;
    const [own, ...factors] = accelerationFactors([load, ...this.past.map(({ time }) => time)]), spring = mass * own;
    if (!this.#springs || Math.abs(this.#springs.spring / spring - 1) > 1e-9) {
      this.#springs = { spring, solve: reciprocity.withSprings(spring) };
    }
    const force = new Float64Array(2 * space.nodeCount), deflection = reciprocity.deflection(known(time));
    this.past.forEach(({ nodal }, k) => addScaled(force, -mass * factors[k], nodal));
    addScaled(deflection, 1, multiplyVector(reciprocity.flexibility, force));
    this.#elastic = this.#springs.solve(deflection);
    return this.#driver.attempt(space.strain(this.#elastic), { dt });
  }

  async accept({ load, dt }: Target): Promise<StepResult> {
    const { points, strain } = this.#driver, { initialStress } = points, { pointCount } = this.parts.space;
    const nodal = await this.#induced(initialStress), records = new Float64Array(RECORD * pointCount);
    addScaled(nodal, 1, this.#elastic);
    for (let p = 0; p < pointCount; p++) {
      const { stress, state } = points.respond(p, strain, { dt });
      records.set([...stress, state[EQUIVALENT]], RECORD * p);
    }
    this.#driver.accept();
    this.past = [{ time: load, nodal }, ...this.past.slice(0, 2)];
    const step = Math.round(load);
    if (Math.abs(load - step) > 1e-6) return { row: [] };
    const snapshot = { nodal, records, initialStress, factors: [0], state: new Float64Array(0) };
    this.sent.push({ type: "time-step", step, ...this.parts.results(snapshot) });
    return { row: [], messages: this.sent.slice(-1) };
  }

  save(): DynamicState {
    return { driver: this.#driver.save(), past: this.past, sent: [...this.sent] };
  }

  restore({ driver, past, sent }: DynamicState): void {
    this.#driver.restore(driver), this.past = past, this.sent = [...sent];
  }
}
