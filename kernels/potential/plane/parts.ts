/** Real or complex linear algebra on the real routines. */
import { factorLu, type Lu, multiplyVector, solveLu } from "../../base/dense/general.ts";
import { seededRandom } from "../../base/random.ts";

/** A real vector or matrix, or the real and imaginary parts of a complex one. */
export type Parts = Float64Array[];

export function zeros(parts: number, length: number): Parts {
  return Array.from({ length: parts }, () => new Float64Array(length));
}

/** Part p of the product of two complex numbers. */
export function productPart(p: number, [a, b = 0]: number[], [c, d = 0]: number[]): number {
  return p === 0 ? a * c - b * d : a * d + b * c;
}

export function applyParts(matrix: Parts, vector: Parts): Parts {
  const [[rr, ri], imaginary] = matrix.map((part) => vector.map((own) => multiplyVector(part, own)));
  if (!imaginary) return [rr];
  return [rr.map((value, k) => value - imaginary[1][k]), ri.map((value, k) => value + imaginary[0][k])];
}

/** The factors of a matrix. A complex one, A + i B, is factored as the real matrix [A, -B; B, A]. */
export class Factors {
  #lu: Lu;

  constructor(readonly size: number, [re, im]: Parts) {
    const real = im ? new Float64Array(4 * size * size) : re;
    for (let i = 0; im && i < size; i++) {
      const a = re.subarray(i * size, (i + 1) * size), b = im.subarray(i * size, (i + 1) * size);
      real.set(a, 2 * i * size), real.set(b.map((value) => -value), (2 * i + 1) * size);
      real.set(b, 2 * (size + i) * size), real.set(a, (2 * (size + i) + 1) * size);
    }
    this.#lu = factorLu(im ? 2 * size : size, real);
  }

  /** The right-hand side may have any number of columns. */
  solve(right: Parts): Parts {
    const { length } = right[0], stacked = new Float64Array(right.length * length);
    right.forEach((part, p) => stacked.set(part, p * length));
    const solution = solveLu(this.#lu, stacked);
    return right.map((_, p) => solution.subarray(p * length, (p + 1) * length));
  }

  /** The least modulus of an eigenvalue relative to a diagonal mass matrix, by inverse iteration. */
  leastEigenvalue(mass: ArrayLike<number>): number {
    const random = seededRandom(1);
    let vector = zeros(this.#lu.size / this.size, this.size).map((part): Float64Array =>
      part.map(() => random() - 0.5)
    );
    let growth = 1;
    for (let step = 0; step < INVERSE_STEPS; step++) {
      vector = this.solve(vector.map((part) => part.map((value, k) => value * mass[k] / growth)));
      growth = Math.sqrt(
        vector.reduce((sum, part) => part.reduce((own, value, k) => own + mass[k] * value ** 2, sum), 0),
      );
    }
    return 1 / growth || 0;
  }
}

/** An eigenvalue that matters is far below the rest, so it shows in a few steps. */
const INVERSE_STEPS = 4;
