/**
 * Hart's law. The inelastic strain is anelastic plus permanent, and the stress deviator is that of the anelastic
 * spring plus that of friction. Scalars are von Mises equivalents, and each rate follows its own deviator.
 */
import { deviator, vonMises } from "./mandel.ts";
import { differenceTangent, EQUIVALENT, type Material, respondElastically, type State } from "./material.ts";
import { findRoot } from "./root.ts";
import type { HartSpec } from "./spec.ts";

/** In the state: the anelastic strain (6 entries), and the hardness. */
export const ANELASTIC = 7, HARDNESS = 13;

export function hartLaw(spec: HartSpec, stiffness: Float64Array, mu: number): Material {
  const { anelastic_modulus: modulus, friction_rate, friction_stress, friction_exponent, lambda, beta, delta } = spec;
  const springOf = (state: State): Float64Array => state.slice(ANELASTIC, HARDNESS).map((v) => 2 / 3 * modulus * v);
  const frictionRate = (stress: number): number => friction_rate * (stress / friction_stress) ** friction_exponent;
  const typicalRate = (hardness: number): number =>
    spec.reference_rate * (hardness / spec.reference_hardness) ** spec.hardness_exponent;
  /** d ln(hardness) / d permanent strain */
  const hardeningOf = (hardness: number, spring: number): number =>
    (beta / hardness) ** delta * Math.min(1, spring / hardness) ** (beta / hardness);

  // With the share of the spring's trial stress that permanent flow relaxes as the unknown, the rest is a radial return.
  const advance: Material["update"] = (strain, before, { dt }, out) => {
    respondElastically(stiffness, strain, before, out);
    if (dt === 0) return;
    const trial = deviator(out.stress), oldSpring = springOf(before), oldHardness = before[HARDNESS];
    const flow = new Float64Array(6), spring = new Float64Array(6);
    let increment = 0, hardness = oldHardness;
    const imbalance = (relaxed: number): number => {
      const kept = 1 - relaxed, resisting = 3 * mu + kept * modulus;
      for (let i = 0; i < 6; i++) flow[i] = trial[i] - kept * oldSpring[i];
      const drive = vonMises(flow);
      increment = (drive - findRoot((s) => s + resisting * dt * frictionRate(s) - drive, 0, drive)) / resisting;
      for (let i = 0; i < 6; i++) {
        flow[i] *= drive > 0 ? 1.5 * increment / drive : 0;
        spring[i] = oldSpring[i] + 2 / 3 * modulus * flow[i];
      }
      const size = vonMises(spring), permanent = relaxed * size / modulus;
      const grown = (value: number): number => oldHardness + permanent * value * hardeningOf(value, kept * size);
      hardness = findRoot((value) => value - grown(value), oldHardness, grown(oldHardness));
      return hardness * Math.exp(-((dt * typicalRate(hardness) / permanent) ** lambda)) - kept * size;
    };
    const relaxed = findRoot(imbalance, 0, 1);
    imbalance(relaxed);
    for (let i = 0; i < 6; i++) {
      out.state[i] += flow[i], out.stress[i] -= 2 * mu * flow[i];
      out.state[ANELASTIC + i] = 1.5 * (1 - relaxed) * spring[i] / modulus;
    }
    out.state[EQUIVALENT] += increment, out.state[HARDNESS] = hardness, out.inelastic = true;
  };
  return {
    stiffness,
    rateDependent: true,
    initialState: () => new Float64Array(HARDNESS + 1).fill(spec.hardness, HARDNESS),
    update(strain, before, step, out): void {
      advance(strain, before, step, out);
      if (out.inelastic) differenceTangent(advance, strain, before, step, out);
    },
    rates(stress, state): Float64Array {
      const spring = springOf(state), friction = deviator(stress).map((value, i) => value - spring[i]);
      const springSize = vonMises(spring), frictionSize = vonMises(friction), hardness = state[HARDNESS];
      const rates = new Float64Array(HARDNESS + 1), total = rates[EQUIVALENT] = frictionRate(frictionSize);
      // The permanent rate grows without bound as the spring's stress nears the hardness.
      const permanent = typicalRate(hardness) * Math.max(1e-12, Math.log(hardness / springSize)) ** (-1 / lambda);
      for (let i = 0; i < 6; i++) {
        rates[i] = frictionSize > 0 ? 1.5 * total * friction[i] / frictionSize : 0;
        rates[ANELASTIC + i] = rates[i] - (springSize > 0 ? 1.5 * permanent * spring[i] / springSize : 0);
      }
      rates[HARDNESS] = permanent * hardness * hardeningOf(hardness, springSize);
      return rates;
    },
  };
}
