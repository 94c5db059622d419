import { continuousSpace, kelvin, layerMatrix, type Source } from "../../base/collocation/mod.ts";
import { factorLu, type Lu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import type { Vector } from "../../base/vector.ts";
import type { SolidBody } from "./body.ts";

/** Slender bodies magnify the error of quadrature on the surface by about the fourth power of their slenderness. */
const SURFACE_TOLERANCE = 1e-7, INTERIOR_TOLERANCE = 1e-6;

/**
 * The complementary displacement: linear isotropic elasticity with mu = 1, by boundary elements. A state holds the
 * displacements of the surface's nodes, and then the tractions of its sheets.
 */
export class Complementary {
  /** [-H | G], whose product with a solution is zero. */
  #equations: Float64Array;
  #factors: Lu;
  #size: number;
  #green: ReturnType<typeof kelvin>;

  /** `held` lists, for each held displacement, the tractions that share its unknown reaction. `length` is the body's size. */
  constructor(
    private body: SolidBody,
    points: Vector[],
    lambda: number,
    private held: Map<number, number[]>,
    private length: number,
  ) {
    const size = this.#size = 3 * body.places.length, width = size + 3 * body.fluxes.count;
    this.#green = kelvin(1, lambda / (2 + 2 * lambda));
    const sources = body.places.map((places, node) => ({ position: points[node], places }));
    const equations = this.#equations = this.rows("value", sources, SURFACE_TOLERANCE),
      square = new Float64Array(size * size);
    for (let row = 0; row < size; row++) {
      // A translation has no traction, which gives each node's own block with its free term.
      const entries = equations.subarray(row * width), sums = [0, 0, 0];
      for (let column = 0; column < size; column++) sums[column % 3] += entries[column];
      sums.forEach((sum, j) => entries[row - row % 3 + j] -= sum);
      square.set(entries.subarray(0, size), row * size);
      for (const [k, tractions] of held) {
        square[row * size + k] = tractions.reduce((sum, t) => sum + entries[size + t], 0) / length;
      }
    }
    this.#factors = factorLu(size, square);
  }

  /** The matrix from a state to the displacement, or its gradient, at points inside. */
  rows(quantity: "value" | "gradient", sources: Source[], tolerance = INTERIOR_TOLERANCE): Float64Array {
    const { surface, fluxes } = this.body;
    return layerMatrix(
      { surface, values: continuousSpace(surface), fluxes },
      this.#green[quantity],
      sources,
      tolerance,
    );
  }

  /** Completes, in place, a state that has the held displacements and all tractions but for the reactions. */
  complete(state: Float64Array): void {
    const solution = solveLu(this.#factors, multiplyVector(this.#equations, state));
    solution.forEach((value, k) => {
      const tractions = this.held.get(k);
      if (tractions) { for (const t of tractions) state[this.#size + t] -= value / this.length; }
      else state[k] -= value;
    });
  }
}
