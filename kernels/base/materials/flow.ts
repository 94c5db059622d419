/** Associated flow with isotropic and linear kinematic hardening, for any criterion. */
import { innerProduct } from "../arrays.ts";
import { EQUIVALENT, type Material, respondElastically, type Response, type State } from "./material.ts";
import { FLOW_STATE_SIZE, PLASTIC, Resistance } from "./resistance.ts";
import type { MaterialSpec } from "./spec.ts";

/** An equivalent stress of degree one. Its argument is the stress less the back stress. */
export interface Criterion {
  /** The equivalent stress. It writes its gradient if asked. */
  equivalent(relative: Float64Array, normal?: Float64Array): number;
  /**
   * Returns a trial value to the surface whose size is `resist(increment)`, with the slope `resistance.slope`. It writes
   * the increment of inelastic strain, takes the flow out of `tangent`, and returns the equivalent increment.
   */
  project(
    trial: Float64Array,
    resist: (increment: number) => number,
    resistance: { slope: number },
    flow: Float64Array,
    tangent: Float64Array,
  ): number;
}

/** A point left on the surface by the last step is elastic until it moves, whatever rounding says. */
const ON_SURFACE = 1 + 1e-12;

/** The back stress over the inelastic strain: 2/3 of the uniaxial kinematic modulus. */
export function backModulus(spec: MaterialSpec): number {
  return 2 / 3 * (spec.kinematic_hardening ?? 0);
}

export function flowLaw(spec: MaterialSpec, stiffness: Float64Array, criterion: Criterion): Material {
  const resistance = new Resistance(spec), back = backModulus(spec);
  const relative = new Float64Array(6), flow = new Float64Array(6);
  const shift = (stress: ArrayLike<number>, state: State): Float64Array => {
    for (let i = 0; i < 6; i++) relative[i] = stress[i] - back * state[i];
    return relative;
  };
  const material: Material = {
    stiffness,
    rateDependent: resistance.rateDependent,
    initialState: () => new Float64Array(FLOW_STATE_SIZE),
    update(strain, before, step, out: Response): void {
      respondElastically(stiffness, strain, before, out);
      if (criterion.equivalent(shift(out.stress, before)) <= ON_SURFACE * resistance.threshold(before, step)) return;
      const resist = (increment: number): number => resistance.at(increment, before, step);
      out.state[EQUIVALENT] += criterion.project(relative, resist, resistance, flow, out.tangent);
      out.state[PLASTIC] += resistance.plastic;
      for (let i = 0; i < 6; i++) {
        out.state[i] += flow[i];
        for (let j = 0; j < 6; j++) out.stress[i] -= stiffness[6 * i + j] * flow[j];
      }
      out.inelastic = true;
    },
  };
  if (resistance.yields) {
    material.surface = (stress, state, temperature) => {
      const normal = new Float64Array(6), size = resistance.yieldStress(state[PLASTIC], temperature);
      const ratio = criterion.equivalent(shift(stress, state), normal) / size;
      return { ratio, size, normal, hardening: resistance.slope + back * innerProduct(normal, normal) };
    };
  }
  if (resistance.rateDependent) {
    material.rates = (stress, state, temperature) =>
      resistance.rates(criterion.equivalent(shift(stress, state), flow), flow, state, temperature);
  }
  return material;
}
