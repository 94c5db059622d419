import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { bar, loads, rectangle, run } from "../../bench/sections/problems.ts";

const square = (n, more = {}) => [rectangle([-1, -1, 1, 1], n, n, more)];
const SHEAR_YIELD = 1.3 / Math.sqrt(3), SAND_HEAP = 8 * SHEAR_YIELD / 3;

for (const method of ["warping", "stress-function"]) {
  Deno.test(`by ${method}, an elastic square without cells has Saint-Venant's torque and stress`, async () => {
    const { last, summary } = await run(bar(square(16, { cells: undefined, order: 1 }), 0, method, loads(1)));
    assertNear(last.torque, 1.124616, 3e-4), assertNear(last.shear_max, 0.675314, 2e-3);
    assert.deepEqual(summary.warnings, []);
  });

  Deno.test(`by ${method}, a perfectly plastic square nears the sand-heap torque`, async () => {
    const { history } = await run(bar(square(8, { cells: "triangles" }), 0, method, loads(2, 4, 6, 20)));
    [1.788, 1.957, 1.983].forEach((torque, k) => assertNear(history[k].torque, torque, 0.01 * torque));
    assertNear(history[3].torque, SAND_HEAP, 0.005 * SAND_HEAP);
  });

  Deno.test(`by ${method}, a round bar with cells only where it yields has the closed form's torque`, async () => {
    const outlines = [{ name: "bar", radius: 1, elements: 32 }, {
      name: "ring",
      radius: 1,
      elements: 32,
      holes: ["core"],
      cells: "triangles",
    }, { name: "core", radius: 0.35, elements: 12 }];
    const { last, summary } = await run({
      ...bar(outlines, 0.1, method, loads(3)),
      zones: [{ material: "m", surfaces: "bar" }],
    });
    assertNear(last.torque, 1.5959, 0.005 * 1.5959), assertNear(last.shear_max, 0.8164, 0.004);
    assert.deepEqual(summary.warnings, []);
  });

  Deno.test(`by ${method}, a tube far from the origin is right when elastic and when fully plastic`, async () => {
    const center = [100, -40], hole = { name: "hole", center, radius: 0.6, elements: 16 };
    const outlines = [{ name: "tube", center, radius: 1, elements: 24, holes: ["hole"], cells: "triangles" }, hole];
    const { history } = await run(bar(outlines, 0, method, loads(1, 4)));
    assertNear(history[0].torque, Math.PI * (1 - 0.6 ** 4) / 4, 5e-4);
    assertNear(history[1].torque, 2 * Math.PI * SHEAR_YIELD * (1 - 0.6 ** 3) / 3, 4e-3);
  });
}

Deno.test("a thin tube of linear triangles, whose walls have kinks, holds its limit torque as the twist goes on", async () => {
  const hole = { name: "hole", radius: 0.8, elements: 20, order: 1 };
  const outlines = [{ name: "tube", radius: 1, elements: 20, order: 1, holes: ["hole"], cells: "triangles" }, hole];
  // The sand heap on a regular polygon with the apothem h has the torque 2 k h area / 3.
  const limit = 2 / 3 * SHEAR_YIELD * Math.cos(Math.PI / 20) * 10 * Math.sin(Math.PI / 10) * (1 - 0.8 ** 3);
  for (const method of ["warping", "stress-function"]) {
    const { history } = await run(bar(outlines, 0, method, loads(2, 4)));
    for (const at of [2, 4]) assertNear(history.find(({ load }) => load === at).torque, limit, 0.02 * limit);
  }
});

Deno.test("both forms agree on an angle section with two holes", async () => {
  const segments = [[3, 0, 9], [3, 1, 3], [1, 1, 8], [1, 2.5, 6], [0, 2.5, 3], [0, 0, 8]].map(([x, y, elements]) => ({
    to: [x, y],
    elements,
  }));
  const holes = [[2.2, 0.5], [0.5, 1.7]].map((center, k) => ({ name: `hole${k}`, center, radius: 0.25, elements: 8 }));
  const outlines = [
    { name: "angle", start: [0, 0], segments, holes: ["hole0", "hole1"], cells: "triangles" },
    ...holes,
  ];
  const [first, second] = await Promise.all(
    ["warping", "stress-function"].map((method) => run(bar(outlines, 0.05, method, loads(0.5, 5)))),
  );
  first.history.forEach(({ torque }, k) => assertNear(second.history[k].torque, torque, 0.01 * torque));
  assert.ok(first.last.torque < 0.7 * 10 * first.history[0].torque);
});

Deno.test("a torque that is taken off leaves a twist, and one past the limit ends the run", async () => {
  const problem = { ...bar(square(8), 0, "warping", loads(1.788, 0, 2.2)), twist: undefined, torque: 1 };
  const { history, summary } = await run(problem);
  assertNear(history[0].twist, 2, 0.05), assertNear(history[1].twist, history[0].twist - 1.788 / 1.124616, 1e-3);
  assert.equal(summary.converged, false), assertNear(summary.last_load, SAND_HEAP, 0.01 * SAND_HEAP);
});

Deno.test("torsion warns of yield without cells, and refuses what it cannot solve", async () => {
  const problem = bar(square(4, { cells: undefined }), 0, "warping", loads(2));
  assert.match((await run(problem)).summary.warnings[0], /add cells/);
  await assert.rejects(run({ ...problem, torque: 1 }), /either twist or torque/);
  await assert.rejects(run({ ...problem, outlines: [...square(2), rectangle([2, 0, 3, 1], 2, 2)] }), /in 2 pieces/);
  await assert.rejects(run({ ...problem, probes: [[2, 0]] }), /probes\[1\].*outside/);
});
