/** Run on several ranks by on_ranks.ts. With a problem and a folder, rank 1 fails or dies in mid-solve. */
import assert from "node:assert/strict";
import { solveOnRanks } from "../../cli/mpi.ts";
import { Mpi } from "../../pipeline/mpi/library.ts";
import { MpiTeam } from "../../pipeline/mpi/team.ts";
import { randomVector } from "../support.ts";

const [mode, problem, out] = Deno.args;
if (mode === "split") {
  // The limit on one transfer is lowered from a gibibyte, so that these messages go in many pieces.
  const mpi = new Mpi(1000), team = new MpiTeam(mpi), ranks = [...Array(team.size).keys()];
  const received = await team.exchange(
    ranks.map((to) => ({ type: "test", values: randomVector(3000 + to, team.rank) })),
  );
  for (const from of ranks) assert.deepEqual([...received[from].values], [...randomVector(3000 + team.rank, from)]);
  const values = new Float64Array(700).map((_, k) => k * (team.rank + 1));
  team.sum(values);
  assert.deepEqual(values, values.map((_, k) => k * team.size * (team.size + 1) / 2));
  mpi.finalize();
} else {
  const { sum } = MpiTeam.prototype;
  let calls = 0;
  MpiTeam.prototype.sum = function (values) {
    if (this.rank === 1 && ++calls === 3) {
      if (mode === "die") Deno.kill(Deno.pid, "SIGKILL");
      throw new Error("the disk is on fire");
    }
    sum.call(this, values);
  };
  await solveOnRanks(problem, { out, threads: "1" }, new AbortController().signal);
}
