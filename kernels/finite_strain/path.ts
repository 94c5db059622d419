/** Follows equilibrium from step to step, through bifurcations. */
import { ConvergenceError } from "../base/errors.ts";
import { type Message, warning } from "../base/message.ts";
import { seededRandom } from "../base/random.ts";
import type { Attempt, SteppedModel, StepResult, Target } from "../base/stepping/mod.ts";
import type { Formulation } from "./formulation.ts";
import { combine, type Equilibrium, Newton } from "./newton.ts";
import { fieldsOf, historyColumns, historyRow, probeRows } from "./results.ts";
import type { FiniteStrainProblem } from "./spec.ts";

/** Halvings of the step that holds a bifurcation, which find its load to 1 / 256 of the step. */
const BISECTIONS = 7;
/** Sizes of the mode, over that of the step, from which a stable branch is sought. */
const AMPLITUDES = [1, -1, 4];
/** The first step along the mode, as a share of the body's size, and how each next step grows. */
const FIRST_DEFLECTION = 0.002, DEFLECTION_GROWTH = 1.4;

export interface PathState {
  unknowns: Float64Array;
  /** The change of the unknowns and of the load in the last step, which predicts the next. */
  change: Float64Array;
  loadChange: number;
  load: number;
  /** The sign of the tangent's determinant on a stable path; 0 until it is known. */
  stableSign: number;
  /** The critical mode, for as long as the path is unstable. */
  mode?: Float64Array;
  /** The step and the load of each bifurcation. */
  bifurcations: number[][];
  /** The load and the history's own columns at each step. */
  rows: number[][];
  probes: number[][];
}

/** The last attempt: its solution, the critical mode if that is unstable, and the load of a bifurcation within it. */
type Tried = { unknowns: Float64Array; mode?: Float64Array; critical?: number };
type Saved = PathState & { history: Float64Array[] };

export class Path implements SteppedModel<Saved> {
  readonly columns: string[];
  state: PathState;
  /** Why the last attempt failed. */
  cause = "";
  #newton: Newton;
  #tried?: Tried;

  constructor(
    private formulation: Formulation,
    private problem: FiniteStrainProblem,
    private bifurcation: "ignore" | "report" | "follow",
    signal: AbortSignal,
  ) {
    const zero = new Float64Array(formulation.size);
    this.columns = historyColumns(problem, formulation.dimension);
    this.#newton = new Newton(formulation, problem.solver ?? {}, signal);
    this.state = {
      unknowns: zero,
      change: zero,
      loadChange: 0,
      load: 0,
      stableSign: 0,
      bifurcations: [],
      rows: [],
      probes: [],
    };
  }

  async attempt(target: Target): Promise<Attempt> {
    const { state } = this, ratio = (target.load - state.load) / state.loadChange;
    const guess = combine(state.unknowns, ratio > 0 && ratio < Infinity ? ratio : 0, state.change);
    try {
      let found = await this.#newton.solve(state.unknowns, guess, target);
      const tried: Tried = this.#tried = { unknowns: found.unknowns };
      if (this.bifurcation !== "ignore" && !this.#isStable(found.unknowns, target)) {
        Object.assign(tried, state.mode ? { mode: state.mode } : await this.#locate(found.unknowns, target));
        const branch = this.bifurcation === "follow"
          ? await this.#branch(found.unknowns, tried.mode!, target)
          : undefined;
        if (branch) found = branch, tried.unknowns = branch.unknowns, tried.mode = undefined;
      }
      return { converged: true, iterations: found.iterations, residual: found.residual };
    } catch (error) {
      if (error instanceof ConvergenceError) this.cause = error.message;
      throw error;
    }
  }

  #isStable(unknowns: Float64Array, target: Target): boolean {
    const { formulation, state } = this;
    state.stableSign ||= formulation.linearise(state.unknowns, { load: 0, time: 0, dt: 0 }).sign;
    return formulation.linearise(unknowns, target).sign === state.stableSign;
  }

  /** The load within the step at which the determinant changes sign, and the null vector there. */
  async #locate(end: Float64Array, target: Target): Promise<{ critical: number; mode: Float64Array }> {
    const { unknowns: start, load } = this.state, change = combine(end, -1, start);
    const partial = (share: number): Target => ({
      load: load + share * (target.load - load),
      time: target.time - (1 - share) * target.dt,
      dt: share * target.dt,
    });
    let low = 0, high = 1, beyond = end;
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = (low + high) / 2;
      const { unknowns } = await this.#newton.solve(start, combine(start, middle, change), partial(middle));
      if (this.#isStable(unknowns, partial(middle))) low = middle;
      else high = middle, beyond = unknowns;
    }
    const tangent = this.formulation.linearise(beyond, partial(high)), random = seededRandom(1);
    let mode: Float64Array = start.map(() => random() - 0.5);
    for (let k = 0; k < 3; k++) {
      const image = await tangent.solve(mode), { size, peak } = this.#newton.measure(image);
      mode = image.map((value) => Math.sign(peak) * value / size);
    }
    return { critical: partial((low + high) / 2).load, mode };
  }

  /** A stable solution of the same step, sought from the unstable one plus the mode. */
  async #branch(unstable: Float64Array, mode: Float64Array, target: Target): Promise<Equilibrium | undefined> {
    const start = this.state.unknowns, { size } = this.#newton.measure(combine(unstable, -1, start));
    const solve = (guess: Float64Array, held?: Float64Array): Promise<Equilibrium | undefined> =>
      this.#newton.solve(start, guess, target, held).catch((error) =>
        error instanceof ConvergenceError ? undefined : Promise.reject(error)
      );
    const release = async (guess: Float64Array): Promise<Equilibrium | undefined> => {
      const found = await solve(guess);
      return found && this.#isStable(found.unknowns, target) ? found : undefined;
    };
    for (const amplitude of AMPLITUDES) {
      const found = await release(combine(unstable, amplitude * size, mode));
      if (found) return found;
    }
    // A slender body buckles by far more than a step. It is led along the mode until it no longer has to be held back.
    let earlier = unstable, guess = combine(unstable, FIRST_DEFLECTION * this.#newton.bodySize, mode), restraint = 0;
    while (this.#newton.measure(combine(guess, -1, unstable)).size < this.#newton.bodySize) {
      const led = await solve(guess, mode);
      if (!led) return undefined;
      if (led.restraint * restraint < 0) return release(led.unknowns);
      guess = combine(led.unknowns, DEFLECTION_GROWTH, combine(led.unknowns, -1, earlier));
      earlier = led.unknowns, restraint = led.restraint;
    }
  }

  accept(target: Target): StepResult {
    const { formulation, state, problem } = this,
      { unknowns, mode, critical } = this.#tried!,
      step = state.rows.length + 1;
    const snapshot = formulation.accept(unknowns, target), messages: Message[] = [];
    const row = historyRow(problem, formulation.dimension, snapshot);
    if (critical !== undefined || (state.mode && !mode)) {
      const where = critical === undefined
        ? ""
        : `The path bifurcates at the load factor ${+critical.toPrecision(4)}. `;
      const now = mode ? "are on the unstable path" : "follow a stable branch";
      messages.push(warning(`${where}From step ${step} on, the results ${now}.`));
    }
    this.state = {
      ...state,
      unknowns,
      change: combine(unknowns, -1, state.unknowns),
      loadChange: target.load - state.load,
      load: target.load,
      mode,
      bifurcations: critical === undefined ? state.bifurcations : [...state.bifurcations, [step, critical]],
      rows: [...state.rows, [target.load, ...row]],
      probes: probeRows(problem, snapshot),
    };
    return { row, fields: fieldsOf(formulation.mesh, snapshot), messages };
  }

  save(): Saved {
    return { ...this.state, history: this.formulation.history.map((array) => array.slice()) };
  }

  restore({ history, ...state }: Saved): void {
    this.state = state;
    history.forEach((array, k) => this.formulation.history[k].set(array));
  }
}
