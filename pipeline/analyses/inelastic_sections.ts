/** The analyses of inelastic sections: torsion, Airy functions, tangent zones and solids of revolution. */
import { z } from "zod";
import type { SteppedProblem } from "../../kernels/base/sections/stage.ts";
import { ascendingTable, checkMaterial, materialFiles, materialKeys, stepsKey } from "../material_schema.ts";
import * as plane from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

/** An analysis whose chain is the mesh stage and one stage of its own. */
export function steppedAnalysis<P extends SteppedProblem<unknown>>(
  schema: z.ZodType<P>,
  stage: (problem: P) => Parameters<typeof stagesOf>[0],
): Analysis<P> {
  return {
    schema: schema.superRefine(plane.checkZones),
    files: (problem) => [...plane.geometryFiles(problem), ...materialFiles(problem.materials)],
    chain: (problem) => stagesOf(import("../../kernels/meshing/mesh_input.ts"), stage(problem)),
    checkedBy: "checked",
  };
}

/** These operators rest on isotropic elasticity. The yield criterion may be any. */
const { orthotropic: _, ...lawKeys } = materialKeys;
export const isotropicKeys = { ...lawKeys, ...parts.elasticKeys };
const { thermal_softening: __, ...isothermalKeys } = isotropicKeys;

export const step_tolerance = z.number().min(1e-13).max(0.1).optional();
const zone = z.strictObject(parts.zoneKeys), bounded = zone.omit({ unbounded: true });
export const singleZone = z.array(bounded).length(1, "this analysis takes one zone");
const planeState = z.enum(["stress", "strain"]);

const history = ascendingTable(z.number()).optional();
const prescribes = (condition: { history?: unknown }): boolean =>
  Object.keys(condition).length > (condition.history ? 2 : 1);
const conditions = z.array(
  z.strictObject({ ...plane.planeConditionKeys, history }).refine(
    prescribes,
    "give displacement, ux, uy, traction or pressure",
  )
    .refine(
      ({ displacement, ux, uy }) => !displacement || (ux ?? uy) === undefined,
      "displacement conflicts with ux, uy",
    ),
).optional();

const sectionKeys = {
  ...parts.commonKeys,
  ...plane.planeGeometryKeys,
  probes: z.array(plane.point).optional(),
  materials: z.record(z.string(), z.strictObject(isothermalKeys).superRefine(checkMaterial)),
  steps: stepsKey.optional(),
};

export const torsion = steppedAnalysis(
  z.strictObject({
    ...sectionKeys,
    analysis: z.literal("torsion"),
    zones: singleZone,
    twist: z.number().optional(),
    torque: z.number().optional(),
    solver: z.strictObject({ method: z.enum(["warping", "stress-function"]).optional(), step_tolerance }).optional(),
  }).refine(({ twist, torque }) => (twist === undefined) !== (torque === undefined), "give either twist or torque"),
  () => import("../../kernels/torsion/mod.ts"),
);

export const axisymmetricInelastic = steppedAnalysis(
  z.strictObject({
    ...sectionKeys,
    analysis: z.literal("axisymmetric-inelastic"),
    zones: z.array(zone).min(1),
    conditions,
    solver: z.strictObject({
      strains: z.enum(["pointwise", "cellwise", "cellwise-everywhere"]).optional(),
      step_tolerance,
      time_tolerance: z.number().min(1e-6).max(0.1).optional(),
    }).optional(),
  }),
  ({ solver }) =>
    solver?.strains ? import("../../kernels/axisymmetric_inelastic/mod.ts") : import("../../kernels/plasticity/mod.ts"),
);

export const airy = steppedAnalysis(
  z.strictObject({
    ...sectionKeys,
    analysis: z.literal("airy"),
    plane: planeState,
    zones: singleZone,
    conditions: z.array(
      z.strictObject({ ...plane.planeConditionKeys, history }).omit({ displacement: true, ux: true, uy: true })
        .refine(prescribes, "give traction or pressure"),
    ).optional(),
    solver: z.strictObject({ step_tolerance }).optional(),
  }),
  () => import("../../kernels/airy/mod.ts"),
);

const { E, yield_stress, criterion, hardening, kinematic_hardening } = isotropicKeys;
const hardeningMaterial = z.strictObject({
  E,
  nu: z.number().gt(-1).max(0.5),
  yield_stress,
  criterion,
  hardening,
  kinematic_hardening,
});

export const tangentZones = steppedAnalysis(
  z.strictObject({
    ...sectionKeys,
    analysis: z.literal("tangent-zones"),
    plane: planeState,
    materials: z.record(z.string(), hardeningMaterial.superRefine(checkMaterial)),
    zones: z.array(zone).min(1),
    conditions,
    remote_stress: parts.stress.pick({ xx: true, yy: true, xy: true }).optional(),
    solver: z.strictObject({ step_tolerance }).optional(),
  }),
  () => import("../../kernels/tangent_zones/mod.ts"),
);
