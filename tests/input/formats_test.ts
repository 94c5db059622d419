import assert from "node:assert/strict";
import { z } from "zod";
import { readTable } from "../../kernels/base/table.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { solve } from "../../mod.ts";
import { ANALYSES } from "../../pipeline/analyses/mod.ts";
import { readCheckpoint } from "../../pipeline/checkpoint.ts";
import { decode } from "../../pipeline/codec.ts";
import { formatSchema } from "../../pipeline/json_schema.ts";
import { parseProblem } from "../../pipeline/parse_problem.ts";
import { VERSION } from "../../pipeline/version.ts";
import { walk } from "../../tools/sources.ts";
import { assertNear, betti, ROOT, temporaryFolder } from "../support.ts";
import { fixture, FIXTURES, runUntil, utf8 } from "./support.ts";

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

Deno.test("a stream of format 1 opens, and the stages carry it on to results and a report", async () => {
  let stream = fixture("format-1/meshing.betti");
  assert.deepEqual((await Array.fromAsync(decode([stream]))).map(({ type }) => type), ["problem", "model", "timing"]);
  for (const name of ["tree", "near-field", "krylov"]) {
    stream = (await betti(["stage", name, "--threads", "1"], stream)).bytes;
  }
  using folder = temporaryFolder();
  const { code, err } = await betti(["stage", "postprocess", "--out", folder.path, "--threads", "1"], stream);
  assert.equal(code, 0, err);
  assertStress(Deno.readFileSync(`${folder.path}/probes.csv`));
  assert.match(
    Deno.readTextFileSync(`${folder.path}/report.html`),
    /<h1>A cube under uniform stress[^]*<th>near-field/,
  );
  const early = await betti(["stage", "tree", "--out", folder.path], fixture("format-1/meshing.betti"));
  assert.deepEqual([early.code, /gives no results/.test(early.err)], [2, true]);
});

Deno.test("a checkpoint of format 1 opens", async () => {
  const { fingerprint, saved: [{ checkpoint }] } = await readCheckpoint(`${FIXTURES}format-1/checkpoint.betti`);
  assert.deepEqual([fingerprint.length, checkpoint.stage, checkpoint.state.guess.length], [64, "krylov", 18]);
});

Deno.test("the version is that of deno.json", () => {
  assert.equal(VERSION, json(`${ROOT}deno.json`).version);
});

Deno.test("init writes a valid problem, never over a file, and a schema that knows every analysis", async () => {
  using folder = temporaryFolder();
  const path = `${folder.path}/problem.toml`;
  assert.deepEqual([(await betti(["init", folder.path])).code, (await betti(["init", path])).code], [0, 2]);
  assert.match((await betti(["check", path])).out, /is valid.\nunknowns: \d+\nestimated memory/);
  assert.equal(await runUntil("solution", path), undefined, "checking stops before the solve");
  const schema = json(`${folder.path}/betti.schema.json`), elastic = z.fromJSONSchema(schema.allOf[0].then);
  assert.deepEqual(schema.allOf.map((branch) => branch.if.properties.analysis.const), Object.keys(ANALYSES));
  // With the keys that it offers in comments.
  const problem = parseProblem(utf8(Deno.readTextFileSync(path).replace(/^# (?=\[|\w+ = )/gm, "")), path);
  assert.deepEqual([problem.grids.length, elastic.safeParse(problem).error], [1, undefined]);
  assert.ok(!elastic.safeParse({ ...problem, probe: [] }).success);
});

Deno.test("the schema accepts the problem file of every example", async () => {
  const { allOf } = JSON.parse(await formatSchema());
  const validators = new Map(
    allOf.map((branch) => [branch.if.properties.analysis.const, z.fromJSONSchema(branch.then)]),
  );
  const paths = [...walk(`${ROOT}examples`)].filter((path) => path.endsWith("/problem.toml"));
  assert.ok(paths.length > 3);
  for (const path of paths) {
    const problem = parseProblem(Deno.readFileSync(path), path);
    assert.equal(validators.get(problem.analysis ?? "elastostatic").safeParse(problem).error, undefined, path);
  }
});
