import assert from "node:assert/strict";
import { listAt } from "../../kernels/base/arrays.ts";
import {
  Cell,
  cellRule,
  cellShape,
  checkCells,
  elementsOfDimension,
  isCellKind,
} from "../../kernels/base/cells/mod.ts";
import { KIND, KIND_NAMES, MeshBuilder } from "../../kernels/base/mesh.ts";
import {
  anisotropicKernel,
  buildLineModel,
  characteristicRoots,
  kelvinKernel,
  Line,
  LineRule,
  planeCompliance,
  PlaneLocator,
  ringKernel,
} from "../../kernels/base/plane/mod.ts";
import { facesOf } from "../../kernels/base/solids.ts";
import { meshOf } from "../../kernels/meshing/mesh_input.ts";
import { assertNear, relativeError } from "../support.ts";
import { quarterRing, rectangle } from "./support.ts";

async function meshFor(problem) {
  return (await meshOf({ problem, files: [] })).mesh;
}

function measure(mesh, dimension) {
  const cell = new Cell();
  let sum = 0;
  for (const e of elementsOfDimension(mesh, dimension)) {
    cell.load(mesh, e).integrate(cellRule(cell.kind, 4), (share) => sum += share);
  }
  return sum;
}

function meshOfCells(kind, points, cells) {
  const builder = new MeshBuilder();
  for (const [x, y, z = 0] of points) builder.addNode(x, y, z);
  for (const nodes of cells) builder.addElement(kind, nodes);
  return builder.build();
}

Deno.test("each cell interpolates at its nodes, differentiates x exactly, locates points and integrates to its degree", () => {
  for (const kind of [...KIND_NAMES.keys()].filter(isCellKind)) {
    const { nodes, dimension, simplex } = cellShape(kind),
      bent = nodes.map(([u, v, w]) => [2 * u + 0.2 * v * v, v + 0.1 * u * w, 3 * w]);
    const cell = new Cell().load(meshOfCells(kind, bent, [nodes.keys()]), 0),
      local = [0.2, 0.3, dimension === 3 ? 0.1 : 0];
    nodes.forEach((node, a) => nodes.forEach((_, b) => assertNear(cell.at(...node).values[b], +(a === b), 1e-12)));
    const position = [...cell.at(...local).position];
    for (let i = 0; i < dimension; i++) {
      assertNear(bent.reduce((sum, [x], a) => sum + x * cell.gradients[3 * a + i], 0), +(i === 0), 1e-12);
    }
    assertNear(relativeError(cell.locate(position), local), 0, 1e-9), assert.equal(cell.locate([-1, 0, 0]), undefined);
    for (let degree = 1; degree < 8; degree++) {
      const rule = cellRule(kind, degree),
        exact = 1 / (degree + 1) / (simplex ? (degree + 2) * (dimension === 3 ? degree + 3 : 1) : 1);
      for (let i = 0; i < dimension; i++) {
        assertNear(
          rule.reduce((sum, x, k) => k % 4 === i ? sum + x ** degree * rule[k - i + 3] : sum, 0),
          exact,
          1e-13,
        );
      }
    }
  }
});

Deno.test("filled shapes have their volume, and their surface elements are exactly the free faces of their cells", async () => {
  const shapes = [[{ type: "box", size: [1, 2, 3] }, 6], [{ type: "cylinder", radius: 1, height: 1 }, Math.PI], [{
    type: "sphere",
    radius: 1,
  }, 4 * Math.PI / 3]];
  for (const [shape, volume] of shapes) {
    for (const cells of ["hexahedra", "tetrahedra"]) {
      const mesh = await meshFor({ shapes: [{ name: "s", center: [1, 2, 3], cells, ...shape }] }), free = new Set();
      assertNear(measure(mesh, 3) / volume, 1, 2e-3);
      for (const e of elementsOfDimension(mesh, 3)) {
        for (const face of facesOf(mesh.kinds[e])) {
          const key = face.map((a) => listAt(mesh.elements, e)[a]).sort().join();
          if (!free.delete(key)) free.add(key);
        }
      }
      assert.deepEqual(
        free,
        new Set(elementsOfDimension(mesh, 2).map((e) => [...listAt(mesh.elements, e)].sort().join())),
      );
    }
  }
});

Deno.test("outlines are filled to their area, and graded as asked", async () => {
  for (const cells of ["triangles", "quadrilaterals"]) {
    assertNear(measure(await meshFor({ outlines: [quarterRing(1, 2, [4, 8], { cells })] }), 2), 0.75 * Math.PI, 1e-4);
  }
  const holed = [rectangle("s", [-2, -2], [2, 2], [5, 5], { cells: "triangles", holes: ["h"] }), {
    name: "h",
    radius: 0.5,
  }];
  assertNear(measure(await meshFor({ outlines: holed }), 2), 16 - Math.PI / 4, 1e-4);
  const graded = await meshFor({
    outlines: [{ name: "l", order: 1, start: [0, 0], segments: [{ to: [7, 0], elements: 3, grading: 4 }] }],
  });
  assertNear(relativeError(graded.coordinates.filter((_, k) => k % 3 === 0).sort(), [0, 1, 3, 7]), 0, 1e-12);
});

Deno.test("inverted, twisted and folded cells are refused, and clockwise plane cells are turned", async () => {
  const square = [[0, 0], [1, 0], [1, 1], [0, 1], [0.8, 0.1], [0, 0, 1]], plane = square.slice(0, 5);
  assertNear(measure(await meshFor({ mesh: meshOfCells(KIND.tri3, plane, [[0, 2, 1], [0, 2, 3]]) }), 2), 1, 1e-12);
  for (
    const mesh of [
      meshOfCells(KIND.tet4, square, [[0, 3, 1, 5]]),
      meshOfCells(KIND.quad4, plane, [[0, 1, 3, 2]]),
      meshOfCells(KIND.tri3, plane, [[0, 1, 2], [0, 2, 4]]),
    ]
  ) {
    await assert.rejects(meshFor({ mesh }), { name: "InputError", message: /cell at \(.*\) is inverted/ });
  }
});

Deno.test("a solid cell that only a curved edge folds gives its faces, but is not integrated over", async () => {
  const points = cellShape(KIND.tet10).nodes.map((node) => [...node]);
  points[4] = [0.5, 0.4, 0.4];
  const mesh = await meshFor({ mesh: meshOfCells(KIND.tet10, points, [[...points.keys()]]) });
  assert.throws(() => checkCells(mesh, [0]), /is inverted: its curved edges fold it/);
});

Deno.test("nested outlines alternate between material and hole, and each piece is a zone with outward normals", async () => {
  const circles = [[0, 5], [-2, 1.5], [2, 1.5], [2, 0.5]].map(([x, radius]) => ({ name: "c", center: [x, 0], radius }));
  const model = buildLineModel(await meshFor({ outlines: circles }), { zones: [{}] }),
    locator = new PlaneLocator(model);
  assert.deepEqual([[0, 0], [-2, 0], [2, 0], [3, 0], [6, 0]].map((point) => locator.locate(point).zone), [
    0,
    -1,
    1,
    -1,
    -1,
  ]);
  model.back.forEach((zone, e) => {
    const { x, y, nx, ny } = new Line().load(model, e).at(0.5);
    assert.deepEqual([-0.2, 0.2].map((step) => locator.locate([x + step * nx, y + step * ny]).zone), [zone, -1]);
  });
});

Deno.test("the line rule gives a logarithm, a principal value, a finite part and a nearly singular integral", () => {
  const line = new Line().load({ coordinates: Float64Array.of(0, 0, 0, 1, 0, 0), nodes: Int32Array.of(0, 1, -1) }, 0),
    rule = new LineRule();
  const sum = (f) =>
    rule.weights.slice(0, rule.count).reduce((total, weight, k) => total + weight * f(rule.dx[k], rule.dy[k]), 0);
  rule.on(line, 0.2);
  assertNear(sum((t) => Math.log(Math.abs(t))), 0.2 * Math.log(0.2) + 0.8 * Math.log(0.8) - 1, 1e-7);
  assertNear(sum((t) => 1 / t), Math.log(4), 1e-8);
  rule.on(line, 0.2, true);
  assertNear(sum((t) => (1 + t) / t / t), Math.log(4) - 5 - 1.25, 1e-7);
  rule.near(line, 0.5, 1e-5);
  assertNear(sum((x, y) => -y / (x * x + y * y)), 2 * Math.atan(5e4), 1e-7);
});

Deno.test("the ring kernel has the values of Kelvin's solution integrated round the ring, on both of its branches", () => {
  const [values, other] = [0, 1].map(() => new Float64Array(12)), { field } = ringKernel(1, 0.3);
  field(0.4, 0.5, 1, values);
  [[0, 0.04749435], [1, 0.00487642], [6, 0.03830079], [7, 0.26078976]].forEach(([k, exact]) =>
    assertNear(values[k] / 1.4, exact, 1e-7)
  );
  field(0, Math.SQRT2 - 1e-12, 1, values), field(0, Math.SQRT2 + 1e-12, 1, other);
  assertNear(relativeError(values, other), 0, 1e-10);
});

Deno.test("the anisotropic kernel has the roots of boron-aluminium, and tends to Kelvin's", () => {
  const { compliance } = planeCompliance(
    { orthotropic: { E1: 29400, E2: 19100, G12: 7490, nu12: 0.17 } },
    "stress",
    "",
  );
  assertNear(relativeError(characteristicRoots(compliance).flat(), [0, 1.75685, 0, 0.70619]), 0, 1e-5);
  const isotropic = planeCompliance({ E: 2.6, nu: 0.3 }, "strain", "");
  const [first, second] = [anisotropicKernel(isotropic.compliance, 1, isotropic.across), kelvinKernel(1, 0.3, false, 1)]
    .map((kernel) => {
      const values = new Float64Array(24);
      kernel.gradient(-0.3, 0.7, 0, values);
      return values;
    });
  assertNear(relativeError(first, second), 0, 1e-5);
});
