/** Symmetric tensors as Mandel vectors: xx, yy, zz, and sqrt 2 times yz, xz, xy. Contraction is then the dot product. */
import { multiplyVector } from "../dense/general.ts";

/** The two indices of each component. */
export const PAIRS = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]] as const;
/** The components xx, yy and xy, which a plane state keeps. */
export const IN_PLANE = [0, 1, 5] as const;
/** Radial, axial, hoop and shear: those of a solid of revolution about y. */
export const IN_RING = [0, 1, 2, 5] as const;

/** From the tensor components xx, yy, zz, yz, xz, xy. */
export function toMandel(tensor: ArrayLike<number>): Float64Array {
  return Float64Array.from(tensor, (value, k) => k < 3 ? value : value * Math.SQRT2);
}

/** To the tensor components xx, yy, zz, yz, xz, xy. */
export function fromMandel(vector: ArrayLike<number>): Float64Array {
  return Float64Array.from(vector, (value, k) => k < 3 ? value : value * Math.SQRT1_2);
}

/** The row-major 3 x 3 matrix of a Mandel vector. */
export function toMatrix(vector: ArrayLike<number>): Float64Array {
  const [xx, yy, zz, yz, xz, xy] = fromMandel(vector);
  return Float64Array.of(xx, xy, xz, xy, yy, yz, xz, yz, zz);
}

/** The symmetric part of a (x) b. */
export function symmetricProduct(a: ArrayLike<number>, b: ArrayLike<number>): Float64Array {
  return toMandel(PAIRS.map(([i, j]) => (a[i] * b[j] + a[j] * b[i]) / 2));
}

export function deviator(vector: ArrayLike<number>): Float64Array {
  const mean = (vector[0] + vector[1] + vector[2]) / 3, result = new Float64Array(6);
  for (let k = 0; k < 6; k++) result[k] = k < 3 ? vector[k] - mean : vector[k];
  return result;
}

/** sqrt(3/2 s : s) for the deviator s of a stress. */
export function vonMises(s: ArrayLike<number>): number {
  const normal = (s[0] - s[1]) ** 2 + (s[1] - s[2]) ** 2 + (s[2] - s[0]) ** 2;
  return Math.sqrt(normal / 2 + 1.5 * (s[3] * s[3] + s[4] * s[4] + s[5] * s[5]));
}

/** The matrix of a -> lambda tr(a) 1 + 2 mu a. */
export function isotropicMap(lambda: number, mu: number): Float64Array {
  return new Float64Array(36).map((_, k) => (k < 18 && k % 6 < 3 ? lambda : 0) + (k % 7 === 0 ? 2 * mu : 0));
}

export function isotropicStiffness(E: number, nu: number): Float64Array {
  return isotropicMap(E * nu / ((1 + nu) * (1 - 2 * nu)), E / (2 + 2 * nu));
}

/** A map given in material axes, in the global ones. Axis 1 is `degrees` anticlockwise from x, and axis 3 is z. */
export function turnAboutZ(map: Float64Array, degrees: number): Float64Array {
  const c = Math.cos(degrees * Math.PI / 180), s = Math.sin(degrees * Math.PI / 180);
  const axes = [[c, s, 0], [-s, c, 0], [0, 0, 1]];
  const basis = PAIRS.map(([i, j]) => symmetricProduct(axes[i], axes[j]).map((v) => i === j ? v : v * Math.SQRT2));
  const rows = PAIRS.map((_, i) => basis.map((tensor) => tensor[i]));
  const images = rows.map((row) => multiplyVector(map, row));
  return map.map((_, k) => rows[k / 6 | 0].reduce((sum, value, m) => sum + value * images[k % 6][m], 0));
}
