import { type Mesh, MeshBuilder } from "../base/mesh.ts";
import { fileOf, type Problem, type ProblemMessage } from "../base/problem.ts";
import { readMesh } from "./readers/mod.ts";
import { addShape } from "./shapes/mod.ts";

/** The problem's mesh, together with its built-in shapes. */
export function loadMesh(message: ProblemMessage<Pick<Problem, "mesh" | "shapes">>): Mesh {
  const { mesh, shapes = [] } = message.problem, builder = new MeshBuilder();
  const given = typeof mesh === "string" ? readMesh(fileOf(message, mesh), mesh) : mesh;
  if (given && shapes.length === 0) return given;
  if (given) builder.addMesh(given);
  shapes.forEach((shape, k) => addShape(builder, shape, `shapes[${k + 1}]`));
  return builder.build();
}
