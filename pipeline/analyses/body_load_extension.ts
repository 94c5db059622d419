/** Weight, body forces and thermal expansion in 3D elastostatics. docs/potential.md describes the keys. */
import { z } from "zod";
import type { BodyLoadSpec } from "../../kernels/base/body_loads.ts";
import type { Stage } from "../../kernels/base/message.ts";
import { checkBodyLoads, density, newtonDerivative } from "../body_load_schema.ts";
import { filledShape } from "../plane_schema.ts";
import { formulas, vector } from "../schema_parts.ts";
import { stagesOf } from "./analysis.ts";
import type { Problem } from "./elastostatic_problem.ts";
import type { Extension } from "./extension.ts";

function isLoaded({ gravity, zones }: BodyLoadSpec): boolean {
  return gravity !== undefined || zones.some((zone) => zone.temperature || zone.body_force);
}

function needsCells(problem: BodyLoadSpec): boolean {
  return problem.zones.some(({ body_force }) => body_force?.some((part) => typeof part === "string"));
}

function check(problem: Problem, context: z.RefinementCtx): void {
  if (!isLoaded(problem)) return;
  checkBodyLoads(problem, context);
  const { solver = {}, materials, cracks = [] } = problem;
  const refuse = (fault: unknown, path: string[], message: string): void => {
    if (fault) context.addIssue({ code: "custom", path, message });
  };
  refuse(
    solver.method === "collocation" || Object.values(materials).some(({ E }) => E === undefined),
    ["zones"],
    "weight, body forces and temperatures need the Galerkin method and isotropic materials",
  );
  refuse(
    solver.energy_release === "shape-derivative" || problem.front_stability,
    ["zones"],
    "shape derivatives do not count weight, body forces or temperatures",
  );
  refuse(
    problem.growth && needsCells(problem),
    ["growth"],
    "growth remeshes the body, so a body force must be uniform",
  );
  refuse(
    solver.newton_derivative === "indirect" && cracks.length > 0,
    ["solver", "newton_derivative"],
    'the indirect derivative holds on closed surfaces only; with cracks, use "direct"',
  );
}

async function chain(problem: Problem, stages: Stage[]): Promise<Stage[]> {
  if (!isLoaded(problem)) return stages;
  const [describe, apply, restore] = await stagesOf(
    import("../../kernels/body_loads/describe.ts"),
    import("../../kernels/body_loads/apply.ts"),
    import("../../kernels/body_loads/restore.ts"),
  );
  const cells = needsCells(problem) ? await stagesOf(import("../../kernels/meshing/cell_input.ts")) : [];
  const after: Record<string, Stage[]> = { meshing: [...cells, describe], "near-field": [apply], krylov: [restore] };
  return stages.flatMap((stage) => [stage, ...after[stage.name] ?? []]);
}

const extension: Extension<Problem> = {
  keys: {
    problem: { gravity: vector.optional(), shapes: z.array(filledShape).optional() },
    material: { density, expansion: z.number().optional() },
    zone: { temperature: z.number().optional(), body_force: formulas.optional() },
    solver: { newton_derivative: newtonDerivative },
  },
  check,
  chain,
};
export default extension;
