import assert from "node:assert/strict";
import { KIND } from "../../kernels/base/mesh.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import {
  areasOf,
  binaryStl,
  CORNERS,
  CUBE,
  fixture,
  MATERIAL,
  obj,
  pointsOf,
  QUADS,
  refuses,
  runUntil,
  textStl,
  utf16,
  utf8,
} from "./support.ts";

const read = (name) => readMesh(fixture(`meshes/${name}`), name);
const text = (name) => new TextDecoder().decode(fixture(`meshes/${name}`));
const heights = (mesh, dimension, selection) =>
  [...new Set(pointsOf(mesh, dimension, selection).flat().map((x) => +x[2].toFixed(9)))].sort();
const TET_EDGES = [[0, 1], [1, 2], [0, 2], [0, 3], [2, 3], [1, 3]];

function assertBlocks(mesh, [base, top, lower, upper], label) {
  assert.deepEqual([heights(mesh, 2, base), heights(mesh, 2, top)], [[0], [2]], label);
  assert.deepEqual([heights(mesh, 3, lower), heights(mesh, 3, upper)], [[0, 0.5, 1], [1, 1.5, 2]], label);
  const solids = pointsOf(mesh, 3, [lower, upper]);
  assert.equal(solids.length, 12, label);
  for (const x of solids) {
    TET_EDGES.forEach(([a, b], k) =>
      x[4 + k].forEach((value, i) => assertNear(value, (x[a][i] + x[b][i]) / 2, 1e-9, label))
    );
  }
}

Deno.test("Gmsh 2.2 and 4.1, as text, binary or with parametric nodes, keep named, unnamed and overlapping groups", () => {
  for (const name of ["22", "41"].flatMap((version) => ["", "-binary", "-parametric"].map((form) => version + form))) {
    const mesh = read(`blocks-${name}.msh`);
    assertBlocks(mesh, ["base", "top face", "lower", 12], name);
    assert.deepEqual([mesh.kinds.length, heights(mesh, 2, 3)], [16, [0, 2]], name);
  }
});

Deno.test("Abaqus and each encoding of VTU give the same solids as Gmsh", () => {
  assertBlocks(read("blocks.inp"), ["BASE", "top_face", "lower", "upper"], "inp");
  assert.equal(read("blocks.inp").plane, undefined);
  for (const form of ["meshio", "text", "raw", "appended", "inline"]) {
    assertBlocks(read(`blocks-${form}.vtu`), [1, "gmsh:physical.2", 11, 12], form);
  }
});

Deno.test("text meshes may have a byte-order mark, UTF-16, any line ends, and an unknown extension", () => {
  const samples = ["blocks-41.msh", "assembly.inp", "blocks-text.vtu"].map((name) => [name, text(name)]);
  for (const [name, content] of [...samples, ["a.STL", textStl(CUBE)], ["a.obj", obj(CORNERS, QUADS)]]) {
    const clean = readMesh(utf8(content), name);
    for (
      const bytes of [
        utf8(`\ufeff${content}`),
        utf16(content),
        ...["\r\n", "\r"].map((end) => utf8(content.replaceAll("\n", end))),
      ]
    ) {
      assert.deepEqual(readMesh(bytes, name), clean, name);
    }
    assert.deepEqual(readMesh(utf8(content), "mesh.txt"), clean, name);
  }
});

Deno.test("Abaqus instances are placed, and nested sets, node sets and surfaces select", () => {
  const mesh = read("assembly.inp"), turned = pointsOf(mesh, 3, "B b")[0];
  [[0, 1, 0], [0, 2, 0], [-1, 2, 0], [-1, 1, 0]].forEach((x, a) =>
    x.forEach((value, i) => assertNear(turned[a][i], value, 1e-12))
  );
  const count = (dimension, name) => pointsOf(mesh, dimension, name).length;
  assert.deepEqual([count(3, "Both"), count(3, "a.nested"), count(2, "Lid"), count(2, "A.Lid"), count(2, "Floor")], [
    2,
    1,
    2,
    1,
    1,
  ]);
  assert.deepEqual([heights(mesh, 2, "Lid"), heights(mesh, 2, "Floor")], [[1], [0]]);
  assert.ok(pointsOf(mesh, 2, "Front")[0].every((x) => x[1] === 0));
});

const SQUARE =
  "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=CAX4R,ELSET=E\n1,1,2,3,4\n*SURFACE,NAME=OUT\nE,S2\n*NSET,NSET=AXIS\n1,4\n";

Deno.test("a plane deck is read with its edges, and refused only by the 3D analysis", async () => {
  const mesh = readMesh(utf8(SQUARE), "a.inp");
  assert.equal(mesh.plane, "axisymmetric");
  assert.deepEqual(pointsOf(mesh, 1, "OUT"), [[[1, 0, 0], [1, 1, 0]]]);
  assert.deepEqual(pointsOf(mesh, 1, "AXIS"), [[[0, 1, 0], [0, 0, 0]]]);
  using folder = temporaryFolder({ "a.inp": SQUARE, "b.inp": SQUARE.replace("CAX", "CPE") });
  await refuses(() => runUntil("model", { ...MATERIAL, mesh: "a.inp" }, folder.path), /a.inp is an axisymmetric mesh/);
  await refuses(() => runUntil("model", { ...MATERIAL, mesh: "b.inp" }, folder.path), /b.inp is a plane mesh/);
});

Deno.test("a deck may include its nodes, use shells, and write a wedge as a collapsed brick", async () => {
  const shells = QUADS.map((face, k) => [k + 1, ...face.map((node) => node + 1)].join()).join("\n");
  using folder = temporaryFolder({
    "nodes.msh": `*NODE\n${CORNERS.map((x, k) => [k + 1, ...x].join()).join("\n")}\n`,
    "shell.inp": `*INCLUDE, INPUT=nodes.msh\n*ELEMENT,TYPE=S4R\n${shells}\n`,
    "wedge.inp": "*INCLUDE, INPUT=nodes.msh\n*ELEMENT,TYPE=C3D8\n1,1,2,3,3,5,6,7,7\n",
    "loop.inp": "*INCLUDE, INPUT=loop.inp\n",
    "lost.inp": "*INCLUDE, INPUT=none.inp\n",
  });
  const model = (mesh) => runUntil("model", { ...MATERIAL, mesh }, folder.path);
  for (const [name, area] of [["shell.inp", 6], ["wedge.inp", 3 + Math.SQRT2]]) {
    assertNear(areasOf((await model(name)).model).reduce((a, b) => a + b), area, 1e-12, name);
  }
  await refuses(() => model("loop.inp"), /includes itself/);
  await refuses(() => model("lost.inp"), /lost.inp, line 1: the included file "none.inp"/);
});

Deno.test("STL is the same as text and as binary, and its solids are groups", () => {
  assert.deepEqual(pointsOf(readMesh(binaryStl(CUBE), "a.stl")), CUBE);
  const mesh = readMesh(utf8(textStl(CUBE.slice(0, 10), "the walls") + textStl(CUBE.slice(10), "lid")), "a.stl");
  assert.deepEqual([pointsOf(mesh), mesh.coordinates.length], [CUBE, 24]);
  assert.deepEqual([heights(mesh, 2, "lid"), pointsOf(mesh, 2, "the walls").length], [[1], 10]);
});

Deno.test("OBJ faces may be concave, count backwards, and carry normals and groups", () => {
  const points = obj([[2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0], [0, 0, 0], [2, 0, 0]], []);
  const mesh = readMesh(
    utf8(`${points}vn 0 0 1\ng ell\nf 1//1 2//1 3//1 \\\n -3/1/1 -2 -1 # an L\no other\ng\nf 5 6 1 4\n`),
    "a.obj",
  );
  const areas = pointsOf(mesh, 2, "ell").map(([a, b, c]) =>
    ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2
  );
  assert.ok(areas.every((area) => area > 0));
  assert.deepEqual([areas.reduce((a, b) => a + b), mesh.kinds.at(-1), pointsOf(mesh, 2, "other").length], [
    3,
    KIND.quad4,
    1,
  ]);
});

Deno.test("cut files, false counts and unknown content are refused with their place", async () => {
  const billion = binaryStl(CUBE);
  new DataView(billion.buffer).setUint32(80, 1e9, true);
  for (
    const [name, content, pattern] of [
      [
        "a.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000\n1 0 0 0\n",
        /line 5: a header announces 1000000000/,
      ],
      ["a.msh", text("blocks-41.msh").slice(0, -60), /a.msh, line \d+: the file ends too early/],
      ["a.msh", text("blocks-41.msh").replace("4.1", "4"), /format 4 is not supported/],
      ["a.stl", billion, /byte 80: the header announces 1000000000 triangles, but there is room for 12/],
      ["a.stl", textStl(CUBE).replace(/endsolid.*/, ""), /is cut/],
      ["a.stl", textStl(CUBE).replace("vertex 0", "vertex nan"), /line 4: expected a number, but found "nan"/],
      ["a.obj", "v 0 0 0\nf 1 2 3", /line 2: a face uses vertex 2, but 1 are defined/],
      ["a.obj", "v 0,5 0 0", /line 1: .* decimal points/],
      ["a.inp", SQUARE.replace("1,1,2,3,4", "1,1,2,3,9"), /line 7: an element uses node 9/],
      ["a.inp", SQUARE.replace("CAX4R", "U12"), /line 6: element type "U12"/],
      ["a.inp", `${SQUARE}*NGEN\n1,4\n`, /\*NGEN is not supported/],
      ["a.inp", text("assembly.inp").slice(0, 300), /is cut/],
      [
        "a.vtu",
        text("blocks-text.vtu").replace(/NumberOfPoints="\d+"/, 'NumberOfPoints="1000000000"'),
        /3000000000 are announced/,
      ],
      ["a.vtu", text("blocks-text.vtu").slice(0, -200), /line \d+: the XML is cut/],
      ["a.vtu", fixture("meshes/blocks-raw.vtu").slice(0, -80), /is cut/],
      ["a.vtu", text("blocks-meshio.vtu").replace("ZLib", "LZ4"), /Save it with zlib/],
      ["a.step", "ISO-10303-21;", /not a mesh that Betti reads/],
      ["a.obj", "", /is empty/],
    ]
  ) await refuses(() => readMesh(typeof content === "string" ? utf8(content) : content, name), pattern);
  const range = readMesh(utf8(`${SQUARE}*ELSET,ELSET=ALL,GENERATE\n1,1000000000000\n`), "a.inp");
  assert.equal(pointsOf(range, 2, "ALL").length, 1);
});
