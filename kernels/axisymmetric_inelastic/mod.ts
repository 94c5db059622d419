/** Creep, viscoplasticity and plasticity of solids of revolution. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes, requireCells } from "../base/sections/cell_nodes.ts";
import { loadPatterns } from "../base/sections/load_patterns.ts";
import { requireMemory, steppingStage, zoneMaterials } from "../base/sections/stage.ts";
import { RingModel, type RingProblem } from "./model.ts";

/** The share of the axial load that may be out of balance on a body that nothing holds along the axis. */
const MAX_IMBALANCE = 0.01;
/** The numbers that the matrices take while they are built, for each pair of material points. */
const NUMBERS_PER_PAIR = 72;

/** Reads "problem" and "mesh"; adds the results of each step. */
export default steppingStage("axisymmetric-inelastic", import.meta.url, async (inbox, context) => {
  const message = inbox.need<ProblemMessage<RingProblem>>("problem"), { mesh } = inbox.need<MeshMessage>("mesh");
  const problem = { ...message.problem, plane: "axisymmetric" as const }, model = plane.buildLineModel(mesh, problem);
  requireCells(model);
  const { patterns, factorsAt } = loadPatterns(mesh, model, problem.conditions);
  const operator = new plane.PlaneOperator(model, plane.zoneKernels(model, problem), patterns[0].held);
  const knowns = patterns.map((conditions) => operator.known(conditions));
  if (knowns.some((known) => operator.imbalance(known) > MAX_IMBALANCE)) {
    throw new InputError("conditions: the axial loads do not balance, and no condition holds the body along the axis.");
  }
  const surfaces = (problem.conditions ?? []).map(({ surface }, k) =>
    plane.selectOuterLines(mesh, model, surface, `conditions[${k + 1}].surface`)
  );
  const given = await zoneMaterials(message), materials = model.zones.map(({ source }) => given[source]);
  const nodes = new CellNodes(mesh, model), probes = new plane.PlaneLocator(model).probes(problem.probes);
  requireMemory(NUMBERS_PER_PAIR * nodes.sites.length ** 2, context, "Use fewer cells.");
  return () => new RingModel(problem, { operator, nodes, probes, materials, knowns, surfaces, factorsAt });
});
