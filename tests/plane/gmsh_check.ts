/** Run by .ci/checks/plane.sh, since it needs Gmsh. */
import assert from "node:assert/strict";
import { solve } from "../../pipeline/solve.ts";
import { assertNear, temporaryFolder } from "../support.ts";

using folder = temporaryFolder({
  "ring.geo":
    `Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
    Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
    Curve Loop(1) = {-4, -3, -2, -1}; Plane Surface(1) = {1}; Physical Surface("wall") = {1};
    Physical Curve("bottom") = {1}; Physical Curve("left") = {3}; Physical Curve("bore") = {4};
    Mesh.MeshSizeMax = 0.2; Mesh.SaveGroupsOfNodes = 1;\n`,
  "ball.geo":
    `SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Physical Volume("ball") = {1}; Mesh.MeshSizeMax = 0.5;\n`,
});

async function probe(geometry, options, mesh, problem) {
  const args = [`${folder.path}/${geometry}`, "-order", "2", ...options, "-o", `${folder.path}/${mesh}`];
  assert.ok(new Deno.Command("gmsh", { args }).outputSync().success);
  return (await solve({ ...problem, mesh }, { directory: folder.path, threads: 1 })).table("probes.csv")[0];
}

const ring = {
  analysis: "plane-elastostatic",
  materials: { a: { E: 1, nu: 0.3 } },
  zones: [{ material: "a" }],
  conditions: [{ surface: "bottom", uy: 0 }, { surface: "left", ux: 0 }, { surface: "bore", pressure: 21 }],
  probes: [[1.5, 0]],
};
for (
  const [mesh, ...options] of [["a.msh"], ["b.msh", "-format", "msh22"], ["c.inp"], [
    "d.msh",
    "-setnumber",
    "Mesh.RecombineAll",
    "1",
  ]]
) {
  for (const [plane, hoop] of [["strain", 7 + 28 / 1.5 ** 2], ["axisymmetric", 3 + 12 / 1.5 ** 3]]) {
    assertNear(
      (await probe("ring.geo", ["-2", ...options], mesh, { ...ring, plane })).syy / hoop,
      1,
      2e-3,
      `${mesh} ${plane}`,
    );
  }
}

// u = (1 - r^4) / 20 for the source r^2.
const centre = await probe("ball.geo", ["-3"], "ball.msh", {
  analysis: "potential",
  materials: { a: { conductivity: 1 } },
  zones: [{ material: "a", volume: "ball", source: "x^2 + y^2 + z^2" }],
  conditions: [{ surface: "*", value: 0 }],
  probes: [[0, 0, 0]],
});
assertNear(centre.u, 0.05, 1e-3, "heated ball");
console.log("Gmsh meshes: ok", centre.u);
