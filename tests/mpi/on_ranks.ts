/** Checks that need MPICH and Open MPI. The test command leaves them out; .ci/checks/mpi.sh runs them. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { bracket, crackArray, writeCase } from "../../bench/core/cases.ts";
import { readTable } from "../../kernels/base/table.ts";
import { solve } from "../../mod.ts";
import { ROOT, temporaryFolder } from "../support.ts";

const LAUNCHERS = {
  "MPICH": ["mpiexec.mpich"],
  "Open MPI": ["mpiexec.openmpi", "--oversubscribe", ...Deno.uid() === 0 ? ["--allow-run-as-root"] : []],
};

async function launch([command, ...flags], ranks, script, ...args) {
  const { code, stderr, stdout } = await new Deno.Command(command, {
    args: [...flags, "-n", String(ranks), Deno.execPath(), "run", "-A", ROOT + script, ...args],
    signal: AbortSignal.timeout(300_000),
  }).output();
  return { code, text: new TextDecoder().decode(stderr) + new TextDecoder().decode(stdout) };
}

/** Solves on each number of ranks, and compares each family of columns with the single process, to the tolerance. */
async function compare(problem, runs) {
  const single = await solve(problem);
  for (const [launcher, ranks] of runs) {
    using folder = temporaryFolder();
    const { code, text } = await launch(
      launcher,
      ranks,
      "cli/main.ts",
      "solve",
      problem,
      "--out",
      folder.path,
      "--mpi",
    );
    assert.equal(code, 0, text);
    const summary = JSON.parse(Deno.readTextFileSync(`${folder.path}/summary.json`));
    assert.deepEqual([summary.ranks.length, summary.unknowns], [ranks, single.summary.unknowns]);
    assert.ok(Math.abs(summary.iterations - single.summary.iterations) <= 1);
    let compared = 0;
    for (
      const [name, family] of [["fronts.csv", /^K/], ["cracks.csv", /^volume/], ["probes.csv", /^u/], [
        "probes.csv",
        /^s/,
      ]]
    ) {
      const table = readTable(Deno.readFileSync(`${folder.path}/${name}`), name), rows = single.table(name);
      const pairs = table.headers.filter((column) => family.test(column)).flatMap((column) =>
        table.numbers(column).map((value, k) => [value, rows[k][column]])
      );
      const largest = pairs.reduce((most, [, expected]) => Math.max(most, Math.abs(expected)), 0);
      for (const [found, expected] of pairs) {
        assert.ok(
          Math.abs(found - expected) <= 1e-4 * largest,
          `${launcher[0]}, ${ranks} ranks, ${name}: ${found} for ${expected}`,
        );
      }
      compared += pairs.length;
    }
    assert.ok(compared > 0);
  }
}

const EVERY = Object.values(LAUNCHERS).flatMap((launcher) => [1, 2, 3, 4].map((ranks) => [launcher, ranks]));
const SOME = [[LAUNCHERS.MPICH, 4], [LAUNCHERS["Open MPI"], 3]];

for (const name of ["array-216", "layered-sphere"]) {
  const problem = `${ROOT}../shared/problems/${name}/problem.toml`;
  Deno.test({
    name: `${name} matches the single process on 1 to 4 ranks`,
    ignore: !existsSync(problem),
    fn: () => compare(problem, EVERY),
  });
}

Deno.test("one crack leaves all ranks but one without work", async () => {
  using folder = temporaryFolder();
  await compare(writeCase(crackArray(1), folder.path), SOME);
});

Deno.test("zones, a loaded cavity, rigid modes and crowded cracks match", async () => {
  using folder = temporaryFolder();
  const problem = {
    shapes: [{ type: "box", name: "b", size: [12, 12, 12], layers: [0], order: 1, divisions: [8, 8, 8] }, {
      type: "sphere",
      name: "s",
      center: [0, 0, -3],
      radius: 1.5,
      divisions: 2,
    }],
    materials: { a: { E: 1, nu: 0.2 }, b: { E: 3, nu: 0.35 } },
    zones: [{ material: "a", surfaces: ["b.layer1", "s"] }, { material: "b", surfaces: "b.layer2" }],
    conditions: [{ surface: "b.zmin", uz: 0 }, { surface: "b.zmax", traction: [0, 0, 1] }, {
      surface: "s",
      traction: [0, 0, 1],
    }],
    cracks: [{ center: [0, 0, 3], normal: "random", radius: 1, array: { count: [3, 2, 1], step: [2.2, 2.2, 2.2] } }],
    probes: [[1.5, 0, -3], [4, 4, 5]],
    solver: { far_field: "fmm" },
  };
  await compare(writeCase({ problem }, folder.path), SOME);
});

Deno.test("a surface that is cut into blocks, with a coarse level, matches", async () => {
  using folder = temporaryFolder();
  await compare(writeCase(bracket(6), folder.path), SOME.slice(1));
});

for (const [name, launcher] of Object.entries(LAUNCHERS)) {
  Deno.test(`${name}: long messages are split`, async () => {
    const { code, text } = await launch(launcher, 3, "tests/mpi/ranks_program.ts", "split");
    assert.equal(code, 0, text);
  });

  Deno.test(`${name}: bad input, an error or a death ends every rank, with one message and no result`, async () => {
    using folder = temporaryFolder();
    const out = `${folder.path}/out`, { problem } = crackArray(3);
    for (
      const [fault, message] of [[{ mesh: "absent.msh" }, /cannot read/], [
        { conditions: [{ surface: "lid", ux: 0 }] },
        /no surface group/,
      ]]
    ) {
      const { code, text } = await launch(
        launcher,
        3,
        "cli/main.ts",
        "solve",
        writeCase({ problem: { ...problem, ...fault } }, folder.path),
        "--out",
        out,
        "--mpi",
      );
      assert.deepEqual([code, text.match(/error: /g).length, message.test(text)], [2, 1, true], text);
    }
    for (const mode of ["throw", "die"]) {
      const { code, text } = await launch(
        launcher,
        3,
        "tests/mpi/ranks_program.ts",
        mode,
        writeCase({ problem }, folder.path),
        out,
      );
      assert.notEqual(code, 0);
      if (mode === "throw") assert.deepEqual(text.match(/^error: .*/gm), ["error: rank 1: the disk is on fire"]);
    }
    assert.ok(!existsSync(`${out}/summary.json`) && !existsSync(`${out}/cracks.csv`));
  });
}
