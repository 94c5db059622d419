/** Heat conduction and other potential problems in the plane and in space, and plane acoustics. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { ScalarProblem } from "./problem.ts";

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("potential");
  yield* inbox.read(input, ["mesh"]);
  const { problem } = inbox.need<ProblemMessage<ScalarProblem>>("problem");
  const { mesh, dimension } = inbox.need<MeshMessage>("mesh");
  if (dimension === 2 || problem.angular_frequency) {
    yield* (await import("./plane/mod.ts")).solveInPlane(problem, mesh, context);
  } else {
    const { model } = inbox.need<ModelMessage>("model");
    yield* (await import("./space/mod.ts")).solveInSpace(problem, mesh, model, context);
  }
}

/** Takes "mesh", and reads "problem" and, in space, "model"; adds "checked", the results and, in space, "scalar_solution". */
const potential: Stage = { name: "potential", module: import.meta.url, run };
export default potential;
