import type { Formula } from "../base/formula.ts";
import type { GeometrySpec, PlaneCrackSpec, PlaneMaterialSpec, Point, RegionSpec } from "../base/plane/specs.ts";
import type { TimedConditionSpec } from "../base/transient/conditions.ts";
import type { HistorySpec } from "../base/transient/history.ts";

export interface WaveSpec {
  type: "P" | "SV";
  /** The way that it travels, in degrees anticlockwise from x. */
  angle: number;
  stress: number;
  history?: HistorySpec;
}

/** docs/dynamics.md describes each key. */
export interface DynamicProblem extends GeometrySpec {
  analysis: "elastodynamic";
  plane: "stress" | "strain";
  method?: "dual" | "traction" | "spectral";
  duration: number;
  time_step?: number;
  traction_shape?: "constant" | "linear";
  j_integral?: boolean | number;
  terms?: number;
  probes?: Point[];
  materials: Record<string, PlaneMaterialSpec & { density: number }>;
  zones: (RegionSpec & { material: string })[];
  conditions?: TimedConditionSpec[];
  cracks?: (PlaneCrackSpec & { shear?: Formula; history?: HistorySpec })[];
  waves?: WaveSpec[];
}
