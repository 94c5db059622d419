import { z } from "zod";
import type { CrackSpec, Problem } from "../../kernels/base/problem.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import bodyLoads from "./body_load_extension.ts";
import type { Extension } from "./extension.ts";
import fracture from "./fracture_extension.ts";

const { formula, positive, selection, vector } = parts;

const EXTENSIONS = [bodyLoads, fracture] as Extension<unknown>[];

/** A table of the problem file, with the keys that extensions add to it. */
function extended<Shape extends z.ZodRawShape>(
  table: keyof Extension<unknown>["keys"],
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(Object.assign({}, shape, ...EXTENSIONS.map(({ keys }) => keys[table])) as Shape);
}

/** Beyond this, a crack's dense self block outgrows a mesh of the same crack. */
const MAX_REFINEMENT = 4;

function crackFault(crack: CrackSpec): string | undefined {
  const given = (...keys: (keyof CrackSpec)[]): string[] => keys.filter((key) => crack[key] !== undefined);
  const geometry = given(
      "center",
      "normal",
      "dip",
      "dip_direction",
      "radius",
      "semi_axes",
      "major_axis",
      "array",
      "seed",
    ),
    sources = given("table", "surface");
  if (sources.length > 0) {
    const extra = [...sources.slice(1), ...geometry, ...sources[0] === "surface" ? given("refinement") : []];
    return extra.length ? `${sources[0]} does not go with ${extra.join(", ")}` : undefined;
  }
  const orientation = given("normal", "dip", "dip_direction").join();
  if (
    !crack.center || !["normal", "dip,dip_direction"].includes(orientation) || given("radius", "semi_axes").length !== 1
  ) {
    return "give center, normal (or dip and dip_direction) and either radius or semi_axes; or table; or surface";
  }
  if (crack.semi_axes && !crack.major_axis && crack.normal !== "random") return "semi_axes needs major_axis";
}

export const crackKeys = {
  center: vector.optional(),
  normal: z.union([vector, z.literal("random")]).optional(),
  dip: z.number().min(0).max(90).optional(),
  dip_direction: z.number().optional(),
  radius: positive.optional(),
  semi_axes: z.tuple([positive, positive]).optional(),
  major_axis: vector.optional(),
  array: parts.grid.optional(),
  seed: z.int().optional(),
  table: z.string().optional(),
  surface: selection.optional(),
  pressure: formula.optional(),
  refinement: z.int().min(1).max(MAX_REFINEMENT).optional(),
};

const crack = extended("crack", crackKeys).superRefine((value, context) => {
  const message = crackFault(value);
  if (message) context.addIssue({ code: "custom", message });
});

const conditions = z.array(
  z.strictObject(parts.conditionKeys)
    .refine((value) => Object.keys(value).length > 1, "give displacement, ux, uy, uz, traction or pressure")
    .refine(
      ({ displacement, ux, uy, uz }) => !displacement || (ux ?? uy ?? uz) === undefined,
      "displacement conflicts with ux, uy and uz",
    ),
).optional();

export const solverKeys = {
  tolerance: z.number().min(1e-10).max(0.1).optional(),
  far_field: z.enum(["auto", "fmm", "direct"]).optional(),
  preconditioner: z.enum(["blocks", "diagonal", "nested"]).optional(),
  max_iterations: z.int().min(1).optional(),
};

export const elastostaticKeys = {
  ...parts.commonKeys,
  analysis: z.literal("elastostatic").optional(),
  mesh: parts.mesh.optional(),
  weld: parts.weld.optional(),
  element_size: positive.optional(),
  shapes: z.array(parts.shape).optional(),
  probes: z.array(vector).optional(),
  materials: z.record(z.string(), extended("material", parts.elasticKeys)),
  zones: z.array(
    extended("zone", parts.zoneKeys).refine(
      ({ surfaces, volume }) => surfaces === undefined || volume === undefined,
      "give surfaces or volume, not both",
    ),
  ).min(1),
  conditions,
  cracks: z.array(crack).optional(),
  remote_stress: parts.stress.optional(),
  load_cases: z.array(
    z.strictObject({
      name: z.string(),
      conditions,
      remote_stress: parts.stress.optional(),
      crack_pressure: formula.optional(),
    }),
  ).min(1).optional(),
  solver: extended("solver", solverKeys).optional(),
};

/** The rules that tie keys of an elastostatic problem together. */
export function checkElastostatic(
  problem: Pick<Problem, "zones" | "remote_stress" | "load_cases"> & { materials: object },
  context: z.RefinementCtx,
): void {
  parts.requireMaterials(problem, context);
  const unbounded = problem.zones.filter((zone) => zone.unbounded).length;
  if (unbounded > 1) context.addIssue({ code: "custom", path: ["zones"], message: "only one zone can be unbounded" });
  if (unbounded === 0 && [problem, ...problem.load_cases ?? []].some((loads) => loads.remote_stress)) {
    context.addIssue({
      code: "custom",
      path: ["remote_stress"],
      message: "a remote stress needs a zone with unbounded = true",
    });
  }
}

const grids = z.array(parts.fieldGrid).refine(
  (list) => new Set(list.map(({ name }) => name.toLowerCase())).size === list.length,
  "two grids have the same name",
).optional();

const elastostatic: Analysis<Problem> = {
  schema: extended("problem", { ...elastostaticKeys, grids }).superRefine((problem, context) => {
    checkElastostatic(problem, context);
    for (const extension of EXTENSIONS) extension.check?.(problem, context);
  }),
  files: (problem) =>
    [
      problem.mesh,
      ...(problem.cracks ?? []).map(({ table }) => table),
      ...EXTENSIONS.flatMap((extension) => extension.files?.(problem)),
    ]
      .filter((name) => typeof name === "string"),
  async chain(problem) {
    let stages = await stagesOf(
      import("../../kernels/meshing/mod.ts"),
      import("../../kernels/tree/mod.ts"),
      import("../../kernels/near_field/mod.ts"),
      import("../../kernels/krylov/mod.ts"),
      import("../../kernels/postprocess/mod.ts"),
    );
    for (const extension of EXTENSIONS) stages = await extension.chain?.(problem, stages) ?? stages;
    return stages;
  },
  checkedBy: "loads",
};
export default elastostatic;
