/** The collocation kernels of an anisotropic solid, from a table over directions. */
import type { ElasticGreenFunction, Kernel } from "../collocation/green.ts";
import { seededRandom } from "../random.ts";
import { unit, type Vector } from "../vector.ts";
import { greenDerivatives } from "./circle_integral.ts";
import { DirectionTable, sampleDirections } from "./direction_table.ts";
import { PAIR, type Stiffness } from "./stiffness.ts";

/**
 * What the table holds at unit distance: U (6 entries); the stress p of a force along k, at SIGMA + 6 k + p; and the
 * upper triangle of Gamma_pq = C_pkl C_qcd U_kc,ld, the stress p of a unit dislocation density q.
 */
const SIGMA = 6, GAMMA = 24, SIZE = 45;
const GAMMA_AT = Int32Array.from({ length: 36 }, (_, k) => {
  const p = Math.min(Math.floor(k / 6), k % 6), q = Math.max(Math.floor(k / 6), k % 6);
  return GAMMA + p * (11 - p) / 2 + q;
});
const AT = Int32Array.from(PAIR);

/** The errors allowed in Gamma, from the circle's rule and from interpolation, and the most that either may cost. */
const CIRCLE_ERROR = 1e-6, TABLE_ERROR = 2e-4, MAX_POINTS = 256, MAX_CELLS = 128;

/** A material that needs no more points on the circle than this has kernels as smooth as Kelvin's. */
const MILD_POINTS = 24;

function entries(c: Stiffness, direction: Vector, count: number): Float64Array {
  const { value, first, second } = greenDerivatives(c, direction, count), out = new Float64Array(SIZE);
  const strains = new Float64Array(36), half = new Float64Array(36);
  for (let a = 0; a < 9; a++) {
    const k = Math.floor(a / 3), l = a % 3;
    out[PAIR[a]] = value[a];
    for (let b = 0; b < 9; b++) {
      strains[6 * PAIR[a] + PAIR[b]] += second[9 * (3 * l + b % 3) + 3 * k + Math.floor(b / 3)];
    }
    for (let n = 0; n < 18; n++) out[SIGMA + n] += c[6 * (n % 6) + PAIR[a]] * first[9 * l + 3 * k + Math.floor(n / 6)];
  }
  for (let n = 0; n < 216; n++) half[n % 36] += c[n % 36 - n % 6 + (n / 36 | 0)] * strains[6 * (n / 36 | 0) + n % 6];
  for (let p = 0; p < 6; p++) {
    for (let q = p; q < 6; q++) for (let k = 0; k < 6; k++) out[GAMMA_AT[6 * p + q]] += half[6 * p + k] * c[6 * k + q];
  }
  return out;
}

/** The kernels of one material, as plain data. */
export interface GreenTable {
  cells: number;
  samples: Float64Array;
  /** The greatest relative error found in the most singular kernel. */
  error: number;
  /** The points on its circles. */
  count: number;
}

/** A table as fine as the material needs. */
export function tabulateGreen(c: Stiffness): GreenTable {
  const random = seededRandom(1);
  const trials = Array.from({ length: 200 }, () => unit([random() - 0.5, random() - 0.5, random() - 0.5]));
  const exact = trials.map((direction) => entries(c, direction, MAX_POINTS).subarray(GAMMA));
  const size = Math.max(...exact.map((values) => Math.hypot(...values)));
  const errorOf = (at: (direction: Vector) => Float64Array): number =>
    Math.max(...trials.map((direction, k) => {
      const values = at(direction);
      return Math.hypot(...exact[k].map((value, n) => value - values[GAMMA + n]));
    })) / size;
  let count = 8;
  while (count < MAX_POINTS && errorOf((direction) => entries(c, direction, count)) > CIRCLE_ERROR) count *= 2;
  for (let cells = 20;;) {
    const samples = sampleDirections(cells, SIZE, (direction) => entries(c, direction, count));
    const table = new DirectionTable(cells, SIZE, samples);
    const error = errorOf((direction) => (table.aim(direction), table.interpolate(GAMMA, SIZE, 1), table.values));
    if (error <= TABLE_ERROR || cells === MAX_CELLS) return { cells, samples, error, count };
    cells = Math.min(MAX_CELLS, Math.ceil(1.15 * cells * (error / TABLE_ERROR) ** 0.25));
  }
}

export function anisotropicGreen({ cells, samples, count }: GreenTable): ElasticGreenFunction {
  const table = new DirectionTable(cells, SIZE, samples),
    { values } = table,
    sharpness = Math.max(1, count / MILD_POINTS);
  const inverseOf = (r: Vector): number => 1 / Math.sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
  const value: Kernel["evaluate"] = (r, n, _, single, double) => {
    const inverse = inverseOf(r);
    table.interpolate(SIGMA, GAMMA, table.aim(r) * inverse * inverse);
    if (single) table.interpolate(0, SIGMA, inverse);
    for (let k = 0; k < 3; k++) {
      for (let a = 0, at = SIGMA + 6 * k; a < 3; a++) {
        if (single) single[3 * k + a] = values[AT[3 * k + a]];
        double[3 * k + a] = values[at + AT[3 * a]] * n[0] + values[at + AT[3 * a + 1]] * n[1] +
          values[at + AT[3 * a + 2]] * n[2];
      }
    }
  };
  const stress: Kernel["evaluate"] = (r, n, _, single, double) => {
    const inverse = inverseOf(r), sign = table.aim(r);
    table.interpolate(GAMMA, SIZE, -inverse * inverse * inverse);
    if (single) table.interpolate(SIGMA, GAMMA, -sign * inverse * inverse);
    for (let p = 0, row = 0; p < 6; p++, row += 6) {
      const xx = values[GAMMA_AT[row]], yy = values[GAMMA_AT[row + 1]], zz = values[GAMMA_AT[row + 2]];
      const yz = values[GAMMA_AT[row + 3]], xz = values[GAMMA_AT[row + 4]], xy = values[GAMMA_AT[row + 5]];
      double[3 * p] = xx * n[0] + xy * n[1] + xz * n[2];
      double[3 * p + 1] = xy * n[0] + yy * n[1] + yz * n[2];
      double[3 * p + 2] = xz * n[0] + yz * n[1] + zz * n[2];
      for (let a = 0; a < 3 && single; a++) single[3 * p + a] = values[SIGMA + 6 * a + p];
    }
  };
  const first = new Float64Array(18), second = new Float64Array(18);
  const across = (from: Float64Array, m: Vector, to: Float64Array): void => {
    for (let a = 0; a < 3; a++) {
      to[a] = from[a] * m[0] + from[15 + a] * m[1] + from[12 + a] * m[2];
      to[3 + a] = from[15 + a] * m[0] + from[3 + a] * m[1] + from[9 + a] * m[2];
      to[6 + a] = from[12 + a] * m[0] + from[9 + a] * m[1] + from[6 + a] * m[2];
    }
  };
  const flux: Kernel["evaluate"] = (r, n, m, single, double) => {
    stress(r, n, m, single && first, second);
    across(second, m, double);
    if (single) across(first, m, single);
  };
  const kernel = (rows: number, evaluate: Kernel["evaluate"]): Kernel => ({ rows, columns: 3, sharpness, evaluate });
  return { value: kernel(3, value), flux: kernel(3, flux), stress: kernel(6, stress) };
}
