import { z } from "zod";
import { CHECKED } from "../../kernels/base/half_space/setup.ts";
import { isInelastic } from "../../kernels/base/materials/mod.ts";
import type { ContactProblem } from "../../kernels/contact/problem.ts";
import { materialFiles, stepsKey } from "../material_schema.ts";
import { count, formula, positive, vector } from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import { checkedMaterial, faultsOf, halfSpaceKeys, sharedKeys, solver } from "./half_space_schema.ts";

const roughness = z.strictObject({
  hurst: z.number().min(0).max(1),
  wavelengths: z.tuple([positive, positive, positive]).refine(
    ([longest, rollOff, shortest]) => longest >= rollOff && rollOff >= shortest,
    "give the longest wavelength, the roll-off and the shortest, in that order",
  ),
  rms_height: positive.optional(),
  rms_slope: positive.optional(),
  seed: z.int().optional(),
}).refine(({ rms_height, rms_slope }) => !rms_height !== !rms_slope, "give one of rms_height and rms_slope");

const keys = {
  ...sharedKeys,
  half_space: z.strictObject(halfSpaceKeys).partial({ points: true, depth: true, layers: true }),
  indenter: z.strictObject({
    radius: positive,
    height: formula,
    roughness,
    map: z.strictObject({ file: z.string(), scale: z.number().optional(), fill_gaps: z.boolean().optional() }),
    material: z.string(),
  }).partial().refine(
    ({ radius, height, roughness, map }) => (radius ?? height ?? roughness ?? map) !== undefined,
    "give radius, height, roughness or map",
  ),
  load: z.strictObject({ pressure: positive, force: positive, gap: z.number().min(0) }).partial()
    .refine((load) => Object.keys(load).length === 1, "give one of pressure, force and gap"),
  probes: z.array(vector).optional(),
  solver,
};

function check(problem: ContactProblem, context: z.RefinementCtx): void {
  const { materials, half_space: body, indenter, load } = problem, fault = faultsOf(context);
  const solid = checkedMaterial(
    materials,
    ["half_space"],
    body.material,
    problem.wear ? ["isotropic", "elastic"] : ["isotropic"],
    fault,
  );
  checkedMaterial(materials, ["indenter"], indenter.material, ["isotropic", "elastic"], fault);
  if (!body.points && !indenter.map) fault(["half_space"], "give points, unless indenter.map sets them");
  if (!body.depth !== !body.layers) fault(["half_space"], "depth and layers go together");
  else if (!body.depth && solid && isInelastic(solid)) {
    fault(["half_space"], "an inelastic material needs depth and layers");
  } else if (!body.depth && problem.probes) fault(["probes"], "they need half_space.depth and half_space.layers");
  problem.steps?.forEach((leg, k) => {
    if (leg.load < 0 && load.gap === undefined) {
      fault(["steps", k, "load"], "a contact cannot pull, so it must be at least 0");
    }
  });
}

function analysis(schema: z.ZodType<ContactProblem>): Analysis<ContactProblem> {
  return {
    schema,
    files: ({ indenter: { map }, materials }) => [...map ? [map.file] : [], ...materialFiles(materials)],
    chain: () => stagesOf(import("../../kernels/contact/mod.ts")),
    checkedBy: CHECKED,
  };
}

export const contact: Analysis<ContactProblem> = analysis(
  z.strictObject({ ...keys, analysis: z.literal("contact"), steps: stepsKey.optional() }).superRefine(check),
);

export const wear: Analysis<ContactProblem> = analysis(
  z.strictObject({
    ...keys,
    analysis: z.literal("wear"),
    wear: z.strictObject({
      coefficient: formula,
      friction: positive,
      threshold: z.number().min(0).optional(),
      distance: positive,
      increments: count.optional(),
    }),
  }).superRefine(check),
);
