import assert from "node:assert/strict";
import { solveLu } from "../../kernels/base/dense/general.ts";
import { collect, spread } from "../../kernels/base/system.ts";
import { vectorAt } from "../../kernels/base/vector.ts";
import { firstDerivative } from "../../kernels/energy_release/derivatives.ts";
import { factorSystem, frontResponse } from "../../kernels/energy_release/stability.ts";
import elastostatic from "../../pipeline/analyses/elastostatic.ts";
import { assertNear, relativeError } from "../support.ts";
import { cap, flat, triangleCrack } from "./meshes.ts";
import { BOUNDED, crackRow, INFINITE, MESHED, messagesOf, PENNY, run } from "./support.ts";

Deno.test("the derivative equation gives no change under translation, and u under dilation", async () => {
  const problem = {
    ...INFINITE,
    mesh: triangleCrack(cap(30), 2),
    cracks: MESHED,
    remote_stress: { zz: 1, xz: 0.5 },
    solver: { tolerance: 1e-6 },
  };
  const { model: { model }, system, solution: { values } } = await messagesOf(
    problem,
    (await elastostatic.chain(problem)).slice(0, -1),
  );
  const solved = {
    model,
    panels: system.panels,
    cases: [{ slots: values, known: values.map(() => 0) }],
    modes: [],
    tight: false,
  };
  const lu = factorSystem(system), nodes = [...new Set(model.nodes)].filter((node) => node >= 0);
  const sensitivity = (velocity) => {
    const [{ residual }] = firstDerivative(solved, {
      velocities: new Map(nodes.map((node) => [node, velocity(node)])),
      depth: 0.1,
    });
    const right = new Float64Array(lu.size), change = new Float64Array(values.length);
    collect(system.unknowns, residual, right),
      spread(system.unknowns, solveLu(lu, right.map((value) => -value)), change);
    return change;
  };
  assert.ok(Math.hypot(...sensitivity(() => [1, 2, 3])) < 1e-6 * Math.hypot(...values));
  assert.ok(relativeError(sensitivity((node) => vectorAt(model.coordinates, node)), values) < 1e-3);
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
