/**
 * Hyperelastic laws, each an energy W of the invariants I1 = tr C, I2, J = det F, I4 = A.C.A and I5 = A.C^2.A, where
 * C = F^T F and A is the fibre direction. Matrices are row-major: F_iJ = dx_i/dX_J is at 3 i + J.
 */
import { invertSmall } from "../dense/small.ts";
import { unit, type Vector } from "../vector.ts";

/** Transverse isotropy. E and nu of the law then hold across the fibre; `nu` here is that of a pull along it. */
export interface FibreSpec {
  direction: Vector;
  E: number;
  nu: number;
  G: number;
}

export type HyperelasticSpec =
  | { law: "saint-venant-kirchhoff" | "neo-hookean"; E: number; nu: number; fibre?: FibreSpec }
  | { law: "mooney-rivlin"; c10: number; c01: number; bulk_modulus?: number };

/** Adds to W's derivatives by the five invariants (`first`, and the upper triangle of `second`), and returns W. */
type Energy = (invariants: Float64Array, first: Float64Array, second: Float64Array) => number;

/** W = energy + bulk g(J)^2 / 2. Mixed methods take the second term's stress, bulk g, as an unknown. */
export interface Hyperelastic {
  energy: Energy;
  /** Infinity for an incompressible solid. */
  bulk: number;
  /** g = ln J, or else g = J - 1. */
  logarithmic: boolean;
  fibre?: Vector;
  /** Isotropic small-strain constants close to the law's own. */
  lambda: number;
  mu: number;
}

const I1 = 0, I2 = 1, J = 2, I4 = 3, I5 = 4;

/** lambda and mu across the fibre, and a, b and c of the fibre's energy, from the engineering constants. */
export function fibreConstants(
  E: number,
  nu: number,
  fibre: FibreSpec,
): Record<"lambda" | "mu" | "a" | "b" | "c", number> {
  const across = -nu / E, along = -fibre.nu / fibre.E, mu = E / (2 + 2 * nu);
  const stiffness = invertSmall(3, [1 / E, across, along, across, 1 / E, along, along, along, 1 / fibre.E]);
  // At small strain C12 = lambda, C13 = lambda + 4 b, C33 = lambda + 2 mu - 4 a + 8 b + 8 c and G = mu - a.
  const lambda = stiffness[1], a = mu - fibre.G, b = (stiffness[2] - lambda) / 4;
  return { lambda, mu, a, b, c: (stiffness[8] - lambda - 2 * mu + 4 * a - 8 * b) / 8 };
}

/** W = c10 (I1 J^(-2/3) - 3) + c01 (I2 J^(-4/3) - 3) */
function mooneyRivlin(c10: number, c01: number): Energy {
  return (x, first, second) => {
    const j = x[J], scale = 1 / Math.cbrt(j * j), a = c10 * scale, b = c01 * scale * scale;
    first[I1] += a, first[I2] += b, first[J] -= (2 * a * x[I1] + 4 * b * x[I2]) / (3 * j);
    second[5 * I1 + J] -= 2 * a / (3 * j), second[5 * I2 + J] -= 4 * b / (3 * j);
    second[5 * J + J] += (10 * a * x[I1] + 28 * b * x[I2]) / (9 * j * j);
    return a * x[I1] + b * x[I2] - 3 * (c10 + c01);
  };
}

/** W = lambda (tr E)^2 / 2 + mu tr E^2, with E = (C - 1) / 2 */
function saintVenantKirchhoff(lambda: number, mu: number): Energy {
  return (x, first, second) => {
    first[I1] += lambda * (x[I1] - 3) / 4 + mu * (x[I1] - 1) / 2, first[I2] -= mu / 2;
    second[5 * I1 + I1] += lambda / 4 + mu / 2;
    return lambda * (x[I1] - 3) ** 2 / 8 + mu * (x[I1] * x[I1] - 2 * x[I2] - 2 * x[I1] + 3) / 4;
  };
}

/** W = mu (I1 - 3) / 2 - mu ln J */
function neoHookean(mu: number): Energy {
  return (x, first, second) => {
    first[I1] += mu / 2, first[J] -= mu / x[J], second[5 * J + J] += mu / (x[J] * x[J]);
    return mu * ((x[I1] - 3) / 2 - Math.log(x[J]));
  };
}

/** Adds (a + b v + c (I4 - 1)) (I4 - 1) - a (I5 - 1) / 2, where v is 2 ln J or I1 - 3 (Bonet and Burton). */
function withFibre(matrix: Energy, { a, b, c }: Record<"a" | "b" | "c", number>, logarithmic: boolean): Energy {
  return (x, first, second) => {
    const e = x[I4] - 1, v = logarithmic ? 2 * Math.log(x[J]) : x[I1] - 3;
    const variable = logarithmic ? J : I1, slope = logarithmic ? 2 / x[J] : 1;
    first[variable] += b * slope * e, first[I4] += a + b * v + 2 * c * e, first[I5] -= a / 2;
    second[5 * variable + I4] += b * slope, second[5 * I4 + I4] += 2 * c;
    if (logarithmic) second[5 * J + J] -= b * e * slope / x[J];
    return matrix(x, first, second) + (a + b * v + c * e) * e - a * (x[I5] - 1) / 2;
  };
}

export function hyperelastic(spec: HyperelasticSpec): Hyperelastic {
  if (spec.law === "mooney-rivlin") {
    const mu = 2 * (spec.c10 + spec.c01), bulk = spec.bulk_modulus ?? Infinity;
    return { energy: mooneyRivlin(spec.c10, spec.c01), bulk, logarithmic: false, lambda: bulk - 2 * mu / 3, mu };
  }
  const { E, nu, fibre } = spec, logarithmic = spec.law === "neo-hookean";
  const constants = fibre && fibreConstants(E, nu, fibre);
  const { lambda, mu } = constants ?? { lambda: E * nu / ((1 + nu) * (1 - 2 * nu)), mu: E / (2 + 2 * nu) };
  const matrix = logarithmic ? neoHookean(mu) : saintVenantKirchhoff(lambda, mu);
  const energy = constants ? withFibre(matrix, constants, logarithmic) : matrix;
  return { energy, bulk: logarithmic ? lambda : 0, logarithmic, fibre: fibre && unit(fibre.direction), lambda, mu };
}

export function determinant(F: ArrayLike<number>): number {
  return F[0] * (F[4] * F[8] - F[5] * F[7]) - F[1] * (F[3] * F[8] - F[5] * F[6]) + F[2] * (F[3] * F[7] - F[4] * F[6]);
}

/** Writes the cofactors J F^-T, which map a reference area vector to the deformed one. */
export function cofactors(F: ArrayLike<number>, out: Float64Array): void {
  for (let i = 0; i < 3; i++) {
    for (let j = 0, p = 3 * ((i + 1) % 3), q = 3 * ((i + 2) % 3); j < 3; j++) {
      const r = (j + 1) % 3, s = (j + 2) % 3;
      out[3 * i + j] = F[p + r] * F[q + s] - F[p + s] * F[q + r];
    }
  }
}

/** The response of a law at one point at a time. Each call of `at` overwrites the results. */
export class HyperelasticPoint {
  /** The nominal (first Piola-Kirchhoff) stress P = dW/dF. */
  readonly stress: Float64Array = new Float64Array(9);
  /** dP_m/dF_n at 9 m + n, for the components m and n that were asked for. */
  readonly tangent: Float64Array = new Float64Array(81);
  /** g(J) and dg/dF. */
  volumeStrain = 0;
  readonly volumeSlope: Float64Array = new Float64Array(9);
  energy = 0;

  #invariants = new Float64Array(5);
  #first = new Float64Array(5);
  #second = new Float64Array(25);
  /** dI/dF of each invariant; and d2W/dI2 times them. */
  #slopes = new Float64Array(45);
  #mixed = new Float64Array(45);
  #right = new Float64Array(9);
  #left = new Float64Array(9);
  #cofactors = new Float64Array(9);
  /** F A and C A. */
  #stretched = new Float64Array(3);
  #pulled = new Float64Array(3);

  constructor(readonly law: Hyperelastic) {}

  /** `meanStress` stands in for bulk g(J), and is held fixed in the tangent. det F must be positive. */
  at(F: Float64Array, components: readonly number[], meanStress?: number): this {
    const { law, stress, tangent } = this,
      x = this.#invariants,
      first = this.#first.fill(0),
      second = this.#second.fill(0);
    const slopes = this.#slopes, mixed = this.#mixed, C = this.#right, b = this.#left, H = this.#cofactors;
    const A = law.fibre, a = this.#stretched, CA = this.#pulled, count = A ? 5 : 3;
    this.#measure(F);
    const j = x[J], g = law.logarithmic ? Math.log(j) : j - 1, slope = law.logarithmic ? 1 / j : 1;
    const mean = meanStress ?? law.bulk * g;
    this.volumeStrain = g;
    this.energy = law.energy(x, first, second) + (law.bulk ? mean * (g - mean / (2 * law.bulk)) : 0);
    first[J] += mean * slope;
    second[5 * J + J] += ((meanStress === undefined ? law.bulk : 0) - (law.logarithmic ? mean : 0)) * slope * slope;
    for (let m = 0; m < 9; m++) {
      stress[m] = 0, this.volumeSlope[m] = slope * H[m];
      for (let r = 0; r < count; r++) stress[m] += first[r] * slopes[9 * r + m];
    }
    for (const n of components) {
      for (let r = 0; r < count; r++) {
        let sum = 0;
        for (let s = 0; s < count; s++) sum += second[r < s ? 5 * r + s : 5 * s + r] * slopes[9 * s + n];
        mixed[9 * r + n] = sum;
      }
      for (const m of components) {
        if (m < n) continue;
        // m is the component (i, p) and n is (k, q).
        const p = m % 3, q = n % 3, i = (m - p) / 3, k = (n - q) / 3, ik = +(i === k), pq = +(p === q);
        const iq = 3 * i + q, kp = 3 * k + p;
        let sum = 2 * first[I1] * ik * pq + first[J] * (H[m] * H[n] - H[iq] * H[kp]) / j +
          2 * first[I2] * (2 * F[m] * F[n] - F[iq] * F[kp] + ik * (x[I1] * pq - C[3 * p + q]) - pq * b[3 * i + k]);
        if (A) {
          sum += 2 * first[I4] * ik * A[p] * A[q] + 2 * first[I5] *
              (ik * (A[q] * CA[p] + CA[q] * A[p]) + a[i] * (pq * a[k] + F[kp] * A[q]) +
                (F[iq] * a[k] + b[3 * i + k] * A[q]) * A[p]);
        }
        for (let r = 0; r < count; r++) sum += slopes[9 * r + m] * mixed[9 * r + n];
        tangent[9 * m + n] = tangent[9 * n + m] = sum;
      }
    }
    return this;
  }

  /** The invariants and their derivatives by F. */
  #measure(F: Float64Array): void {
    const x = this.#invariants, slopes = this.#slopes, C = this.#right, b = this.#left, H = this.#cofactors;
    let squares = 0;
    for (let i = 0; i < 3; i++) {
      for (let k = 0; k < 3; k++) {
        C[3 * i + k] = F[i] * F[k] + F[3 + i] * F[3 + k] + F[6 + i] * F[6 + k];
        b[3 * i + k] = F[3 * i] * F[3 * k] + F[3 * i + 1] * F[3 * k + 1] + F[3 * i + 2] * F[3 * k + 2];
        squares += C[3 * i + k] * C[3 * i + k];
      }
    }
    cofactors(F, H);
    x[I1] = C[0] + C[4] + C[8], x[I2] = (x[I1] * x[I1] - squares) / 2, x[J] = determinant(F);
    for (let m = 0; m < 9; m++) {
      const p = m % 3, row = m - p;
      slopes[9 * I1 + m] = 2 * F[m], slopes[9 * J + m] = H[m];
      slopes[9 * I2 + m] = 2 * (x[I1] * F[m] - F[row] * C[p] - F[row + 1] * C[3 + p] - F[row + 2] * C[6 + p]);
    }
    const A = this.law.fibre, a = this.#stretched, CA = this.#pulled;
    if (!A) return;
    x[I4] = x[I5] = 0;
    for (let i = 0; i < 3; i++) {
      a[i] = F[3 * i] * A[0] + F[3 * i + 1] * A[1] + F[3 * i + 2] * A[2];
      CA[i] = C[3 * i] * A[0] + C[3 * i + 1] * A[1] + C[3 * i + 2] * A[2];
      x[I4] += a[i] * a[i], x[I5] += CA[i] * CA[i];
    }
    for (let m = 0; m < 9; m++) {
      const p = m % 3, row = m - p, i = row / 3, pushed = F[row] * CA[0] + F[row + 1] * CA[1] + F[row + 2] * CA[2];
      slopes[9 * I4 + m] = 2 * a[i] * A[p], slopes[9 * I5 + m] = 2 * (a[i] * CA[p] + pushed * A[p]);
    }
  }
}
