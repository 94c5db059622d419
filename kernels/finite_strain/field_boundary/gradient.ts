/**
 * The displacement gradient inside the body or on a smooth boundary, with no hypersingular kernel. Equilibrium is
 * weighted by the gradient of Kelvin's solution U, whose stress is S. After a uniform state (G, s) is taken out,
 *   du_i/dx_m = G_im + int [e_mk S_ijk d(u - G x)_j/ds - U_ij,m (t - (C:G - s) n)_j] dS
 *               - int [U_ij,km (s0 - s)_jk + U_ij,m b_j] dV,
 * where e_xy = -e_yx = 1. With s = s0 at the point, and on the boundary a G that fits u and t there, all is integrable.
 */
import { innerProduct } from "../../base/arrays.ts";
import { factorLu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { solveSmall } from "../../base/dense/small.ts";
import { edgeAt, lagrange } from "../plane/outline.ts";
import { CellSources } from "./cell_sources.ts";
import { type Configuration, SLOTS } from "./operator.ts";
import { dataOf, type Foot, Rim, type RimData, STATIONS } from "./rim.ts";
import { UNIT_TENSORS } from "./tensors.ts";

/** A solution on a configuration, with stresses in units of mu. Tensors are xx, xy, yx, yy. */
export interface Fields {
  /** lambda / mu */
  lambda: number;
  /** x, y and z for each node. */
  displacement: Float64Array;
  /** Two components for each slot, per unit of the edge's parameter. */
  forces: Float64Array;
  /** For each node: the initial stress, and then the two components of the body force. */
  sources: number[][];
}

/**
 * Slopes alone leave rotations and dislocations free, and a singular corner would pollute them all. This weight, beside
 * the equation's own 1 / 2, ties the mean of each edge to what the displacement equation found.
 */
const TIE = 3;

export class GradientEquation {
  #rim: Rim;
  #cells: CellSources;
  #lambda: number;
  #data: RimData;

  /** It starts from the slopes and forces of the boundary elements, for which `onBoundary` is stress recovery. */
  constructor(configuration: Configuration, { lambda, displacement, forces, sources }: Fields) {
    const rim = this.#rim = new Rim(configuration);
    this.#cells = new CellSources(configuration, sources), this.#lambda = lambda;
    this.#data = Float64Array.from(rim.feet.flatMap((foot) => {
      const { edge, s } = foot, shares = lagrange(SLOTS.points, s);
      const force = [0, 1].map((j) => innerProduct(shares, shares.map((_, k) => forces[6 * edge + 2 * k + j])));
      return [edgeAt(displacement, configuration.edges[edge], s).tangent, force].flatMap((own) => rim.carry(foot, own));
    }));
  }

  /**
   * The second boundary solve. The equation holds at every station, with the slope of the displacement as its unknown
   * or, in a direction that is held, the force.
   */
  solve(): this {
    const { feet, tangents, configuration: { edges } } = this.#rim, size = 2 * feet.length;
    const unknowns = feet.flatMap(({ edge }, k) =>
      [0, 1].map((j) => 4 * k + j + (edges[edge].loads.displacement[j] ? 2 : 0))
    );
    const matrix = new Float64Array(size * size), right = new Float64Array(size), width = this.#data.length;
    feet.forEach((foot, k) => {
      const influence = this.#rim.influence(foot), { initial, integral } = this.#cells.onBoundary(foot);
      const defect = this.#defect(influence, this.onBoundary(foot, initial), initial, integral);
      const ofUnits = UNIT_TENSORS.map((unit) => dataOf(this.#lambda, unit, tangents[k]));
      for (let row = 2 * k; row < 2 * k + 2; row++) {
        const factors = ofUnits.map((data) => data[unknowns[row] % 4]);
        right[row] = innerProduct(factors, defect), matrix[row * size + row] = 0.5;
        factors.forEach((factor, n) => {
          for (let c = 0; c < size; c++) matrix[row * size + c] -= factor * influence[n * width + unknowns[c]];
        });
        STATIONS.weights.forEach((weight, q, { length }) =>
          matrix[row * size + 2 * (length * foot.edge + q) + row % 2] += TIE * weight
        );
      }
    });
    solveLu(factorLu(size, matrix), right).forEach((change, c) => this.#data[unknowns[c]] += change);
    return this;
  }

  /** The gradient that fits the slope and the force at a point of the boundary, given the initial stress there. */
  onBoundary(foot: Foot, initial: number[]): number[] {
    const tangent = this.#rim.tangent(foot), shares = lagrange(STATIONS.points, foot.s);
    const ofUnits = UNIT_TENSORS.map((unit) => dataOf(this.#lambda, unit, tangent));
    const right = dataOf(this.#lambda, [0, 0, 0, 0], tangent, initial).map((value, c) =>
      shares.reduce((sum, share, q) => sum + share * this.#data[4 * (shares.length * foot.edge + q) + c], -value)
    );
    return [...solveSmall(4, right.flatMap((_, c) => ofUnits.map((data) => data[c])), right)];
  }

  /** `estimate` is G. Any value will do, and a close one lessens the error of quadrature. */
  inside(point: number[], estimate: number[], initial: number[]): number[] {
    return this.#defect(this.#rim.influence(point), estimate, initial, this.#cells.inside(point, initial))
      .map((value, m) => value + estimate[m]);
  }

  /** The right-hand side of the equation, less G. */
  #defect(influence: Float64Array, G: number[], initial: number[], ofCells: number[]): number[] {
    const excess = this.#data.slice(), lambda = this.#lambda;
    const [byX, byY] = [[1, 0], [0, 1]].map((axis) => dataOf(lambda, G, axis, initial));
    this.#rim.tangents.forEach(([x, y], k) => {
      for (let c = 0; c < 4; c++) excess[4 * k + c] -= byX[c] * x + byY[c] * y;
    });
    return Array.from(multiplyVector(influence, excess), (value, m) => value - ofCells[m]);
  }
}
