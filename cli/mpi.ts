import { InputError } from "../kernels/base/errors.ts";
import { Mpi } from "../pipeline/mpi/library.ts";
import { loadOnRanks, runOnRanks } from "../pipeline/mpi/runner.ts";
import { MpiTeam, PeerFailure } from "../pipeline/mpi/team.ts";
import type { Flags } from "./arguments.ts";
import { runOptions } from "./run_flags.ts";
import { finish } from "./solve.ts";
import { tell } from "./terminal.ts";

/** The ranks on this machine share its cores, unless the launcher has bound each to its own. */
function threadsPerRank(): number {
  const local = Deno.env.get("OMPI_COMM_WORLD_LOCAL_SIZE") ?? Deno.env.get("MPI_LOCALNRANKS") ?? 1;
  return Number(Deno.env.get("SLURM_CPUS_PER_TASK")) ||
    Math.max(1, Math.floor(navigator.hardwareConcurrency / Number(local)));
}

/** One rank of `betti solve --mpi`. */
export async function solveOnRanks(path: string, flags: Flags, signal: AbortSignal): Promise<void> {
  const mpi = new Mpi(), team = new MpiTeam(mpi);
  let alone = false;
  try {
    const unsupported = ["isolate", "far-field", "checkpoint"].find((name) => flags[name]);
    if (unsupported) throw new InputError(`--mpi does not go with --${unsupported}.`);
    if (!flags.out) throw new InputError("solve needs --out DIR, the folder for the results.");
    const options = await runOptions(flags, signal), loaded = await loadOnRanks(team, path);
    const own = {
      ...options,
      threads: options.threads ?? threadsPerRank(),
      onProgress: team.rank === 0 ? options.onProgress : undefined,
    };
    const messages = runOnRanks(team, loaded, own, () => (mpi.finalize(), alone = true));
    if (team.rank === 0) return await finish(messages, flags, loaded.message.paths);
    for await (const _ of messages) signal.throwIfAborted();
  } catch (error) {
    const action = error instanceof PeerFailure ? "quiet" : alone ? "report" : team.fail();
    if (action === "report") throw error;
    if (action === "quiet") return;
    tell(`error: rank ${team.rank}: ${(error as Error).message}`);
    mpi.abort(error instanceof InputError ? 2 : 1);
  }
}
