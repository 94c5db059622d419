/** What all methods share: the time steps, the loads on cracks, and the incident waves. */
import { addScaled } from "../base/arrays.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { compileFormula } from "../base/formula.ts";
import type { Point } from "../base/plane/specs.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { type History, type HistorySpec, readHistory } from "../base/transient/history.ts";
import { stepCount } from "../base/transient/steps.ts";
import { IncidentWaves, type Medium } from "./incident_waves.ts";
import type { DynamicProblem } from "./problem.ts";

export class Loading {
  readonly steps: number;
  readonly waves: IncidentWaves;
  #cracks;

  /** `boundary` has points all along the cracks and boundaries. */
  constructor(
    private source: ProblemMessage<DynamicProblem>,
    readonly medium: Medium,
    readonly timeStep: number,
    boundary: Point[],
  ) {
    const { duration, waves = [], cracks = [], probes = [] } = source.problem;
    this.steps = stepCount(duration, timeStep);
    this.waves = new IncidentWaves(
      waves,
      medium,
      boundary,
      probes,
      (k, lead) => this.history(waves[k].history, `waves[${k + 1}]`, lead),
    );
    this.#cracks = cracks.map((crack, k) => ({
      values: (["pressure", "shear"] as const).map((key) =>
        compileFormula(crack[key] ?? 0, ["x", "y", "t"], `cracks[${k + 1}].${key}`)
      ),
      history: this.history(crack.history, `cracks[${k + 1}]`),
    }));
  }

  history(spec: HistorySpec | undefined, table: string, lead = 0): History {
    const { timeStep } = this;
    return readHistory(spec, `${table}.history`, this.source, { end: (this.steps + 1) * timeStep + lead, timeStep });
  }

  /**
   * The pressure and shear that open and slide a crack, as means over a step: those on its faces, and those that
   * cancel the incident waves there. Each is positive where it makes its stress intensity factor positive.
   */
  onCrack(crack: number, point: Point, [tx, ty]: Point, step: number): Point {
    if (step < 1) return [0, 0];
    const to = step * this.timeStep, from = to - this.timeStep, { values, history } = this.#cracks[crack];
    const factor = history.mean(from, to), place = [point[0], point[1], (from + to) / 2];
    const [x, y] = this.waves.traction(point, [-ty, tx], from, to);
    return [factor * values[0](place) - x * ty + y * tx, factor * values[1](place) + x * tx + y * ty];
  }

  /** The numbers of a probe, from the scattered displacement and its gradient: ux, uy, ux_x, ux_y, uy_x, uy_y. */
  totalField(point: Point, step: number, scattered: ArrayLike<number>): Float64Array {
    const time = step * this.timeStep, field = this.fieldOf(scattered);
    addScaled(
      field,
      1,
      Float64Array.of(...this.waves.displacement(point, time), ...this.waves.stress(point, time, time)),
    );
    return field;
  }

  /** The same, where the displacement is already the total one. */
  fieldOf(u: ArrayLike<number>): Float64Array {
    return Float64Array.of(u[0], u[1], ...multiplyVector(this.medium.stiffness, [u[2], u[5], u[3] + u[4]]));
  }
}
