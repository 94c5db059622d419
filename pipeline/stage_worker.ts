import { expose, transfer } from "comlink";
import { decode, encode } from "./codec.ts";
import type { RunOptions } from "./runner.ts";

const service = {
  async run(
    module: string,
    input: ReadableStream<Uint8Array>,
    limits: Pick<RunOptions, "threads" | "maxMemory">,
    farFieldModule: string | undefined,
    onProgress: RunOptions["onProgress"],
  ): Promise<ReadableStream<Uint8Array>> {
    const { importStage, runInPlace } = await import("./runner.ts");
    const farField = farFieldModule === undefined ? undefined : await importStage(farFieldModule);
    const output = ReadableStream.from(
      encode(runInPlace(await importStage(module), decode(input), { ...limits, isolate: true, farField, onProgress })),
    );
    return transfer(output, [output]);
  },
};

export type StageService = typeof service;
expose(service);

// A worker that closes itself tells nobody, and the runner would wait for ever. An uncaught error reaches it.
self.close = Deno.exit = (): never => {
  const error = new Error("it exited before its stage ended");
  reportError(error);
  throw error;
};
