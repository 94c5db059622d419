/** The mesh stage of analyses that take either a plane body or the surface of a solid, and apply their own laws. */
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import type { GeometrySpec } from "../base/plane/specs.ts";
import type { Problem, ProblemMessage } from "../base/problem.ts";
import { buildModel } from "./build_model.ts";
import { refuseCrossings } from "./crossings.ts";
import { meshOf } from "./mesh_input.ts";

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("meshing");
  yield* inbox.read(input);
  const message = inbox.need<ProblemMessage<GeometrySpec & Pick<Problem, "zones" | "conditions">>>("problem");
  context.progress("reading the mesh");
  const body = await meshOf(message), { zones, conditions = [] } = message.problem;
  if (body.dimension === 2) return yield body;
  // Only the model's geometry is used, and which elements each condition covers.
  const materials = Object.fromEntries(zones.map(({ material }) => [material, { E: 1, nu: 0 }]));
  const model = buildModel(
    { zones, materials, conditions: conditions.map(({ surface }) => ({ surface })) },
    body.mesh,
    [],
  );
  refuseCrossings(model, String);
  yield { type: "model", model } satisfies ModelMessage;
}

/** Reads "problem"; adds "mesh" for a plane body, and "model" for a solid. */
const bodyInput: Stage = { name: "meshing", module: import.meta.url, run };
export default bodyInput;
