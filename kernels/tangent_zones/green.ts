/**
 * The plane Green's function of any symmetric, positive definite modulus. It is the plane-wave integral
 * U = -1 / (4 pi^2) * integral over unit vectors n of inverse(acoustic tensor(n)) ln|n . r|, summed by residues:
 * U = Re sum of displacement_k log((x + p_k y) / (1 - i p_k)) over the two roots p_k above the real axis.
 */
import { invertSmall } from "../base/dense/small.ts";

export type Complex = [number, number];

export function product(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function quotient(a: Complex, b: Complex): Complex {
  const size = b[0] * b[0] + b[1] * b[1];
  return product(a, [b[0] / size, -b[1] / size]);
}

export function logarithm([re, im]: Complex): Complex {
  return [Math.log(re * re + im * im) / 2, Math.atan2(im, re)];
}

/** One root's share. Entry 2 j + i is component i for a unit force along j. */
export interface Wave {
  root: Complex;
  displacement: Complex[];
  /** Traction times length is Re(resultant dz / z), with z = x + p y, on a curve with the solid to its left. */
  resultant: Complex[];
}

/** The roots of an isotropic modulus coincide. Parting them by the root of this errs by about this much. */
const LEAST_DISCRIMINANT = 1e-8;

/** The upper roots of p^4 + k3 p^3 + k2 p^2 + k1 p + k0, which is p^2 + b p + c times its conjugate. */
function upperRoots(k3: number, k2: number, k1: number, k0: number): Complex[] {
  // s = Im(b)^2 is the largest root of a cubic, which Newton's method reaches from above without overshooting.
  const real = k3 / 2, realC = (s: number): number => (k2 - real * real - s) / 2;
  let s = Math.abs(k2) + 2 * Math.sqrt(k0);
  for (let k = 0, change = s; change > 1e-15 * s && k < 100; k++) {
    const c = realC(s), rest = k1 / 2 - real * c;
    s -= change = (s * (c * c - k0) + rest * rest) / (c * c - k0 - s * c + rest * real);
  }
  const b: Complex = [real, -Math.sqrt(s)], square = product(b, b);
  const re = square[0] - 4 * realC(s), im = square[1] - 4 * (k1 / 2 - real * realC(s)) / b[1];
  const size = Math.sqrt(Math.max(Math.hypot(re, im), LEAST_DISCRIMINANT * s)), angle = Math.atan2(im, re) / 2;
  return [1, -1].map((sign) => [
    (sign * size * Math.cos(angle) - b[0]) / 2,
    (sign * size * Math.sin(angle) - b[1]) / 2,
  ]);
}

/** `modulus` is 3 x 3, in the components xx, yy and sqrt 2 xy. */
export function wavesOf(modulus: ArrayLike<number>): Wave[] {
  const s = invertSmall(3, modulus), a11 = s[0], a12 = s[1], a22 = s[4];
  const a16 = Math.SQRT2 * s[2], a26 = Math.SQRT2 * s[5], a66 = 2 * s[8];
  const modes = upperRoots(-2 * a16 / a11, (2 * a12 + a66) / a11, -2 * a26 / a11, a22 / a11).map((p): Complex[] => {
    const square = product(p, p), inverse = quotient([a22, 0], p);
    return [p, [-1, 0], [a11 * square[0] + a12 - a16 * p[0], a11 * square[1] - a16 * p[1]], [
      a12 * p[0] + inverse[0] - a26,
      a12 * p[1] + inverse[1],
    ]];
  });
  // Round the source log z gains 2 pi i: the resultant must gain minus the force, and the displacement nothing.
  const strengths = invertSmall(
    4,
    [0, 1, 2, 3].flatMap((row) => modes.flatMap((mode) => [2 * Math.PI * mode[row][1], 2 * Math.PI * mode[row][0]])),
  );
  return modes.map((mode, k) => {
    const entries = (first: number): Complex[] =>
      [0, 1, 2, 3].map((c) =>
        product(mode[first + c % 2], [strengths[8 * k + (c >> 1)], strengths[8 * k + 4 + (c >> 1)]])
      );
    return { root: mode[0], resultant: entries(0), displacement: entries(2) };
  });
}

/** The argument of a wave's logarithm. */
export function mapped({ root: [re, im] }: Wave, x: number, y: number): Complex {
  return quotient([x + re * y, im * y], [1 + im, -re]);
}

/** From this distance, in half-lengths, recursion upwards would lose digits, and a series takes over. */
const FAR = 6, SERIES_TERMS = 20;

/** The integral of x^m over [-1, 1]. */
export function moment(m: number): number {
  return m % 2 ? 0 : 2 / (m + 1);
}

/** The integrals of x^m / (x - w) over [-1, 1], for m up to 3. They are principal values if w is `on` the interval. */
export function cauchyMoments(w: Complex, on: boolean): Complex[] {
  if (w[0] * w[0] + w[1] * w[1] < FAR * FAR) {
    const first = logarithm(quotient([1 - w[0], -w[1]], [-1 - w[0], -w[1]]));
    const all: Complex[] = [on ? [first[0], 0] : first];
    for (let m = 0; m < 3; m++) all.push(product(w, all[m])), all[m + 1][0] += moment(m);
    return all;
  }
  const [a, b] = quotient([1, 0], w), all: Complex[] = [];
  for (let m = SERIES_TERMS, re = 0, im = 0; m >= 0; m--) {
    const less = re - moment(m);
    re = less * a - im * b, im = less * b + im * a;
    if (m < 4) all[m] = [re, im];
  }
  return all;
}
