import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { resultFile, warning } from "../../kernels/base/message.ts";
import { solve } from "../../mod.ts";
import { importStage } from "../../pipeline/runner.ts";
import { writeResults } from "../../pipeline/write_results.ts";
import { assertNear, betti, ROOT, temporaryFolder } from "../support.ts";
import { refuses, SPACE, utf8 } from "./support.ts";

const CRACKS = `
materials.a = { E = 1, nu = 0.3 }
zones = [{ material = "a", unbounded = true }]
remote_stress.zz = 1
solver = { tolerance = 1e-5 }
cracks = [{ center = [0, 0, 0], normal = [0, 1, 4], radius = 1, array = { count = [1, 1, 2], step = [0, 0, 1] } }]
`;
const PENNY = { ...SPACE, cracks: [{ center: [0, 0, 0], normal: [0, 0, 1], radius: 1 }] };

/** The text of each file below a folder. */
function contents(folder, prefix = "") {
  return Object.fromEntries(
    [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
      isDirectory
        ? Object.entries(contents(`${folder}/${name}`, `${prefix}${name}/`))
        : [[prefix + name, Deno.readTextFileSync(`${folder}/${name}`)]]
    ),
  );
}

function resultsOf(texts) {
  const all = { ...texts, "summary.json": JSON.stringify({ files: Object.keys(texts) }) };
  return new Map(Object.entries(all).map(([name, text]) => [name, utf8(text)]));
}

Deno.test("new results replace all the old ones, and what a killed run left, but nothing else", async () => {
  using folder = temporaryFolder({ "notes.txt": "mine" });
  await writeResults(resultsOf({ "a.csv": "1", "steps/2.vtu": "1" }), folder.path);
  Deno.mkdirSync(`${folder.path}/.betti-partial-x`), Deno.writeTextFileSync(`${folder.path}/.betti-partial-x/lock`, "");
  await writeResults(resultsOf({ "a.csv": "2" }), folder.path);
  assert.deepEqual(contents(folder.path), { "notes.txt": "mine", "a.csv": "2", "summary.json": '{"files":["a.csv"]}' });
});

Deno.test("a full disk, a failed rename or an abort leaves the earlier results as they were", async () => {
  using folder = temporaryFolder();
  await writeResults(resultsOf({ "a.csv": "1" }), folder.path);
  Deno.mkdirSync(`${folder.path}/b.csv`);
  const before = contents(folder.path), next = resultsOf({ "a.csv": "2", "b.csv": "2" }), { open } = Deno;
  await assert.rejects(writeResults(next, folder.path), /Cannot write results .* Earlier results there are unchanged/);
  await assert.rejects(writeResults(next, folder.path, [], AbortSignal.abort(new Error("enough"))), /enough/);
  await refuses(() => writeResults(resultsOf({ "../a": "" }), folder.path), /would lie outside/);
  Deno.open = (path, options) =>
    path.endsWith("b.csv") ? Promise.reject(new Error("No space left on device")) : open(path, options);
  try {
    await assert.rejects(writeResults(next, folder.path), /No space left on device/);
  } finally {
    Deno.open = open;
  }
  assert.deepEqual(contents(folder.path), before);
});

Deno.test("an input is never replaced, even through a link, and a bad folder is refused before the solve", async () => {
  using folder = temporaryFolder({ "cracks.csv": "x,y,z,nx,ny,nz,radius\n0,0,0,0,0,1,1\n" });
  const before = contents(folder.path), problem = { ...SPACE, cracks: [{ table: "cracks.csv" }] };
  const run = (out) => solve(problem, { directory: folder.path, out, onProgress: () => assert.fail("it started") });
  using other = temporaryFolder();
  Deno.symlinkSync(folder.path, `${other.path}/link`);
  for (const out of [folder.path, `${other.path}/link`]) await refuses(() => run(out), /cracks.csv is an input/);
  await refuses(() => run(`${folder.path}/cracks.csv/out`), /Cannot write results to/);
  assert.deepEqual(contents(folder.path), before);
});

Deno.test("a worker that throws, crashes or exits ends the run with an error", async () => {
  const wait = "await new Promise(() => setInterval(() => {}, 1000))";
  for (
    const [body, pattern] of [
      ['throw new Error("broken")', /broken/],
      [`setTimeout(() => { throw new Error("late") }); ${wait}`, /worker of the faulty stage died.*late/],
      [`self.close(); ${wait}`, /exited before its stage ended/],
      [`Deno.exit(0); ${wait}`, /exited before its stage ended/],
    ]
  ) {
    using folder = temporaryFolder({ "stage.js": `export default { name: "faulty", async *run() { ${body}; } };` });
    const stage = await importStage(pathToFileURL(`${folder.path}/stage.js`).href);
    await assert.rejects(solve(PENNY, { isolate: true, chain: () => [stage], out: `${folder.path}/out` }), pattern);
    assert.deepEqual(Object.keys(contents(folder.path)), ["stage.js"]);
  }
});

Deno.test("after Ctrl-C in a busy loop, or a kill, a solve resumes from its checkpoint to the same answer", async () => {
  // This far field spins for ever at its third product, when a checkpoint has been stored.
  const stuck = `import inner from ${JSON.stringify(pathToFileURL(`${ROOT}kernels/far_field/mod.ts`).href)};
    export default { name: "far-field", async *run(input, context) {
      let products = 0;
      for await (const message of inner.run(input, context)) {
        if (message.type === "product" && ++products === 3) for (console.log("stuck");;);
        yield message;
      }
    } };`;
  using folder = temporaryFolder({ "problem.toml": CRACKS, "stuck.js": stuck });
  const path = `${folder.path}/problem.toml`, out = `${folder.path}/out`;
  const args = ["solve", path, "--out", out, "--threads", "1", "--checkpoint"],
    whole = await solve(path, { threads: 1, out });
  const before = contents(out);
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-A",
        "--config",
        `${ROOT}deno.json`,
        `${ROOT}cli/main.ts`,
        ...args,
        "--far-field",
        `${folder.path}/stuck.js`,
      ],
      stdout: "piped",
    }).spawn();
    for await (const _ of child.stdout) child.kill(signal);
    assert.equal((await child.status).signal, signal);
    const { "checkpoint.betti": checkpoint, ...rest } = contents(out);
    assert.ok(checkpoint);
    assert.deepEqual(rest, before);
  }
  const { code, err } = await betti(args), after = contents(out);
  assert.deepEqual([code, /from a checkpoint/.test(err), "checkpoint.betti" in after], [0, true, false], err);
  assertNear(Number(after["cracks.csv"].split("\n")[1].split(",")[4]), whole.table("cracks.csv")[0].K1_max, 1e-4);
});

Deno.test("a resumed stage keeps what it sent before, and a checkpoint of another problem is not used", async () => {
  const done = [];
  const stepper = (stop) => ({
    name: "steps",
    async *run(input) {
      let first = 1;
      for await (const message of input) {
        first = message.type === "checkpoint" ? message.state + 1 : first, yield message;
      }
      yield warning("set-up");
      for (let step = first; step <= 3; step++) {
        if (step === stop) throw new Error("stopped");
        done.push(step);
        yield* [resultFile(`${step}.txt`, `${step}`), warning(`step ${step}`), {
          type: "checkpoint",
          stage: "steps",
          state: step,
        }];
      }
    },
  });
  using folder = temporaryFolder();
  const run = (stop, problem = PENNY) =>
    solve(problem, { out: folder.path, checkpoint: true, chain: () => [stepper(stop)] });
  await assert.rejects(run(2), /stopped/);
  await assert.rejects(run(3), /stopped/);
  const { summary } = await run();
  assert.deepEqual([done, summary.resumed, summary.warnings.sort()], [[1, 2, 3], true, [
    "set-up",
    "step 1",
    "step 2",
    "step 3",
  ]]);
  assert.deepEqual([1, 2, 3].map((step) => contents(folder.path)[`${step}.txt`]), ["1", "2", "3"]);
  await assert.rejects(run(2), /stopped/);
  assert.match((await run(0, { ...PENNY, title: "other" })).summary.warnings[0], /another problem/);
  assert.deepEqual(done.slice(4), [1, 2, 3]);
  await assert.rejects(run(2), /stopped/);
  Deno.truncateSync(`${folder.path}/checkpoint.betti`, 100);
  await refuses(run, /is cut.* Delete it/);
});

Deno.test("bad input exits with 2 and no stack, and a solve that falls short with 3 and a report", async () => {
  using folder = temporaryFolder({
    "bad.toml": `mesh = "none.stl"\n${CRACKS}`,
    "short.toml": CRACKS.replace("tolerance", "max_iterations = 1, tolerance"),
  });
  const [bad, short] = await Promise.all(
    ["bad", "short"].map((name) =>
      betti(["solve", `${folder.path}/${name}.toml`, "--out", `${folder.path}/${name}`, "--threads", "1"])
    ),
  );
  assert.deepEqual([bad.code, short.code], [2, 3]);
  assert.match(bad.err, /^error: .*none.stl: there is no such file.\n$/);
  assert.match(contents(`${folder.path}/short`)["report.html"], /class="failure">The solve did not converge/);
});
