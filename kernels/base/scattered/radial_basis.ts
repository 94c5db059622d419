import { factorLu, type Lu, solveLu } from "../dense/general.ts";
import { distance, minus, plus, times, type Vector, vectorAt } from "../vector.ts";

/** Below this share of its own length, a polynomial's part that the earlier ones do not give is rounding. */
const INDEPENDENT = 1e-5;

/** The exponents of x, y and z in each monomial up to a degree, lowest degree first. */
function monomials(degree: number): Vector[] {
  const list: Vector[] = [];
  for (let total = 0; total <= degree; total++) {
    for (let i = total; i >= 0; i--) for (let j = total - i; j >= 0; j--) list.push([i, j, total - i - j]);
  }
  return list;
}

function monomial([i, j, k]: Vector, [x, y, z]: Vector): number {
  return x ** i * y ** j * z ** k;
}

/**
 * Interpolation by the radial function r^3 and polynomials, which needs no shape parameter. Monomials that the points
 * cannot tell from lower ones are left out, so the points may lie in a plane or in a few rows.
 */
export class RadialBasis {
  /** The points less their mean `origin`, over the largest such distance `length`. The basis is in these coordinates. */
  readonly centres: Float64Array;
  readonly origin: Vector = [0, 0, 0];
  readonly length: number = 0;
  readonly powers: Vector[] = [];
  #points: Vector[];
  #factors: Lu;

  constructor(points: Vector[], degree: number) {
    for (const point of points) this.origin = plus(this.origin, point, 1 / points.length);
    for (const point of points) this.length = Math.max(this.length, distance(point, this.origin));
    this.#points = points.map((point) => this.scaled(point)), this.centres = Float64Array.from(this.#points.flat());
    const orthogonal: number[][] = [];
    for (const power of monomials(degree)) {
      let column = this.#points.map((point) => monomial(power, point));
      const before = Math.hypot(...column);
      for (const other of orthogonal) {
        const overlap = other.reduce((sum, value, a) => sum + value * column[a], 0);
        column = column.map((value, a) => value - overlap * other[a]);
      }
      const after = Math.hypot(...column);
      if (after > INDEPENDENT * before) orthogonal.push(column.map((value) => value / after)), this.powers.push(power);
    }
    const size = points.length + this.powers.length, matrix = new Float64Array(size * size);
    points.forEach((point, a) =>
      this.values(point).forEach((value, b) => matrix[a * size + b] = matrix[b * size + a] = value)
    );
    this.#factors = factorLu(size, matrix);
  }

  scaled(point: Vector): Vector {
    return times(minus(point, this.origin), 1 / this.length);
  }

  /** The radial functions, and then the monomials, at a point. */
  values(point: Vector): number[] {
    const own = this.scaled(point);
    return [
      ...this.#points.map((centre) => distance(own, centre) ** 3),
      ...this.powers.map((power) => monomial(power, own)),
    ];
  }

  /** The coefficients of the basis for data with `width` values at each point. */
  coefficients(data: Float64Array, width: number): Float64Array {
    const right = new Float64Array(this.#factors.size * width);
    right.set(data);
    return solveLu(this.#factors, right);
  }

  /** For each point of the data, its weight in the interpolant at the given point. */
  weights(point: Vector): Float64Array {
    return solveLu(this.#factors, Float64Array.from(this.values(point))).subarray(0, this.#points.length);
  }

  /** For each point of the data, its weight in the interpolant's gradient at the given point. */
  gradientWeights(point: Vector): Vector[] {
    const own = this.scaled(point),
      radial = this.#points.map((centre) => times(minus(own, centre), 3 * distance(own, centre)));
    const slopes = this.powers.map((power) =>
      power.map((exponent, axis) => exponent && exponent * monomial(power.with(axis, exponent - 1) as Vector, own))
    );
    const solution = solveLu(this.#factors, Float64Array.from([...radial, ...slopes].flat()));
    return this.#points.map((_, a) => times(vectorAt(solution, a), 1 / this.length));
  }
}
