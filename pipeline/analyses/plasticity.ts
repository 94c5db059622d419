import { z } from "zod";
import { isGalerkin, type PlasticityProblem } from "../../kernels/plasticity/problem.ts";
import { ascendingTable, inelasticMaterial, materialFiles, stepsKey } from "../material_schema.ts";
import { checkZones, geometryFiles, geometryKeys, planeKey } from "../plane_schema.ts";
import * as parts from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";

const { formula } = parts, formulas = z.array(formula).optional();

const condition = z.strictObject({
  ...parts.conditionKeys,
  displacement: formulas,
  traction: formulas,
  history: ascendingTable(z.number()).optional(),
})
  .refine(
    ({ surface: _, history: __, ...rest }) => Object.keys(rest).length > 0,
    "give displacement, ux, uy, uz, traction or pressure",
  )
  .refine(
    ({ displacement, ux, uy, uz }) => !displacement || (ux ?? uy ?? uz) === undefined,
    "displacement conflicts with ux, uy and uz",
  );

function check(problem: PlasticityProblem, context: z.RefinementCtx): void {
  const { plane, zones, conditions = [], solver = {}, remote_stress } = problem, dimension = plane ? 2 : 3;
  const refuse = (faulty: unknown, message: string, ...path: (string | number)[]): void => {
    if (faulty) context.addIssue({ code: "custom", path, message });
  };
  const sized = (list: unknown[] | undefined, ...path: (string | number)[]): void =>
    refuse(list && list.length !== dimension, `give ${dimension} components${plane ? "" : ", or set plane"}`, ...path);
  checkZones(problem, context);
  problem.probes?.forEach((probe, k) => sized(probe, "probes", k));
  conditions.forEach(({ displacement, traction, uz }, k) => {
    sized(displacement, "conditions", k, "displacement"), sized(traction, "conditions", k, "traction");
    refuse(plane && uz !== undefined, "a plane body has no uz", "conditions", k, "uz");
  });
  zones.forEach(({ finite_elements, unbounded, body_force }, k) => {
    const path = ["zones", k, "finite_elements"];
    refuse(finite_elements && (plane || unbounded), "it needs a bounded zone in 3D", ...path);
    refuse(finite_elements && solver.method === "collocation", 'it needs solver.method = "galerkin"', ...path);
    sized(body_force, "zones", k, "body_force");
    refuse(
      body_force && (!plane || unbounded || plane === "axisymmetric"),
      "it needs a bounded zone in plane stress or plane strain",
      "zones",
      k,
      "body_force",
    );
  });
  for (const [name, { orthotropic }] of Object.entries(problem.materials)) {
    refuse(orthotropic && !plane, "a solid in 3D must be isotropic in elasticity", "materials", name, "orthotropic");
  }
  refuse(
    remote_stress && !zones.some(({ unbounded }) => unbounded),
    "it needs a zone with unbounded = true",
    "remote_stress",
  );
  refuse(
    plane && (remote_stress?.zz || remote_stress?.yz || remote_stress?.xz),
    "give xx, yy and xy only",
    "remote_stress",
  );
  refuse(plane === "axisymmetric" && remote_stress?.xy, "a uniform shear is not axisymmetric", "remote_stress", "xy");
  refuse(plane && solver.method === "galerkin", "a plane body is solved by collocation", "solver", "method");
  refuse(
    solver.far_field === "fmm" && (plane || isGalerkin(problem)),
    '"fmm" needs collocation in 3D',
    "solver",
    "far_field",
  );
  refuse(
    problem.sensitivities?.length && !problem.probes?.length,
    "they are reported at probes, so give some",
    "sensitivities",
  );
}

const schema = z.strictObject({
  ...parts.commonKeys,
  ...geometryKeys,
  analysis: z.literal("plasticity"),
  plane: planeKey.optional(),
  materials: z.record(z.string(), inelasticMaterial),
  zones: z.array(
    z.strictObject({
      ...parts.zoneKeys,
      finite_elements: z.boolean().optional(),
      body_force: z.array(z.number()).optional(),
    }),
  ).min(1),
  conditions: z.array(condition).optional(),
  remote_stress: parts.stress.optional(),
  temperature: formula.optional(),
  steps: stepsKey.optional(),
  probes: z.array(z.array(z.number())).optional(),
  sensitivities: z.array(z.string()).optional(),
  solver: z.strictObject({
    method: z.enum(["collocation", "galerkin"]).optional(),
    iteration: z.enum(["newton", "multipliers"]).optional(),
    tolerance: z.number().min(1e-8).max(0.01).optional(),
    step_tolerance: z.number().min(1e-13).max(0.1).optional(),
    max_iterations: z.int().min(1).optional(),
    far_field: z.enum(["auto", "fmm", "direct"]).optional(),
  }).optional(),
}).superRefine(check);

const plasticity: Analysis<PlasticityProblem> = {
  schema,
  files: (problem) => [...geometryFiles(problem), ...materialFiles(problem.materials)],
  chain: (problem) =>
    stagesOf(
      import("../../kernels/meshing/mesh_input.ts"),
      ...problem.plane ? [] : [
        import("../../kernels/plasticity/hand_over.ts"),
        // A pipe finds stages by name, so the second meshing stage needs another.
        import("../../kernels/meshing/mod.ts").then((module) => ({ default: { ...module.default, name: "zones" } })),
        import("../../kernels/plasticity/patterns.ts"),
      ],
      ...isGalerkin(problem) ? [import("../../kernels/tree/mod.ts"), import("../../kernels/near_field/mod.ts")] : [],
      import("../../kernels/plasticity/mod.ts"),
    ),
  checkedBy: "checked",
};
export default plasticity;
