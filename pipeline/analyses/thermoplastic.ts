import { z } from "zod";
import type { ThermalProblem } from "../../kernels/plasticity/thermal/problem.ts";
import { ascendingTable, checkMaterial, materialFiles, stepsKey } from "../material_schema.ts";
import { checkZones, geometryFiles, geometryKeys } from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import { isotropicKeys, singleZone, step_tolerance } from "./inelastic_sections.ts";

const { formula, positive } = parts;

const material = z.strictObject({
  ...isotropicKeys,
  expansion: z.number(),
  conductivity: positive,
  heat_capacity: positive.optional(),
  plastic_heating: z.number().min(0).max(1).optional(),
}).superRefine(checkMaterial)
  .refine(
    ({ plastic_heating, heat_capacity }) => !plastic_heating || heat_capacity,
    "plastic_heating needs heat_capacity",
  );

const condition = z.strictObject({
  ...parts.conditionKeys,
  history: ascendingTable(z.number()).optional(),
  temperature: formula.optional(),
  heat_flux: formula.optional(),
  convection: z.strictObject({ coefficient: formula, ambient: formula }).optional(),
})
  .refine(
    (value) => Object.keys(value).length > (value.history ? 2 : 1),
    "give a displacement, a load, temperature, heat_flux or convection",
  )
  .refine(
    ({ displacement, ux, uy, uz }) => !displacement || (ux ?? uy ?? uz) === undefined,
    "displacement conflicts with ux, uy and uz",
  )
  .refine(
    ({ history, temperature, heat_flux, convection }) =>
      !history || (temperature ?? heat_flux ?? convection) === undefined,
    "history scales mechanical loads only; thermal formulas may use the time t",
  );

const { outlines: _, ...solidKeys } = geometryKeys;

const thermoplastic: Analysis<ThermalProblem> = {
  schema: z.strictObject({
    ...parts.commonKeys,
    ...solidKeys,
    analysis: z.literal("thermoplastic"),
    materials: z.record(z.string(), material),
    zones: singleZone,
    conditions: z.array(condition).optional(),
    initial_temperature: z.number().optional(),
    steps: stepsKey.optional(),
    probes: z.array(parts.vector).optional(),
    solver: z.strictObject({
      tolerance: z.number().min(1e-8).max(0.01).optional(),
      step_tolerance,
    }).optional(),
  }).superRefine(checkZones),
  files: (problem) => [...geometryFiles(problem), ...materialFiles(problem.materials)],
  chain: () =>
    stagesOf(
      import("../../kernels/meshing/mesh_input.ts"),
      import("../../kernels/plasticity/hand_over.ts"),
      // A pipe finds stages by name, so the second meshing stage needs another.
      import("../../kernels/meshing/mod.ts").then((module) => ({ default: { ...module.default, name: "zones" } })),
      import("../../kernels/plasticity/patterns.ts"),
      import("../../kernels/plasticity/thermal/mod.ts"),
    ),
  checkedBy: "checked",
};
export default thermoplastic;
