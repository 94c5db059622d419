import { InputError } from "../kernels/base/errors.ts";
import { type Message, type Messages, type Stage, warning } from "../kernels/base/message.ts";
import type { Problem } from "./analyses/elastostatic_problem.ts";
import { type LoadedProblem, loadProblem } from "./load_problem.ts";
import { collectResults, requireConvergence, type Results } from "./results.ts";
import { runChain, type RunOptions } from "./runner.ts";
import { checkDestination, writeResults } from "./write_results.ts";

export interface SolveOptions extends RunOptions {
  /** What the problem's paths are relative to. By default its file's folder, or else the working folder. */
  directory?: string;
  /** A folder to write the result files to. Without it, nothing is written. */
  out?: string;
  /** Keep a checkpoint in `out` while solving, and resume from one that is there. */
  checkpoint?: boolean;
  /** Makes the chain to run from the analysis's own, to insert, replace or drop stages. */
  chain?: (stages: Stage[]) => Stage[];
}

/** The output of a problem's chain. Faults that stages find in the problem get the name of its file. */
export async function* runProblem(
  { analysis, message, warnings = [] }: LoadedProblem,
  options: SolveOptions,
): Messages {
  const own = await analysis.chain(message.problem), stages = options.chain?.(own) ?? own;
  const run = (input: Message[]): Messages => runChain(stages, input, options);
  yield* warnings.map(warning);
  try {
    if (!options.checkpoint) return yield* run([message]);
    if (options.out === undefined) throw new InputError("checkpoint needs out, the folder to keep it in.");
    const { checkpointPath, withCheckpoints } = await import("./checkpoint.ts");
    yield* withCheckpoints(checkpointPath(options.out), message, stages.map(({ name }) => name), run);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${message.source}: ${error.message}`) : error;
  }
}

/** The output of a problem's chain, up to the point at which all its input has been checked. */
export async function* checkProblem(loaded: LoadedProblem, options: RunOptions): Messages {
  // The message that marks the point may be consumed by the next stage, so each stage's output is watched.
  const watcher: Stage = {
    name: "check",
    async *run(input) {
      for await (const message of input) {
        yield message;
        if (message.type === loaded.analysis.checkedBy) yield { type: "checked" };
      }
    },
  };
  const chain = (stages: Stage[]): Stage[] => stages.flatMap((stage) => [stage, watcher]);
  for await (const message of runProblem(loaded, { ...options, chain })) {
    if (message.type === "checked") return;
    yield message;
  }
}

/**
 * Solves a problem, given as an object or as the path of a TOML or JSON file.
 * It rejects with InputError for bad input, and with ConvergenceError if the iteration falls short.
 */
export async function solve(
  problem: Problem | { analysis: string; [key: string]: unknown } | string,
  options: SolveOptions = {},
): Promise<Results> {
  const started = performance.now(), loaded = await loadProblem(problem, options.directory);
  if (options.out !== undefined) checkDestination(options.out, loaded.message.paths);
  const { summary, files, table } = await collectResults(runProblem(loaded, options), started);
  if (options.out !== undefined) await writeResults(files, options.out, loaded.message.paths, options.signal);
  requireConvergence({ summary, files, table });
  if (options.checkpoint) await (await import("./checkpoint.ts")).dropCheckpoint(options.out!);
  return { summary, files, table };
}
