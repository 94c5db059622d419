import { listAt } from "../base/arrays.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import { KIND, type Mesh, nodeCountOf } from "../base/mesh.ts";
import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { PlasticityProblem } from "./problem.ts";

const REDUCED: Record<number, number> = { [KIND.hex27]: KIND.hex20, [KIND.quad9]: KIND.quad8 };

/** Eight material points cannot hold a finite element of 27 nodes against hourglass modes, so it keeps its first 20. */
function withoutMiddles(mesh: Mesh): Mesh {
  const kinds = mesh.kinds.map((kind) => REDUCED[kind] ?? kind), starts = [0], items: number[] = [];
  kinds.forEach((kind, e) => starts.push(items.push(...listAt(mesh.elements, e).subarray(0, nodeCountOf(kind)))));
  return { ...mesh, kinds, elements: { starts: Int32Array.from(starts), items: Int32Array.from(items) } };
}

async function* run(input: Messages): Messages {
  const inbox = new Inbox("hand-over");
  yield* inbox.read(input, ["mesh"]);
  const message = inbox.need<ProblemMessage<PlasticityProblem>>("problem"), given = inbox.need<MeshMessage>("mesh");
  if (given.dimension === 2) {
    throw new InputError('plane: the mesh is plane, so give plane = "stress", "strain" or "axisymmetric".');
  }
  const { shapes: _, probes: __, ...problem } = message.problem;
  const mesh = problem.zones.some((zone) => zone.finite_elements) ? withoutMiddles(given.mesh) : given.mesh;
  yield { ...given, mesh };
  yield { ...message, problem: { ...problem, mesh } };
}

/** Restates a 3D problem on its mesh with cells, so that the meshing stage finds the zones of that same mesh. */
const handOver: Stage = { name: "hand-over", module: import.meta.url, run };
export default handOver;
