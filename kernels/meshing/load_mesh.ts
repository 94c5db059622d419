import { InputError } from "../base/errors.ts";
import { MeshBuilder } from "../base/mesh.ts";
import { fileOf, type Problem, type ProblemMessage } from "../base/problem.ts";
import { type MeshFile, readMesh } from "./readers/mod.ts";
import { addShape } from "./shapes/mod.ts";
import { elementsOfDimension, freeSides, SideAdder } from "./sides.ts";
import { Triangles } from "./triangles.ts";
import { roundingOf, weld } from "./weld.ts";

type MeshProblem = ProblemMessage<Pick<Problem, "mesh" | "shapes" | "weld">>;

/** Whether a key anywhere in the problem selects a surface by position. */
function selectsByPosition(value: unknown): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  return Object.entries(value).some(([key, item]) =>
    /^surfaces?$/.test(key) ? [item].flat().some((part) => typeof part === "object") : selectsByPosition(item)
  );
}

/** Gives a mesh of solids elements on its skin, or a plane mesh of cells lines on its outline, so that they can be selected. */
function withSkin(mesh: MeshFile): MeshFile {
  const solids = elementsOfDimension(mesh, 3), flat = mesh.coordinates.every((value, k) => k % 3 < 2 || value === 0);
  if (solids.length === 0 && !flat) return mesh;
  const adder = new SideAdder(mesh, solids.length > 0 ? 2 : 1);
  for (const { nodes } of freeSides(mesh, solids.length > 0 ? solids : elementsOfDimension(mesh, 2)).values()) {
    adder.add(nodes);
  }
  return { ...mesh, ...adder.builder.build() };
}

/** The mesh that the key `mesh` gives: welded if the problem or the format calls for it, and CAD facets rid of slivers. */
export function givenMesh(message: MeshProblem): MeshFile | undefined {
  const { mesh: key, weld: tolerance } = message.problem;
  if (key === undefined) return undefined;
  const include = (name: string): Uint8Array | undefined => message.files.find((file) => file.name === name)?.bytes;
  let mesh: MeshFile = typeof key === "string" ? readMesh(fileOf(message, key), key, include) : key;
  if (tolerance !== undefined || mesh.faceted) mesh = { ...mesh, ...weld(mesh, tolerance ?? roundingOf(mesh)).mesh };
  if (mesh.kinds.length === 0) {
    throw new InputError("mesh: no element is left after welding. Lower weld, or look for a node that lies far away.");
  }
  if (mesh.faceted) mesh = { ...mesh, ...new Triangles(mesh).flip().build() };
  return selectsByPosition(message.problem) ? withSkin(mesh) : mesh;
}

/** The problem's mesh, together with its built-in shapes. */
export function loadMesh(message: MeshProblem, given: MeshFile | undefined = givenMesh(message)): MeshFile {
  const { shapes = [] } = message.problem, builder = new MeshBuilder();
  if (given && shapes.length === 0) return given;
  if (given) builder.addMesh(given);
  shapes.forEach((shape, k) => addShape(builder, shape, `shapes[${k + 1}]`));
  return builder.build();
}
