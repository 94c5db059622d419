/** One zone's nodal forces through a load history. */
import { addScaled, innerProduct } from "../base/arrays.ts";
import { multiply, multiplyVector } from "../base/dense/general.ts";
import * as materials from "../base/materials/mod.ts";
import type { Patch } from "./patchwork.ts";
import { meanStrainOf, type ZoneMatrices, zoneStiffness } from "./zone_stiffness.ts";

/** The accepted state of a zone. */
export interface ZoneState {
  displacement: Float64Array;
  /** The nodal forces beyond those of the mean stress. */
  varying: Float64Array;
  /** All six components. */
  stress: Float64Array;
  state: Float64Array;
  /** The modulus of the last step. */
  modulus: Float64Array;
}

/** Where a hardening table ends, this share of the elastic stiffness keeps the modulus elliptic. */
const LEAST_SHARE = 1e-4;
/** The Green's function is kept while the modulus changes by less than this share of the shear modulus. */
const SAME_MODULUS = 1e-4;

/**
 * The mean stress follows the material law, by its return mapping. The variation about the mean follows the boundary
 * integral equation, with the Green's function of the tangent modulus. An elastic zone follows that equation alone.
 */
export class Zone {
  readonly area: number;
  readonly elastic: ZoneMatrices;
  readonly response: materials.PlaneResponse;
  accepted: ZoneState;
  /** The area times the mean strain, and its transpose. */
  #rows: Float64Array;
  #columns: Float64Array;
  #modulus: Float64Array;
  #varying: Float64Array;
  #tried: Float64Array;

  constructor(
    readonly patch: Patch,
    readonly law: materials.PlaneMaterial,
    readonly flows: boolean,
    private planeStress: boolean,
  ) {
    const { area, rows } = meanStrainOf(patch), n = patch.points.length, zero = this.#tried = new Float64Array(n);
    this.area = area, this.#rows = rows, this.#columns = rows.map((_, k) => rows[k % 3 * n + (k / 3 | 0)]);
    this.elastic = zoneStiffness(patch, this.#modulus = law.stiffness), this.response = materials.newPlaneResponse(law);
    this.#varying = flows ? this.#withMean(this.elastic.stiffness, law.stiffness, -1) : this.elastic.stiffness;
    this.accepted = {
      displacement: zero,
      varying: zero,
      stress: new Float64Array(6),
      state: law.initialState(),
      modulus: law.stiffness,
    };
  }

  /** A matrix, with that of a uniform strain added or taken off. */
  #withMean(matrix: Float64Array, modulus: Float64Array, sign: number): Float64Array {
    const n = this.#tried.length, mean = multiply(n, 3, n, this.#columns, multiply(3, 3, n, modulus, this.#rows));
    return matrix.map((value, k) => value + sign * mean[k] / this.area);
  }

  meanStrain(displacement: Float64Array): Float64Array {
    return multiplyVector(this.#rows, displacement).map((value) => value / this.area);
  }

  #varyingForces(): Float64Array {
    const { displacement, varying } = this.accepted;
    const forces = multiplyVector(this.#varying, this.#tried.map((value, k) => value - displacement[k]));
    return addScaled(forces, 1, varying), forces;
  }

  /** The nodal forces at a displacement, reached in one step from the accepted state. */
  forces(displacement: Float64Array): Float64Array {
    this.#tried = displacement;
    const forces = this.#varyingForces();
    if (!this.flows) return forces;
    this.law.update(this.meanStrain(displacement), this.accepted.state, materials.INSTANT, this.response);
    return addScaled(forces, 1, multiplyVector(this.#columns, this.response.stress)), forces;
  }

  /** The derivative of the forces last asked for or, to `predict` a step, the stiffness of the zone's modulus. */
  tangent(predict: boolean): Float64Array {
    return this.flows
      ? this.#withMean(this.#varying, predict ? this.#modulus : this.response.tangent, 1)
      : this.#varying;
  }

  /** Takes the Green's function of a modulus, and tells whether it differs from the one before. */
  useModulus(modulus: Float64Array, slack = 0): boolean {
    const { stiffness } = this.law;
    if (modulus.every((value, k) => Math.abs(value - this.#modulus[k]) <= slack * stiffness[8])) return false;
    const matrices = modulus === stiffness ? this.elastic : zoneStiffness(this.patch, modulus);
    this.#varying = this.#withMean(matrices.stiffness, this.#modulus = modulus, -1);
    return true;
  }

  /** Takes the modulus of the step last tried: elastic and plastic, each for the share of the step that it lasted. */
  followStep(): boolean {
    const { law: { stiffness, material }, response: { full, inelastic }, accepted } = this;
    if (!this.flows || !inelastic) return this.useModulus(stiffness);
    const map = materials.continuumTangent(material, full.stress, full.state);
    const loss = stiffness.map((value, k) => {
      const i = materials.IN_PLANE[k / 3 | 0], j = materials.IN_PLANE[k % 3];
      return value - map[6 * i + j] + (this.planeStress ? map[6 * i + 2] * map[12 + j] / map[14] : 0);
    });
    const step = this.meanStrain(this.#tried.map((value, k) => value - accepted.displacement[k]));
    const lost = multiplyVector(stiffness, step).map((value, k) =>
      value - this.response.stress[k] + accepted.stress[materials.IN_PLANE[k]]
    );
    const share = Math.max(
      0,
      Math.min(1 - LEAST_SHARE, innerProduct(step, lost) / innerProduct(step, multiplyVector(loss, step)) || 0),
    );
    return this.useModulus(stiffness.map((value, k) => value - share * loss[k]), SAME_MODULUS);
  }

  accept(): void {
    const { stress, state } = this.response.full;
    this.accepted = {
      varying: this.#varyingForces(),
      displacement: this.#tried,
      stress: stress.slice(),
      state: state.slice(),
      modulus: this.#modulus,
    };
  }
}
