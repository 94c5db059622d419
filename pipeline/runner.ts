import { proxy, transfer, wrap } from "comlink";
import type { Message, Messages, Progress, Stage, StageContext } from "../kernels/base/message.ts";
import { deathOf } from "../kernels/base/pool/mod.ts";
import builtInFarField from "../kernels/far_field/mod.ts";
import { decode, encode } from "./codec.ts";
import { machineMemory } from "./machine.ts";
import { profiled } from "./profile.ts";
import type { StageService } from "./stage_worker.ts";

/** A packed package has .js where the source has .ts. */
const WORKER = new URL(`./stage_worker.${import.meta.url.split(".").at(-1)}`, import.meta.url);

/** How a chain runs. None of it changes the results. */
export interface RunOptions {
  /** By default, one for each core. */
  threads?: number;
  /** Run each stage that names its `module` in a worker of its own. */
  isolate?: boolean;
  /** In bytes. By default, what the machine has. */
  maxMemory?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** The stage that the Krylov solver asks for far-field products. */
  farField?: Stage;
}

/** Runs a stage on this thread. */
export function runInPlace(stage: Stage, input: Messages, options: RunOptions): Messages {
  const context: StageContext = {
    threads: options.threads ?? navigator.hardwareConcurrency,
    maxMemory: options.maxMemory ?? machineMemory(),
    signal: options.signal ?? new AbortController().signal,
    progress: (text) => options.onProgress?.({ stage: stage.name, text }),
    farField: (requests) => runStage(options.farField ?? builtInFarField, requests, options),
  };
  return profiled(stage, input, context);
}

async function* runInWorker(stage: Stage, input: Messages, options: RunOptions): Messages {
  const { threads, maxMemory, signal, onProgress, farField } = options;
  const worker = new Worker(WORKER, { type: "module" });
  const stopped = Promise.withResolvers<never>(), stop = (): void => stopped.reject(signal!.reason);
  deathOf(worker, `the ${stage.name} stage`).catch(stopped.reject);
  signal?.addEventListener("abort", stop);
  try {
    signal?.throwIfAborted();
    const bytes = ReadableStream.from(encode(input));
    const started = wrap<StageService>(worker).run(
      stage.module!,
      transfer(bytes, [bytes]),
      { threads, maxMemory },
      farField?.module,
      onProgress && proxy(onProgress),
    );
    const messages = decode(await Promise.race([started, stopped.promise]))[Symbol.asyncIterator]();
    for (;;) {
      const next = await Promise.race([messages.next(), stopped.promise]);
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal?.removeEventListener("abort", stop);
    worker.terminate();
  }
}

function runStage(stage: Stage, input: Messages, options: RunOptions): Messages {
  // A worker could not reach a far field that exists only on this thread.
  const movable = stage.module !== undefined && (options.farField ?? builtInFarField).module !== undefined;
  return (options.isolate && movable ? runInWorker : runInPlace)(stage, input, options);
}

/** Feeds each stage with the output of the one before. Nothing runs until the result is read. */
export function runChain(stages: Stage[], input: Messages | Message[], options: RunOptions = {}): Messages {
  return stages.reduce(
    (messages, stage) => runStage(stage, messages, options),
    Array.isArray(input) ? ReadableStream.from(input) : input,
  );
}

/** The default export of a module, which must be a stage. */
export async function importStage(module: string): Promise<Stage> {
  const stage = (await import(module)).default as Stage | undefined;
  if (typeof stage?.run === "function") return { ...stage, module };
  throw new Error(`${module} has no stage as its default export.`);
}
