import { ConvergenceError } from "../../base/errors.ts";
import { compileFormula } from "../../base/formula.ts";
import { type FiniteLaw, INPUTS } from "../../base/materials/finite_law.ts";
import { formatPoint } from "../../base/vector.ts";
import { requirePositiveVolume } from "../formulation.ts";
import type { FiniteStrainProblem } from "../spec.ts";

/** Material points with their history. They stay with the material, so no history is ever carried between points. */
export class StressPoints {
  /** What the next `respond` reads. */
  readonly input: Float64Array = new Float64Array(INPUTS);
  readonly accepted: Float64Array;
  #trial: Float64Array;
  #stride: number;

  /** `positions` holds the undeformed x and y of each point. */
  constructor(
    readonly law: FiniteLaw,
    readonly positions: Float64Array,
    stress: FiniteStrainProblem["initial_stress"],
  ) {
    const unstressed = law.initialState([0, 0, 0, 0]);
    const formulas = (["xx", "yy", "zz", "xy"] as const).map((key) =>
      compileFormula(stress?.[key] ?? 0, ["x", "y"], `initial_stress.${key}`)
    );
    this.#stride = unstressed.length;
    this.accepted = new Float64Array(this.#stride * positions.length / 2);
    for (let p = 0; 2 * p < positions.length; p++) {
      const state = stress
        ? law.initialState(formulas.map((value) => value(positions.subarray(2 * p, 2 * p + 2))))
        : unstressed;
      this.accepted.set(state, p * this.#stride);
    }
    this.#trial = this.accepted.slice();
  }

  /** Steps one point from its accepted state, and leaves the results in `law`. */
  respond(point: number, dt: number): FiniteLaw {
    const F = this.input;
    requirePositiveVolume(F[0] * F[3] - F[1] * F[2], this.positions, 2 * point, 2);
    try {
      this.law.respond(F, dt, this.accepted, this.#trial, point * this.#stride);
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      const place = formatPoint(this.positions.subarray(2 * point, 2 * point + 2));
      throw new ConvergenceError(`the material law fails at ${place}: ${error.message}`);
    }
    return this.law;
  }

  /** As `respond`, for a point that carries no load. It may lie on a singularity and turn over; it then has no stress. */
  observe(point: number, dt: number): Pick<FiniteLaw, "cauchy" | "plasticStrain" | "thickness"> {
    try {
      return this.respond(point, dt);
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { cauchy: new Float64Array(4).fill(NaN), plasticStrain: NaN, thickness: 1 };
    }
  }

  accept(): void {
    this.accepted.set(this.#trial);
  }
}

/** The six components of a plane Cauchy stress xx, yy, zz, xy. */
export function fullStress([xx, yy, zz, xy]: Iterable<number>): number[] {
  return [xx, yy, zz, 0, 0, xy];
}
