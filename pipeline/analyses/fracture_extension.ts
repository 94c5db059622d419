/** The keys of fracture engineering, and the stages that they call for. docs/fracture.md describes them. */
import { z } from "zod";
import type { FractureProblem } from "../../kernels/base/fracture_problem.ts";
import type { Messages, Stage } from "../../kernels/base/message.ts";
import type { ModelMessage } from "../../kernels/base/model.ts";
import type { SystemMessage } from "../../kernels/base/system.ts";
import { count, elasticKeys, positive, vector } from "../schema_parts.ts";
import type { Extension } from "./extension.ts";

const row = z.array(z.number()), poisson = z.number();

const keys = {
  material: {
    E: elasticKeys.E.optional(),
    nu: elasticKeys.nu.optional(),
    stiffness: z.union(
      [row.length(21), z.array(row.length(6)).length(6)],
      "give the 21 numbers of the upper triangle, or 6 rows of 6",
    ).optional(),
    orthotropic: z.strictObject({
      ...{ E1: positive, E2: positive, E3: positive, G12: positive, G13: positive, G23: positive },
      ...{ nu12: poisson, nu13: poisson, nu23: poisson },
    }).optional(),
    axes: z.tuple([vector, vector]).optional(),
  },
  crack: { breaks_surface: z.boolean().optional() },
  solver: {
    method: z.enum(["galerkin", "collocation"]).optional(),
    crack_elements: z.enum(["continuous", "discontinuous"]).optional(),
    energy_release: z.enum(["opening", "shape-derivative"]).optional(),
  },
  problem: {
    front_stability: z.boolean().optional(),
    growth: z.strictObject({
      C: positive,
      m: positive,
      threshold: z.number().min(0).optional(),
      load_ratio: z.number().lt(1).optional(),
      ratio_exponent: z.number().min(0).max(1).optional(),
      toughness: positive.optional(),
      step: positive.max(0.3).optional(),
      max_steps: count.optional(),
      max_advance: positive.optional(),
      max_cycles: positive.optional(),
    }).optional(),
  },
};

function isAnisotropic({ materials }: FractureProblem): boolean {
  return Object.values(materials).some(({ stiffness, orthotropic }) => stiffness ?? orthotropic);
}

function usesCollocation(problem: FractureProblem): boolean {
  return problem.solver?.method === "collocation" || isAnisotropic(problem);
}

function differentiates({ solver, front_stability }: FractureProblem): boolean {
  return solver?.energy_release === "shape-derivative" || front_stability === true;
}

function check(problem: FractureProblem, context: z.RefinementCtx): void {
  const { materials, cracks = [], solver = {}, growth } = problem, collocation = usesCollocation(problem);
  const refuse = (fault: unknown, path: (string | number)[], message: string): void => {
    if (fault) context.addIssue({ code: "custom", path, message });
  };
  for (const [name, material] of Object.entries(materials)) {
    const { E, nu, stiffness, orthotropic, axes } = material,
      ways = [E ?? nu, stiffness, orthotropic].filter((way) => way !== undefined);
    refuse(ways.length > 1, ["materials", name], "give one of: E and nu; stiffness; orthotropic");
    if (stiffness ?? orthotropic) continue;
    for (const key of ["E", "nu"] as const) {
      refuse(material[key] === undefined, ["materials", name, key], "this key is missing");
    }
    refuse(axes, ["materials", name, "axes"], "axes needs stiffness or orthotropic");
  }
  cracks.forEach(({ breaks_surface, center, normal, array }, k) =>
    refuse(
      breaks_surface && (!center || array || normal === "random"),
      ["cracks", k],
      "breaks_surface needs one crack with its center and normal",
    )
  );
  refuse(
    solver.method === "galerkin" && collocation,
    ["solver", "method"],
    'anisotropic materials need method = "collocation"',
  );
  refuse(solver.crack_elements && !collocation, ["solver", "crack_elements"], 'this key needs method = "collocation"');
  refuse(
    solver.far_field === "fmm" && collocation,
    ["solver", "far_field"],
    "collocation is a dense method, and has no far field",
  );
  refuse(
    differentiates(problem) && collocation,
    problem.front_stability ? ["front_stability"] : ["solver", "energy_release"],
    "shape derivatives need the Galerkin method and isotropic materials",
  );
  refuse(growth && cracks.length === 0, ["growth"], "there is no crack to grow");
  refuse(
    growth && problem.load_cases,
    ["growth"],
    "growth takes one load, the peak of the cycle, and so no load_cases",
  );
}

/** The near-field stage as far as its checks of the loads. Collocation has no use for them, or for its blocks. */
function untilLoads({ name, run }: Stage): Stage {
  return {
    name,
    async *run(input, context): Messages {
      for await (const message of run(input, context)) {
        if (message.type === "loads") return;
        yield message;
      }
    },
  };
}

/** A stage whose "system" is checked on its way out. */
function checked(stage: Stage, require: (model: ModelMessage, system: SystemMessage) => void): Stage {
  return {
    name: stage.name,
    async *run(input, context): Messages {
      let model: ModelMessage | undefined;
      for await (const message of stage.run(input, context)) {
        if (message.type === "model") model = message as ModelMessage;
        if (message.type === "system") require(model!, message as SystemMessage);
        yield message;
      }
    },
  };
}

async function chain(problem: FractureProblem, given: Stage[]): Promise<Stage[]> {
  const stages = [...given], at = (name: string): number => stages.findIndex((stage) => stage.name === name);
  const meshing = stages[at("meshing")], before: Stage[] = [];
  if (isAnisotropic(problem)) before.push((await import("../../kernels/collocation/materials.ts")).default);
  if (problem.cracks?.some(({ breaks_surface }) => breaks_surface)) {
    before.push((await import("../../kernels/growth/insertion.ts")).insertionStage(meshing));
  }
  if (usesCollocation(problem)) {
    stages[at("near-field")] = untilLoads(stages[at("near-field")]);
    stages[at("krylov")] = (await import("../../kernels/collocation/mod.ts")).default;
  }
  const derivatives = differentiates(problem) ? await import("../../kernels/energy_release/mod.ts") : undefined;
  if (derivatives) {
    stages[at("tree")] = checked(
      stages[at("tree")],
      (model, system) => derivatives.requireSize(problem, model, system),
    );
  }
  if (problem.growth) {
    const { growthStage } = await import("../../kernels/growth/mod.ts"), first = at("meshing");
    stages.splice(first, 0, growthStage(stages.splice(first, at("postprocess") - first)));
  }
  if (derivatives) stages.splice(at("postprocess"), 0, derivatives.default);
  return [...before, ...stages];
}

const extension: Extension<FractureProblem> = { keys, check, chain };
export default extension;
