/** The material library. docs/plasticity.md gives the laws. */
import { invertSmall, symmetricEigen } from "../dense/small.ts";
import { InputError } from "../errors.ts";
import { backModulus, flowLaw } from "./flow.ts";
import { hartLaw } from "./hart.ts";
import { isotropicStiffness, turnAboutZ } from "./mandel.ts";
import { EQUIVALENT, type Material, respondElastically } from "./material.ts";
import { quadraticCriterion, quadraticForm, VON_MISES_FORM } from "./quadratic.ts";
import type { MaterialSpec } from "./spec.ts";
import { trescaCriterion } from "./tresca.ts";
import { importLaw, userMaterial } from "./user_law.ts";

export * from "./mandel.ts";
export * from "./material.ts";
export * from "./plane.ts";
export type * from "./spec.ts";
export type { UserLaw, UserLawFactory } from "./user_law.ts";

/** The 6 x 6 elastic stiffness. `place` is the key that errors name. */
export function elasticStiffness({ E, nu, orthotropic }: MaterialSpec, place: string): Float64Array {
  if (!orthotropic) return isotropicStiffness(E!, nu!);
  const { E1, E2, G12, nu12, E3 = E2, G13 = G12, nu13 = nu12, nu23 = nu12, angle = 0 } = orthotropic;
  const { G23 = E2 / (2 + 2 * nu23) } = orthotropic, compliance = new Float64Array(36);
  [[1 / E1, -nu12 / E1, -nu13 / E1], [-nu12 / E1, 1 / E2, -nu23 / E2], [-nu13 / E1, -nu23 / E2, 1 / E3]]
    .forEach((row, i) => compliance.set(row, 6 * i));
  compliance[21] = 0.5 / G23, compliance[28] = 0.5 / G13, compliance[35] = 0.5 / G12;
  if (symmetricEigen(6, compliance)[0].value <= 0) {
    throw new InputError(`${place}.orthotropic: these Poisson ratios are too large: some strain would release energy.`);
  }
  return turnAboutZ(invertSmall(6, compliance), angle);
}

/** Whether anything but elasticity is asked for. */
export function isInelastic({ yield_stress, creep, hart, module }: MaterialSpec): boolean {
  return (yield_stress ?? creep ?? hart ?? module) !== undefined;
}

/** One of the built-in materials. */
export function createMaterial(spec: MaterialSpec, place = "material"): Material {
  if (spec.module !== undefined) throw new InputError(`${place}.module: this analysis takes only built-in laws.`);
  const stiffness = elasticStiffness(spec, place), mu = stiffness[35] / 2, { criterion = "von-mises" } = spec;
  if (spec.hart) return hartLaw(spec.hart, stiffness, mu);
  if (!isInelastic(spec)) {
    return {
      stiffness,
      rateDependent: false,
      initialState: () => new Float64Array(EQUIVALENT + 1),
      update: (strain, before, _step, out) => respondElastically(stiffness, strain, before, out),
    };
  }
  if (criterion === "tresca") return flowLaw(spec, stiffness, trescaCriterion(mu, backModulus(spec)));
  const form = criterion === "von-mises"
    ? VON_MISES_FORM
    : turnAboutZ(quadraticForm(criterion), spec.orthotropic?.angle ?? 0);
  const modes = symmetricEigen(6, form);
  if (!(modes[0].value >= -1e-9 * modes[5].value)) {
    throw new InputError(`${place}.criterion: these coefficients make the square of the equivalent stress negative.`);
  }
  return flowLaw(spec, stiffness, quadraticCriterion(form, stiffness, backModulus(spec)));
}

/** Any material. `source` is the content of the file that its key `module` names, if it has one. */
export async function loadMaterial(spec: MaterialSpec, place: string, source?: Uint8Array): Promise<Material> {
  if (spec.module === undefined || !source) return createMaterial(spec, place);
  const factory = await importLaw(source, spec.module, place);
  return userMaterial(factory, spec.parameters ?? {}, elasticStiffness(spec, place), place);
}
