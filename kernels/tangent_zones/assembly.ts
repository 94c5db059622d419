/** Equilibrium of all zones together. Their matrices make one sparse system. */
import { addScaled, innerProduct } from "../base/arrays.ts";
import type { Point } from "../base/plane/mod.ts";
import { superpose } from "../base/sections/load_patterns.ts";
import { dissect, type Front } from "../base/sparse/dissection.ts";
import { factorSparse, solveSparse } from "../base/sparse/lu.ts";
import { couplingGraph, SparseMatrix } from "../base/sparse/matrix.ts";
import type { Attempt } from "../base/stepping/mod.ts";
import type { NodalLoads } from "./loads.ts";
import type { Zone } from "./zone.ts";

const DEFAULT_TOLERANCE = 1e-7, MAX_ITERATIONS = 25, MAX_BACKTRACKS = 5;
/** A step is solved again, with the moduli that it gave, this often at most. Later passes change little. */
const MAX_PASSES = 3;

export interface Reached {
  displacement: Float64Array;
  /** The factor of each load pattern, its change in the last step, and the largest norm of the nodal forces so far. */
  factors: number[];
  changes: number[];
  scale: number;
}

export function gather(field: Float64Array, nodes: number[]): Float64Array {
  return new Float64Array(2 * nodes.length).map((_, k) => field[2 * nodes[k >> 1] + k % 2]);
}

export class Assembly {
  accepted: Reached;
  /** The nodal forces of the zones less the loads, at the displacement last tried: the reactions, where held. */
  excess: Float64Array;
  #trial: Reached;
  #matrix: SparseMatrix;
  #order: Front[];

  constructor(
    points: Point[],
    readonly zones: Zone[],
    readonly loads: NodalLoads,
    private tolerance = DEFAULT_TOLERANCE,
  ) {
    const graph = couplingGraph(points.length, zones.map(({ patch: { nodes } }) => ({ rows: nodes, columns: nodes })));
    this.#matrix = new SparseMatrix(graph, new Int32Array(points.length + 1).map((_, k) => 2 * k));
    this.#order = dissect(graph, Float64Array.from(points.flatMap(([x, y]) => [x, y, 0])));
    this.excess = new Float64Array(2 * points.length);
    this.#trial = this.accepted = {
      displacement: this.excess,
      factors: loads.forces.map(() => 0),
      changes: loads.forces.map(() => 0),
      scale: 0,
    };
  }

  /** Evaluates the zones, and returns the norm of the unbalanced forces. */
  #evaluate(displacement: Float64Array): number {
    const excess = this.excess = superpose(this.loads.forces, this.#trial.factors).map((force) => -force);
    let square = 0;
    for (const zone of this.zones) {
      const { nodes } = zone.patch;
      for (const [k, force] of zone.forces(gather(displacement, nodes)).entries()) {
        excess[2 * nodes[k >> 1] + k % 2] += force, square += force * force;
      }
    }
    this.#trial = { ...this.#trial, displacement, scale: Math.max(this.accepted.scale, Math.sqrt(square)) };
    const free = excess.map((value, k) => this.loads.held.has(k) ? 0 : value);
    return Math.sqrt(innerProduct(free, free));
  }

  /** The change of displacement that balances the forces and brings the held unknowns to their values. */
  #correction(predict: boolean): Float64Array {
    const matrix = this.#matrix,
      { held } = this.loads,
      { displacement, factors } = this.#trial,
      values = superpose(this.loads.values, factors);
    const right = this.excess.map((value) => -value), unit = this.zones[0].law.stiffness[8];
    const gap = (unknown: number): number => values[unknown] - displacement[unknown];
    matrix.values.fill(0);
    for (const zone of this.zones) {
      const { nodes } = zone.patch, tangent = zone.tangent(predict), n = 2 * nodes.length;
      nodes.forEach((node, a) => {
        const places = matrix.placesIn(node);
        for (let i = 0; i < 2; i++) {
          const row = 2 * node + i, start = matrix.rowStart(node, i);
          if (held.has(row)) matrix.values[start + places[node] + i] = unit, right[row] = unit * gap(row);
          for (let k = 0; k < n && !held.has(row); k++) {
            const column = 2 * nodes[k >> 1] + k % 2, value = tangent[(2 * a + i) * n + k];
            if (held.has(column)) right[row] -= value * gap(column);
            else matrix.values[start + places[nodes[k >> 1]] + k % 2] += value;
          }
        }
      });
    }
    return solveSparse(factorSparse(matrix, this.#order), right);
  }

  attempt(factors: number[]): Attempt {
    const { accepted, zones } = this, changes = factors.map((factor, k) => factor - accepted.factors[k]);
    const onward = innerProduct(changes, accepted.changes) > 0;
    const moved = (from: Float64Array, by: Float64Array, share: number): Float64Array => {
      const sum = from.slice();
      return addScaled(sum, share, by), sum;
    };
    // While the load goes on in the same direction, so does the flow. When it turns, the guess is elastic.
    for (const zone of zones) {
      zone.useModulus(onward ? zone.accepted.modulus : zone.law.stiffness);
    }
    this.#trial = { ...accepted, factors, changes }, this.#evaluate(accepted.displacement);
    let size = this.#evaluate(moved(accepted.displacement, this.#correction(true), 1)), iterations = 1;
    const residual = (): number => size === 0 ? 0 : size / this.#trial.scale;
    for (let pass = 1;; pass++) {
      for (let k = 0; !(residual() <= this.tolerance); k++, iterations++) {
        const start = this.#trial.displacement, correction = this.#correction(false), before = size;
        if (k === MAX_ITERATIONS || !correction.every(Number.isFinite)) {
          return { converged: false, iterations, residual: residual() };
        }
        for (let cut = 0; cut <= MAX_BACKTRACKS && !(size < before); cut++) {
          size = this.#evaluate(moved(start, correction, 2 ** -cut));
        }
      }
      if (pass === MAX_PASSES || !zones.map((zone) => zone.followStep()).includes(true)) break;
      size = this.#evaluate(this.#trial.displacement);
    }
    return { converged: true, iterations, residual: residual() };
  }

  accept(): void {
    for (const zone of this.zones) zone.accept();
    this.accepted = this.#trial;
  }
}
