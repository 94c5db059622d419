import { defineJob } from "../../kernels/base/pool/job.ts";

const thread = crypto.randomUUID();

/** Two tasks that wait for each other, so that each runs on a thread of its own. */
export const meet = defineJob(import.meta.url, "meet", ({ kept, present, fail }) => () => {
  Atomics.add(present, 0, 1);
  while (Atomics.load(present, 0) < 2) Atomics.wait(present, 0, 1, 5);
  if (fail) throw new Error("It failed as asked.");
  return { thread, value: kept.value, inWorker: "WorkerGlobalScope" in globalThis };
});
