/** The keys of a finite-strain problem. docs/finite-strain.md describes them. */
import type { Formula } from "../base/formula.ts";
import type { HyperelasticSpec } from "../base/materials/hyperelastic.ts";
import type { MaterialSpec } from "../base/materials/spec.ts";
import type { GeometrySpec, Point, RegionSpec } from "../base/plane/specs.ts";
import type { ConditionSpec as SolidCondition } from "../base/problem.ts";
import type { Leg } from "../base/stepping/mod.ts";

export const METHODS = ["petrov-galerkin", "local-integral", "field-boundary", "point-interpolation"] as const;
export type Method = typeof METHODS[number];

/** As in space, but with two components in the plane. */
export interface ConditionSpec extends Omit<SolidCondition, "displacement" | "traction"> {
  displacement?: Formula[];
  traction?: Formula[];
}

export interface SecondarySpec {
  center: Point;
  radius: number;
  levels?: number;
}

export interface PointsSpec {
  table?: string;
  spacing?: number;
  degree?: 1 | 2;
  support?: number;
  secondary?: SecondarySpec[];
}

export interface JIntegralSpec {
  tip: Point;
  direction: Point;
  radius: number;
  symmetric?: boolean;
}

export interface SolverSpec {
  tolerance?: number;
  max_iterations?: number;
  mixed?: boolean;
  bifurcation?: "ignore" | "report" | "follow";
}

export interface FiniteStrainProblem extends GeometrySpec {
  analysis: "finite-strain";
  method?: Method;
  plane?: "strain" | "stress";
  materials: Record<string, HyperelasticSpec | (MaterialSpec & { law?: undefined })>;
  zones: (RegionSpec & { material: string })[];
  conditions: ConditionSpec[];
  body_force?: Formula[];
  initial_stress?: Partial<Record<"xx" | "yy" | "zz" | "xy", Formula>>;
  points?: PointsSpec;
  probes?: number[][];
  j_integrals?: JIntegralSpec[];
  steps?: Leg[];
  solver?: SolverSpec;
}
