/** The pieces of the problem file that analyses share. */
import { z } from "zod";
import { KIND_NAMES, type Mesh } from "../kernels/base/mesh.ts";

export const positive = z.number().positive();
export const count = z.int().min(1).max(10_000);
export const vector = z.tuple([z.number(), z.number(), z.number()]);
export const formula = z.union([z.number(), z.string()]);
export const formulas = z.tuple([formula, formula, formula]);
const groupName = z.union([z.string(), z.int()]);
const extent = z.union([z.number(), z.tuple([z.number(), z.number()])]).optional(),
  place = z.array(z.number()).min(2).max(3);
const selector = z.union([
  groupName,
  z.strictObject({ x: extent, y: extent, z: extent }).refine((box) => Object.keys(box).length > 0, "give x, y or z"),
  z.strictObject({ point: place, normal: place.refine((normal) => normal.some(Boolean), "the normal is zero") }),
]);
export const selection = z.union([selector, z.array(selector).min(1)]);

/** The most copies that an array may have. */
const MAX_COPIES = 1_000_000;

export const grid = z.strictObject({ count: z.tuple([count, count, count]), step: vector })
  .refine(({ count: [a, b, c] }) => a * b * c <= MAX_COPIES, `an array may have at most ${MAX_COPIES} copies`);

const shapeKeys = {
  name: z.string(),
  center: vector.optional(),
  order: z.literal([1, 2]).optional(),
  array: grid.optional(),
};
const layers = z.array(z.number()).optional(), divisions = z.int().min(1).max(1000);

export const shape = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("box"),
    ...shapeKeys,
    size: z.tuple([positive, positive, positive]),
    divisions: z.tuple([divisions, divisions, divisions]).optional(),
    layers,
  }),
  z.strictObject({ type: z.literal("sphere"), ...shapeKeys, radius: positive, divisions: divisions.optional() }),
  z.strictObject({
    type: z.literal("cylinder"),
    ...shapeKeys,
    radius: positive,
    height: positive,
    divisions: z.tuple([divisions, divisions]).optional(),
    layers,
  }),
]);

function isMesh(value: unknown): boolean {
  const { coordinates, kinds } = Object(value) as Partial<Mesh>;
  return coordinates instanceof Float64Array && kinds instanceof Uint8Array &&
    kinds.every((kind) => kind < KIND_NAMES.length);
}

/** A file name or, from a program, a mesh built from arrays. */
export const mesh = z.union([z.string(), z.custom<Mesh>(isMesh, "expected the name of a mesh file")]);

/** Beside `mesh`: the distance within which its nodes are joined. */
export const weld = z.number().min(0);

/** The most points that a grid of results may have. */
const MAX_GRID_POINTS = 4_000_000;

export const fieldGrid = z.strictObject({
  name: z.string().refine(
    (name) => /^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,59}$/u.test(name),
    "names a file, so use up to 60 letters, digits, _ and -",
  ),
  corner: vector,
  edges: z.array(vector.refine((edge) => edge.some(Boolean), "the edge is zero")).min(1).max(3),
  count: z.array(z.int().min(2)).min(1).max(3),
}).refine(({ edges, count }) => edges.length === count.length, "give one count for each edge")
  .refine(
    ({ count }) => count.reduce((a, b) => a * b, 1) <= MAX_GRID_POINTS,
    `a grid may have at most ${MAX_GRID_POINTS} points`,
  );

/** The keys of every problem file. */
export const commonKeys = { format: z.literal(1).optional(), title: z.string().optional() };

export const elasticKeys = { E: positive, nu: z.number().gt(-1).lt(0.5) };

export const stress = z.strictObject({
  xx: z.number(),
  yy: z.number(),
  zz: z.number(),
  yz: z.number(),
  xz: z.number(),
  xy: z.number(),
}).partial();

export const zoneKeys = {
  material: z.string(),
  surfaces: selection.optional(),
  volume: selection.optional(),
  unbounded: z.boolean().optional(),
};

export const conditionKeys = {
  surface: selection,
  displacement: formulas.optional(),
  ux: formula.optional(),
  uy: formula.optional(),
  uz: formula.optional(),
  traction: formulas.optional(),
  pressure: formula.optional(),
};

/** Adds an issue for each zone whose material is not defined. */
export function requireMaterials(
  problem: { materials: object; zones: { material: string }[] },
  context: z.RefinementCtx,
): void {
  problem.zones.forEach(({ material }, k) => {
    if (Object.hasOwn(problem.materials, material)) return;
    const message = `no material is named ${JSON.stringify(material)}. The materials are ${
      Object.keys(problem.materials).join(", ")
    }`;
    context.addIssue({ code: "custom", path: ["zones", k, "material"], message });
  });
}
