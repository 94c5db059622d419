import assert from "node:assert/strict";
import { keepWorkers, Pool } from "../../kernels/base/pool/mod.ts";
import { meet } from "./pool_jobs.ts";

/** What the worker of a new pool answers: who it is, and what it was given to keep. */
async function ask(value, fail = false) {
  using pool = new Pool({ threads: 2 });
  const data = { kept: pool.keep({ value }), present: new Int32Array(new SharedArrayBuffer(4)), fail };
  return (await pool.run(meet, data, 2)).find(({ inWorker }) => inWorker);
}

Deno.test("kept workers serve the next pool with its own data, unless a job failed", async () => {
  assert.notEqual((await ask(1)).thread, (await ask(1)).thread);
  using _ = keepWorkers();
  const first = await ask(1), second = await ask(2);
  assert.deepEqual([first.value, second.value, second.thread], [1, 2, first.thread]);
  await assert.rejects(ask(3, true), /as asked/);
  assert.notEqual((await ask(4)).thread, first.thread);
});
