/** The scalar analyses: "potential" for heat conduction and its kin, and "acoustic". */
import { z } from "zod";
import type { ScalarProblem } from "../../kernels/potential/problem.ts";
import { newtonDerivative } from "../body_load_schema.ts";
import * as plane from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import { solverKeys } from "./elastostatic.ts";

const { formula, positive, selection } = parts, { tolerance, far_field, max_iterations } = solverKeys;

/** Conditions with a value, or else with a flux, the key `wall` or both. */
function conditions<Shape extends z.ZodRawShape>(shape: Shape, wall: string) {
  return z.array(
    z.strictObject({ surface: selection, ...shape }).refine(
      (entry) => "value" in entry ? Object.keys(entry).length === 2 : Object.keys(entry).length > 1,
      `give value; or flux, ${wall} or both`,
    ),
  ).optional();
}

export const potential: Analysis<ScalarProblem> = {
  schema: z.strictObject({
    ...parts.commonKeys,
    ...plane.geometryKeys,
    analysis: z.literal("potential"),
    probes: z.array(z.array(z.number()).min(2).max(3)).optional(),
    materials: z.record(z.string(), z.strictObject({ conductivity: positive })),
    zones: z.array(z.strictObject({ ...parts.zoneKeys, source: formula.optional() })).min(1),
    conditions: conditions({
      value: formula.optional(),
      flux: formula.optional(),
      convection: z.strictObject({ coefficient: positive, ambient: formula }).optional(),
    }, "convection"),
    solver: z.strictObject({ tolerance, far_field, max_iterations, newton_derivative: newtonDerivative }).optional(),
  }).superRefine(plane.checkZones),
  files: plane.geometryFiles,
  chain: () =>
    stagesOf(
      import("../../kernels/meshing/mesh_input.ts"),
      import("../../kernels/meshing/scalar_model.ts"),
      import("../../kernels/potential/mod.ts"),
    ),
  checkedBy: "checked",
};

const complex = z.union([formula, plane.formulaPair]).optional();

export const acoustic: Analysis<ScalarProblem> = {
  schema: z.strictObject({
    ...parts.commonKeys,
    ...plane.planeGeometryKeys,
    analysis: z.literal("acoustic"),
    angular_frequency: positive,
    probes: z.array(plane.point).optional(),
    materials: z.record(z.string(), z.strictObject({ density: positive, sound_speed: positive })),
    zones: z.array(z.strictObject(parts.zoneKeys)).min(1),
    conditions: conditions({
      value: complex,
      flux: complex,
      impedance: z.union([
        positive,
        plane.point.refine(
          ([re, im]) => re > 0 || (re === 0 && im !== 0),
          "an impedance is not zero, and its real part is not negative",
        ),
      ]).optional(),
    }, "impedance"),
  }).superRefine(plane.checkZones),
  files: plane.geometryFiles,
  chain: () => stagesOf(import("../../kernels/meshing/mesh_input.ts"), import("../../kernels/potential/mod.ts")),
  checkedBy: "checked",
};
