import assert from "node:assert/strict";
import { solveLu } from "../../kernels/base/dense/general.ts";
import { carrierValues } from "../../kernels/base/intensity.ts";
import { userPoint } from "../../kernels/base/model.ts";
import { collect, spread } from "../../kernels/base/system.ts";
import { norm, times, vectorAt } from "../../kernels/base/vector.ts";
import { firstDerivative } from "../../kernels/energy_release/derivatives.ts";
import { factorSystem, frontResponse, systemMatrix } from "../../kernels/energy_release/stability.ts";
import elastostatic from "../../pipeline/analyses/elastostatic.ts";
import { assertNear, relativeError } from "../support.ts";
import { cap, flat, triangleCrack } from "./meshes.ts";
import { BOUNDED, crackRow, INFINITE, MESHED, messagesOf, PENNY, run } from "./support.ts";

/** The messages of a Galerkin solve. */
async function solved(problem) {
  const { model: { model }, system, solution } = await messagesOf(
    problem,
    (await elastostatic.chain(problem)).slice(0, -1),
  );
  return { model, system, values: solution.values };
}

Deno.test("the Galerkin matrix of a penny is positive definite, and gives the opening and slip at its centre", async () => {
  const { model, system, values } = await solved({ ...INFINITE, cracks: [PENNY], remote_stress: { zz: 1, xz: 1 } });
  const n = system.unknowns.count, matrix = systemMatrix(system);
  for (let k = 0; k < n; k++) {
    assert.ok(matrix[k * n + k] > 0, `pivot ${k}`);
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) matrix[i * n + j] -= matrix[i * n + k] * matrix[k * n + j] / matrix[k * n + k];
    }
  }
  const centre = model.nodes.findIndex((node) => norm(userPoint(model, vectorAt(model.coordinates, node))) < 1e-9);
  const [slip, , opening] = times(
    vectorAt(carrierValues(model, system.panels, values), model.carriers[centre]),
    model.length / 2.6,
  );
  assertNear(opening, 0.891268, 0.005 * 0.891268), assertNear(slip, 1.04855, 0.005 * 1.04855);
});

Deno.test("the derivative equation gives nothing under translation; under dilation, u again and no traction", async () => {
  const curved = { ...INFINITE, mesh: triangleCrack(cap(30), 2), cracks: MESHED, remote_stress: { zz: 1, xz: 0.5 } };
  const clamped = {
    ...BOUNDED,
    shapes: [{ type: "box", name: "b", size: [1, 1, 2], divisions: [1, 1, 2] }],
    conditions: [{ surface: "b.zmin", displacement: [0, 0, 0] }, { surface: "b.zmax", traction: [0.3, 0, 1] }],
  };
  for (const problem of [curved, clamped]) {
    const { model, system, values } = await solved({ ...problem, solver: { tolerance: 1e-6 } }), { panels } = system;
    const cases = [{ slots: values, known: values.map((value, k) => system.unknowns.index[k] < 0 ? value : 0) }];
    const lu = factorSystem(system), nodes = [...new Set(model.nodes)].filter((node) => node >= 0);
    const sensitivity = (velocity) => {
      const mode = { velocities: new Map(nodes.map((node) => [node, velocity(node)])), depth: 0.1 };
      const [{ residual }] = firstDerivative({ model, panels, cases, modes: [], tight: false }, mode);
      const right = new Float64Array(lu.size), change = new Float64Array(values.length);
      collect(system.unknowns, residual, right);
      spread(system.unknowns, solveLu(lu, right.map((value) => -value)), change);
      return change;
    };
    const displacements = new Set(panels.slots),
      exact = values.map((value, k) => displacements.has(Math.floor(k / 3)) ? value : 0);
    assert.ok(Math.hypot(...sensitivity(() => [1, 2, 3])) < 1e-6 * Math.hypot(...values));
    assert.ok(relativeError(sensitivity((node) => vectorAt(model.coordinates, node)), exact) < 1e-3);
  }
});

Deno.test("G of a penny in a bar matches the handbook, and the difference of two solves", async () => {
  const bar = (radius) => ({
    ...BOUNDED,
    shapes: [{ type: "cylinder", name: "bar", radius: 1, height: 6, divisions: [8, 8] }],
    cracks: [{ ...PENNY, radius, pressure: 1 }],
  });
  const rates = (await run({ ...bar(0.5), solver: { energy_release: "shape-derivative" } })).table("fronts.csv").map((
    { G },
  ) => G);
  for (const G of rates) assertNear(G, 0.676741, 0.015 * 0.676741);
  assert.ok(Math.max(...rates) < 1.02 * Math.min(...rates));
  const difference = ((await crackRow(bar(0.51))).volume - (await crackRow(bar(0.49))).volume) / 2 / (Math.PI * 0.02);
  assertNear(rates.reduce((sum, G) => sum + G) / rates.length, difference, 0.005 * difference);
});

Deno.test("a penny under uniform stress is unstable, since G grows as its radius", async () => {
  const [row] = (await run({
    ...INFINITE,
    mesh: triangleCrack(flat, 1),
    cracks: MESHED,
    remote_stress: { zz: 1 },
    front_stability: true,
  }))
    .table("stability.csv");
  assertNear(row.stability, -1, 0.1), assert.ok(Number.isNaN(row.advance));
});

Deno.test("only the critical part of a front advances, and none of it retreats", () => {
  const identity = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1), Q = Float64Array.of(1, 2, 0, 2, 8, 0, 0, 0, -5);
  const { stability, advances } = frontResponse(Q, identity, Float64Array.of(1, 1, 0.5));
  assertNear(stability, (9 - Math.sqrt(65)) / 2, 1e-12), assert.deepEqual([...advances], [2, 0, 0]);
});
