import type { Analyses } from "./analysis.ts";
import * as contact from "./contact_family.ts";
import * as dynamics from "./dynamics_family.ts";
import * as finiteStrain from "./finite_strain_family.ts";
import * as inelasticSections from "./inelastic_sections_family.ts";
import * as plasticity from "./plasticity_family.ts";
import * as potential from "./potential_family.ts";

export const ANALYSES: Analyses = {
  elastostatic: () => import("./elastostatic.ts"),
  ...potential.analyses,
  ...plasticity.analyses,
  ...inelasticSections.analyses,
  ...dynamics.analyses,
  ...contact.analyses,
  ...finiteStrain.analyses,
};
