/**
 * The particular displacement up, with div(C : grad up) + div T + b = 0 exactly for the radial interpolants of T and b.
 * C is isotropic with mu = 1. With c = 1 / (2 - 2 nu), it is laplacian g - c grad div g, where the biharmonic of g is
 * -(div T + b); and r^3 is the biharmonic of r^7 / 1680.
 */
import type { RadialBasis } from "../../base/scattered/radial_basis.ts";
import { dot, plus, times, type Vector, vectorAt } from "../../base/vector.ts";

/** For each point: the displacement, and then its gradient row by row. */
export const MOTION = 12;
/** Central differences of a cubic with this step are exact to ten digits. */
const STEP = 1e-5;

/** Adds, at the point (px, py, pz), the field of T = alpha r^3 round each centre. */
function addStressTerms(
  centres: Float64Array,
  alpha: Float64Array,
  c: number,
  [px, py, pz]: Vector,
  out: Float64Array,
): void {
  let ux = 0, uy = 0, uz = 0, xx = 0, xy = 0, xz = 0, yx = 0, yy = 0, yz = 0, zx = 0, zy = 0, zz = 0;
  for (let a = 0, k = 0; a < centres.length; a += 3, k += 9) {
    const x = px - centres[a], y = py - centres[a + 1], z = pz - centres[a + 2], square = x * x + y * y + z * z;
    if (square === 0) continue;
    // With d = (x, y, z), w = alpha d, q = (alpha + alpha^T) d, v = q + tr(alpha) d and s = d . w,
    // up = -r^3 w / 6 + c (r^3 v / 48 + r s d / 16).
    const a0 = alpha[k], a1 = alpha[k + 1], a2 = alpha[k + 2], a3 = alpha[k + 3], a4 = alpha[k + 4];
    const a5 = alpha[k + 5], a6 = alpha[k + 6], a7 = alpha[k + 7], a8 = alpha[k + 8], trace = a0 + a4 + a8;
    const r = Math.sqrt(square), B = -r * square / 6, A = -c * B / 8, E = c * r / 16;
    const wx = a0 * x + a1 * y + a2 * z, wy = a3 * x + a4 * y + a5 * z, wz = a6 * x + a7 * y + a8 * z;
    const qx = wx + a0 * x + a3 * y + a6 * z, qy = wy + a1 * x + a4 * y + a7 * z, qz = wz + a2 * x + a5 * y + a8 * z;
    const s = E * (x * wx + y * wy + z * wz), diagonal = A * trace + s, radial = E * trace + s / square, half = r / 2;
    ux += B * wx + A * qx + diagonal * x, uy += B * wy + A * qy + diagonal * y, uz += B * wz + A * qz + diagonal * z;
    const ex = E * qx, ey = E * qy, ez = E * qz;
    const lx = ex - half * wx + radial * x, ly = ey - half * wy + radial * y, lz = ez - half * wz + radial * z;
    const sxy = A * (a1 + a3), sxz = A * (a2 + a6), syz = A * (a5 + a7), D = B + 2 * A;
    xx += D * a0 + diagonal + (lx + ex) * x,
      yy += D * a4 + diagonal + (ly + ey) * y,
      zz += D * a8 + diagonal + (lz + ez) * z;
    xy += B * a1 + sxy + lx * y + x * ey, xz += B * a2 + sxz + lx * z + x * ez, yz += B * a5 + syz + ly * z + y * ez;
    yx += B * a3 + sxy + ly * x + y * ex, zx += B * a6 + sxz + lz * x + z * ex, zy += B * a7 + syz + lz * y + z * ey;
  }
  [ux, uy, uz, xx, xy, xz, yx, yy, yz, zx, zy, zz].forEach((value, m) => out[m] += value);
}

/** Adds the field of b = beta r^3 round each centre: up = (c / 240 - 1 / 30) r^5 beta + c r^3 (beta . d) d / 48. */
function addForceTerms(centres: Float64Array, beta: Float64Array, c: number, point: Vector, out: Float64Array): void {
  for (let a = 0; 3 * a < centres.length; a++) {
    const d = plus(point, vectorAt(centres, a), -1), b = vectorAt(beta, a), square = dot(d, d), r = Math.sqrt(square);
    const along = dot(b, d), B = (c / 48 - 1 / 6) * r * square, A = c * r * square / 48;
    for (let i = 0; i < 3; i++) {
      out[i] += B * square / 5 * b[i] + A * along * d[i];
      for (let l = 0; l < 3; l++) {
        out[3 + 3 * i + l] += B * b[i] * d[l] + A * (d[i] * b[l] + +(i === l) * along) +
          c * r / 16 * along * d[i] * d[l];
      }
    }
  }
}

/** The field of the force f + M x, from g = -r^4 (f / 120 + M x / 280). */
function linearForceField(f: Vector, M: Vector[], c: number, x: Vector): Vector {
  const square = dot(x, x), image = M.map((row) => dot(row, x)) as Vector;
  const back = M.reduce((sum: Vector, row, i) => plus(sum, row, x[i]), [0, 0, 0]), trace = M[0][0] + M[1][1] + M[2][2];
  const radial = c * (dot(f, x) / 15 + dot(x, image) / 35 + square * trace / 70);
  return plus(
    plus(plus(times(x, radial), f, square * (c / 30 - 1 / 6)), image, square * (c / 70 - 1 / 10)),
    back,
    square * c / 70,
  );
}

export class Particular {
  #c: number;

  /** T is interpolated with quadratics in `basis`, and b with linear polynomials in `forceBasis`, on the same points. */
  constructor(private basis: RadialBasis, lambda: number, private forceBasis?: RadialBasis) {
    this.#c = (lambda + 1) / (lambda + 2);
  }

  /** MOTION entries for each point, from T (9 entries) and b (3 entries) at the points of the basis. */
  at(points: Vector[], remainder: Float64Array, body?: Float64Array): Float64Array {
    const { basis, forceBasis } = this, { centres, length } = basis, count = centres.length / 3, c = this.#c;
    const alpha = basis.coefficients(remainder, 9),
      beta = body && forceBasis!.coefficients(body.map((value) => value * length), 3);
    const f: Vector = [0, 0, 0], M = f.map((): Vector => [0, 0, 0]);
    const addMonomial = (power: number[], i: number, factor: number): number =>
      power.includes(1) ? M[i][power.indexOf(1)] += factor : f[i] += factor;
    for (let i = 0; i < 3; i++) {
      basis.powers.forEach((power, p) =>
        power.forEach((exponent, k) =>
          exponent && addMonomial(power.with(k, exponent - 1), i, exponent * alpha[9 * (count + p) + 3 * i + k])
        )
      );
      if (beta) forceBasis!.powers.forEach((power, p) => addMonomial(power, i, beta[3 * (count + p) + i]));
    }
    const motion = new Float64Array(MOTION * points.length);
    points.forEach((point, p) => {
      const x = basis.scaled(point), out = motion.subarray(MOTION * p, MOTION * (p + 1));
      out.set(linearForceField(f, M, c, x));
      for (let l = 0; l < 3; l++) {
        const [ahead, behind] = [STEP, -STEP].map((step) =>
          linearForceField(f, M, c, x.with(l, x[l] + step) as Vector)
        );
        for (let i = 0; i < 3; i++) out[3 + 3 * i + l] = (ahead[i] - behind[i]) / (2 * STEP);
      }
      addStressTerms(centres, alpha, c, x, out);
      if (beta) addForceTerms(centres, beta, c, x, out);
      for (let i = 0; i < 3; i++) out[i] *= length;
    });
    return motion;
  }
}
