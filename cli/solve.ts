import { InputError } from "../kernels/base/errors.ts";
import type { Messages } from "../kernels/base/message.ts";
import { loadProblem } from "../pipeline/load_problem.ts";
import { formatProfile } from "../pipeline/profile.ts";
import { collectResults, requireConvergence } from "../pipeline/results.ts";
import { runProblem } from "../pipeline/solve.ts";
import { checkDestination, writeResults } from "../pipeline/write_results.ts";
import type { Command, Flags } from "./arguments.ts";
import { runOptions, SOLVE_FLAGS } from "./run_flags.ts";
import { tell } from "./terminal.ts";

/** At other times these end the process at once, even inside a long loop. While it writes, they let it tidy up first. */
async function interruptibly(write: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController(),
    codes = Deno.build.os === "windows" ? { SIGINT: 130 } : { SIGINT: 130, SIGTERM: 143 };
  const listeners = Object.entries(codes).map(([name, code]) =>
    [name as Deno.Signal, () => controller.abort(code)] as const
  );
  for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
  try {
    await write(controller.signal);
  } catch (error) {
    if (controller.signal.aborted) Deno.exit(controller.signal.reason);
    throw error;
  } finally {
    for (const [name, listener] of listeners) Deno.removeSignalListener(name, listener);
  }
}

/** Reads a chain to its end, writes its results to --out, and reports. `inputs` may grow as the chain runs. */
export async function finish(messages: Messages, flags: Flags, inputs: string[]): Promise<void> {
  const out = String(flags.out);
  checkDestination(out, inputs);
  const results = await collectResults(messages, 0, (text) => tell(`warning: ${text}`));
  const { unknowns, iterations, seconds, resumed } = results.summary;
  await interruptibly((signal) => writeResults(results.files, out, inputs, signal));
  if (flags.profile) tell(formatProfile(results.timings));
  requireConvergence(results);
  if (flags.checkpoint) await (await import("../pipeline/checkpoint.ts")).dropCheckpoint(out);
  tell(
    `Solved ${unknowns} unknowns in ${iterations ? `${iterations} iterations and ` : ""}${seconds.total.toFixed(1)} s` +
      `${resumed ? ", from a checkpoint" : ""}. Results are in ${out}.`,
  );
}

const solve: Command = {
  usage: "solve PROBLEM --out DIR",
  summary: "Solve a problem file, and write the results.",
  flags: {
    ...SOLVE_FLAGS,
    checkpoint: ["", "keep a checkpoint in DIR, and resume from one that a stopped run left there"],
    mpi: ["", "share the work among the ranks that mpiexec started"],
  },
  operands: [1, 1],
  async run([path], flags, signal): Promise<number | void> {
    if (flags.mpi) return await (await import("./mpi.ts")).solveOnRanks(path, flags, signal);
    if (!flags.out) throw new InputError("solve needs --out DIR, the folder for the results.");
    const options = await runOptions(flags, signal), loaded = await loadProblem(path);
    const kept = { out: String(flags.out), checkpoint: flags.checkpoint === true };
    await finish(runProblem(loaded, { ...options, ...kept }), flags, loaded.message.paths);
  },
};
export default solve;
