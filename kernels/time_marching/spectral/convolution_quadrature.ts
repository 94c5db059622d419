/** Lubich's convolution quadrature on the second-order backward difference, p = (3 - 4 z + z^2) / (2 dt). */
import { ComplexFft, fastLength } from "../../base/fft/mod.ts";
import { Complex } from "./complex.ts";

/** The radius of the circle of z, to the power of its points: the square root of the rounding error. */
const ALIASING = 1e-8;

export class ConvolutionQuadrature {
  /** p^2 on the upper half of the circle. The lower half is its conjugate. */
  readonly squares: Complex[];
  #fft: ComplexFft;
  #growth: Float64Array;

  constructor(readonly lags: number, timeStep: number) {
    const points = 2 * fastLength(Math.ceil(lags / 2) + 4), radius = ALIASING ** (1 / points);
    this.#fft = new ComplexFft(points);
    this.#growth = Float64Array.from({ length: lags }, (_, lag) => radius ** -lag / points);
    this.squares = Array.from({ length: points / 2 + 1 }, (_, m) => {
      const z = new Complex(Math.log(radius), 2 * Math.PI * m / points).exp();
      const p = z.times(z).plus(z, -4).scaled(0.5 / timeStep, 1.5 / timeStep);
      return p.times(p);
    });
  }

  /**
   * The weights in time of an even number of Laplace transforms, for each of `cases` cases. Result s has the weight
   * of transform s at a lag in a case at lag cases + case.
   */
  weights(cases: number, count: number, transforms: (index: number, square: Complex) => Complex[]): Float64Array[] {
    const points = this.#fft.length, values = new Float64Array(cases * count * points);
    // Weights are real, so two transforms f and g go through one FFT as f + i g.
    for (let index = 0; index < cases; index++) {
      this.squares.forEach((square, m) => {
        const found = transforms(index, square), mirror = (points - m) % points;
        for (let s = 0, at = index * count * points; s < count; s += 2, at += 2 * points) {
          const f = found[s], g = found[s + 1];
          values[at + 2 * mirror] = f.re + g.im, values[at + 2 * mirror + 1] = g.re - f.im;
          values[at + 2 * m] = f.re - g.im, values[at + 2 * m + 1] = g.re + f.im;
        }
      });
    }
    this.#fft.forward(values);
    return Array.from({ length: count }, (_, s) => {
      const weights = new Float64Array(this.lags * cases);
      for (let index = 0; index < cases; index++) {
        const at = (index * count + s - s % 2) * points + s % 2;
        for (let lag = 0; lag < this.lags; lag++) {
          weights[lag * cases + index] = this.#growth[lag] * values[at + 2 * lag];
        }
      }
      return weights;
    });
  }
}
