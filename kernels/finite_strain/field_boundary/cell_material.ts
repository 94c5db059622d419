/**
 * The material in the cells: the initial stress that it gives the integral equation, and its mean stress p. That is an
 * unknown at the corners, and linear or bilinear between them, with int w (volume strain - p / K) = 0 for each such w.
 */
import { type FiniteLaw, INPUTS } from "../../base/materials/finite_law.ts";
import type { Target } from "../../base/stepping/mod.ts";
import type { Vector } from "../../base/vector.ts";
import type { PlaneBody } from "../plane/body.ts";
import { StressPoints } from "../plane/stress_points.ts";
import type { Cells } from "./cells.ts";
import { gradientAt, type Stencil, stencilsOf } from "./stencils.ts";
import { cofactors, elasticStress, inverse, product, UNIT_TENSORS } from "./tensors.ts";

/**
 * The volume strain that p does not account for meets the bulk modulus, but at most that of nu = 0.3; its stress is the
 * ripple. Much more locks the cells, and much less leaves the equations unstable in plastic flow. Kelvin's solution has
 * the same stiffness, so that none of this strain enters the initial stress.
 */
const MAX_LAMBDA = 1.5, MAX_BULK = MAX_LAMBDA + 2 / 3;
/** For a law that takes no p. The initial stress takes up the rest; a stiffer Kelvin solution would lock the cells. */
const MAX_UNMIXED_LAMBDA = 10;

/**
 * The results at a stress point are the gradient of the displacement by the deformed position, the body force per
 * deformed area, the Cauchy stress without the ripple, and three scalars. These are where they start.
 */
export const FORCE = 4, CAUCHY = 6, PLASTIC_STRAIN = 10, THICKNESS = 11, RIPPLE = 12;

/** What a stress point adds to the equations of a step. */
export interface Source {
  /** s0, and then the point's area times (volume strain - p / K). */
  values: number[];
  /** The body force per area of the step's first shape. */
  force: number[];
  /** The slopes of the values by each entry of F in turn, and then by the unknown of p. */
  slopes?: Float64Array;
}

export class CellMaterial {
  readonly points: StressPoints;
  /** The first stress point of each cell, and then their number. */
  readonly starts: number[];
  /** lambda / mu of Kelvin's solution. */
  readonly lambda: number;
  /** The number of unknowns, with those of p. */
  readonly end: number;
  #stencils: Stencil[];
  /** For each stress point: the unknowns of p at the corners of its cell, if the law takes p. */
  #means: number[][];

  /** The unknowns of p start at `first`, and one of 1 stands for the stress `unit`. */
  constructor(private body: PlaneBody, cells: Cells, first: number, private unit: number) {
    const { law, problem } = body, { stencils, starts } = stencilsOf(cells), corners = new Map<number, number>();
    const positions = Float64Array.from(stencils.flatMap(({ position }) => position));
    this.#stencils = stencils, this.starts = starts;
    this.points = new StressPoints(law, positions, problem.initial_stress);
    this.lambda = Math.min(law.lambda / law.mu, law.mixed ? MAX_LAMBDA : MAX_UNMIXED_LAMBDA);
    this.#means = stencils.map(({ nodes, shares }) =>
      Array.from(
        nodes.subarray(0, law.mixed ? shares.length : 0),
        (node) => corners.get(node) ?? corners.set(node, first + corners.size).get(node)!,
      )
    );
    this.end = first + corners.size;
  }

  /** Steps a stress point to the gradient F. `force` is the body force per area of the shape with the gradient `on`. */
  #respond(
    point: number,
    unknowns: Float64Array,
    target: Target,
    on?: number[],
  ): { F: number[]; law: FiniteLaw; bulk: number; force: number[] } {
    const stencil = this.#stencils[point], F = gradientAt(stencil, unknowns), [a, b, c, d] = on ?? F;
    const mean = this.#means[point].reduce((sum, k, corner) => sum + stencil.shares[corner] * unknowns[k], 0);
    this.points.input.set([...F, this.unit * mean]);
    const law = this.points.respond(point, target.dt);
    return {
      F,
      law,
      bulk: law.mixed ? Math.min(1 / Math.abs(law.tangent[INPUTS * INPUTS - 1]), MAX_BULK * law.mu) : 0,
      force: this.body.bodyForce?.map((load) => load(stencil.position, target) / (a * d - b * c)) ?? [0, 0],
    };
  }

  /** For a step from the displacements `start`. */
  sources(unknowns: Float64Array, start: Float64Array, target: Target, withSlopes = false): Source[] {
    return this.#stencils.map((stencil, point) => {
      const before = gradientAt(stencil, start), [a, b, c, d] = before;
      const { F, law: { output, tangent, mu }, bulk, force } = this.#respond(point, unknowns, target, before);
      const back = inverse(before), push = [a, c, b, d].map((value) => value / ((a * d - b * c) * mu));
      const valuesOf = (change: number[], response: ArrayLike<number>, turned = [0, 0, 0, 0]): number[] => {
        const nominal = cofactors(F).map((value, m) =>
          response[m] + bulk * (response[4] * value + output[4] * turned[m])
        );
        const pushed = product(nominal, push), volume = response[4] * stencil.area * this.unit / mu;
        return [...elasticStress(this.lambda, product(change, back)).map((value, m) => value - pushed[m]), volume];
      };
      const values = valuesOf(F.map((value, m) => value - before[m]), output);
      if (!withSlopes) return { values, force };
      const slopes = new Float64Array(INPUTS * INPUTS);
      const column = (n: number): Float64Array => output.map((_, m) => tangent[INPUTS * m + n]);
      UNIT_TENSORS.forEach((unit, n) => slopes.set(valuesOf(unit, column(n), cofactors(unit)), INPUTS * n));
      slopes.set(valuesOf([0, 0, 0, 0], column(4).map((value) => value * this.unit)), 4 * INPUTS);
      return { values, force, slopes };
    });
  }

  addVolumeEquations(sources: Source[], residual: Float64Array): void {
    this.#means.forEach((means, point) =>
      means.forEach((k, corner) => residual[k] -= this.#stencils[point].shares[corner] * sources[point].values[4])
    );
  }

  /** Adds the slopes of those equations, and of minus the product of `initial` and s0. */
  addTangent(sources: Source[], initial: Float64Array, matrix: Float64Array): void {
    const count = sources.length, sums = new Float64Array(INPUTS);
    const subtract = (row: number, point: number): void => {
      const { nodes, gradients, shares } = this.#stencils[point], means = this.#means[point], at = row * this.end;
      for (let a = 0; a < nodes.length; a++) {
        const x = gradients[3 * a], y = gradients[3 * a + 1], to = at + 2 * nodes[a];
        matrix[to] -= sums[0] * x + sums[1] * y, matrix[to + 1] -= sums[2] * x + sums[3] * y;
      }
      for (let corner = 0; corner < means.length; corner++) matrix[at + means[corner]] -= sums[4] * shares[corner];
    };
    for (let row = 0, at = 0; at < initial.length; row++) {
      for (let point = 0; point < count; point++, at += 4) {
        for (let n = 0, k = 0, D = sources[point].slopes!; n < INPUTS; n++, k += INPUTS) {
          sums[n] = initial[at] * D[k] + initial[at + 1] * D[k + 1] + initial[at + 2] * D[k + 2] +
            initial[at + 3] * D[k + 3];
        }
        subtract(row, point);
      }
    }
    this.#stencils.forEach(({ shares }, point) =>
      this.#means[point].forEach((row, corner) => {
        for (let n = 0; n < INPUTS; n++) sums[n] = shares[corner] * sources[point].slopes![INPUTS * n + 4];
        subtract(row, point);
      })
    );
  }

  /** The body force on the whole body. */
  totalForce(target: Target): Vector {
    const [x = 0, y = 0] = (this.body.bodyForce ?? []).map((load) =>
      this.#stencils.reduce((sum, { position, area }) => sum + area * load(position, target), 0)
    );
    return [x, y, 0];
  }

  /** Ends a step, and gives the results at each stress point. */
  accept(unknowns: Float64Array, target: Target): number[][] {
    const results = this.#stencils.map((_, point) => {
      const { F, law, bulk, force } = this.#respond(point, unknowns, target);
      const gradient = product([F[0] - 1, F[1], F[2], F[3] - 1], inverse(F));
      return [...gradient, ...force, ...law.cauchy, law.plasticStrain, law.thickness, bulk * law.output[4]];
    });
    return this.points.accept(), results;
  }
}
