/** The keys of inelastic materials and of load histories, which several analyses share. */
import { z } from "zod";
import type { MaterialSpec } from "../kernels/base/materials/spec.ts";
import { count, elasticKeys, positive } from "./schema_parts.ts";

/** Rows of an argument and a value. */
export function ascendingTable(value: z.ZodNumber): z.ZodType<[number, number][]> {
  return z.array(z.tuple([z.number(), value])).min(1)
    .refine((rows) => rows.every(([x], k) => k === 0 || x > rows[k - 1][0]), "the first column must ascend");
}

const table = ascendingTable(z.number().min(0));

export const orthotropic = z.strictObject({
  E1: positive,
  E2: positive,
  G12: positive,
  nu12: z.number(),
  E3: positive.optional(),
  G13: positive.optional(),
  G23: positive.optional(),
  nu13: z.number().optional(),
  nu23: z.number().optional(),
  angle: z.number().optional(),
});

const quadratic = z.strictObject({
  F11: positive,
  F22: positive,
  F12: z.number(),
  F66: positive,
  F33: positive.optional(),
  F13: z.number().optional(),
  F23: z.number().optional(),
  F44: positive.optional(),
  F55: positive.optional(),
});

const hart = z.strictObject({
  anelastic_modulus: positive,
  friction_rate: positive,
  friction_stress: positive,
  friction_exponent: positive,
  hardness: positive,
  lambda: positive,
  reference_rate: positive,
  reference_hardness: positive,
  hardness_exponent: positive,
  beta: positive,
  delta: positive,
});

export const materialKeys = {
  E: elasticKeys.E.optional(),
  nu: elasticKeys.nu.optional(),
  orthotropic: orthotropic.optional(),
  yield_stress: positive.optional(),
  criterion: z.union([z.enum(["von-mises", "tresca"]), quadratic]).optional(),
  hardening: z.union([
    z.number(),
    z.strictObject({ modulus: z.number(), exponent: positive }),
    z.strictObject({ scale: positive, exponent: positive }),
    z.strictObject({ exponent: z.number().gt(1) }),
    table,
  ]).optional(),
  kinematic_hardening: z.number().min(0).optional(),
  viscosity: positive.optional(),
  rate_exponent: positive.optional(),
  thermal_softening: z.union([
    z.strictObject({ reference: z.number(), melting: z.number() })
      .refine(({ reference, melting }) => melting > reference, "melting must be above reference"),
    table,
  ]).optional(),
  creep: z.strictObject({ rate: positive, stress: positive, exponent: positive }).optional(),
  hart: hart.optional(),
  module: z.string().optional(),
  parameters: z.record(z.string(), z.number()).optional(),
};

type Key = keyof MaterialSpec;

const NEEDS: [Key, Key][] = [
  ["hardening", "yield_stress"],
  ["kinematic_hardening", "yield_stress"],
  ["viscosity", "yield_stress"],
  ["thermal_softening", "yield_stress"],
  ["rate_exponent", "viscosity"],
  ["parameters", "module"],
];
const CONFLICTS: [Key, Key[]][] = [
  ["orthotropic", ["E", "nu", "hart"]],
  ["hart", ["yield_stress", "creep", "criterion"]],
  ["module", ["yield_stress", "creep", "criterion", "hart"]],
  ["creep", ["kinematic_hardening"]],
];

/** The rules that tie the keys of a material together. */
export function checkMaterial(spec: MaterialSpec, context: z.RefinementCtx): void {
  const has = (key: Key): boolean => spec[key] !== undefined;
  const fault = (key: Key, message: string): void => context.addIssue({ code: "custom", path: [key], message });
  for (const key of ["E", "nu"] as const) {
    if (!has(key) && !has("orthotropic")) fault(key, "give E and nu, or orthotropic");
  }
  for (const [key, needed] of NEEDS) if (has(key) && !has(needed)) fault(key, `it needs ${needed}`);
  for (const [key, others] of CONFLICTS) {
    if (has(key) && others.some(has)) fault(key, `it does not go with ${others.filter(has).join(", ")}`);
  }
  if (has("criterion") && !has("yield_stress") && !has("creep")) fault("criterion", "it needs yield_stress or creep");
  if (spec.criterion === "tresca" && spec.orthotropic) fault("criterion", "Tresca's needs isotropic elasticity");
  const [strain, stress] = Array.isArray(spec.hardening) ? spec.hardening[0] ?? [] : [];
  if (strain !== undefined && (strain < 0 || (strain === 0 && stress !== spec.yield_stress))) {
    fault("hardening", "the table must start at a positive plastic strain, or at 0 with the yield stress");
  }
}

export const inelasticMaterial = z.strictObject(materialKeys).superRefine(checkMaterial);

/** The modules that materials name, for an analysis's `files`. */
export function materialFiles(materials: Record<string, MaterialSpec>): string[] {
  return Object.values(materials).flatMap(({ module }) => module ?? []);
}

/** The keys of one leg of a load history. */
export const legKeys = { load: z.number(), time: z.number().min(0).optional(), increments: count.optional() };

/** `[[steps]]`: the load factor goes linearly to each `load` in turn, and reaches it at `time`. */
export const stepsKey = z.array(z.strictObject(legKeys)).min(1).superRefine((legs, context) => {
  legs.reduce((before, { time = before + 1 }, k) => {
    if (time < before) {
      context.addIssue({ code: "custom", path: [k, "time"], message: `it must be at least ${before}` });
    }
    return time;
  }, 0);
});
