import { InputError } from "../kernels/base/errors.ts";
import type { Messages } from "../kernels/base/message.ts";
import { loadProblem } from "../pipeline/load_problem.ts";
import { formatProfile } from "../pipeline/profile.ts";
import { collectResults, requireConvergence } from "../pipeline/results.ts";
import { runProblem } from "../pipeline/solve.ts";
import { writeResults } from "../pipeline/write_results.ts";
import type { Command, Flags } from "./arguments.ts";
import { runOptions, SOLVE_FLAGS } from "./run_flags.ts";
import { tell } from "./terminal.ts";

/** Reads a chain to its end, writes its results to --out, and reports. */
export async function finish(messages: Messages, flags: Flags, inputs: string[]): Promise<void> {
  const results = await collectResults(messages, 0, (text) => tell(`warning: ${text}`)),
    { unknowns, iterations, seconds } = results.summary;
  await writeResults(results.files, String(flags.out), inputs);
  if (flags.profile) tell(formatProfile(results.timings));
  requireConvergence(results);
  tell(
    `Solved ${unknowns} unknowns in ${iterations} iterations and ${
      seconds.total.toFixed(1)
    } s. Results are in ${flags.out}.`,
  );
}

const solve: Command = {
  usage: "solve PROBLEM --out DIR",
  summary: "Solve a problem file, and write the results.",
  flags: { ...SOLVE_FLAGS, mpi: ["", "share the work among the ranks that mpiexec started"] },
  operands: [1, 1],
  async run([path], flags, signal): Promise<number | void> {
    if (flags.mpi) return await (await import("./mpi.ts")).solveOnRanks(path, flags, signal);
    if (!flags.out) throw new InputError("solve needs --out DIR, the folder for the results.");
    const options = await runOptions(flags, signal), loaded = await loadProblem(path);
    await finish(runProblem(loaded, options), flags, loaded.message.paths);
  },
};
export default solve;
