/** Kelvin's solution in space, integrated round a ring of forces. */
import { isotropicStiffness, type PlaneKernel } from "./kernel.ts";

/** s = 1 - cos(angle) at the points of a midpoint rule on half the ring. Far from the ring it is exact to rounding. */
const VERSINES = Float64Array.from({ length: 14 }, (_, k) => 1 - Math.cos(Math.PI * (k + 0.5) / 14));
/** The step of central differences over the distance to the ring. It leaves a relative error near 1e-8. */
const STEP = 1e-4;

/**
 * Writes the integrals round the ring of s^m / r^n, where r^2 = d2 + b s, at out[4 k + m] for n = 2 k + 1 = 1, 3, 5
 * and m <= k + 1. Near the ring they follow from the complete elliptic integrals K and E.
 */
export function ringMoments(d2: number, b: number, out: Float64Array): void {
  if (d2 > b) {
    for (let k = 0; k < 12; k++) out[k] = 0;
    for (let j = 0; j < VERSINES.length; j++) {
      const s = VERSINES[j], inverse = 1 / (d2 + b * s), one = 2 * Math.PI / VERSINES.length * Math.sqrt(inverse);
      const three = one * inverse, five = three * inverse;
      out[0] += one, out[1] += one * s, out[4] += three, out[5] += three * s, out[6] += three * s * s;
      out[8] += five, out[9] += five * s, out[10] += five * s * s, out[11] += five * s * s * s;
    }
    return;
  }
  const far = d2 + 2 * b, root = Math.sqrt(far);
  let mean = 1, geometric = Math.sqrt(d2 / far), deficit = b / far;
  for (let weight = 1, half = 1; half > 1e-9 * mean; weight *= 2) {
    half = (mean - geometric) / 2, geometric = Math.sqrt(mean * geometric), mean -= half;
    deficit += weight * half * half;
  }
  const K = Math.PI / (2 * mean), E = K * (1 - deficit);
  out[0] = 4 * K / root, out[1] = (4 * E * root - d2 * out[0]) / b;
  out[4] = 4 * E / (d2 * root), out[8] = 4 * (2 * (far + d2) * E - d2 * K) / (3 * d2 * d2 * far * root);
  for (let k = 1; k < 3; k++) {
    for (let m = 0; m <= k; m++) out[4 * k + m + 1] = (out[4 * k - 4 + m] - d2 * out[4 * k + m]) / b;
  }
}

/**
 * A ring of radius R carries a unit force per radian, along the radius or the axis. Seen from the field point, of
 * radius q = R + dx, a point of the ring is at -r, with r = (dx + R s, dy, R sin) in the order radius, axis, hoop. Then
 *   u_j = [(3 - 4 nu) f_j / r + r_j f.r / r^3] / (16 pi mu (1 - nu)),
 *   s_jk = -[(1 - 2 nu)(f_j r_k + f_k r_j - d_jk f.r) / r^3 + 3 r_j r_k f.r / r^5] / (8 pi (1 - nu)),
 * with f = (1 - s, 0, -sin) and f.r = dx - q s for the radial force, and sin^2 = s (2 - s).
 */
export function ringKernel(mu: number, nu: number): PlaneKernel {
  const m = new Float64Array(12), ahead = new Float64Array(12), behind = new Float64Array(12);
  const kappa = 3 - 4 * nu, c = 1 - 2 * nu;
  const field: PlaneKernel["field"] = (x, y, R, out) => {
    const q = R + x, a = q / (16 * Math.PI * mu * (1 - nu)), b = -q / (8 * Math.PI * (1 - nu));
    ringMoments(x * x + y * y, 2 * R * q, m);
    // Integrals over r^3 of r_1 and f.r; over r^5 of r_1, r_1^2 and r_3^2, and of these times s.
    const r3 = x * m[4] + R * m[5], f3 = x * m[4] - q * m[5], r3s = x * m[5] + R * m[6];
    const r5 = x * m[8] + R * m[9], r5s = x * m[9] + R * m[10], r5ss = x * m[10] + R * m[11];
    const rr5 = x * r5 + R * r5s, rr5s = x * r5s + R * r5ss;
    const hh5 = R * R * (2 * m[9] - m[10]), hh5s = R * R * (2 * m[10] - m[11]);
    out[0] = a * (kappa * (m[0] - m[1]) + x * r3 - q * r3s), out[1] = a * y * f3;
    out[2] = b * (c * (2 * (r3 - r3s) - f3) + 3 * (x * rr5 - q * rr5s));
    out[3] = b * (3 * y * y * (x * m[8] - q * m[9]) - c * f3);
    out[4] = b * (3 * (x * hh5 - q * hh5s) - c * (2 * R * (2 * m[5] - m[6]) + f3));
    out[5] = b * y * (c * (m[4] - m[5]) + 3 * (x * r5 - q * r5s));
    out[6] = a * y * r3, out[7] = a * (kappa * m[0] + y * y * m[4]);
    out[8] = b * y * (3 * rr5 - c * m[4]), out[9] = b * y * (c * m[4] + 3 * y * y * m[8]);
    out[10] = b * y * (3 * hh5 - c * m[4]), out[11] = b * (c * r3 + 3 * y * y * r5);
  };
  return {
    stiffness: isotropicStiffness(2 * mu * nu / c, mu),
    stretch: 1,
    field,
    gradient(dx, dy, radius, out): void {
      const h = STEP * Math.sqrt(dx * dx + dy * dy);
      for (let k = 0; k < 2; k++) {
        const hx = k ? 0 : h, hy = h - hx;
        field(dx - hx, dy - hy, radius + hx, ahead), field(dx + hx, dy + hy, radius - hx, behind);
        for (let j = 0; j < 12; j++) out[12 * k + j] = (ahead[j] - behind[j]) / (2 * h);
      }
    },
  };
}
