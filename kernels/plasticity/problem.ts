import type { Formula } from "../base/formula.ts";
import type { MaterialSpec, Table } from "../base/materials/mod.ts";
import type { GeometrySpec, PlaneState } from "../base/plane/specs.ts";
import type { Selection, SolverSpec, StressSpec, ZoneSpec } from "../base/problem.ts";
import type { Leg, Target } from "../base/stepping/mod.ts";
import { segment } from "../base/materials/resistance.ts";

export interface LoadSpec {
  surface: Selection;
  displacement?: Formula[];
  ux?: Formula;
  uy?: Formula;
  uz?: Formula;
  traction?: Formula[];
  pressure?: Formula;
  /** Its own factor against time, in place of the load factor. */
  history?: Table;
}

/** docs/plasticity.md describes each key. */
export interface PlasticityProblem extends GeometrySpec {
  /** The second is a solid of revolution with automatic time steps, and has no key `plane`. */
  analysis: "plasticity" | "axisymmetric-inelastic";
  plane?: PlaneState;
  materials: Record<string, MaterialSpec>;
  zones: (ZoneSpec & { finite_elements?: boolean; body_force?: number[] })[];
  conditions?: LoadSpec[];
  remote_stress?: StressSpec;
  temperature?: Formula;
  steps?: Leg[];
  probes?: number[][];
  sensitivities?: string[];
  solver?: Pick<SolverSpec, "tolerance" | "far_field" | "max_iterations"> & {
    method?: "collocation" | "galerkin";
    iteration?: "newton" | "multipliers";
    step_tolerance?: number;
    time_tolerance?: number;
  };
}

/** The load pattern of each condition: 0 for those that follow the load factor, and then one for each history. */
export function patternsOf({ conditions = [] }: PlasticityProblem): { count: number; ofCondition: number[] } {
  let count = 1;
  const ofCondition = conditions.map(({ history }) => history ? count++ : 0);
  return { count, ofCondition };
}

/** The factor of each pattern at the end of a step. */
export function factorsAt({ conditions = [] }: PlasticityProblem, { load, time }: Target): number[] {
  return [load, ...conditions.flatMap(({ history }) => history ? segment(history, time).value : [])];
}

/** Finite element zones are coupled by the symmetric method only. */
export function isGalerkin({ solver, zones }: PlasticityProblem): boolean {
  return solver?.method === "galerkin" || zones.some((zone) => zone.finite_elements);
}
