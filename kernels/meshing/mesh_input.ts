/** The mesh stage of every analysis but 3D elastostatics. */
import { checkCells, elementsOfDimension, isCellKind, type MeshMessage, orientPlaneCells } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import { type Mesh, MeshBuilder } from "../base/mesh.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { GeometrySpec } from "../base/plane/specs.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { loadMesh } from "./load_mesh.ts";
import { addOutlines } from "./outlines/mod.ts";
import { addFilledShape } from "./shapes/filled.ts";
import { addShape } from "./shapes/mod.ts";

/** A mesh is plane if its range of z is below this share of its extent. */
const FLATNESS = 1e-9;

function isPlane({ coordinates }: Mesh): boolean {
  const extent = [0, 0, 0];
  coordinates.forEach((value, k) => extent[k % 3] = Math.max(extent[k % 3], Math.abs(value - coordinates[k % 3])));
  return extent[2] <= FLATNESS * Math.max(...extent);
}

/** The problem's mesh, shapes and outlines together, with their cells checked. */
export async function meshOf(message: ProblemMessage<GeometrySpec>): Promise<MeshMessage> {
  const { shapes = [], outlines = [] } = message.problem;
  let mesh = await loadMesh({ ...message, problem: { ...message.problem, shapes: [] } });
  if (shapes.length + outlines.length > 0) {
    const builder = new MeshBuilder();
    builder.addMesh(mesh);
    shapes.forEach((shape, k) => (shape.cells ? addFilledShape : addShape)(builder, shape, `shapes[${k + 1}]`));
    await addOutlines(builder, outlines);
    mesh = builder.build();
  }
  if (isPlane(mesh) && elementsOfDimension(mesh, 3).length === 0) {
    return { type: "mesh", mesh: orientPlaneCells(mesh), dimension: 2 };
  }
  if (outlines.length > 0) throw new InputError("outlines: a plane outline does not go with a mesh or shape in 3D.");
  // Stages that integrate over cells check theirs again, for folds.
  const cells = elementsOfDimension(mesh, 3).filter((e) => isCellKind(mesh.kinds[e]));
  checkCells(mesh, cells, "mesh", { allowFolds: true });
  return { type: "mesh", mesh, dimension: 3 };
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("meshing");
  yield* inbox.read(input);
  context.progress("reading the mesh");
  yield await meshOf(inbox.need<ProblemMessage<GeometrySpec>>("problem"));
}

/** Reads "problem"; adds "mesh". */
const meshInput: Stage = { name: "meshing", module: import.meta.url, run };
export default meshInput;
