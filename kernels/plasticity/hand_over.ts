import type { MeshMessage } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { PlasticityProblem } from "./problem.ts";

async function* run(input: Messages): Messages {
  const inbox = new Inbox("hand-over");
  yield* inbox.read(input);
  const message = inbox.need<ProblemMessage<PlasticityProblem>>("problem"),
    { mesh, dimension } = inbox.need<MeshMessage>("mesh");
  if (dimension === 2) throw new InputError('plane: the mesh is plane, so give plane = "stress" or "strain".');
  const { shapes: _, probes: __, ...problem } = message.problem;
  yield { ...message, problem: { ...problem, mesh } };
}

/** Restates a 3D problem on its mesh with cells, so that the meshing stage finds the zones of that same mesh. */
const handOver: Stage = { name: "hand-over", module: import.meta.url, run };
export default handOver;
