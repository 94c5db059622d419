/** Plane plasticity under tractions, by the Airy stress function. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { MAX_LU_SIZE } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes, requireCells } from "../base/sections/cell_nodes.ts";
import { loadPatterns } from "../base/sections/load_patterns.ts";
import * as stepping from "../base/sections/stage.ts";
import { panelsOf } from "./contours.ts";
import { AiryModel, type AiryProblem } from "./model.ts";

/** Reads "problem" and "mesh"; adds the results of each step. */
export default stepping.steppingStage("airy", import.meta.url, async (inbox, context) => {
  const message = inbox.need<ProblemMessage<AiryProblem>>("problem"), { problem } = message;
  const { mesh } = inbox.need<MeshMessage>("mesh"), model = plane.buildLineModel(mesh, problem);
  if (model.zones.length > 1) {
    throw new InputError(`zones: the body must be connected, but it is in ${model.zones.length} pieces.`);
  }
  requireCells(model);
  const { patterns, factorsAt } = loadPatterns(mesh, model, problem.conditions), panels = panelsOf(model, patterns);
  if (2 * panels.length + 3 * (panels.at(-1)!.loop + 1) > MAX_LU_SIZE) {
    throw new InputError(
      `mesh: the boundary makes ${panels.length} panels, which is too many. Use fewer elements on it.`,
    );
  }
  const [material] = await stepping.zoneMaterials(message), nodes = new CellNodes(mesh, model);
  const probes = new plane.PlaneLocator(model).probes(problem.probes), width = 3 * model.cells.length;
  stepping.requireMemory(
    (width + 2 * panels.length) * (2 * width + 10 * (nodes.sites.length + panels.length)),
    context,
    "Use fewer cells.",
  );
  const middles = plane.linesOf(model).map((line): plane.Point => [line.at(0.5).x, line.y]);
  return () => new AiryModel(problem, { panels, nodes, probes, middles, material, factorsAt });
});
