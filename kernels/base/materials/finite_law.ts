/** Plane laws of finite strain, as functions of the deformation gradient. */
import { ConvergenceError } from "../errors.ts";
import { type Hyperelastic, HyperelasticPoint } from "./hyperelastic.ts";

/** A law takes Fxx, Fxy, Fyx, Fyy and, in a mixed method, the mean stress (tension positive). */
export const INPUTS = 5;

/** The response at one point at a time. Each call of `respond` overwrites the results. */
export interface FiniteLaw {
  /** Isotropic small-strain constants in the plane, close to the law's own. */
  readonly lambda: number;
  readonly mu: number;
  /** Whether the mean stress is an input. */
  readonly mixed: boolean;
  /** The nominal stress Pxx, Pxy, Pyx, Pyy; then the volume strain less the mean stress over the bulk modulus. */
  readonly output: Float64Array;
  /** d output / d input, row by row. */
  readonly tangent: Float64Array;
  /** The Cauchy stress xx, yy, zz, xy. */
  readonly cauchy: Float64Array;
  /** Fzz, the energy per reference volume of a hyperelastic law, and the equivalent inelastic strain. */
  readonly thickness: number;
  readonly energy: number;
  readonly plasticStrain: number;
  /** The state of an undeformed point under the Cauchy stress xx, yy, zz, xy. */
  initialState(stress: number[]): Float64Array;
  /** Takes one step from the state at index `at` of `before`, and writes the new one at the same place in `after`. */
  respond(input: Float64Array, dt: number, before: Float64Array, after: Float64Array, at: number): void;
}

/** Where the plane components, and zz, are in a 3 x 3 matrix. */
const PLANE = [0, 1, 3, 4], ZZ = 8, WITH_THICKNESS = [...PLANE, ZZ];
const MAX_THICKNESS_STEPS = 60;

/** A hyperelastic law in plane strain, or in plane stress, where Pzz = 0 gives the thickness. */
export class PlaneHyperelastic implements FiniteLaw {
  readonly lambda: number;
  readonly mu: number;
  readonly mixed: boolean;
  readonly output: Float64Array = new Float64Array(INPUTS);
  readonly tangent: Float64Array = new Float64Array(INPUTS * INPUTS);
  readonly cauchy: Float64Array = new Float64Array(4);
  readonly plasticStrain = 0;
  thickness = 1;
  energy = 0;
  #point: HyperelasticPoint;
  #F = new Float64Array(9);

  constructor(private law: Hyperelastic, private planeStress: boolean, mixed: boolean) {
    this.#point = new HyperelasticPoint(law);
    this.mu = law.mu, this.lambda = planeStress ? 2 * law.mu / (1 + 2 * law.mu / law.lambda) : law.lambda;
    // Without a stiff volume term there is nothing to lock.
    this.mixed = mixed && !planeStress && law.bulk > law.mu;
  }

  initialState(): Float64Array {
    return new Float64Array(0);
  }

  respond(input: Float64Array): void {
    const F = this.#F,
      point = this.#point,
      { output, tangent, cauchy } = this,
      { stress, tangent: A, volumeSlope } = point;
    for (let m = 0; m < 4; m++) F[PLANE[m]] = input[m];
    F[ZZ] = 1;
    const area = F[0] * F[4] - F[1] * F[3], rigid = this.planeStress && this.law.bulk === Infinity;
    if (!this.planeStress) point.at(F, PLANE, this.mixed ? input[4] : undefined);
    else if (!rigid) this.#findThickness(area);
    else {
      F[ZZ] = 1 / area;
      point.at(F, WITH_THICKNESS, -point.at(F, [], 0).stress[ZZ] / area);
    }
    for (let m = 0; m < 4; m++) {
      const i = PLANE[m];
      output[m] = stress[i], tangent[5 * m + 4] = tangent[20 + m] = volumeSlope[i];
      for (let n = 0; n < 4; n++) {
        const j = PLANE[n];
        let value = A[9 * i + j];
        if (rigid) {
          // Fzz follows from J = 1, and the mean stress from Pzz = 0.
          const byI = volumeSlope[i] / area, byJ = volumeSlope[j] / area;
          value += A[10 * ZZ] * byI * byJ - A[9 * i + ZZ] * byJ - byI * A[9 * ZZ + j];
        } else if (this.planeStress) value -= A[9 * i + ZZ] * A[9 * ZZ + j] / A[10 * ZZ];
        tangent[5 * m + n] = value;
      }
    }
    if (this.mixed) output[4] = point.volumeStrain - input[4] / this.law.bulk, tangent[24] = -1 / this.law.bulk;
    const volume = area * F[ZZ];
    cauchy[0] = (stress[0] * F[0] + stress[1] * F[1]) / volume,
      cauchy[1] = (stress[3] * F[3] + stress[4] * F[4]) / volume;
    cauchy[2] = stress[ZZ] / area, cauchy[3] = (stress[0] * F[3] + stress[1] * F[4]) / volume;
    this.thickness = F[ZZ], this.energy = point.energy;
  }

  #findThickness(area: number): void {
    const F = this.#F, { stress, tangent } = this.#point;
    F[ZZ] = area ** (-this.lambda / (2 * this.mu));
    for (let step = 0; step < MAX_THICKNESS_STEPS; step++) {
      this.#point.at(F, WITH_THICKNESS);
      const change = -stress[ZZ] / Math.abs(tangent[10 * ZZ]);
      if (Math.abs(change) <= 1e-14 * F[ZZ]) return;
      F[ZZ] += Math.max(-F[ZZ] / 2, Math.min(F[ZZ], change));
    }
    throw new ConvergenceError("no thickness leaves the sheet's faces free of stress");
  }
}
