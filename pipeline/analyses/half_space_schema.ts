/** The keys that the analyses on a half-space share. */
import { z } from "zod";
import { isInelastic, type MaterialSpec } from "../../kernels/base/materials/mod.ts";
import { inelasticMaterial } from "../material_schema.ts";
import { commonKeys, positive } from "../schema_parts.ts";

const points = z.int().min(1).max(2 ** 20);

export const halfSpaceKeys = {
  material: z.string(),
  size: z.tuple([positive, positive]),
  points: z.tuple([points, points]).refine(([nx, ny]) => nx * ny > 1, "the grid needs more than one point"),
  depth: positive,
  layers: z.int().min(2).max(10_000),
};

export const sharedKeys = { ...commonKeys, materials: z.record(z.string(), inelasticMaterial) };

export const solver = z.strictObject({
  tolerance: z.number().min(1e-10).max(0.1).optional(),
  max_iterations: z.int().min(1).optional(),
}).optional();

export type Fault = (path: (string | number)[], message: string) => void;

export function faultsOf(context: z.RefinementCtx): Fault {
  return (path, message) => context.addIssue({ code: "custom", path, message });
}

/** Checks the material that a table names, and returns it. */
export function checkedMaterial(
  materials: Record<string, MaterialSpec>,
  table: (string | number)[],
  name: string | undefined,
  needs: ("isotropic" | "elastic")[],
  fault: Fault,
): MaterialSpec | undefined {
  if (name === undefined) return;
  const path = [...table, "material"], shown = JSON.stringify(name);
  if (!Object.hasOwn(materials, name)) {
    fault(path, `no material is named ${shown}. The materials are ${Object.keys(materials).join(", ")}`);
    return;
  }
  if (needs.includes("isotropic") && materials[name].orthotropic) {
    fault(path, `${shown} must have isotropic elasticity, E and nu`);
  }
  if (needs.includes("elastic") && isInelastic(materials[name])) fault(path, `${shown} must be elastic here`);
  return materials[name];
}
