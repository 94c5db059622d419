/** What users stored with a release must open in every later one. Never rewrite these fixtures. */
import assert from "node:assert/strict";
import { readTable } from "../../kernels/base/table.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { solve } from "../../mod.ts";
import { decode } from "../../pipeline/codec.ts";
import { assertNear, betti, temporaryFolder } from "../support.ts";
import { fixture, FIXTURES } from "./support.ts";

const json = (path) => JSON.parse(Deno.readTextFileSync(path));
/** The stress that Hooke's law gives for the displacement in the stored problem. */
const STRESS = { sxx: 0.625, syy: -0.125, szz: 0.125, sxz: 0.5 };

function assertStress(bytes) {
  for (const [column, value] of Object.entries(STRESS)) {
    assertNear(readTable(bytes, "probes.csv").numbers(column)[0], value, 2e-3, column);
  }
}

Deno.test("a problem of format 1 solves, and its results have all that results of format 1 had", async () => {
  const { files, summary } = await solve(`${FIXTURES}format-1/problem.toml`, { threads: 1 });
  const stored = json(`${FIXTURES}format-1/results/summary.json`);
  assertStress(files.get("probes.csv")), assertStress(fixture("format-1/results/probes.csv"));
  assert.equal(summary.format, stored.format);
  for (
    const key of [
      "unknowns",
      "iterations",
      "residual",
      "converged",
      "warnings",
      "files",
      "peak_memory_bytes",
      "seconds",
    ]
  ) {
    assert.deepEqual([key in stored, typeof summary[key]], [true, typeof stored[key]], key);
  }
  for (const name of stored.files.filter((name) => name.endsWith(".csv"))) {
    const now = readTable(files.get(name), name), { headers } = readTable(fixture(`format-1/results/${name}`), name);
    assert.ok(headers.length >= 8 && headers.every((column) => now.has(column)), name);
  }
  assert.equal(readMesh(fixture("format-1/results/surface.vtu"), "surface.vtu").kinds.length, 6);
});

const STAGES = ["meshing", "tree", "near-field", "krylov", "postprocess"];

/** Pipes a stored stream through the stages after the one that wrote it. */
async function replay(name, stage, out) {
  let stream = fixture(`format-1/${name}.betti`);
  for (const next of STAGES.slice(STAGES.indexOf(stage) + 1)) {
    const { code, err, bytes } = await betti([
      "stage",
      next,
      "--threads",
      "1",
      ...next === "postprocess" ? ["--out", out] : [],
    ], stream);
    assert.equal(code, 0, err);
    stream = bytes;
  }
}

Deno.test("a stream of format 1 opens after any stage, and the others carry it on to results and a report", async () => {
  const meshed = fixture("format-1/meshing.betti");
  assert.deepEqual((await Array.fromAsync(decode([meshed]))).map(({ type }) => type), ["problem", "model", "timing"]);
  using folder = temporaryFolder();
  for (const stage of ["meshing", "near-field", "krylov"]) {
    await replay(stage, stage, `${folder.path}/${stage}`);
    assertStress(Deno.readFileSync(`${folder.path}/${stage}/probes.csv`));
    assert.match(
      Deno.readTextFileSync(`${folder.path}/${stage}/report.html`),
      /<h1>A cube under uniform stress[^]*<th>near-field/,
    );
  }
  const early = await betti(["stage", "tree", "--out", folder.path], meshed);
  assert.deepEqual([early.code, /gives no results/.test(early.err)], [2, true]);
});

Deno.test("a stream of format 1 with a penny crack and a multipole plan gives Sneddon's K", async () => {
  using folder = temporaryFolder();
  await replay("penny-tree", "tree", folder.path);
  const cracks = readTable(Deno.readFileSync(`${folder.path}/cracks.csv`), "cracks.csv");
  for (const K of cracks.numbers("K1_max")) assertNear(K, 2 / Math.sqrt(Math.PI), 0.005);
});

for (const { name } of Deno.readDirSync(`${FIXTURES}format-1/checkpoints`)) {
  if (!name.endsWith(".toml")) continue;
  Deno.test(`a checkpoint of format 1 resumes to the results of an unbroken run: ${name}`, async () => {
    using folder = temporaryFolder({
      "checkpoint.betti": fixture(`format-1/checkpoints/${name.replace("toml", "betti")}`),
    });
    const path = `${FIXTURES}format-1/checkpoints/${name}`, whole = await solve(path, { threads: 1 });
    const resumed = await solve(path, { threads: 1, out: folder.path, checkpoint: true });
    assert.equal(resumed.summary.resumed, true);
    assert.deepEqual(resumed.summary.files.toSorted(), whole.summary.files.toSorted());
    for (const file of whole.summary.files.filter((file) => file.endsWith(".csv"))) {
      const [found, expected] = [resumed, whole].map(({ table }) =>
        table(file).flatMap(({ iterations: _, residual: __, ...row }) => Object.values(row).map((value) => value || 0))
      );
      const floor = 1e-6 * Math.max(0, ...expected.map(Math.abs));
      assert.equal(found.length, expected.length, file);
      expected.forEach((value, k) => assertNear(found[k], value, 1e-3 * Math.abs(value) + floor, file));
    }
  });
}
