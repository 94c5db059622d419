import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { meshFromArrays, solve } from "../../mod.ts";
import { assertNear, betti, ROOT, runScript, temporaryFolder } from "../support.ts";
import { INFINITE, STEEL } from "./operators.ts";

const PROBLEM = `
probes = [[0, 0, 3]]
shapes = [{ type = "sphere", name = "hole", radius = 1, divisions = 2, order = 1 }]
materials.rock = { E = 1, nu = 0.3 }
zones = [{ material = "rock", unbounded = true }]
cracks = [{ center = [4, 0, 0], normal = [0, 1, 2], radius = 1 }]
remote_stress.zz = 1
`;

Deno.test("in place, in workers and in a pipe of processes, the results are the same", async () => {
  using folder = temporaryFolder({ "problem.toml": PROBLEM });
  const path = `${folder.path}/problem.toml`,
    read = (out) =>
      ["cracks", "fronts", "probes"].map((name) => Deno.readTextFileSync(`${folder.path}/${out}/${name}.csv`));
  await solve(path, { out: `${folder.path}/a`, threads: 1 });
  const isolated = await betti([
    "solve",
    path,
    "--out",
    `${folder.path}/b`,
    "--isolate",
    "--profile",
    "--threads",
    "2",
  ]);
  assert.equal(isolated.code, 0, isolated.err);
  assert.match(isolated.err, /seconds +peak MB +output MB\nmeshing[^]*far-field[^]*postprocess/);
  let stream = (await betti(["stage", "meshing", path])).bytes;
  for (const name of ["tree", "near-field", "krylov"]) stream = (await betti(["stage", name], stream)).bytes;
  assert.equal((await betti(["stage", "postprocess", "--out", `${folder.path}/c`], stream)).code, 0);
  assert.deepEqual(read("b"), read("a"));
  assert.deepEqual(read("c"), read("a"));
  assert.match((await betti(["inspect", "-"], stream)).out, /^problem [^]*\nsolution /);
  const cut = await betti(["stage", "postprocess", "--out", `${folder.path}/d`], stream.slice(0, -20));
  assert.deepEqual([cut.code, /is cut/.test(cut.err)], [2, true]);
});

Deno.test("the example scripts insert a stage and swap the far field", async () => {
  const history = JSON.parse((await runScript("examples/scripts/custom_stage.ts")).out);
  assert.ok(history.length > 1 && history.at(-1).residual < 1e-4);
  const { products, difference } = JSON.parse((await runScript("examples/scripts/swap_far_field.ts")).out);
  assert.ok(products > 1 && difference > 0 && difference < 1e-4, `${products} products, difference ${difference}`);
});

Deno.test("an AbortSignal stops a solve, in place or in workers", async () => {
  const cracks = [{ center: [0, 0, 0], normal: "random", radius: 1, array: { count: [2, 2, 2], step: [3, 3, 3] } }];
  for (const isolate of [false, true]) {
    const controller = new AbortController(),
      onProgress = ({ stage }) => stage === "tree" && controller.abort(new Error("enough"));
    await assert.rejects(
      solve({ ...INFINITE, cracks, remote_stress: { zz: 1 } }, { isolate, signal: controller.signal, onProgress }),
      /enough/,
    );
  }
});

Deno.test("a mesh of solids from plain arrays solves", async () => {
  const mesh = meshFromArrays([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]], [{
    kind: "tet4",
    nodes: [[0, 1, 2, 3], [1, 3, 2, 4]],
  }]);
  const results = await solve({
    ...STEEL,
    mesh,
    zones: [{ material: "a" }],
    conditions: [{ surface: "*", pressure: 2 }],
    probes: [[0.3, 0.3, 0.3]],
  }, { threads: 1 });
  assertNear(results.table("probes.csv")[0].syy, -2, 1e-3);
});

Deno.test("verify fails on a wrong value, and on a column that is not there", async () => {
  using folder = temporaryFolder({
    "problem.toml": PROBLEM,
    "expected.csv":
      "file,row,column,value,tolerance\ncracks.csv,1,area,3.14,0.01\ncracks.csv,max,area,3,0.01\ncracks.csv,1,K9,0,1\n",
  });
  const { code, out } = await betti(["verify", folder.path]);
  assert.equal(code, 1);
  assert.match(out, /FAIL.*\n +cracks.csv row max area.*\n +cracks.csv row 1 K9.*\n0 passed, 1 failed/);
});

function* sources(folder) {
  for (const entry of Deno.readDirSync(join(ROOT, folder))) {
    if (entry.isDirectory) yield* sources(`${folder}/${entry.name}`);
    else if (entry.name.endsWith(".ts")) yield `${folder}/${entry.name}`;
  }
}

Deno.test("imports run from cli to pipeline to stages to base, and stages touch no files", () => {
  let checked = 0;
  for (const file of [...sources("kernels"), ...sources("pipeline")]) {
    const text = Deno.readTextFileSync(join(ROOT, file)), own = file.split("/").slice(0, 2).join("/");
    for (const [, target] of text.matchAll(/(?:from |import\()"(\.[^"]*)"/g)) {
      const path = relative(ROOT, join(ROOT, dirname(file), target)).replaceAll("\\", "/");
      const allowed = file.startsWith("kernels")
        ? [`${own}/`, "kernels/base/"]
        : ["pipeline/", "kernels/", "deno.json"];
      assert.ok(allowed.some((prefix) => path.startsWith(prefix)), `${file} imports ${path}`);
      checked++;
    }
    if (file.startsWith("kernels")) {
      assert.doesNotMatch(text, /Deno\.(read|write|open|Command|stdout|stderr|stdin)|console\./, file);
    }
  }
  assert.ok(checked > 100);
});
