/** The Green's function of any elastic solid, as an integral round the circle at right angles to r. */
import { cross, norm, perpendicular, plus, times, unit, type Vector } from "../vector.ts";
import { acoustic, type Stiffness } from "./stiffness.ts";

/** U_ij at 3 i + j, its derivative by r_k at 9 k + 3 i + j, and that by r_k and r_m at 9 (3 k + m) + 3 i + j. */
export interface GreenDerivatives {
  value: Float64Array;
  first: Float64Array;
  second: Float64Array;
}

function product(a: Float64Array, b: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < 9; i += 3) {
    for (let j = 0; j < 3; j++) out[i + j] = a[i] * b[j] + a[i + 1] * b[3 + j] + a[i + 2] * b[6 + j];
  }
  return out;
}

function invertSymmetric(a: Float64Array, out: Float64Array): void {
  out[0] = a[4] * a[8] - a[5] * a[5], out[4] = a[0] * a[8] - a[2] * a[2], out[8] = a[0] * a[4] - a[1] * a[1];
  out[1] = out[3] = a[2] * a[5] - a[1] * a[8], out[2] = out[6] = a[1] * a[5] - a[2] * a[4];
  out[5] = out[7] = a[1] * a[2] - a[0] * a[5];
  for (let k = 0, inverse = 1 / (a[0] * out[0] + a[1] * out[1] + a[2] * out[2]); k < 9; k++) out[k] *= inverse;
}

/**
 * With t = r / |r|, l on the circle, G = (l l)^-1, M = (t l) + (l t), Q = (t t) and F = G M G, the means over l are
 * 4 pi |r| U = G, 4 pi |r|^2 U_k = l_k F - t_k G, and
 * 4 pi |r|^3 U_km = 2 t_k t_m G - 2 (t_k l_m + l_k t_m) F + 2 l_k l_m (F M G - G Q G).
 * They are taken by the trapezoid rule with `count` points on half the circle.
 */
export function greenDerivatives(c: Stiffness, r: Vector, count: number): GreenDerivatives {
  const t = unit(r), p = perpendicular(t), q = cross(t, p), Q = acoustic(c, t, t), length = norm(r);
  const value = new Float64Array(9), first = new Float64Array(27), second = new Float64Array(81);
  const [G, M, F, GM, FMG, GQG, work] = Array.from({ length: 7 }, () => new Float64Array(9));
  const weight = 1 / (4 * Math.PI * count * length);
  for (let step = 0; step < count; step++) {
    const angle = Math.PI * step / count, l = plus(times(p, Math.cos(angle)), q, Math.sin(angle));
    invertSymmetric(acoustic(c, l, l, work), G);
    acoustic(c, t, l, work);
    for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) M[3 * i + j] = work[3 * i + j] + work[3 * j + i];
    product(product(G, M, GM), G, F), product(GM, F, FMG), product(product(G, Q, work), G, GQG);
    for (let n = 0; n < 9; n++) value[n] += weight * G[n];
    for (let k = 0; k < 3; k++) {
      for (let n = 0; n < 9; n++) first[9 * k + n] += weight / length * (l[k] * F[n] - t[k] * G[n]);
      for (let m = 0, factor = 2 * weight / (length * length); m < 3; m++) {
        const tt = factor * t[k] * t[m], tl = factor * (t[k] * l[m] + l[k] * t[m]), ll = factor * l[k] * l[m];
        for (let n = 0; n < 9; n++) second[9 * (3 * k + m) + n] += tt * G[n] - tl * F[n] + ll * (FMG[n] - GQG[n]);
      }
    }
  }
  return { value, first, second };
}
