/**
 * The plane isotropic Green's function, integrated in time once, twice or three times. Units are such that the
 * shear modulus, the density and the time step are 1, so the shear wave runs one unit of length in a step.
 *
 * With X = x - y from the source y, U_ij = A delta_ij + B X_i X_j, A = psi + D phi and B = D^2 phi, where D = (1/r) d/dr.
 * psi is the scalar Green's function of the shear wave, H(t - r) / (2 pi sqrt(t^2 - r^2)), and phi is that of the
 * pressure wave less psi, integrated twice more. Below, A1 = D A, A2 = D^2 A, and likewise for B.
 */

/** How a source varies in time, and what it is: a force per length, or a displacement across a line. */
export const LAYERS = ["displacementRamp", "tractionStep", "tractionRamp"] as const;
export type Layer = typeof LAYERS[number];

/** POINT numbers for each quadrature point: X (2), the unit normal (2), and its weight times each of 3 shapes. */
export type SourcePoints = Float64Array;
export const POINT = 7;
/** A response has a number for each shape, component of the source and row, with the row varying fastest. */
export const RESPONSE = 12;

/** Two linear functions of the displacement gradient: the coefficient of du_i/dx_k in row r is at 4 r + 2 i + k. */
export type GradientRows = Float64Array;

export class WaveKernel {
  /** (cT / cL)^2 */
  readonly #slowness: number;
  readonly #lambda: number;
  readonly #block = new Float64Array(4);

  /** `speed` is cL / cT. */
  constructor(readonly speed: number) {
    this.#slowness = 1 / speed ** 2;
    this.#lambda = speed ** 2 - 2;
  }

  /**
   * Writes the displacement, or the given rows of its gradient, that the points cause at time t. They are forces or
   * displacements that grow as a step, as t or as t^2 / 2, for an `order` of 1, 2 or 3. A displacement is no step.
   */
  respond(
    isForce: boolean,
    order: number,
    rows: GradientRows | undefined,
    points: SourcePoints,
    count: number,
    t: number,
    response: Float64Array,
  ): void {
    const s = this.#slowness, lambda = this.#lambda, block = this.#block, needsLogs = order === 3 || (isForce && !rows);
    for (let k = 0; k < RESPONSE; k++) response[k] = 0;
    for (let p = 0; p < count * POINT; p += POINT) {
      const x = points[p], y = points[p + 1], q = x * x + y * y, iq = 1 / q, iq2 = iq * iq;
      if (t * t <= s * q) continue;
      // For each wave, w = sqrt(t^2 - r^2 / c^2) and h = acosh(c t / r). Differences of w are formed without cancellation.
      const both = t * t > q, wL = Math.sqrt(t * t - s * q), wT = both ? Math.sqrt(t * t - q) : 0;
      const gap = both ? q * (1 - s) / (wL + wT) : wL, cubes = gap * (wL * wL + wL * wT + wT * wT);
      const hL = needsLogs ? Math.log((t + wL) * (t + wL) * iq / s) / 2 : 0;
      const hT = needsLogs && both ? Math.log((t + wT) * (t + wT) * iq) / 2 : 0;
      let A: number, A1: number, A2 = 0, B: number, B1: number, B2 = 0;
      if (order === 3) {
        const fronts = t * (s * wL - wT) * iq, main = t * cubes * iq2, logs = s * s * hL;
        B = main / 12 + (logs - hT - fronts) / 8, B1 = -main * iq / 3, B2 = (2 * main + fronts) * iq2;
        A = (t * t * (s * hL + hT) / 2 + q * (logs + hT) / 4 - 0.75 * t * (s * wL + wT) - B * q) / 2;
        A1 = B + (hT - t * wT * iq) / 2, A2 = B1 + t * wT * iq2;
      } else if (order === 2) {
        const fronts = s * wL - wT, iT = both ? 1 / wT : 0;
        B = cubes * iq2 / 3, B1 = -4 * B * iq - fronts * iq2, B2 = (24 * B + 8 * fronts * iq + s * s / wL - iT) * iq2;
        A = (t * (s * hL + hT) - s * wL - wT - B * q) / 2, A1 = B - wT * iq, A2 = B1 + (2 * wT * iq + iT) * iq;
      } else {
        const iT = both ? 1 / wT : 0;
        B = t * gap * iq2, B1 = -4 * B * iq - t * (s / wL - iT) * iq2;
        A = (s * hL + hT - B * q) / 2, A1 = B - t * iT * iq;
      }
      if (isForce && !rows) block[0] = A + B * x * x, block[1] = block[2] = B * x * y, block[3] = A + B * y * y;
      else {
        for (let j = 0; j < 2; j++) {
          const fx = 1 - j, fy = j, along = fx * x + fy * y;
          let xx: number, xy: number, yx: number, yy: number;
          if (isForce) {
            // du_i/dx_k = A1 f_i X_k + B f_k X_i + (X.f) (B1 X_i X_k + B delta_ik)
            const c = B1 * along, d = B * along;
            xx = (A1 + B) * fx * x + c * x * x + d, xy = A1 * fx * y + B * fy * x + c * x * y;
            yy = (A1 + B) * fy * y + c * y * y + d, yx = A1 * fy * x + B * fx * y + c * x * y;
          } else {
            // A displacement f on a boundary with outward normal n acts as the moment M = C : (f n), so that
            // u = (A1 + B) M X + (B tr M + B1 X.M X) X.
            const nx = points[p + 2], ny = points[p + 3], dilation = lambda * (fx * nx + fy * ny);
            const mxx = dilation + 2 * fx * nx, myy = dilation + 2 * fy * ny, mxy = fx * ny + fy * nx;
            const vx = mxx * x + mxy * y, vy = mxy * x + myy * y, trace = mxx + myy, form = vx * x + vy * y;
            const a = A1 + B, d = B * trace + B1 * form;
            if (!rows) {
              block[2 * j] = a * vx + d * x, block[2 * j + 1] = a * vy + d * y;
              continue;
            }
            const b = A2 + B1, c = B1 * trace + B2 * form, e = 2 * B1;
            xx = a * mxx + (b + e) * vx * x + c * x * x + d, xy = a * mxy + b * vx * y + e * vy * x + c * x * y;
            yy = a * myy + (b + e) * vy * y + c * y * y + d, yx = a * mxy + b * vy * x + e * vx * y + c * x * y;
          }
          block[2 * j] = rows![0] * xx + rows![1] * xy + rows![2] * yx + rows![3] * yy;
          block[2 * j + 1] = rows![4] * xx + rows![5] * xy + rows![6] * yx + rows![7] * yy;
        }
      }
      const b0 = block[0], b1 = block[1], b2 = block[2], b3 = block[3];
      for (let a = 0, to = 0; a < 3; a++, to += 4) {
        const weight = points[p + 4 + a] * (0.5 / Math.PI);
        response[to] += weight * b0, response[to + 1] += weight * b1;
        response[to + 2] += weight * b2, response[to + 3] += weight * b3;
      }
    }
  }
}

/** The rows that give the traction on a line with unit normal n, for the ratio cL / cT. */
export function tractionRows(speed: number, [nx, ny]: ArrayLike<number> & Iterable<number>): GradientRows {
  const axial = speed ** 2, lambda = axial - 2;
  return Float64Array.of(axial * nx, ny, ny, lambda * nx, lambda * ny, nx, nx, axial * ny);
}

/** The rows that give the gradient of one component of the displacement. */
export function componentGradientRows(component: number): GradientRows {
  const rows = new Float64Array(8);
  rows[2 * component] = rows[4 + 2 * component + 1] = 1;
  return rows;
}
