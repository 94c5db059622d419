import { z } from "zod";
import { historyFiles } from "../../kernels/base/transient/history.ts";
import type { DynamicProblem } from "../../kernels/time_marching/problem.ts";
import { densityKeys, dynamicKeys, history } from "../dynamics_schema.ts";
import { checkZones, geometryFiles, planeCrack, planeMaterialKeys } from "../plane_schema.ts";
import { formula, positive, zoneKeys } from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

/** Beyond this, the weights of the spectral method take gigabytes and gain nothing. */
const MAX_TERMS = 200;

const wave = z.strictObject({ type: z.enum(["P", "SV"]), angle: z.number(), stress: z.number(), history });

const schema = z.strictObject({
  ...dynamicKeys,
  analysis: z.literal("elastodynamic"),
  method: z.enum(["dual", "traction", "spectral"]).optional(),
  traction_shape: z.enum(["constant", "linear"]).optional(),
  j_integral: z.union([z.boolean(), positive]).optional(),
  terms: z.int().min(1).max(MAX_TERMS).optional(),
  materials: z.record(z.string(), z.strictObject({ ...planeMaterialKeys, ...densityKeys })),
  zones: z.array(z.strictObject(zoneKeys)).length(1, "this analysis takes one zone"),
  cracks: z.array(planeCrack.safeExtend({ shear: formula.optional(), history })).optional(),
  waves: z.array(wave).optional(),
}).superRefine((problem, context) => {
  const fault = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
  const { method = "dual" } = problem;
  checkZones(problem, context);
  if (problem.waves?.length && !problem.zones[0]?.unbounded) fault("waves", "they need a zone with unbounded = true");
  if (problem.terms !== undefined && method !== "spectral") fault("terms", 'it goes with method = "spectral"');
  if (problem.j_integral && method !== "dual") fault("j_integral", 'it goes with method = "dual"');
  if (problem.traction_shape && method !== "traction") fault("traction_shape", 'it goes with method = "traction"');
});

const elastodynamic: Analysis<DynamicProblem> = {
  schema,
  files: (problem) => [
    ...geometryFiles(problem),
    ...historyFiles([...problem.conditions ?? [], ...problem.cracks ?? [], ...problem.waves ?? []]),
  ],
  chain: () =>
    stagesOf(
      import("../../kernels/meshing/mesh_input.ts"),
      import("../../kernels/time_marching/mod.ts"),
      import("../../kernels/time_results/mod.ts"),
    ),
  checkedBy: "time-plan",
};
export default elastodynamic;
