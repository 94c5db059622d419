import assert from "node:assert/strict";
import { z } from "zod";
import { ANALYSES } from "../../pipeline/analyses/mod.ts";
import { formatSchema } from "../../pipeline/json_schema.ts";
import { parseProblem } from "../../pipeline/parse_problem.ts";
import { VERSION } from "../../pipeline/version.ts";
import { walk } from "../../tools/sources.ts";
import { betti, ROOT, temporaryFolder } from "../support.ts";
import { runUntil, utf8 } from "./support.ts";

const json = (path) => JSON.parse(Deno.readTextFileSync(path));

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
