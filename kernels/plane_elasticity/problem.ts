import type { BodyLoadSpec } from "../base/body_loads.ts";
import type * as plane from "../base/plane/specs.ts";

/** One coefficient of thermal expansion, or one for each axis of the material. */
export type Expansion = number | number[];

/** A plane or axisymmetric elastostatic problem. docs/plane.md describes each key. */
export interface PlaneProblem extends plane.GeometrySpec, BodyLoadSpec<Expansion> {
  title?: string;
  plane: plane.PlaneState;
  probes?: plane.Point[];
  materials: Record<string, plane.PlaneMaterialSpec & BodyLoadSpec<Expansion>["materials"][string]>;
  zones: (plane.RegionSpec & BodyLoadSpec["zones"][number])[];
  conditions?: plane.PlaneConditionSpec[];
  cracks?: plane.PlaneCrackSpec[];
  remote_stress?: { xx?: number; yy?: number; xy?: number };
}
