import assert from "node:assert/strict";
import { History } from "../../kernels/base/transient/history.ts";
import { solve } from "../../pipeline/solve.ts";
import { assertNear, betti, temporaryFolder } from "../support.ts";
import { BOUNDED, historyOf, loneCrack, outcomeOf, rectangle, stabilityCases, UNIT_SOLID } from "./problems.ts";

const BLOCK = {
  ...BOUNDED,
  analysis: "elastoplastic-dynamic",
  duration: 8,
  materials: { solid: { ...UNIT_SOLID, yield_stress: 1, hardening: 0.05 } },
  outlines: [{ ...rectangle(1, 1, 3, 3), cells: "quadrilaterals" }],
  conditions: [{ surface: "bottom", displacement: [0, 0] }, { surface: "top", pressure: 1 }],
  probes: [[0, 0]],
};

Deno.test("a history is zero before its first time, may jump, and keeps its last value", () => {
  const history = new History([1, 2, 2, 4], [2, 4, -1, 1]);
  assert.deepEqual([0.5, 1.5, 2, 3, 9].map((time) => history.at(time)), [0, 3, -1, 0, 1]);
  assert.deepEqual([1, 2, 4, 6].map((time) => history.integral(time)), [0, 3, 3, 5]);
});

Deno.test("a ramp, a formula, rows, a file and a formula in the load itself are the same history", async () => {
  using folder = temporaryFolder({ "ramp.csv": "time,factor\n0,0\n2,1\n" });
  const histories = [{ ramp: 2 }, "min(t / 2, 1)", [[0, 0], [2, 1]], { table: "ramp.csv" }];
  const loads = [...histories.map((history) => ({ pressure: 1, history })), { pressure: "min(t / 2, 1)" }],
    found: number[] = [];
  for (const load of loads) {
    const problem = loneCrack({ duration: 3, time_step: 0.1 }, { elements: 8, ...load });
    const history = historyOf(await outcomeOf(problem, { directory: folder.path }), { tip: 1 }, "K1");
    // The integral of the exact early law, 0.6002 sqrt(pi t), over the rise time.
    assertNear(history(2), 0.6002 * Math.sqrt(2 * Math.PI) * 2 / 3, 0.025);
    found.push(history(3));
  }
  found.forEach((value) => assertNear(value, found[0], 1e-5));
});

Deno.test("bad input is refused with its place and cause", async () => {
  using folder = temporaryFolder({ "back.csv": "time,factor\n0,0\n2,1\n1,1\n" });
  const orthotropic = (angle) => ({ solid: { orthotropic: { E1: 9, E2: 2, G12: 1, nu12: 0.3, angle }, density: 1 } });
  const faults: [ReturnType<typeof loneCrack>, RegExp][] = [
    [loneCrack({ materials: { solid: { E: 1, nu: 0.3 } } }), /materials\.solid.*density/],
    [loneCrack({}, { history: [[0, 0], [2, 1], [1, 0]] }), /cracks\[1\]\.history, row 3: the history runs backwards/],
    [loneCrack({}, { history: { table: "back.csv" } }), /back\.csv, line 4: the history runs backwards/],
    [loneCrack({}, { history: [[-1, 0]] }), /at rest until time 0/],
    [loneCrack({}, { history: "sin(x)" }), /cracks\[1\]\.history.*"x"/],
    [loneCrack({ duration: 1e6 }), /duration: .* at most 20000/],
    [loneCrack({ probes: [[0.3, 0]] }), /probes\[1\].*on a crack/],
    [loneCrack({ j_integral: 3 }), /j_integral: .* below 2/],
    [loneCrack({ terms: 10 }), /terms.*spectral/],
    [loneCrack({ plane: "stress", materials: orthotropic(0) }), /materials\.solid: .*spectral/],
    [loneCrack({ plane: "stress", method: "spectral", materials: orthotropic(20) }), /along an axis/],
    [{ ...stabilityCases(1)["cracked hole"].problem, duration: 1, method: "spectral" }, /one straight crack/],
    [
      { ...stabilityCases(1).disc.problem, duration: 1, waves: [{ type: "P", angle: 0, stress: 1 }] },
      /waves.*unbounded/,
    ],
    [{ ...BLOCK, materials: { solid: { E: 1, nu: 0.3 } } }, /materials\.solid.*density/],
    [{ ...BLOCK, outlines: [rectangle(1, 1, 3, 3)] }, /no cells/],
    [{ ...BLOCK, conditions: [{ surface: "top", history: "step" }] }, /conditions\[1\].*give displacement/],
    [
      { ...BLOCK, conditions: [{ surface: "top", ux: 0 }, { surface: "left", pressure: "z" }] },
      /conditions\[2\]\.pressure/,
    ],
  ];
  for (const [problem, message] of faults) {
    await assert.rejects(solve(problem, { directory: folder.path, threads: 1 }), { name: "InputError", message });
  }
  await assert.rejects(solve(loneCrack(), { maxMemory: 1000 }), { name: "InputError", message: /need about/ });
});

Deno.test("too short a step is warned of; the march blows up, exits with 3 and keeps steps that are good", async () => {
  const { problem } = stabilityCases(1)["clamped bar"], keys = { ...problem, duration: 40, probes: [[0, 2]] };
  using folder = temporaryFolder({ "problem.json": JSON.stringify({ ...keys, time_step: 0.05 }) });
  const { code, err } = await betti([
    "solve",
    `${folder.path}/problem.json`,
    "--out",
    `${folder.path}/out`,
    "--threads",
    "1",
  ]);
  assert.equal(code, 3, err);
  assert.match(err, /outside the stable/), assert.match(err, /blew up/);
  const rows = Deno.readTextFileSync(`${folder.path}/out/probes.csv`).trim().split("\n").slice(1).map((line) =>
    line.split(",").map(Number)
  );
  const steady = historyOf(await outcomeOf(keys), { probe: 1 }, "uy");
  assert.ok(rows.length > 50 && rows.length < 800, `${rows.length} rows`);
  for (const [time, , , , , uy] of rows) assertNear(uy, steady(time), 0.3, `uy at ${time}`);
  const { summary } = await outcomeOf({ ...BLOCK, materials: BOUNDED.materials, time_step: 0.1 });
  assert.match(String(summary.failure), /blew up/);
});

/** Runs a problem, with `before` put into the marching stage's input. Returns the messages that the stage sends. */
async function watched(problem, before: object[] = []) {
  const seen: { type: string; [field: string]: unknown }[] = [];
  const stage = (name, run) => ({ name, run });
  const results = await outcomeOf(problem, {
    chain: ([meshing, marching, last]) => [
      meshing,
      stage("inject", async function* (input) {
        yield* input;
        yield* before;
      }),
      marching,
      stage("watch", async function* (input) {
        for await (const message of input) yield (seen.push(message), message);
      }),
      last,
    ],
  });
  return { seen, results };
}

Deno.test("steps are sent one by one, and a checkpoint resumes to the same results", async () => {
  for (const problem of [loneCrack({ duration: 4, probes: [[0, 1]] }), BLOCK]) {
    const { seen, results } = await watched(problem), checkpoints = seen.filter(({ type }) => type === "checkpoint");
    const steps = seen.filter(({ type }) => type === "time-step");
    assert.deepEqual(steps.map(({ step }) => step), Array.from(steps, (_, k) => k + 1));
    assert.ok(seen.indexOf(checkpoints[3]) < seen.indexOf(steps.at(-1)!));
    const resumed = await watched(problem, [structuredClone(checkpoints[3])]);
    assert.equal(resumed.seen.filter(({ type }) => type === "checkpoint").length, checkpoints.length - 4);
    const expected = results.table("probes.csv");
    assert.equal(resumed.results.table("probes.csv").length, expected.length);
    resumed.results.table("probes.csv").forEach(({ syy }, k) => assertNear(syy, expected[k].syy, 1e-5));
  }
});

Deno.test("the series draws both faces of a crack, and stages in workers give the same tables", async () => {
  const problem = loneCrack({ duration: 30, time_step: 0.2 }, { elements: 6, shear: 0, pressure: 1 });
  const { seen, results } = await watched(problem),
    [{ values }] = seen.findLast(({ type }) => type === "time-step")!.fields as { values: Float32Array }[];
  // Each face of a static crack moves by 2 (1 - nu^2) p a / E.
  const lifts = values.filter((_, k) => k % 3 === 1);
  assertNear(Math.max(...lifts), 2.25, 0.02), assertNear(Math.min(...lifts), -2.25, 0.02);
  assert.equal(new TextDecoder().decode(results.files.get("steps.pvd")).match(/<DataSet/g)!.length, 150);
  assert.ok(results.files.has("steps/00150.vtu"));
  assert.deepEqual((await solve(problem, { isolate: true, threads: 2 })).table("tips.csv"), results.table("tips.csv"));
});

Deno.test("a step too long for a crack is warned of", async () => {
  const warningsOf = async (problem) => (await outcomeOf(problem)).summary.warnings.join();
  assert.equal(await warningsOf(loneCrack({ duration: 2 })), "");
  assert.match(await warningsOf(loneCrack({ time_step: 2 })), /outside the stable.*cracks\[1\]: a wave runs most/);
});
