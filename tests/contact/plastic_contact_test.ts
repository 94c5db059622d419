import assert from "node:assert/strict";
import { extremes } from "../../kernels/base/half_space/grid.ts";
import contactStage from "../../kernels/contact/mod.ts";
import movingLoadStage from "../../kernels/moving_load/mod.ts";
import { decode, encode } from "../../pipeline/codec.ts";
import { loadProblem } from "../../pipeline/load_problem.ts";
import { collectResults } from "../../pipeline/results.ts";
import { runChain } from "../../pipeline/runner.ts";
import { assertNear, betti, temporaryFolder } from "../support.ts";
import { contactProblem, imageField, run } from "./problems.ts";

const half_space = { points: [30, 30], depth: 0.4, layers: 13 };
const rough = {
  half_space,
  indenter: { roughness: { hurst: 0.8, wavelengths: [1, 0.5, 0.125], rms_slope: 1 } },
  load: { pressure: 0.02 },
  steps: [{ load: 1, increments: 1 }, { load: 0, increments: 1 }],
};

Deno.test("plasticity enlarges the contact of a rough surface, in one step, and leaves dents", async () => {
  const [elastic] = (await run(contactProblem(rough))).table("history.csv");
  const results = await run(contactProblem({ ...rough, material: { yield_stress: 0.091, hardening: 0.0091 } }));
  const [loaded, lifted] = results.table("history.csv");
  assert.equal(results.summary.cutbacks, 0);
  assert.ok(loaded.contact_area > 1.2 * elastic.contact_area && loaded.max_pressure < elastic.max_pressure);
  assert.ok(lifted.force === 0 && lifted.residual_depth > 0.1 * loaded.approach);
});

Deno.test("without hardening, the stress nowhere exceeds the yield stress, under load and after it", async () => {
  const { files } = await run(contactProblem({ ...rough, material: { yield_stress: 0.08 } }));
  assertNear(extremes(imageField(files.get("subsurface_peak.vti"), "von_mises"))[1], 0.08, 0.08e-6);
  assert.ok(extremes(imageField(files.get("subsurface.vti"), "von_mises"))[1] < 0.08 * (1 + 1e-6));
});

Deno.test("a flat punch gives the closed form of confined compression with hardening, loaded and unloaded", async () => {
  // With the plastic strain -e along z: von Mises = 2 mu (p + 2 mu e) / (lambda + 2 mu) - 3 mu e = yield + H e.
  const mu = 0.35,
    confined = 1.225,
    p = 0.03,
    e = (2 * mu * p / confined - 0.01) / (3 * mu + 0.2 - 4 * mu * mu / confined);
  const results = await run(contactProblem({
    ...rough,
    half_space: { points: [4, 3], depth: 1, layers: 3 },
    material: { yield_stress: 0.01, hardening: 0.2 },
    indenter: { height: 0 },
    load: { pressure: p },
    probes: [[0.1, 0.2, 0.7]],
  }));
  assertNear(results.table("history.csv")[0].max_plastic_strain, e, 1e-7);
  assertNear(results.table("probes_peak.csv")[0].sxx, -p + 0.01 + 0.2 * e, 1e-7);
  assertNear(results.table("probes.csv")[0].sxx, -(3 * mu - 4 * mu * mu / confined) * e, 1e-7);
  assert.match(results.summary.warnings.join(), /reaches the last layer/);
});

const dent = {
  half_space: { points: [16, 16], depth: 0.5, layers: 9 },
  material: { yield_stress: 0.05 },
  indenter: { radius: 1 },
  load: { force: 0.01 },
};

Deno.test("a step that takes too many iterations is cut back, and reaches the same load", async () => {
  const problem = contactProblem({ ...dent, load: { force: 0.02 }, steps: [{ load: 1, increments: 1 }] });
  const direct = await run(problem), [{ iterations, contact_area: area }] = direct.table("history.csv");
  const cut = await run({ ...problem, solver: { max_iterations: iterations - 2 } });
  assert.ok(cut.summary.cutbacks > 0 && cut.summary.last_load === 1);
  assertNear(cut.table("history.csv").at(-1).contact_area, area, 0.15 * area);
});

Deno.test("a run that cannot converge exits with 3, and keeps its converged steps", async () => {
  const problem = contactProblem({
    ...dent,
    steps: [{ load: 1e-3, increments: 1 }, { load: 1 }],
    solver: { max_iterations: 10, tolerance: 1e-10 },
  });
  using folder = temporaryFolder({ "problem.json": JSON.stringify(problem) });
  const { code, err } = await betti([
    "solve",
    `${folder.path}/problem.json`,
    "--out",
    `${folder.path}/out`,
    "--isolate",
  ]);
  assert.equal(code, 3, err);
  assert.match(err, /did not converge beyond step/);
  assert.match(Deno.readTextFileSync(`${folder.path}/out/history.csv`), /\n1,1,0\.001,/);
  assert.ok(Deno.statSync(`${folder.path}/out/surface.vti`).size > 0);
});

const rolling = {
  analysis: "moving-load",
  materials: { steel: { E: 1000, nu: 0.3, yield_stress: 1, kinematic_hardening: 300 } },
  half_plane: { material: "steel", size: [8, 3], cells: [20, 8] },
  load: { half_width: 1, peak_pressure: 3, passes: 4 },
};

for (
  const [stage, problem, file] of [
    [
      contactStage,
      contactProblem({ ...dent, steps: [{ load: 1, increments: 2 }, { load: 0, increments: 2 }] }),
      "profile_peak.csv",
    ],
    [movingLoadStage, rolling, "depths.csv"],
  ]
) {
  Deno.test(`the ${stage.name} stage resumes from a checkpoint that has crossed a stream`, async () => {
    const { message } = await loadProblem(problem), whole = await Array.fromAsync(runChain([stage], [message]));
    const input = ReadableStream.from([message, whole.filter(({ type }) => type === "checkpoint")[2]]);
    const rest = await Array.fromAsync(runChain([stage], decode(ReadableStream.from(encode(input)))));
    assert.equal(rest.filter(({ type }) => type === "checkpoint").length, 1);
    const [expected, found] = await Promise.all([whole, rest].map((sent) => collectResults(ReadableStream.from(sent))));
    assert.deepEqual(found.table(file), expected.table(file));
    assert.equal(found.summary.iterations, expected.summary.iterations);
  });
}
