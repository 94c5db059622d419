/** Lekhnitskii's solution for a point force in an anisotropic plane. */
import { invertSmall } from "../dense/small.ts";
import type { PlaneKernel } from "./kernel.ts";

export type Complex = [re: number, im: number];

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const over = (a: Complex, [c, d]: Complex): Complex => times(a, [c / (c * c + d * d), -d / (c * c + d * d)]);
const minus = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
/** The value of a real polynomial, highest power first. */
const polynomial = (terms: number[], p: Complex): Complex =>
  terms.reduce((sum: Complex, term) => minus(times(sum, p), [-term, 0]), [0, 0]);

/** Roots that are closer than this, as in a nearly isotropic solid, would cost the kernel its digits. */
const CLOSEST_ROOTS = 5e-4;
/** Raising the shear compliance by this share parts them. */
const PARTING = 1e-6;

/**
 * The two roots with Im p > 0 of b11 p^4 - 2 b16 p^3 + (2 b12 + b66) p^2 - 2 b26 p + b22, for a 3 x 3 compliance b,
 * by the iteration of Durand and Kerner.
 */
export function characteristicRoots(b: ArrayLike<number>): Complex[] {
  const terms = [b[0], -2 * b[2], 2 * b[1] + b[8], -2 * b[5], b[4]].map((term) => term / b[0]);
  const roots: Complex[] = [[0.4, 0.9], [-0.7, 1.3], [-0.3, -0.8], [0.9, -1.1]];
  for (let step = 0; step < 800; step++) {
    const p = roots[step % 4];
    const others = roots.reduce((product, root) => root === p ? product : times(product, minus(p, root)), [1, 0]);
    if (Math.hypot(...others) > 0) roots[step % 4] = minus(p, over(polynomial(terms, p), others));
  }
  return roots.sort((first, second) => second[1] - first[1]).slice(0, 2);
}

/**
 * With z = dx + p dy, a = (b11 p^2 - b16 p + b12, b12 p - b26 + b22 / p) and c_i = a_i / (2 pi (a_2 - p a_1)), summed
 * over both roots: u_j = Im c_i a_j ln(z / L), and the stresses xx, yy, xy are Im c_i (p^2, 1, -p) / z.
 * `across` gives the stress zz from those three. A singular compliance has a kernel, though no stiffness.
 */
export function anisotropicKernel(compliance: ArrayLike<number>, length: number, across = [0, 0, 0]): PlaneKernel {
  const b = Float64Array.from(compliance);
  let roots = characteristicRoots(b);
  for (let share = PARTING; Math.hypot(...minus(roots[0], roots[1])) < CLOSEST_ROOTS * roots[0][1]; share *= 2) {
    b[8] *= 1 + share, roots = characteristicRoots(b);
  }
  const terms = roots.map((p) => {
    const a = [polynomial([b[0], -b[2], b[1]], p), over(polynomial([b[1], -b[5], b[4]], p), p)];
    const norm = times([2 * Math.PI, 0], minus(a[1], times(p, a[0])));
    const stresses = [[1, 0, 0], [1], [across[0], -across[2], across[1]], [-1, 0]].map((own) => polynomial(own, p));
    const factors = a.flatMap((ai) => [...a, ...stresses].map((factor) => times(over(ai, norm), factor)));
    return { p, re: Float64Array.from(factors, ([re]) => re), im: Float64Array.from(factors, ([, im]) => im) };
  });
  const inverse = invertSmall(3, compliance), stiffness = new Float64Array(16);
  [[1, 0, 0], [0, 1, 0], across, [0, 0, 1]].forEach((mix, i) =>
    [0, 1, 3].forEach((column, j) =>
      stiffness[4 * i + column] = mix.reduce((sum, m, k) => sum + m * inverse[3 * k + j], 0)
    )
  );
  /** Adds Im of each factor times f for the displacements, and times g for the stresses. */
  const add = (root: number, out: Float64Array, at: number, fr: number, fi: number, gr: number, gi: number): void => {
    const { re, im } = terms[root];
    for (let i = 0; i < 12; i += 6) {
      for (let k = i; k < i + 2; k++) out[at + k] += re[k] * fi + im[k] * fr;
      for (let k = i + 2; k < i + 6; k++) out[at + k] += re[k] * gi + im[k] * gr;
    }
  };
  return {
    stiffness,
    stretch: Math.max(...roots.map(([re, im]) => Math.max(1, re * re + im * im) / im)),
    field(dx, dy, _, out): void {
      for (let k = 0; k < 12; k++) out[k] = 0;
      for (let root = 0; root < 2; root++) {
        const { p } = terms[root], x = dx + p[0] * dy, y = p[1] * dy, size = x * x + y * y;
        add(root, out, 0, Math.log(size / (length * length)) / 2, Math.atan2(y, x), x / size, -y / size);
      }
    },
    gradient(dx, dy, _, out): void {
      for (let k = 0; k < 24; k++) out[k] = 0;
      for (let root = 0; root < 2; root++) {
        const pr = terms[root].p[0], pi = terms[root].p[1], x = dx + pr * dy, y = pi * dy, size = x * x + y * y;
        const fr = -x / size, fi = y / size, gr = fr * fr - fi * fi, gi = 2 * fr * fi;
        add(root, out, 0, fr, fi, gr, gi);
        add(root, out, 12, pr * fr - pi * fi, pr * fi + pi * fr, pr * gr - pi * gi, pr * gi + pi * gr);
      }
    },
  };
}
