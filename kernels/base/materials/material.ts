/** What every material law offers. Tensors are Mandel vectors, and their maps are row-major matrices. */

/** The length and the temperature of one step. Laws that do not depend on them ignore them. */
export interface StepConditions {
  dt: number;
  temperature: number;
}

/** A step that takes no time, at a temperature of zero. */
export const INSTANT: StepConditions = { dt: 0, temperature: 0 };

/** A state opens with the inelastic strain (6 entries) and its accumulated equivalent. The rest is the law's own. */
export type State = Float64Array;
export const EQUIVALENT = 6;

/** What `update` writes. */
export interface Response {
  stress: Float64Array;
  state: State;
  /** The consistent tangent d stress / d strain of the step. */
  tangent: Float64Array;
  /** False if the step was elastic, so that the tangent is the stiffness. */
  inelastic: boolean;
}

/** Where a stress lies against the yield surface. */
export interface YieldSurface {
  /** The equivalent stress over the yield stress: 1 at yield. */
  ratio: number;
  /** The current yield stress. */
  size: number;
  /** d equivalent stress / d stress. The plastic strain rate is this times the rate of its equivalent. */
  normal: Float64Array;
  /** The plastic modulus, isotropic and kinematic together. */
  hardening: number;
}

/** A law in six components or, for a plane state, in three. */
export interface PointLaw {
  stiffness: Float64Array;
  rateDependent: boolean;
  initialState(): State;
  /**
   * Integrates one step by backward Euler, from the state `before` to the total mechanical `strain`. It leaves `before`
   * as it is, and throws ConvergenceError if it finds no stress.
   */
  update(strain: ArrayLike<number>, before: State, step: StepConditions, out: Response): void;
  /** For laws that have a yield stress. */
  surface?(stress: ArrayLike<number>, state: State, temperature: number): YieldSurface;
}

/** A law in the components xx, yy, zz, yz, xz, xy, of which the last three are multiplied by sqrt 2. */
export interface Material extends PointLaw {
  /** d state / dt, for explicit marching. Only rate-dependent laws have it. */
  rates?(stress: ArrayLike<number>, state: State, temperature: number): Float64Array;
}

export function componentsOf({ stiffness }: PointLaw): number {
  return Math.sqrt(stiffness.length);
}

export function newResponse(law: PointLaw): Response {
  return {
    stress: new Float64Array(componentsOf(law)),
    state: law.initialState(),
    tangent: law.stiffness.slice(),
    inelastic: false,
  };
}

/** Writes the response of a step in which nothing flows: stress = C (strain - inelastic strain). */
export function respondElastically(
  stiffness: Float64Array,
  strain: ArrayLike<number>,
  before: State,
  out: Response,
): void {
  for (let i = 0; i < 6; i++) {
    let sum = 0;
    for (let j = 0; j < 6; j++) sum += stiffness[6 * i + j] * (strain[j] - before[j]);
    out.stress[i] = sum;
  }
  out.state.set(before), out.tangent.set(stiffness), out.inelastic = false;
}

/** The tangent of continued plastic loading, C - C n (C n)' / (n' C n + H). It is C for a law without a yield stress. */
export function continuumTangent(
  material: Material,
  stress: ArrayLike<number>,
  state: State,
  temperature = 0,
): Float64Array {
  const { stiffness } = material, surface = material.surface?.(stress, state, temperature);
  if (!surface) return stiffness.slice();
  const { normal, hardening } = surface;
  const image = normal.map((_, i) => normal.reduce((sum, value, j) => sum + stiffness[6 * i + j] * value, 0));
  const modulus = normal.reduce((sum, value, i) => sum + value * image[i], hardening);
  return stiffness.map((value, k) => value - image[k / 6 | 0] * image[k % 6] / modulus);
}

/** Central differences are most accurate at about the cube root of the rounding error. */
const DIFFERENCE_STEP = 1e-6;

/** Fills `out.tangent` by central differences of an update that gives only the stress and the state. */
export function differenceTangent(
  update: Material["update"],
  strain: ArrayLike<number>,
  before: State,
  step: StepConditions,
  out: Response,
): void {
  const moved = Float64Array.from(strain), size = DIFFERENCE_STEP * (Math.hypot(...moved) || DIFFERENCE_STEP);
  const probe = { ...out, stress: new Float64Array(6), state: before.slice(), tangent: new Float64Array(36) };
  out.tangent.fill(0);
  for (let j = 0; j < 6; j++) {
    for (const sign of [1, -1]) {
      moved[j] = strain[j] + sign * size;
      update(moved, before, step, probe);
      for (let i = 0; i < 6; i++) out.tangent[6 * i + j] += sign * probe.stress[i] / (2 * size);
    }
    moved[j] = strain[j];
  }
}
