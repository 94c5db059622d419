import assert from "node:assert/strict";
import { readTable } from "../../kernels/base/table.ts";
import { solve } from "../../pipeline/solve.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import { NEO_HOOKEAN, problemOf, rectangle, ROLLERS, RUBBER, run, STEEL } from "./problems.ts";

const pulled = {
  ...rectangle(2),
  conditions: [{ surface: "right", ux: 1 }, ...ROLLERS],
  steps: [{ load: 0.01, increments: 1 }],
};
const cube = { shapes: [{ type: "box", name: "cube", size: [1, 1, 1], divisions: [1, 1, 1] }], outlines: undefined };
const held = [{ surface: "*", displacement: [0, 0, 0] }];

Deno.test("bad input is refused with its place and cause", async () => {
  const cases = [
    [RUBBER, { points: { support: 0.3 } }, /too few neighbours at \(.*\), before any load/],
    [RUBBER, { conditions: [{ surface: "right", ux: 1 }] }, /free to move along y/],
    [RUBBER, { conditions: [{ surface: "left", uy: 0 }, { surface: "bottom", ux: 0 }] }, /free to turn/],
    [RUBBER, { conditions: [{ surface: "left", displacement: [0, 0, 0] }] }, /conditions\[1\].displacement: it has 3/],
    [RUBBER, { conditions: [...ROLLERS, { surface: "left", traction: [1, 0] }] }, /conditions\[3\].traction: .* held/],
    [RUBBER, { probes: [[2, 2]] }, /probes\[1\]: .* outside/],
    [RUBBER, { initial_stress: { xx: 1 } }, /initial_stress/],
    [RUBBER, { j_integrals: [{ tip: [0.5, 0], direction: [1, 0], radius: 0.7 }] }, /does not run along/],
    [RUBBER, { method: "point-interpolation" }, /for solids/],
    [RUBBER, { method: "field-boundary", points: { degree: 1 } }, /points.degree: it does not go/],
    [RUBBER, { points: { spacing: 1e-5 } }, /points.spacing/],
    [{ ...RUBBER, bulk_modulus: undefined }, { solver: { mixed: false } }, /incompressible/],
    [STEEL, { plane: "stress" }, /plane stress needs a hyperelastic law/],
    [STEEL, { ...cube, conditions: held }, /needs a hyperelastic law/],
    [NEO_HOOKEAN, { ...cube, conditions: [{ surface: "cube.zmin", uz: 0 }] }, /free to move along x/],
    [RUBBER, {}, /line 3: the point \(1.5, 0.5\) is not inside/, [[0.5, 0.5], [1.5, 0.5]]],
    [RUBBER, {}, /line 3: .* repeats that of line 2/, [[0.5, 0.5], [0.5, 0.5]]],
    [NEO_HOOKEAN, { ...cube, conditions: held }, /line 2: .* is not inside/, [[0, 0, 0.5]]],
  ];
  for (const [material, keys, message, points] of cases) {
    await assert.rejects(run(problemOf(material, { ...pulled, ...keys }), points), { name: "InputError", message });
  }
});

Deno.test("a body that is pushed through itself stops with the place and the load, and keeps its steps", async () => {
  using folder = temporaryFolder();
  const keys = {
    ...rectangle(2),
    conditions: [{ surface: "*", displacement: ["-x", 0] }],
    steps: [{ load: 1.2, increments: 2 }],
  };
  await assert.rejects(
    solve(problemOf({ ...NEO_HOOKEAN, law: "saint-venant-kirchhoff" }, keys), { out: folder.path }),
    {
      name: "ConvergenceError",
      message: /beyond the load factor 0\.99\d*, .* the material at \(.*\) turns inside out/,
    },
  );
  const loads = readTable(Deno.readFileSync(`${folder.path}/history.csv`), "history.csv").numbers("load");
  assert.ok(loads[0] === 0.6 && loads.at(-1) > 0.99);
  assert.ok(Deno.statSync(`${folder.path}/steps/0001.vtu`).isFile);
});

Deno.test("a load beyond the limit stops at the limit", async () => {
  const keys = {
    ...rectangle(2),
    conditions: [{ surface: "right", traction: [1, 0] }, ...ROLLERS],
    steps: [{ load: 400, increments: 2 }],
  };
  const error = await run(problemOf({ ...STEEL, hardening: 0 }, keys)).catch((error) => error);
  assert.match(error.message, / at \(/);
  assertNear(+error.message.match(/load factor ([\d.]+)/)[1], 2 * 260 / Math.sqrt(3), 4);
});

for (const method of ["local-integral", "field-boundary"]) {
  Deno.test(`a run resumes from its checkpoint with the same results: ${method}`, async () => {
    const conditions = [{ surface: "right", displacement: [1, 1] }, { surface: "left", displacement: [0, 0] }];
    const problem = problemOf(STEEL, {
      ...pulled,
      method,
      conditions,
      probes: [[0.5, 0.5]],
      steps: [{ load: 0.004, increments: 3 }],
    });
    const checkpoints = [], tap = (change) => ({ name: "tap", run: (input) => change(input) });
    const keep = tap(async function* (input) {
      for await (const message of input) {
        yield (message.type === "checkpoint" && checkpoints.push(structuredClone(message)), message);
      }
    });
    const whole = await solve(problem, { chain: (stages) => [...stages, keep] });
    const give = tap(async function* (input) {
      yield* input, yield checkpoints[1];
    });
    const resumed = await solve(problem, { chain: (stages) => [give, ...stages] });
    for (const file of ["history.csv", "probes.csv"]) assert.deepEqual(resumed.table(file), whole.table(file));
  });
}

Deno.test("the report gets the deformed shape, and the force on each surface", async () => {
  const seen = [], conditions = [{ surface: { x: 1 }, ux: 1 }, ...ROLLERS];
  async function* keep(input) {
    for await (const message of input) yield (seen.push(message), message);
  }
  const problem = problemOf(RUBBER, { ...pulled, conditions, steps: [{ load: 0.5, increments: 2 }] });
  await solve(problem, { chain: (stages) => [...stages, { name: "tap", run: keep }] });
  assertNear(Math.max(...seen.find(({ type }) => type === "view").mesh.coordinates), 1.5, 1e-6);
  const { series } = seen.findLast(({ type }) => type === "curve");
  assert.deepEqual(series.map(({ name }) => name), ['{"x":1}', "bottom", "left"]);
  assertNear(series[0].y[1], 2.1 * (1.5 - 1.5 ** -3), 0.01);
});

Deno.test("each plane method takes the triangles of a mesh file, and names its stress measure", async () => {
  using folder = temporaryFolder();
  const nodes = [
    "1 0 0 0",
    "2 1 0 0",
    "3 1 1 0",
    "4 0 1 0",
    "5 0.4 0 0",
    "6 1 0.6 0",
    "7 0.5 1 0",
    "8 0 0.4 0",
    "9 0.45 0.55 0",
  ];
  const triangles = [[1, 5], [5, 2], [2, 6], [6, 3], [3, 7], [7, 4], [4, 8], [8, 1]]
    .map(([a, b], k) => `${k + 1} 2 2 1 1 ${a} ${b} 9`);
  const mesh = `${folder.path}/square.msh`;
  Deno.writeTextFileSync(
    mesh,
    [
      "$MeshFormat",
      "2.2 0 8",
      "$EndMeshFormat",
      "$Nodes",
      9,
      ...nodes,
      "$EndNodes",
      "$Elements",
      8,
      ...triangles,
      "$EndElements",
      "",
    ].join("\n"),
  );
  const conditions = [{ surface: { x: 1 }, ux: 1 }, { surface: { x: 0 }, ux: 0 }, { surface: { y: 0 }, uy: 0 }];
  for (const method of ["petrov-galerkin", "local-integral", "field-boundary"]) {
    const { results, last } = await run(
      problemOf(RUBBER, { mesh, method, conditions, steps: [{ load: 0.5, increments: 2 }] }),
    );
    assertNear(last.condition1_fx, 2.1 * (1.5 - 1.5 ** -3), 0.01, method);
    assert.equal(results.summary.stress_measure, "Cauchy");
  }
});

Deno.test("results do not depend on the units or on where the body is", async () => {
  for (const method of ["petrov-galerkin", "local-integral", "field-boundary"]) {
    const stresses = [];
    for (const [size, shift, unit] of [[1, 0, 1], [1e-6, 1e-4, 1e9]]) {
      const corners = [["bottom", 1, 0], ["right", 0.9, 1], ["top", 0, 1.1], ["left", 0, 0]];
      const segments = corners.map(([name, x, y]) => ({ name, to: [shift + size * x, shift + size * y], elements: 2 }));
      const { probes: [probe] } = await run(problemOf({ law: "neo-hookean", E: unit, nu: 0.4 }, {
        outlines: [{ name: "body", start: [shift, shift], segments, cells: "quadrilaterals" }],
        method,
        conditions: [{ surface: "left", displacement: [0, 0] }, { surface: "top", pressure: 0.05 * unit }],
        probes: [[shift + 0.3 * size, shift + 0.8 * size]],
        steps: [{ load: 1, increments: 1 }],
      }));
      stresses.push(probe.cauchy_xx / unit);
    }
    assertNear(stresses[1], stresses[0], 1e-3 * Math.abs(stresses[0]), method);
  }
});
