import { InputError } from "../base/errors.ts";
import { selectElements } from "../base/groups.ts";
import { dimensionOf, type Mesh } from "../base/mesh.ts";
import type { Problem, ProblemMessage } from "../base/problem.ts";
import { givenMesh, loadMesh } from "./load_mesh.ts";
import type { MeshFile } from "./readers/mod.ts";
import { refine } from "./refine.ts";
import { elementsOfDimension, freeSides, SideAdder } from "./sides.ts";
import { cautiousTolerance, weld } from "./weld.ts";

/** A flat mesh is of use in 3D only as a crack. */
function refusePlaneMesh({ plane, kinds, coordinates }: MeshFile, { mesh, cracks = [] }: Problem): void {
  const name = typeof mesh === "string" ? mesh : "the mesh",
    cracked = cracks.some(({ surface }) => surface !== undefined);
  const flat = coordinates.every((value, k) => k % 3 < 2 || value === coordinates[2]);
  if (plane !== "axisymmetric" && (cracked || !flat) && kinds.some((kind) => dimensionOf(kind) > 1)) return;
  const kind = plane === "axisymmetric" ? "an axisymmetric mesh" : flat ? "a plane mesh" : "a mesh of lines";
  throw new InputError(
    `mesh: ${name} is ${kind}, but this analysis needs closed surfaces or solids in 3D. ` +
      `Give a 3D mesh, or set analysis = "plane-elastostatic"${
        plane === "axisymmetric" ? ' and plane = "axisymmetric"' : ""
      }.`,
  );
}

/** Refinement keeps only surfaces, so each zone of solids is first restated by a group that holds its skin. */
function restateBySkins(mesh: Mesh, problem: Problem): { mesh: Mesh; problem: Problem } {
  const adder = new SideAdder(mesh, 2), all = elementsOfDimension(mesh, 3);
  const zones = problem.zones.map(({ volume, ...zone }, k) => {
    if (zone.surfaces !== undefined || (volume === undefined && all.length === 0)) return zone;
    const name = `zones[${k + 1}]`,
      solids = volume === undefined ? all : selectElements(mesh, 3, volume, `${name}.volume`);
    for (const { nodes } of freeSides(mesh, solids).values()) adder.builder.group(2, name).push(adder.add(nodes));
    return { ...zone, surfaces: name };
  });
  return { mesh: adder.builder.build(), problem: { ...problem, zones } };
}

/** The mesh of a 3D problem, welded and refined, with the problem as it applies to that mesh. */
export function surfaceMesh(message: ProblemMessage, warn: (text: string) => void): { mesh: Mesh; problem: Problem } {
  const { problem } = message;
  let given = givenMesh(message);
  if (given) refusePlaneMesh(given, problem);
  if (given && !given.faceted && problem.weld === undefined) {
    const { mesh, joined } = weld(given, cautiousTolerance(given));
    if (joined > 0) {
      given = mesh;
      warn(`${joined} duplicate nodes were welded, so parts that touch are bonded. Set weld to silence this warning.`);
    }
  }
  const mesh = loadMesh(message, given);
  if (problem.element_size === undefined) return { mesh, problem };
  const restated = restateBySkins(mesh, problem);
  return { ...restated, mesh: refine(restated.mesh, problem.element_size) };
}
