import { z } from "zod";
import type { PlaneProblem } from "../../kernels/plane_elasticity/problem.ts";
import { checkBodyLoads, density } from "../body_load_schema.ts";
import * as plane from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

const schema = z.strictObject({
  ...parts.commonKeys,
  ...plane.planeGeometryKeys,
  analysis: z.literal("plane-elastostatic"),
  plane: plane.planeKey,
  probes: z.array(plane.point).optional(),
  materials: z.record(
    z.string(),
    z.strictObject({ ...plane.planeMaterialKeys, density, expansion: z.union([z.number(), parts.vector]).optional() }),
  ),
  zones: z.array(
    z.strictObject({ ...parts.zoneKeys, temperature: z.number().optional(), body_force: plane.formulaPair.optional() }),
  ).min(1),
  conditions: z.array(plane.planeCondition).optional(),
  cracks: z.array(plane.planeCrack).optional(),
  gravity: plane.point.optional(),
  remote_stress: z.strictObject({ xx: z.number(), yy: z.number(), xy: z.number() }).partial().optional(),
}).superRefine((problem, context) => {
  const fault = (message: string, ...path: (string | number)[]): void =>
    context.addIssue({ code: "custom", path, message });
  plane.checkZones(problem, context), checkBodyLoads(problem, context);
  const open = problem.zones.findIndex(({ unbounded }) => unbounded);
  if (problem.remote_stress && open < 0) fault("a remote stress needs a zone with unbounded = true", "remote_stress");
  if (problem.zones[open]?.body_force) fault("an unbounded zone cannot bear a body force", "zones", open);
  if (problem.plane !== "axisymmetric") return;
  if (problem.remote_stress?.xy) fault("a uniform shear is not axisymmetric", "remote_stress", "xy");
  if (problem.gravity?.[0]) fault("in an axisymmetric body, gravity acts along the axis, y", "gravity");
});

const planeElastostatic: Analysis<PlaneProblem> = {
  schema,
  files: plane.geometryFiles,
  chain: () => stagesOf(import("../../kernels/meshing/mesh_input.ts"), import("../../kernels/plane_elasticity/mod.ts")),
  checkedBy: "line_model",
};
export default planeElastostatic;
