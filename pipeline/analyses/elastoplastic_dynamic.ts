import { z } from "zod";
import { historyFiles } from "../../kernels/base/transient/history.ts";
import type { PlasticDynamicsProblem } from "../../kernels/plasticity/dynamics/problem.ts";
import { densityKeys, dynamicKeys } from "../dynamics_schema.ts";
import { checkMaterial, materialFiles, materialKeys } from "../material_schema.ts";
import { checkZones, geometryFiles } from "../plane_schema.ts";
import { elasticKeys, zoneKeys } from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

/** Dual reciprocity needs isotropic elasticity, and there is no temperature. */
const material = z.strictObject({ ...materialKeys, ...elasticKeys, ...densityKeys })
  .omit({ orthotropic: true, thermal_softening: true }).superRefine(checkMaterial);

const schema = z.strictObject({
  ...dynamicKeys,
  analysis: z.literal("elastoplastic-dynamic"),
  materials: z.record(z.string(), material),
  zones: z.array(z.strictObject(zoneKeys).omit({ unbounded: true })).length(1, "this analysis takes one zone"),
}).superRefine(checkZones);

const elastoplasticDynamic: Analysis<PlasticDynamicsProblem> = {
  schema,
  files: (problem) => [
    ...geometryFiles(problem),
    ...materialFiles(problem.materials),
    ...historyFiles(problem.conditions ?? []),
  ],
  chain: () =>
    stagesOf(
      import("../../kernels/meshing/mesh_input.ts"),
      import("../../kernels/plasticity/dynamics/mod.ts"),
      import("../../kernels/time_results/mod.ts"),
    ),
  checkedBy: "time-plan",
};
export default elastoplasticDynamic;
