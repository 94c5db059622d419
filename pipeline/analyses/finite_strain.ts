import { z } from "zod";
import { type FiniteStrainProblem, METHODS } from "../../kernels/finite_strain/spec.ts";
import { checkMaterial, materialKeys, stepsKey } from "../material_schema.ts";
import { checkZones, geometryFiles, geometryKeys, point } from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

const { formula, positive } = parts;

const components = z.array(formula).min(2).max(3);
const nonzero = (vector: number[]): boolean => vector.some((value) => value !== 0);

const compressible = z.strictObject({
  law: z.enum(["saint-venant-kirchhoff", "neo-hookean"]),
  ...parts.elasticKeys,
  fibre: z.strictObject({
    direction: parts.vector.refine(nonzero, "it must not be zero"),
    E: positive,
    nu: z.number(),
    G: positive,
  }).optional(),
}).refine(({ E, nu, fibre }) => !fibre || 2 * fibre.nu ** 2 * E < (1 - nu) * fibre.E, {
  path: ["fibre", "nu"],
  message: "it is too large: some strain would release energy",
});

const material = z.discriminatedUnion("law", [
  compressible,
  z.strictObject({
    law: z.literal("mooney-rivlin"),
    c10: z.number(),
    c01: z.number(),
    bulk_modulus: positive.optional(),
  })
    .refine(({ c10, c01 }) => c10 + c01 > 0, "c10 + c01, which is half the shear modulus, must be positive"),
  z.strictObject({ law: z.undefined().optional(), ...materialKeys }).omit({ thermal_softening: true }).superRefine(
    checkMaterial,
  ),
]);

const condition = z.strictObject({
  ...parts.conditionKeys,
  displacement: components.optional(),
  traction: components.optional(),
})
  .refine((value) => Object.keys(value).length > 1, "give displacement, ux, uy, uz, traction or pressure")
  .refine(
    (value) => !value.displacement || (value.ux ?? value.uy ?? value.uz) === undefined,
    "displacement conflicts with ux, uy and uz",
  );

const points = z.strictObject({
  table: z.string().optional(),
  spacing: positive.optional(),
  degree: z.literal([1, 2]).optional(),
  support: z.number().min(0.1).max(3).optional(),
  secondary: z.array(z.strictObject({ center: point, radius: positive, levels: z.int().min(1).max(10).optional() }))
    .optional(),
}).refine(({ table, spacing }) => table === undefined || spacing === undefined, "give table or spacing, not both");

const schema = z.strictObject({
  ...parts.commonKeys,
  analysis: z.literal("finite-strain"),
  method: z.enum(METHODS).optional(),
  plane: z.enum(["strain", "stress"]).optional(),
  ...geometryKeys,
  materials: z.record(z.string(), material),
  zones: z.array(z.strictObject(parts.zoneKeys).omit({ unbounded: true })).length(1, "this analysis takes one zone"),
  conditions: z.array(condition).min(1),
  body_force: components.optional(),
  initial_stress: z.strictObject({ xx: formula, yy: formula, zz: formula, xy: formula }).partial().optional(),
  points: points.optional(),
  probes: z.array(z.array(z.number()).min(2).max(3)).optional(),
  j_integrals: z.array(z.strictObject({
    tip: point,
    direction: point.refine(nonzero, "it must not be zero"),
    radius: positive,
    symmetric: z.boolean().optional(),
  })).optional(),
  steps: stepsKey.optional(),
  solver: z.strictObject({
    tolerance: z.number().min(1e-12).max(0.1).optional(),
    max_iterations: z.int().min(1).optional(),
    mixed: z.boolean().optional(),
    bifurcation: z.enum(["ignore", "report", "follow"]).optional(),
  }).optional(),
}).superRefine((problem, context) => {
  checkZones(problem, context);
  const hyperelastic = problem.materials[problem.zones[0]?.material]?.law !== undefined;
  const fault = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
  if (hyperelastic && problem.initial_stress) {
    fault("initial_stress", "a hyperelastic law fixes the stress of the undeformed body");
  }
  if (!hyperelastic && problem.plane === "stress") fault("plane", "plane stress needs a hyperelastic law");
  if (!hyperelastic && problem.j_integrals) fault("j_integrals", "the J integral needs a hyperelastic law");
});

const finiteStrain: Analysis<FiniteStrainProblem> = {
  schema,
  files: (problem) => [
    ...geometryFiles(problem),
    ...Object.values(problem.materials).flatMap((spec) => spec.law === undefined ? spec.module ?? [] : []),
    ...[problem.points?.table ?? []].flat(),
  ],
  chain: () => stagesOf(import("../../kernels/meshing/body_input.ts"), import("../../kernels/finite_strain/mod.ts")),
  checkedBy: "discretised",
};
export default finiteStrain;
