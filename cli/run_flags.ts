import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../kernels/base/errors.ts";
import type { Stage } from "../kernels/base/message.ts";
import { importStage, type RunOptions } from "../pipeline/runner.ts";
import type { Command, Flags } from "./arguments.ts";
import { showProgress } from "./terminal.ts";

/** The flags of every command that runs stages. */
export const RUN_FLAGS: Command["flags"] = {
  "threads": ["N", "threads to use; by default, one for each core"],
  "max-memory": ["SIZE", "refuse problems that need more, such as 8G or 500M; by default, the machine's memory"],
};

export const SOLVE_FLAGS: Command["flags"] = {
  ...RUN_FLAGS,
  "out": ["DIR", "the folder for the result files"],
  "isolate": ["", "run each stage in a worker of its own"],
  "profile": ["", "print time, memory and bytes for each stage"],
  "far-field": ["MODULE", "take far-field products from this module's default export"],
};

function parseSize(text: string): number {
  const [, amount, prefix, binary] = text.match(/^(\d+\.?\d*(?:e\d+)?) *([kmgt]?)(i?)b?$/i) ?? [];
  if (!(Number(amount) > 0)) throw new InputError(`--max-memory: "${text}" is not a size such as 8G or 500M.`);
  return Number(amount) * (binary ? 1024 : 1000) ** (prefix ? "kmgt".indexOf(prefix.toLowerCase()) + 1 : 0);
}

/** The stage that a user's module exports. */
export async function userStage(path: string): Promise<Stage> {
  try {
    return await importStage(/^\w\w+:/.test(path) ? path : pathToFileURL(resolve(path)).href);
  } catch (error) {
    throw new InputError(`Cannot load the stage ${path}: ${(error as Error).message}`);
  }
}

export async function runOptions(flags: Flags, signal: AbortSignal): Promise<RunOptions> {
  const { threads, "max-memory": memory, "far-field": farField } = flags as Record<string, string | undefined>;
  if (threads !== undefined && !/^[1-9]\d{0,3}$/.test(threads)) {
    throw new InputError(`--threads: "${threads}" is not a number from 1 to 9999.`);
  }
  return {
    threads: threads === undefined ? undefined : Number(threads),
    maxMemory: memory === undefined ? undefined : parseSize(memory),
    farField: farField === undefined ? undefined : await userStage(farField),
    isolate: flags.isolate === true,
    onProgress: showProgress,
    signal,
  };
}
