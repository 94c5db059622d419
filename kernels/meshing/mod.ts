import { InputError } from "../base/errors.ts";
import { MeshBuilder } from "../base/mesh.ts";
import { Inbox, type Messages, type Stage, type StageContext, warning } from "../base/message.ts";
import { type Model, type ModelMessage, modelPoint } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import { ZoneFinder } from "../base/zone_finder.ts";
import { buildModel } from "./build_model.ts";
import { refuseCrossings } from "./crossings.ts";
import { ellipsesOf, placeOfEllipse } from "./ellipses.ts";
import { resolutionWarnings } from "./resolution.ts";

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
  const message = inbox.need<ProblemMessage>("problem"), notes: string[] = [];
  context.progress("reading the mesh");
  // Built-in cracks alone need none of the readers.
  const { mesh, problem } = (message.problem.mesh ?? message.problem.shapes) === undefined
    ? { mesh: new MeshBuilder().build(), problem: message.problem }
    : (await import("./surface_mesh.ts")).surfaceMesh(message, (text) => notes.push(text));
  yield* notes.map(warning);
  const ellipses = (problem.cracks ?? []).map((spec, k) => ellipsesOf(message, spec, `cracks[${k + 1}]`));
  context.progress("orienting surfaces");
  const model = buildModel(problem, mesh, ellipses);
  const labels = (crack: number): string => {
    const rank = model.cracks.slice(0, crack).filter(({ ellipse }) => ellipse).length;
    return `crack ${crack + 1}${model.cracks[crack].ellipse ? ` (${placeOfEllipse(message, ellipses, rank)})` : ""}`;
  };
  refuseCrossings(model, labels);
  refuseProbesOutside(model, problem.probes ?? []);
  yield* resolutionWarnings(model, labels).map(warning);
  yield { type: "model", model } satisfies ModelMessage;
}

/** Reads "problem"; adds "model". */
const meshing: Stage = { name: "meshing", module: import.meta.url, run };
export default meshing;
