import type { MaterialSpec } from "../../base/materials/mod.ts";
import type { GeometrySpec, Point, RegionSpec } from "../../base/plane/specs.ts";
import type { TimedConditionSpec } from "../../base/transient/conditions.ts";

/** docs/dynamics.md describes each key. */
export interface PlasticDynamicsProblem extends GeometrySpec {
  analysis: "elastoplastic-dynamic";
  plane: "stress" | "strain";
  duration: number;
  time_step?: number;
  probes?: Point[];
  materials: Record<string, MaterialSpec & { density: number }>;
  zones: (RegionSpec & { material: string })[];
  conditions?: TimedConditionSpec[];
}
