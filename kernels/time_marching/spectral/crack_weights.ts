/**
 * Convolution weights for a crack from -1 to 1, in units where C66 and the density are 1. Its opening and sliding
 * are sqrt(1 - x^2) sum c_k U_(k-1)(x), whose Fourier transforms are pi k (-i)^(k-1) J_k(xi) / xi.
 */
import { addScaled } from "../../base/arrays.ts";
import { multiply } from "../../base/dense/general.ts";
import { gaussRule } from "../../base/gauss.ts";
import type { Point } from "../../base/plane/specs.ts";
import { defineJob, type Job } from "../../base/pool/mod.ts";
import { NO_TAIL, type RowPair, RowPairBuilder } from "../convolution/weights.ts";
import { besselJ } from "./bessel.ts";
import { Complex } from "./complex.ts";
import { ConvolutionQuadrature } from "./convolution_quadrature.ts";
import { HalfPlaneWave, type Moduli } from "./half_plane.ts";

export interface SpectralCrack {
  moduli: Moduli;
  /** For each mode; a multiple of 4. */
  terms: number;
  lags: number;
  timeStep: number;
  probes: Point[];
}

/** A panel of the integral over xi has this many Gauss points, and spans this much phase of the integrand. */
const ORDER = 12, PHASE = 16;
/** Wave numbers that are transformed and summed together. */
const BATCH = 96;

/** Unknowns and rows are ordered by mode, then by the parity of k, since only those of one such group interact. */
export function indexOf(terms: number, mode: number, k: number): number {
  return mode * terms + (k % 2 ? 0 : terms / 2) + ((k - 1) >> 1);
}

/** The static impedances over xi, of opening and of sliding. */
export function staticImpedances(moduli: Moduli): number[] {
  return new HalfPlaneWave(moduli, 1, new Complex(0)).impedances().map(({ re }) => re);
}

/** Beyond this wave number, both the basis and the time step see a static half-plane. */
function cutOff({ terms, timeStep }: SpectralCrack): number {
  return Math.min(Math.max(4 * terms, 3 / timeStep), 40 * terms);
}

/** Wave numbers and weights for an integrand that has the phase `reach` xi besides that of the waves. */
function waveNumbers(crack: SpectralCrack, reach: number, end: number): Point[] {
  const { moduli: { c11, c22 }, lags, timeStep } = crack, { points, weights } = gaussRule(ORDER), rule: Point[] = [];
  const fastest = Math.sqrt(Math.max(c11, c22, 1));
  for (let xi = 0; xi < end;) {
    // A wave of speed c turns the phase by c t per unit of xi, unless the difference formula has damped it by then.
    const speed = Math.min(fastest, (40 / lags) ** 0.25 / (xi * timeStep));
    const width = Math.min(PHASE / (reach + speed * lags * timeStep), 0.1 + xi);
    points.forEach((u, k) => rule.push([xi + width * u, width * weights[k]]));
    xi += width;
  }
  return rule;
}

/** For each transform, the sum over a rule of its weights in time times a row of factors: lags by columns. */
function integrate(
  crack: SpectralCrack,
  rule: Point[],
  transforms: (xi: number, square: Complex) => Complex[],
  factors: (xi: number, weight: number, bessel: Float64Array) => Float64Array[],
): Float64Array[] {
  const quadrature = new ConvolutionQuadrature(crack.lags, crack.timeStep), sums: Float64Array[] = [];
  for (let first = 0; first < rule.length; first += BATCH) {
    const batch = rule.slice(first, first + BATCH);
    const rows = batch.map(([xi, weight]) => factors(xi, weight, besselJ(crack.terms, xi)));
    quadrature.weights(batch.length, rows[0].length, (k, square) => transforms(batch[k][0], square))
      .forEach((weights, s) => {
        const columns = rows[0][s].length, matrix = new Float64Array(batch.length * columns);
        rows.forEach((row, k) => matrix.set(row[s], k * columns));
        const product = multiply(crack.lags, batch.length, columns, weights, matrix);
        addScaled(sums[s] ??= new Float64Array(product.length), 1, product);
      });
  }
  return sums;
}

/** A_kl = pi k l (-1)^((k - l) / 2) times the integral of Z J_k J_l / xi^2, whose static part is diagonal. */
function galerkinRows(crack: SpectralCrack): RowPair[] {
  const { moduli, terms, lags } = crack, statics = staticImpedances(moduli), pairs: Point[] = [];
  const columns = new Int32Array((terms + 1) ** 2);
  for (let k = 1; k <= terms; k++) {
    for (let l = k; l <= terms; l += 2) {
      columns[k * (terms + 1) + l] = columns[l * (terms + 1) + k] = pairs.push([k, l]) - 1;
    }
  }
  const sums = integrate(
    crack,
    waveNumbers(crack, 2, cutOff(crack)),
    (xi, square) =>
      new HalfPlaneWave(moduli, xi, square).impedances().map((z, mode) => z.scaled(1, -statics[mode] * xi)),
    (xi, weight, J) => {
      const row = new Float64Array(pairs.length), scale = Math.PI * weight / xi ** 2;
      pairs.forEach(([k, l], at) => row[at] = ((l - k) % 4 ? -scale : scale) * k * l * J[k] * J[l]);
      return [row, row];
    },
  );
  const rows: RowPair[] = [], builder = new RowPairBuilder(), run = new Float64Array(2 * lags);
  for (let mode = 0; mode < 2; mode++) {
    for (let l = 1; l <= terms; l += l % 2 ? 1 : 3) {
      for (let k = 2 - l % 2; k <= terms; k += 2) {
        for (let r = 0; r < 2; r++) {
          const column = columns[k * (terms + 1) + l + 2 * r];
          for (let lag = 0; lag < lags; lag++) run[2 * lag + r] = sums[mode][lag * pairs.length + column];
          if (k === l + 2 * r) run[r] += Math.PI * k * statics[mode] / 2;
        }
        builder.add(indexOf(terms, mode, k), 0, lags, NO_TAIL, run);
      }
      rows[indexOf(terms, mode, l) / 2] = builder.finish();
    }
  }
  return rows;
}

/** Three pairs of rows: ux, uy; ux_x, ux_y; uy_x, uy_y. */
function probeRows(crack: SpectralCrack, [x, y]: Point): RowPair[] {
  const { moduli, terms, lags } = crack, height = Math.abs(y), side = y < 0 ? -1 : 1, limit = cutOff(crack);
  const builder = new RowPairBuilder(), fastest = Math.sqrt(moduli.c11 + moduli.c22 + 1);
  if (Math.hypot(x, y) > 1 + 2 * fastest * (lags + 10) * crack.timeStep) return [0, 1, 2].map(() => builder.finish());
  // Each row is one of a, b, a', b' times i^turns, and changes sign below the crack if it is odd in y under an opening.
  const turns = [1, 0, 2, 1, 1, 0], odd = [0, 1, 0, 1, 1, 0];
  const sums = integrate(
    crack,
    waveNumbers(crack, 1 + Math.abs(x) + height, limit),
    (xi, square) => {
      const f = new HalfPlaneWave(moduli, xi, square).fields(height);
      return [0, 4].flatMap((m) => [f[m], f[m + 1], f[m].scaled(xi), f[m + 2], f[m + 1].scaled(xi), f[m + 3]]);
    },
    (xi, weight, J) =>
      Array.from({ length: 12 }, (_, s) => {
        // Near the line of the crack the integrand hardly decays, and a smooth window ends it.
        const mode = +(s >= 6), window = Math.exp(-30 * (xi / limit) ** 8);
        const scale = weight * window / xi * (odd[s % 6] === mode ? 1 : side), phase = turns[s % 6] - mode;
        return new Float64Array(terms).map((_, j) =>
          scale * (j + 1) * J[j + 1] * Math.cos(xi * x + (phase - j) * Math.PI / 2)
        );
      }),
  );
  return [0, 2, 4].map((row) => {
    for (let mode = 0; mode < 2; mode++) {
      for (let j = 0; j < terms; j++) {
        const run = new Float64Array(2 * lags).map((_, at) => sums[6 * mode + row + at % 2][(at >> 1) * terms + j]);
        builder.add(indexOf(terms, mode, j + 1), 0, lags, NO_TAIL, run);
      }
    }
    return builder.finish();
  });
}

/** Task 0 gives the equations, and each further task the rows of a probe. */
export const crackWeightsJob: Job<SpectralCrack, RowPair[]> = defineJob(
  import.meta.url,
  "crackWeightsJob",
  (crack: SpectralCrack) => (task) => task === 0 ? galerkinRows(crack) : probeRows(crack, crack.probes[task - 1]),
);
