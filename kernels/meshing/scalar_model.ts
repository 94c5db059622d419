/** The oriented surface model of a scalar problem in space. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import type { Problem, ProblemMessage } from "../base/problem.ts";
import { buildModel } from "./build_model.ts";
import { refuseCrossings } from "./crossings.ts";

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("zoning");
  yield* inbox.read(input);
  const { problem } = inbox.need<ProblemMessage>("problem"), { mesh, dimension } = inbox.need<MeshMessage>("mesh");
  if (dimension === 2) return;
  context.progress("orienting surfaces");
  // Only the geometry counts. The model's one load case tells which elements each condition covers.
  const geometry: Problem = {
    materials: Object.fromEntries(Object.keys(problem.materials).map((name) => [name, { E: 2, nu: 0 }])),
    zones: problem.zones,
    conditions: problem.conditions?.map(({ surface }) => ({ surface })),
  };
  const model = buildModel(geometry, mesh, []);
  refuseCrossings(model, String);
  yield { type: "model", model } satisfies ModelMessage;
}

/** Reads "problem" and "mesh"; adds "model" unless the mesh is plane. */
const scalarModel: Stage = { name: "zoning", module: import.meta.url, run };
export default scalarModel;
