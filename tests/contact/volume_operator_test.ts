import assert from "node:assert/strict";
import { Isotropic } from "../../kernels/base/half_space/elasticity.ts";
import { SurfaceGrid } from "../../kernels/base/half_space/grid.ts";
import { VolumeOperator } from "../../kernels/base/half_space/volume_operator.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";

const solid = new Isotropic({ E: 2.6, nu: 0.3 });
const PAIRS = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]], mandel = (c) => c < 3 ? 1 : Math.SQRT2;

function allFields(operator, tractions = {}) {
  return Array.from(
    operator.fields(tractions, true),
    ({ strain, displacement }) => ({ strain: strain.slice(), displacement: displacement.slice() }),
  );
}

Deno.test("a heated layer with a cosine profile lifts the surface by the closed form", () => {
  const grid = new SurfaceGrid([1, 1], [9, 6]), operator = new VolumeOperator(grid, { count: 5, spacing: 0.1 }, solid);
  const wave = grid.sample(([x]) => Math.cos(2 * Math.PI * x));
  operator.setSources(5, (_, planes) => {
    for (let c = 0; c < 3; c++) planes.set(wave, c * grid.points);
    solid.toStress(planes);
  });
  const expected = wave.map((value) => -0.38028375 * value);
  assert.ok(relativeError(operator.surfaceDisplacement(), expected) < 1e-7);
  assert.ok(relativeError(allFields(operator)[0].displacement.subarray(2 * grid.points), expected) < 1e-7);
});

Deno.test("the surface carries exactly the given tractions, for any eigenstress on odd and even grids", () => {
  for (const counts of [[8, 6], [7, 9], [10, 1]]) {
    const grid = new SurfaceGrid([1, 1.3], counts), n = grid.points;
    const operator = new VolumeOperator(grid, { count: 6, spacing: 0.07 }, solid);
    operator.setSources(4, (layer, planes) => planes.set(randomVector(6 * n, layer + 1)));
    const [x, y, pressure] = [11, 12, 13].map((seed) => randomVector(n, seed)), w = randomVector(6 * n, 1);
    const stress = solid.toStress(allFields(operator, { x, y, pressure })[0].strain).map((value, i) => value - w[i]);
    [[2, pressure], [3, y], [4, x]].forEach(([c, traction]) =>
      assert.ok(relativeError(stress.subarray(c * n, (c + 1) * n), traction.map((t) => -mandel(c) * t)) < 1e-12)
    );
  }
});

for (const freeSurface of [true, false]) {
  Deno.test(`the fields are compatible and in equilibrium ${freeSurface ? "under a free surface" : "in an infinite solid"}`, () => {
    // Along x and y, one mode q differentiates exactly: a quarter of a period on, cos becomes its derivative.
    const grid = new SurfaceGrid([1, 2], [4, 4]), n = grid.points, h = 1e-3, q = [2 * Math.PI, Math.PI];
    const amplitudes = randomVector(12, 5),
      operator = new VolumeOperator(grid, { count: 400, spacing: h }, solid, freeSurface);
    const source = (layer) => {
      const planes = new Float64Array(6 * n);
      for (let c = 0; c < 6; c++) {
        planes.set(
          grid.sample(
            ([x, y, z]) => Math.cos(q[0] * x + q[1] * y + 9 * amplitudes[c]) * (1 + 5 * z * amplitudes[6 + c]),
            layer * h,
          ),
          c * n,
        );
      }
      return planes;
    };
    operator.setSources(400, (layer, planes) => planes.set(source(layer)));
    const fields = allFields(
      operator,
      freeSurface ? { x: source(0).slice(0, n), pressure: source(0).slice(n, 2 * n) } : {},
    );
    const stress = (layer) => {
      const w = source(layer);
      return solid.toStress(fields[layer].strain.slice()).map((value, i) => value - w[i]);
    };
    const derivative = (field, c, axis) =>
      axis < 2 ? q[axis] * field(150)[c * n + 1] : (field(151)[c * n] - field(149)[c * n]) / (2 * h);
    const displacement = (layer) => fields[layer].displacement, force = [0, 0, 0];
    PAIRS.forEach(([i, j], c) => {
      const strain = (derivative(displacement, i, j) + derivative(displacement, j, i)) / 2;
      assertNear(fields[150].strain[c * n], mandel(c) * strain, 2e-5, `strain ${c}`);
      force[i] += derivative(stress, c, j) / mandel(c);
      if (i !== j) force[j] += derivative(stress, c, i) / mandel(c);
    });
    for (const value of force) assertNear(value, 0, 2e-4, "force");
  });
}

Deno.test("the sweeps equal the plain sum over depth of Kelvin's kernel", () => {
  // For w = f(z) cos(q x) I, the strain xx is cos(q x) q / (2 (lambda + 2 mu)) times the integral of f exp(-q |z - s|).
  const grid = new SurfaceGrid([1, 1], [6, 1]), h = 0.02, q = 4 * Math.PI, profile = randomVector(12, 3), pieces = 1000;
  const operator = new VolumeOperator(grid, { count: 12, spacing: h }, solid, false);
  operator.setSources(12, (layer, planes) => {
    for (let c = 0; c < 3; c++) planes.set(grid.sample(([x]) => profile[layer] * Math.cos(q * x)), 6 * c);
  });
  const expected = profile.map((_, layer) => {
    let sum = 0;
    for (let s = 0.5 / pieces; s < 11; s += 1 / pieces) {
      sum += (profile[s | 0] * (1 - s % 1) + profile[(s | 0) + 1] * (s % 1)) * Math.exp(-q * h * Math.abs(layer - s));
    }
    return sum * h / pieces * q / (2 * (solid.lambda + 2 * solid.mu));
  });
  assert.ok(relativeError(allFields(operator).map(({ strain }) => strain[grid.centre]), expected) < 1e-6);
});
