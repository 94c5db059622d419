import { ConvergenceError } from "../base/errors.ts";
import type { Target } from "../base/stepping/mod.ts";
import { distance, formatPoint, vectorAt } from "../base/vector.ts";
import type { Formulation } from "./formulation.ts";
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
}

/** a + factor b */
export function combine(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  return a.map((value, k) => value + factor * b[k]);
}

/** Damped Newton iterations. A residual is measured by the displacement correction that it calls for. */
export class Newton {
  readonly bodySize: number = 0;
  #floor: number;

  constructor(private formulation: Formulation, private solver: SolverSpec, private signal: AbortSignal) {
    const { coordinates } = formulation.mesh, first = vectorAt(coordinates, 0);
    for (let a = 0; 3 * a < coordinates.length; a++) {
      this.bodySize = Math.max(this.bodySize, distance(first, vectorAt(coordinates, a)));
    }
    this.#floor = ROUNDING * this.bodySize;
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

  /** Iterates from a guess; `start` is the last accepted solution. Throws ConvergenceError, with the cause and place. */
  async solve(start: Float64Array, guess: Float64Array, target: Target): Promise<Equilibrium> {
    const { formulation } = this, { tolerance = DEFAULT_TOLERANCE, max_iterations = DEFAULT_ITERATIONS } = this.solver;
    let unknowns = guess, residual = formulation.residual(unknowns, target);
    let tangent = formulation.linearise(unknowns, target), correction = await tangent.solve(residual);
    for (
      let iterations = 1, least = Infinity, best = 0;
      iterations <= Math.min(max_iterations, best + PATIENCE);
      iterations++
    ) {
      this.signal.throwIfAborted();
      const { size } = this.measure(correction);
      if (!Number.isFinite(size)) throw new ConvergenceError("the tangent matrix is singular");
      const trusted = iterations <= UNDAMPED || size < least;
      if (size < least) least = size, best = iterations;
      let trial: Float64Array, next: Float64Array;
      for (let dampings = 0;; dampings++) {
        trial = combine(unknowns, -(2 ** -dampings), correction);
        try {
          residual = formulation.residual(trial, target);
          next = await (tangent.iterative ? formulation.linearise(trial, target) : tangent).solve(residual);
          if (trusted || dampings === MAX_DAMPINGS || this.measure(next).size <= Math.max(size, this.#floor)) break;
        } catch (error) {
          if (!(error instanceof ConvergenceError) || dampings === MAX_DAMPINGS) throw error;
        }
      }
      unknowns = trial;
      const left = this.measure(next).size;
      const scale = Math.max(this.measure(combine(unknowns, -1, start)).size, this.#floor / tolerance);
      if (left <= tolerance * scale) {
        return { unknowns: combine(unknowns, -1, next), iterations, residual: left / scale };
      }
      if (tangent.iterative || left <= REUSE * size) correction = next;
      else correction = await (tangent = formulation.linearise(unknowns, target)).solve(residual);
    }
    throw new ConvergenceError(`the iterations do not settle, least of all at ${this.placeOf(correction)}`);
  }
}
