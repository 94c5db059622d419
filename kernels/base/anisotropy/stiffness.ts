/** General elastic stiffness in three dimensions. */
import { invertSmall, solveSmall, symmetricEigen } from "../dense/small.ts";
import { InputError } from "../errors.ts";
import { cross, dot, norm, plus, type Symmetric, unit, type Vector } from "../vector.ts";

/** 6 x 6, row by row, in the order xx, yy, zz, yz, xz, xy. It takes strain with engineering shears to stress. */
export type Stiffness = Float64Array;

/** The entry of a Symmetric for the indices i and j, at 3 i + j. */
export const PAIR = [0, 5, 4, 5, 1, 3, 4, 3, 2];
/** The indices of each entry of a Symmetric. */
export const FIRST = [0, 1, 2, 1, 0, 0], SECOND = [0, 1, 2, 2, 2, 1];

export type Orthotropic = Record<"E1" | "E2" | "E3" | "G12" | "G13" | "G23" | "nu12" | "nu13" | "nu23", number>;

export interface AnisotropicSpec {
  /** The upper triangle row by row, or all six rows. */
  stiffness?: number[] | number[][];
  orthotropic?: Orthotropic;
  /** The directions of the material's first and second axes. */
  axes?: [Vector, Vector];
}

function matrixOf(entry: (row: number, column: number) => number): Stiffness {
  return new Float64Array(36).map((_, k) => entry(Math.floor(k / 6), k % 6));
}

export function isotropicStiffness(mu: number, nu: number): Stiffness {
  return matrixOf((p, q) => (p < 3 && q < 3 ? 2 * mu * nu / (1 - 2 * nu) : 0) + (p !== q ? 0 : p < 3 ? 2 * mu : mu));
}

/** The stiffness in global axes of a material whose own axes are the given unit vectors. */
export function rotateStiffness(own: Stiffness, axes: Vector[]): Stiffness {
  const turn = matrixOf((p, q) =>
    axes[FIRST[q]][FIRST[p]] * axes[SECOND[q]][SECOND[p]] +
    (q < 3 ? 0 : axes[SECOND[q]][FIRST[p]] * axes[FIRST[q]][SECOND[p]])
  );
  return matrixOf((p, q) =>
    own.reduce((sum, c, k) => sum + turn[6 * p + Math.floor(k / 6)] * c * turn[6 * q + k % 6], 0)
  );
}

/** A matrix whose least eigenvalue is below this share of its greatest cannot be told from a singular one. */
const DEFINITE = 1e-9;

/** The stiffness in global axes. `place` is the key that errors name. */
export function stiffnessOf({ stiffness, orthotropic, axes }: AnisotropicSpec, place: string): Stiffness {
  let matrix: Stiffness;
  if (orthotropic) {
    const { E1, E2, E3, G12, G13, G23, nu12, nu13, nu23 } = orthotropic;
    const diagonal = [E1, E2, E3, G23, G13, G12], coupling = [0, -nu12 / E1, -nu13 / E1, -nu23 / E2];
    matrix = matrixOf((p, q) => p === q ? 1 / diagonal[p] : p < 3 && q < 3 ? coupling[p + q] : 0);
  } else {
    const given = stiffness!.flat(), start = (p: number): number => p * (11 - p) / 2;
    matrix = matrixOf((p, q) => given[given.length === 36 ? 6 * p + q : start(Math.min(p, q)) + Math.max(p, q)]);
  }
  const key = `${place}.${orthotropic ? "orthotropic" : "stiffness"}`, size = Math.max(...matrix.map(Math.abs));
  const odd = matrix.findIndex((value, k) => Math.abs(value - matrix[6 * (k % 6) + Math.floor(k / 6)]) > 1e-9 * size);
  if (odd >= 0) {
    throw new InputError(
      `${key}: the matrix is not symmetric in row ${Math.floor(odd / 6) + 1}, column ${odd % 6 + 1}.`,
    );
  }
  const least = symmetricEigen(6, matrix)[0].value;
  if (!(least > DEFINITE * size)) {
    throw new InputError(
      `${key}: the stiffness is not positive definite, so some strain would store no energy. The least eigenvalue of ` +
        `the ${orthotropic ? "compliance" : "matrix"} is ${+least.toPrecision(4)}.`,
    );
  }
  if (orthotropic) matrix = invertSmall(6, matrix);
  if (!axes) return matrix;
  if (!(norm(cross(...axes)) > 1e-6 * norm(axes[0]) * norm(axes[1]))) {
    throw new InputError(`${place}.axes: the two directions must not be zero or parallel.`);
  }
  const first = unit(axes[0]), second = unit(plus(axes[1], first, -dot(axes[1], first)));
  return rotateStiffness(matrix, [first, second, cross(first, second)]);
}

/** The constants of the mean of a stiffness over all orientations. */
export function meanConstants(c: Stiffness): { E: number; nu: number } {
  const normal = c[0] + c[7] + c[14], coupling = c[1] + c[2] + c[8], shear = c[21] + c[28] + c[35];
  const bulk = (normal + 2 * coupling) / 9, mu = (normal - coupling + 3 * shear) / 15;
  return { E: 9 * bulk * mu / (3 * bulk + mu), nu: (3 * bulk - 2 * mu) / (6 * bulk + 2 * mu) };
}

/** The stress for a displacement gradient, which has d u_i / d x_l at 3 i + l. */
export function stressFrom(c: Stiffness, gradient: ArrayLike<number>): Symmetric {
  return FIRST.map((_, p) => PAIR.reduce((sum, q, k) => sum + c[6 * p + q] * gradient[k], 0)) as Symmetric;
}

/** The strain for a stress, with tensor shears. */
export function strainFrom(c: Stiffness, stress: Symmetric): Symmetric {
  return [...solveSmall(6, c, stress)].map((value, p) => p < 3 ? value : value / 2) as Symmetric;
}

/** The 3 x 3 matrix (a b)_ik = a_j C_ijkl b_l. */
export function acoustic(c: Stiffness, a: Vector, b: Vector, out: Float64Array = new Float64Array(9)): Float64Array {
  for (let i = 0; i < 3; i++) {
    for (let k = 0; k < 3; k++) {
      const p = PAIR[3 * k], q = PAIR[3 * k + 1], r = PAIR[3 * k + 2];
      let sum = 0;
      for (let j = 0; j < 3; j++) {
        const row = 6 * PAIR[3 * i + j];
        sum += a[j] * (c[row + p] * b[0] + c[row + q] * b[1] + c[row + r] * b[2]);
      }
      out[3 * i + k] = sum;
    }
  }
  return out;
}

/** The trapezoid rule converges exponentially here: this is exact to 1e-9 for moduli that differ a hundredfold. */
const BARNETT_LOTHE_POINTS = 128;

/**
 * The Barnett-Lothe tensor of a front at right angles to the unit vectors m and n, in global axes: the mean of
 * (m m) - (m n) (n n)^-1 (n m) as m and n turn about the front. Isotropy gives mu / (1 - nu) across it and mu along it.
 */
export function barnettLothe(c: Stiffness, m: Vector, n: Vector): Float64Array {
  const tensor = new Float64Array(9), zero: Vector = [0, 0, 0];
  for (let k = 0; k < BARNETT_LOTHE_POINTS; k++) {
    const cosine = Math.cos(Math.PI * k / BARNETT_LOTHE_POINTS), sine = Math.sin(Math.PI * k / BARNETT_LOTHE_POINTS);
    const p = plus(plus(zero, m, cosine), n, sine), q = plus(plus(zero, n, cosine), m, -sine);
    const mixed = acoustic(c, q, p), solved = solveSmall(3, acoustic(c, q, q), mixed);
    acoustic(c, p, p).forEach((value, at) => {
      for (let j = 0; j < 3; j++) value -= mixed[3 * j + Math.floor(at / 3)] * solved[3 * j + at % 3];
      tensor[at] += value / BARNETT_LOTHE_POINTS;
    });
  }
  return tensor;
}
