import { innerProduct } from "../arrays.ts";
import type { PointLaw } from "../materials/material.ts";
import type { Attempt } from "../stepping/mod.ts";
import type { InfluenceOperator, PointField } from "./influence.ts";
import { type FieldStep, MaterialPoints } from "./material_points.ts";
import { canFactor, consistentModes, TangentSystem } from "./tangent_system.ts";

export interface NewtonOptions {
  /** The residual strain to reach, relative to the largest strain so far. */
  tolerance?: number;
  maxIterations?: number;
  /** Called before each iteration. */
  onIteration?(iteration: number, residual: number): void;
}

/** The accepted step, as plain data. */
export interface DriverState {
  states: Float64Array;
  strain: PointField;
  /** The elastic strain of the step, and how much it and the strain changed in it. */
  elastic: PointField;
  elasticChange: PointField;
  strainChange: PointField;
  scale: number;
}

const DEFAULT_TOLERANCE = 1e-8, DEFAULT_ITERATIONS = 25;
/** A correction is halved this often at most while it raises the residual. */
const MAX_BACKTRACKS = 4;
/** An attempt ends once this many corrections have failed to lower the residual: a shorter step is cheaper. */
const MAX_STALLS = 2;
/** The loosest relative residual of an iterative linear solve. It tightens as Newton's method closes in. */
const LOOSEST_FORCING = 0.03;

function length(field: PointField): number {
  return Math.sqrt(innerProduct(field, field));
}

/** Solves strain = elastic + S s0(strain) step by step, by Newton's method with the consistent tangent. */
export class NewtonDriver {
  readonly points: MaterialPoints;
  /** The mechanical strain of the last attempt. */
  strain: PointField;
  /** The relative residuals of the last attempt, from that of its first guess on. */
  residuals: number[] = [];
  /** The most unknowns of any linear system, and the products with S, so far. */
  largestSystem = 0;
  products = 0;
  #accepted: Omit<DriverState, "states">;
  #elastic: PointField;

  /** `laws` holds one law for all points, or one for each. */
  constructor(public operator: InfluenceOperator, laws: PointLaw | PointLaw[], protected options: NewtonOptions = {}) {
    this.points = new MaterialPoints(Array.isArray(laws) ? laws : new Array(operator.points).fill(laws));
    const zero = this.#elastic = this.strain = new Float64Array(operator.points * operator.components);
    this.#accepted = { strain: zero, elastic: zero, elasticChange: zero, strainChange: zero, scale: 0 };
  }

  /** The linear system at the strain last tried, with the consistent tangent. */
  consistentSystem(): TangentSystem {
    const { operator, points } = this, factored = canFactor(operator, (points.components - 1) * points.active.length);
    return new TangentSystem(operator, consistentModes(points, factored));
  }

  /** The linear system that an iteration solves. */
  protected system(_step: FieldStep): TangentSystem {
    return this.consistentSystem();
  }

  /** While the load goes on in the same direction, so does the flow. When it turns, the guess is elastic. */
  #guess(elastic: PointField): PointField {
    const { strain, elastic: before, elasticChange, strainChange } = this.#accepted;
    const change = elastic.map((value, k) => value - before[k]);
    const ratio = innerProduct(change, elasticChange) / innerProduct(elasticChange, elasticChange);
    const share = ratio > 0 ? Math.min(ratio, 2) : 0;
    return strain.map((value, k) => value + change[k] + share * (strainChange[k] - elasticChange[k]));
  }

  async #residualAt(strain: PointField, step: FieldStep): Promise<PointField> {
    this.points.evaluate(this.strain = strain, step);
    const { initialStress } = this.points, elastic = this.#elastic, flows = initialStress.some((value) => value !== 0);
    const induced = flows ? (this.products++, await this.operator.apply(initialStress)) : initialStress;
    return induced.map((value, k) => elastic[k] + value - strain[k]);
  }

  /** Tries a step from the accepted state. `elastic` is the mechanical strain that an elastic body would have at its end. */
  async attempt(elastic: PointField, step: FieldStep): Promise<Attempt> {
    const { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ITERATIONS, onIteration } = this.options;
    const scale = Math.max(this.#accepted.scale, length(this.#elastic = elastic.slice())) || 1;
    let residual = await this.#residualAt(this.#guess(elastic), step), size = length(residual) / scale;
    this.residuals = [size];
    for (let stalls = 0; size > tolerance && this.residuals.length <= maxIterations && stalls < MAX_STALLS;) {
      onIteration?.(this.residuals.length, size);
      const system = this.system(step), start = this.strain, before = size;
      const forcing = Math.min(LOOSEST_FORCING, Math.max(size, 0.3 * tolerance / size));
      const { strain: correction } = await system.solve(residual, forcing);
      this.largestSystem = Math.max(this.largestSystem, system.size), this.products += system.products;
      if (!correction.every(Number.isFinite)) break;
      for (let k = 0; k <= MAX_BACKTRACKS && !(size < before); k++) {
        residual = await this.#residualAt(start.map((value, i) => value + correction[i] / 2 ** k), step);
        size = length(residual) / scale;
      }
      if (!(size < before)) stalls++;
      this.residuals.push(size);
    }
    return { converged: size <= tolerance, iterations: this.residuals.length - 1, residual: size };
  }

  /** The change of strain in the last attempt over that of an elastic body. */
  amplification(): number {
    const { strain, elastic } = this.#accepted;
    return length(this.strain.map((v, k) => v - strain[k])) / length(this.#elastic.map((v, k) => v - elastic[k]));
  }

  accept(): void {
    const before = this.#accepted, { strain } = this, elastic = this.#elastic;
    this.points.accept();
    this.#accepted = {
      strain,
      elastic,
      elasticChange: elastic.map((value, k) => value - before.elastic[k]),
      strainChange: strain.map((value, k) => value - before.strain[k]),
      scale: Math.max(before.scale, length(elastic)),
    };
  }

  save(): DriverState {
    return { ...this.#accepted, states: this.points.accepted.slice() };
  }

  restore({ states, ...accepted }: DriverState): void {
    this.points.accepted.set(states);
    this.#accepted = accepted, this.strain = accepted.strain;
  }
}
