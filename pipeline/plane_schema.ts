/** The keys of analyses that use the "mesh" message: their geometry, and the zones, loads and cracks of plane bodies. */
import { z } from "zod";
import type { GeometrySpec, RegionSpec } from "../kernels/base/plane/specs.ts";
import * as parts from "./schema_parts.ts";

const { count, formula, positive, selection } = parts;

export const point = z.tuple([z.number(), z.number()]);
export const formulaPair = z.tuple([formula, formula]);
export const planeKey = z.enum(["stress", "strain", "axisymmetric"]);

const segment = z.strictObject({
  name: z.string().optional(),
  to: point,
  center: point.optional(),
  clockwise: z.boolean().optional(),
  elements: count.optional(),
  grading: z.number().min(1e-6).max(1e6).optional(),
}).refine(({ center, clockwise }) => center || clockwise === undefined, "clockwise needs the center of an arc");

export const outline = z.strictObject({
  name: z.string(),
  start: point.optional(),
  segments: z.array(segment).min(1).optional(),
  center: point.optional(),
  radius: positive.optional(),
  elements: count.optional(),
  holes: z.array(z.string()).optional(),
  order: z.literal([1, 2]).optional(),
  size: positive.optional(),
  cells: z.enum(["triangles", "quadrilaterals"]).optional(),
}).refine(
  ({ start, segments, center, radius, elements }) =>
    segments ? start && (center ?? radius ?? elements) === undefined : radius && !start,
  "give start and segments; or, for a circle, radius with center and elements",
);

const cells = z.enum(["hexahedra", "tetrahedra"]).optional(), [box, sphere, cylinder] = parts.shape.options;
export const filledShape = z.discriminatedUnion("type", [
  box.extend({ cells }),
  sphere.extend({ cells }),
  cylinder.extend({ cells }),
]);

/** What the stage kernels/meshing/mesh_input.ts reads, in a plane problem and in any problem. */
export const planeGeometryKeys = {
  mesh: parts.mesh.optional(),
  weld: parts.weld.optional(),
  outlines: z.array(outline).optional(),
};
export const geometryKeys = { ...planeGeometryKeys, shapes: z.array(filledShape).optional() };

export function geometryFiles({ mesh }: Pick<GeometrySpec, "mesh">): string[] {
  return typeof mesh === "string" ? [mesh] : [];
}

export const planeConditionKeys = {
  surface: selection,
  displacement: formulaPair.optional(),
  ux: formula.optional(),
  uy: formula.optional(),
  traction: formulaPair.optional(),
  pressure: formula.optional(),
};

export const planeCondition = z.strictObject(planeConditionKeys)
  .refine((value) => Object.keys(value).length > 1, "give displacement, ux, uy, traction or pressure")
  .refine(
    ({ displacement, ux, uy }) => !displacement || (ux ?? uy) === undefined,
    "displacement conflicts with ux, uy",
  );

export const planeCrack = z.strictObject({
  surface: selection.optional(),
  from: point.optional(),
  to: point.optional(),
  elements: z.int().min(2).max(10_000).optional(),
  pressure: formula.optional(),
}).refine(
  ({ surface, from, to, elements }) => surface === undefined ? from && to : (from ?? to ?? elements) === undefined,
  "give from and to, with or without elements; or surface",
);

export const orthotropicKeys = {
  E1: positive,
  E2: positive,
  G12: positive,
  nu12: z.number(),
  E3: positive.optional(),
  nu13: z.number().optional(),
  nu23: z.number().optional(),
  angle: z.number().optional(),
};

const row = z.array(z.number()).length(3);
export const planeMaterialKeys = {
  E: parts.elasticKeys.E.optional(),
  nu: parts.elasticKeys.nu.optional(),
  orthotropic: z.strictObject(orthotropicKeys).optional(),
  compliance: z.array(row).length(3).optional(),
};

/** The rules for `zones` that their keys alone do not give. */
export function checkZones(
  problem: { materials: object; zones: (RegionSpec & { material: string })[] },
  context: z.RefinementCtx,
): void {
  parts.requireMaterials(problem, context);
  problem.zones.forEach(({ surfaces, volume }, k) => {
    if (surfaces === undefined || volume === undefined) return;
    context.addIssue({ code: "custom", path: ["zones", k], message: "give surfaces or volume, not both" });
  });
  if (problem.zones.filter((zone) => zone.unbounded).length > 1) {
    context.addIssue({ code: "custom", path: ["zones"], message: "only one zone can be unbounded" });
  }
}
