import { InputError } from "../base/errors.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import { type Model, type ModelMessage, modelPoint } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import { ZoneFinder } from "../base/zone_finder.ts";
import { buildModel } from "./build_model.ts";
import { ellipsesOf } from "./ellipses.ts";
import { loadMesh } from "./load_mesh.ts";

function refuseProbesOutside(model: Model, probes: Vector[]): void {
  const finder = probes.length > 0 ? new ZoneFinder(model) : undefined;
  const outside = probes.findIndex((probe) => finder!.locate(modelPoint(model, probe)).zone < 0);
  if (outside >= 0) {
    throw new InputError(`probes[${outside + 1}]: the point ${formatPoint(probes[outside])} is outside the body.`);
  }
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("meshing");
  yield* inbox.read(input);
  const message = inbox.need<ProblemMessage>("problem"), { problem } = message;
  context.progress("reading the mesh");
  const mesh = loadMesh(message),
    ellipses = (problem.cracks ?? []).map((spec, k) => ellipsesOf(message, spec, `cracks[${k + 1}]`));
  context.progress("orienting surfaces");
  const model = buildModel(problem, mesh, ellipses);
  refuseProbesOutside(model, problem.probes ?? []);
  yield { type: "model", model } satisfies ModelMessage;
}

/** Reads "problem"; adds "model". */
const meshing: Stage = { name: "meshing", module: import.meta.url, run };
export default meshing;
