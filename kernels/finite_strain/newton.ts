import { innerProduct } from "../base/arrays.ts";
import { ConvergenceError } from "../base/errors.ts";
import type { Target } from "../base/stepping/mod.ts";
import { distance, formatPoint, vectorAt } from "../base/vector.ts";
import type { Formulation, Tangent } from "./formulation.ts";
import type { SolverSpec } from "./spec.ts";

const DEFAULT_TOLERANCE = 1e-6, DEFAULT_ITERATIONS = 25;
/** While corrections shrink by this factor, the factors of an earlier tangent serve again. */
const REUSE = 0.1;
/** A correction that makes the next one larger is halved, up to this many times. */
const MAX_DAMPINGS = 3;
/** A linearised rotation stretches the body, which the next iteration undoes. So the first few are taken in full. */
const UNDAMPED = 4;
/** After this many iterations with no new least correction, a shorter step is the better hope. */
const PATIENCE = 6;
/** Displacements below this share of the body's size are rounding. */
const ROUNDING = 1e-13;

export interface Equilibrium {
  unknowns: Float64Array;
  iterations: number;
  /** The last correction of the displacements, relative to their change in the step. */
  residual: number;
  /** The multiple of a held mode that acts as a force to hold it. */
  restraint: number;
}

/** a + factor b */
export function combine(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  return a.map((value, k) => value + factor * b[k]);
}

/** Damped Newton iterations. A residual is measured by the displacement correction that it calls for. */
export class Newton {
  readonly bodySize: number = 0;

  constructor(private formulation: Formulation, private solver: SolverSpec, private signal: AbortSignal) {
    const { coordinates } = formulation.mesh, first = vectorAt(coordinates, 0);
    for (let a = 0; 3 * a < coordinates.length; a++) {
      this.bodySize = Math.max(this.bodySize, distance(first, vectorAt(coordinates, a)));
    }
  }

  /** The root mean square of the displacements in a vector, and the node and the value of the largest. */
  measure(vector: Float64Array): { size: number; node: number; peak: number } {
    const { motionAt, motionWidth } = this.formulation;
    let sum = 0, node = 0, peak = 0;
    for (let a = 0; a < motionAt.length; a++) {
      for (let i = 0; i < motionWidth; i++) {
        const value = vector[motionAt[a] + i];
        sum += value * value;
        if (Math.abs(value) > Math.abs(peak)) node = a, peak = value;
      }
    }
    return { size: Math.sqrt(sum / motionAt.length), node, peak };
  }

  /** The undeformed place of the largest displacement in a vector. */
  placeOf(vector: Float64Array): string {
    const { mesh, dimension } = this.formulation, point = vectorAt(mesh.coordinates, this.measure(vector).node);
    return formatPoint(point.slice(0, dimension).map((x) => +x.toPrecision(4)));
  }

  /**
   * Iterates from a guess; `start` is the last accepted solution. With `held`, the amount of that mode stays as in the
   * guess. Throws ConvergenceError, with the cause and the place.
   */
  async solve(start: Float64Array, guess: Float64Array, target: Target, held?: Float64Array): Promise<Equilibrium> {
    const { formulation } = this, { tolerance = DEFAULT_TOLERANCE, max_iterations = DEFAULT_ITERATIONS } = this.solver;
    const motion = held && this.#motionOf(held);
    let restraint = 0, least = Infinity, best = 0;
    const correct = async (tangent: Tangent, residual: Float64Array): Promise<Float64Array> => {
      const free = await tangent.solve(residual), forced = motion && await tangent.solve(motion);
      if (!forced) return free;
      restraint = innerProduct(motion, free) / innerProduct(motion, forced);
      return combine(free, -restraint, forced);
    };
    let unknowns = guess, residual = formulation.residual(unknowns, target);
    let tangent = formulation.linearise(unknowns, target), correction = await correct(tangent, residual);
    for (let iterations = 1; iterations <= Math.min(max_iterations, best + PATIENCE); iterations++) {
      this.signal.throwIfAborted();
      const { size } = this.measure(correction);
      if (!Number.isFinite(size)) throw new ConvergenceError("the tangent matrix is singular");
      if (size < least) least = size, best = iterations;
      const trusted = iterations <= UNDAMPED || best === iterations;
      let trial: Float64Array, next: Float64Array;
      for (let dampings = 0;; dampings++) {
        trial = combine(unknowns, -(2 ** -dampings), correction);
        try {
          residual = formulation.residual(trial, target);
          next = await correct(tangent.iterative ? formulation.linearise(trial, target) : tangent, residual);
          if (trusted || dampings === MAX_DAMPINGS || this.measure(next).size <= size) break;
        } catch (error) {
          if (!(error instanceof ConvergenceError) || dampings === MAX_DAMPINGS) throw error;
        }
      }
      unknowns = trial;
      const step = this.measure(combine(unknowns, -1, start)).size, left = this.measure(next).size;
      const share = left / Math.max(step, ROUNDING * this.bodySize / tolerance);
      if (share <= tolerance) return { unknowns: combine(unknowns, -1, next), iterations, residual: share, restraint };
      if (tangent.iterative || left <= REUSE * size) correction = next;
      else correction = await correct(tangent = formulation.linearise(unknowns, target), residual);
    }
    throw new ConvergenceError(`the iterations do not settle, least of all at ${this.placeOf(correction)}`);
  }

  /** A vector without its pressures and reactions. */
  #motionOf(vector: Float64Array): Float64Array {
    const { motionAt, motionWidth } = this.formulation, motion = new Float64Array(vector.length);
    for (const at of Array.from(motionAt)) motion.set(vector.subarray(at, at + motionWidth), at);
    return motion;
  }
}
