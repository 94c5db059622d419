import assert from "node:assert/strict";
import { CellIntegrator, kelvinDipole } from "../../kernels/base/cell_operator/cell_integrator.ts";
import { CellSpace } from "../../kernels/base/cell_operator/cell_space.ts";
import { boundaryRows, cellRows } from "../../kernels/base/cell_operator/collocated.ts";
import { Side, sidesOf } from "../../kernels/base/cell_operator/sides.ts";
import { Cell, cellRule, cellShape } from "../../kernels/base/cells/mod.ts";
import { multiplyVector } from "../../kernels/base/dense/general.ts";
import { gaussRule } from "../../kernels/base/gauss.ts";
import { createMaterial, isotropicMap, planeStress } from "../../kernels/base/materials/mod.ts";
import { KIND, MeshBuilder } from "../../kernels/base/mesh.ts";
import { dot, norm, times } from "../../kernels/base/vector.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { BORON, rectangle, setupOf } from "./problems.ts";

const NU = 0.3, STIFFNESS = isotropicMap(1.5, 1);

function oneCell(kind, place) {
  const builder = new MeshBuilder();
  builder.addElement(kind, cellShape(kind).nodes.map((local) => builder.addNode(...place(local))));
  return new CellSpace(builder.build(), [0], Int32Array.of(0), 3);
}

const longBox = (kind) => oneCell(kind, ([u, v, w]) => [2 * u - 1, 2 * v - 1, 4 * w - 2]);

/** The integral over a cell's sides of f(position, normal). */
function overSides({ mesh }, f) {
  const { points, weights } = gaussRule(24);
  let sum = 0;
  sidesOf(mesh.kinds[0]).forEach((_, k) => {
    const side = new Side(mesh, 0, k);
    points.forEach((s, i) =>
      points.forEach((t, j) => sum += weights[i] * weights[j] * f(side.at(s, t).position, side.area))
    );
  });
  return sum;
}

/** Three ways to the stress along an axis at the origin, from a unit initial stress along that axis. */
const STRESSES = {
  "the solver's displacements"(space, axis) {
    const integrator = new CellIntegrator(space, () => kelvinDipole(1, NU), 1e-10).load(0), size = 6 * space.pointCount;
    const initial = new Float64Array(size).map((_, k) => +(k % 6 === axis));
    const moved = (i, by) =>
      multiplyVector(integrator.integrate(...[0, 0, 0].with(i, by)).subarray(0, 3 * size), initial)[i];
    const strain = [0, 1, 2].map((i) => (moved(i, 1e-3) - moved(i, -1e-3)) / 2e-3);
    return multiplyVector(STIFFNESS, [...strain, 0, 0, 0])[axis] - 1;
  },
  // The principal value is the integral of E (r . n) ln r over the sides, and the free term is that of a sphere.
  "Gao and Davies's (21)"(space, axis) {
    const principal = overSides(space, (r, n) => {
      const square = r[axis] ** 2 / dot(r, r);
      const psi = (1 - 2 * NU) * (1 + 3 * square) + (12 * NU + 3) * square - 15 * square ** 2;
      return psi / (8 * Math.PI * (1 - NU) * norm(r) ** 3) * dot(r, n) * Math.log(norm(r));
    });
    return principal - (8 - 10 * NU) / (15 * (1 - NU));
  },
  // The gradient is that of the single layer of the traction s0 n on the sides, with no free term.
  "Bonnet's (13)"(space, axis) {
    const strain = [0, 1, 2].map((i) =>
      overSides(space, (r, n) => {
        const e = times(r, 1 / norm(r)), same = +(i === axis);
        const slope = (2 - 4 * NU) * same * e[i] - e[axis] + 3 * e[axis] * e[i] ** 2;
        return slope * n[axis] / (16 * Math.PI * (1 - NU) * dot(r, r));
      })
    );
    return multiplyVector(STIFFNESS, [...strain, 0, 0, 0])[axis] - 1;
  },
};

for (const [name, stressOf] of Object.entries(STRESSES)) {
  Deno.test(`a uniform initial stress in a 2 x 2 x 4 box gives the known stress at its centre, by ${name}`, () => {
    for (const space of [KIND.hex8, KIND.hex20].map(longBox)) {
      assertNear(stressOf(space, 0), -0.304195, 1e-5), assertNear(stressOf(space, 2), -0.723298, 1e-5);
    }
  });
}

Deno.test("an anisotropic cell's strain on itself is the one that free expansion leaves for it", async () => {
  const material = { ...BORON, orthotropic: { ...BORON.orthotropic, angle: 30 } };
  const { body, space } = await setupOf({
    plane: "stress",
    outlines: [rectangle("plate", [0, 3], 2, [3, 2])],
    materials: { metal: material },
    zones: [{ material: "metal" }],
  });
  const integrator = new CellIntegrator(space, () => body.dipoleKernel(0), 1e-7), [x, y] = space.positions, h = 1e-3;
  const sites = [[h, 0], [-h, 0], [0, h], [0, -h]].map(([dx, dy]) => ({ zone: 0, position: [x + dx, y + dy, 0] }));
  const strainOf = (u) =>
    [u[0] - u[2], u[5] - u[7], (u[1] - u[3] + u[4] - u[6]) * Math.SQRT1_2].map((d) => d / (2 * h));
  for (const [xx, yy, xy] of [[1, 0, 0], [0, 1, 0], [0, 0, 1]]) {
    // With a uniform stress-free strain everywhere, the boundary follows that strain and carries no traction.
    const state = new Float64Array(body.stateSize);
    body.sites.forEach(({ position: [x, y] }, slot) => state.set([xx * x + Math.SQRT2 * xy * y, yy * y], 4 * slot));
    const initial = multiplyVector(planeStress(createMaterial(material)).stiffness, [xx, yy, xy]);
    const from = (cells) =>
      strainOf(
        multiplyVector(
          cellRows(space, integrator, cells, sites),
          new Float64Array(12 * cells.length).map((_, k) => initial[k % 3]),
        ),
      );
    const boundary = strainOf(multiplyVector(boundaryRows(body, sites), state)), others = from([1, 2, 3, 4, 5]);
    assertNear(relativeError(from([0]), [xx, yy, xy].map((value, k) => value - boundary[k] - others[k])), 0, 1e-4);
  }
});

Deno.test("integrals over the sides of a curved cell equal those of its interpolated stress over its volume", () => {
  const bent = ([u, v, w]) => [u + 0.2 * v * v, v + 0.1 * u * w, 0.5 * w + 0.1 * u * u];
  const thin = ([u, v, w]) => [(1 + 0.02 * u) * Math.cos(0.8 * v), (1 + 0.02 * u) * Math.sin(0.8 * v), 0.8 * w];
  for (const [kind, place] of [[KIND.hex20, bent], [KIND.tet10, bent], [KIND.hex27, thin]]) {
    const space = oneCell(kind, place), initial = randomVector(6 * space.pointCount, 1), kernel = kelvinDipole(1, NU);
    const point = [0.5, 0.2, -0.6],
      cell = new Cell().load(space.mesh, 0),
      entries = new Float64Array(18),
      expected = [0, 0, 0];
    cell.integrate(cellRule(kind, 19), (volume) => {
      kernel(...cell.position.map((value, i) => value - point[i]), entries);
      multiplyVector(entries, space.bases[0].interpolate(initial, 6, cell.position)).forEach((u, i) =>
        expected[i] += volume * u
      );
    });
    const block = new CellIntegrator(space, () => kernel, 1e-9).load(0).integrate(...point);
    assertNear(relativeError(multiplyVector(block.subarray(0, 3 * initial.length), initial), expected), 0, 1e-6);
    assert.equal(space.bases[0].turns.length, kind === KIND.tet10 ? 0 : 3);
  }
});
