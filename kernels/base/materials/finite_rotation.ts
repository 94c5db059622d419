import { solveSmall } from "../dense/small.ts";
import { type FiniteLaw, INPUTS } from "./finite_law.ts";
import { EQUIVALENT, type Material, newResponse, type Response } from "./material.ts";

/** A state holds F^-1 Q of the last step (4 entries), the strain in the turning axes (6), then the material's own. */
const STRAIN = 4, OWN = 10;
/** Below this ratio of deviatoric to mean stretch, the series of atanh is more accurate than its closed form. */
const SERIES_LIMIT = 1e-3;

/**
 * Any small-strain material in plane strain at finite rotation and strain. The gradient of a step, from the last
 * configuration to the new one, is split into a rotation and a stretch. The material gets the logarithm of the stretch,
 * in axes Q that have turned with all rotations so far, and its stress is the Cauchy stress in those axes. That is
 * objective for a step of any size, and tends to the Jaumann rate; back stress and anisotropy turn with the axes.
 */
export class Corotated implements FiniteLaw {
  readonly lambda: number;
  readonly mu: number;
  readonly output: Float64Array = new Float64Array(INPUTS);
  readonly tangent: Float64Array = new Float64Array(INPUTS * INPUTS);
  readonly cauchy: Float64Array = new Float64Array(4);
  readonly thickness = 1;
  readonly energy = NaN;
  plasticStrain = 0;
  #bulk = 0;
  #response: Response;
  #state: Float64Array;
  #strain = new Float64Array(6);
  #step = { dt: 0, temperature: 0 };
  /** The derivatives of the strain xx, yy, zz, xy and of the angle by each input. */
  #slopes = new Float64Array(5 * INPUTS);

  constructor(private material: Material, readonly mixed: boolean) {
    const { stiffness } = material;
    for (let k = 0; k < 9; k++) this.#bulk += stiffness[6 * Math.floor(k / 3) + k % 3] / 9;
    this.mu = stiffness[35] / 2, this.lambda = stiffness[1];
    this.#response = newResponse(material), this.#state = material.initialState();
  }

  initialState([xx, yy, zz, xy]: number[]): Float64Array {
    const strain = solveSmall(6, this.material.stiffness, [xx, yy, zz, 0, 0, Math.SQRT2 * xy]);
    return Float64Array.of(1, 0, 0, 1, ...strain, ...this.material.initialState());
  }

  respond(F: Float64Array, dt: number, before: Float64Array, after: Float64Array, at: number): void {
    const strain = this.#strain, state = this.#state, slopes = this.#slopes, response = this.#response;
    const { output, tangent, cauchy } = this, volume = F[0] * F[3] - F[1] * F[2];
    for (let k = 0; k < 6; k++) strain[k] = before[at + STRAIN + k];
    for (let k = 0; k < state.length; k++) state[k] = before[at + OWN + k];
    const angle = this.#addStretch(F, before, at), cos = Math.cos(angle), sin = Math.sin(angle);
    after[at] = (F[3] * cos - F[1] * sin) / volume, after[at + 1] = -(F[3] * sin + F[1] * cos) / volume;
    after[at + 2] = (F[0] * sin - F[2] * cos) / volume, after[at + 3] = (F[0] * cos + F[2] * sin) / volume;
    for (let k = 0; k < 6; k++) after[at + STRAIN + k] = strain[k];
    if (this.mixed) {
      // The material sees the volume strain of the mean stress field in place of ln J.
      output[4] = Math.log(volume) - F[4] / this.#bulk, tangent[24] = -1 / this.#bulk;
      for (let n = 0; n < 4; n++) tangent[20 + n] = slopes[5 * n] + slopes[5 * n + 1];
      for (let k = 0; k < 3; k++) {
        strain[k] -= output[4] / 3;
        for (let n = 0; n < INPUTS; n++) slopes[5 * n + k] -= tangent[20 + n] / 3;
      }
    }
    this.#step.dt = dt;
    this.material.update(strain, state, this.#step, response);
    for (let k = 0; k < state.length; k++) after[at + OWN + k] = response.state[k];
    this.plasticStrain = response.state[EQUIVALENT];

    // In the plane, a stress is a mean and a pair (half difference, shear) that turns by twice the angle.
    const { stress, tangent: D } = response, c = cos * cos - sin * sin, s = 2 * sin * cos;
    const mean = (stress[0] + stress[1]) / 2, half = (stress[0] - stress[1]) / 2, shear = stress[5] * Math.SQRT1_2;
    const alpha = c * half - s * shear, xy = s * half + c * shear, xx = mean + alpha, yy = mean - alpha;
    cauchy[0] = xx, cauchy[1] = yy, cauchy[2] = stress[2], cauchy[3] = xy;
    // P = stress times the cofactors (Fyy, -Fyx; -Fxy, Fxx).
    output[0] = xx * F[3] - xy * F[1], output[1] = xy * F[0] - xx * F[2];
    output[2] = xy * F[3] - yy * F[1], output[3] = yy * F[0] - xy * F[2];
    for (let n = 0; n < INPUTS; n++) {
      const e0 = slopes[5 * n],
        e1 = slopes[5 * n + 1],
        e2 = slopes[5 * n + 2],
        e5 = slopes[5 * n + 3],
        turn = slopes[5 * n + 4];
      const d0 = D[0] * e0 + D[1] * e1 + D[2] * e2 + D[5] * e5, d1 = D[6] * e0 + D[7] * e1 + D[8] * e2 + D[11] * e5;
      const dShear = (D[30] * e0 + D[31] * e1 + D[32] * e2 + D[35] * e5) * Math.SQRT1_2, dHalf = (d0 - d1) / 2;
      const dAlpha = c * dHalf - s * dShear - 2 * xy * turn, dxy = s * dHalf + c * dShear + 2 * alpha * turn;
      const dxx = (d0 + d1) / 2 + dAlpha, dyy = (d0 + d1) / 2 - dAlpha;
      tangent[n] = dxx * F[3] - dxy * F[1], tangent[5 + n] = dxy * F[0] - dxx * F[2];
      tangent[10 + n] = dxy * F[3] - dyy * F[1], tangent[15 + n] = dyy * F[0] - dxy * F[2];
    }
    tangent[3] += xx, tangent[1] -= xy, tangent[5] += xy, tangent[7] -= xx;
    tangent[13] += xy, tangent[11] -= yy, tangent[15] += yy, tangent[17] -= xy;
  }

  /** Splits g = F M = Q U, adds ln U to the strain, writes the slopes, and returns the angle of Q. */
  #addStretch(F: Float64Array, M: Float64Array, at: number): number {
    const g0 = F[0] * M[at] + F[1] * M[at + 2], g1 = F[0] * M[at + 1] + F[1] * M[at + 3];
    const g2 = F[2] * M[at] + F[3] * M[at + 2], g3 = F[2] * M[at + 1] + F[3] * M[at + 3];
    // U = (m + a, b; b, m - a) has ln U = ln(det U) / 2 + h (a, b; b, -a), with h = atanh(r / m) / r and r = |(a, b)|.
    const m = Math.sqrt((g0 + g3) ** 2 + (g2 - g1) ** 2) / 2, cos = (g0 + g3) / (2 * m), sin = (g2 - g1) / (2 * m);
    const a = (cos * (g0 - g3) + sin * (g1 + g2)) / 2, b = (cos * (g1 + g2) - sin * (g0 - g3)) / 2;
    const square = a * a + b * b, det = m * m - square, ratio = Math.sqrt(square) / m, small = ratio < SERIES_LIMIT;
    const h = (small ? 1 + ratio ** 2 / 3 + ratio ** 4 / 5 : Math.atanh(ratio) / ratio) / m;
    const curvature = small ? (2 / 3 + 0.8 * ratio ** 2) / m ** 3 : (m / det - h) / square;
    const strain = this.#strain, slopes = this.#slopes.fill(0), dilation = Math.log(det) / 2;
    strain[0] += dilation + h * a, strain[1] += dilation - h * a, strain[5] += Math.SQRT2 * h * b;
    for (let n = 0; n < 4; n++) {
      const p = M[at + 2 * (n % 2)] / 2, q = M[at + 2 * (n % 2) + 1] / 2, top = n < 2;
      const dc = top ? p : q, ds = top ? -q : p, da0 = top ? p : -q, db0 = top ? q : p;
      const turn = (cos * ds - sin * dc) / m, dm = cos * dc + sin * ds;
      const da = cos * da0 + sin * db0 + b * turn, db = cos * db0 - sin * da0 - a * turn, w = a * da + b * db;
      const dDilation = (m * dm - w) / det, dh = curvature * w - dm / det;
      slopes[5 * n] = dDilation + h * da + dh * a, slopes[5 * n + 1] = dDilation - h * da - dh * a;
      slopes[5 * n + 3] = Math.SQRT2 * (h * db + dh * b), slopes[5 * n + 4] = turn;
    }
    return Math.atan2(sin, cos);
  }
}
