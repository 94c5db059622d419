/** The keys that fracture adds to an elastostatic problem. docs/fracture.md describes each. */
import type { AnisotropicSpec } from "./anisotropy/stiffness.ts";
import type { CrackSpec, Problem, SolverSpec } from "./problem.ts";

export interface GrowthSpec {
  /** da/dN = C (range of K)^m */
  C: number;
  m: number;
  threshold?: number;
  load_ratio?: number;
  /** Walker's exponent: the range counts as K_max (1 - load_ratio)^ratio_exponent. */
  ratio_exponent?: number;
  toughness?: number;
  /** The greatest advance in a step, as a share of the crack's size. */
  step?: number;
  max_steps?: number;
  max_advance?: number;
  max_cycles?: number;
}

export interface FractureProblem extends Omit<Problem, "materials" | "cracks" | "solver"> {
  materials: Record<string, { E?: number; nu?: number } & AnisotropicSpec>;
  cracks?: (CrackSpec & { breaks_surface?: boolean })[];
  solver?: SolverSpec & {
    method?: "galerkin" | "collocation";
    crack_elements?: "continuous" | "discontinuous";
    energy_release?: "opening" | "shape-derivative";
  };
  front_stability?: boolean;
  growth?: GrowthSpec;
}
