import type { Message, Messages, Stage, StageContext } from "../kernels/base/message.ts";
import { bulkBytes } from "./codec.ts";
import { peakMemory } from "./machine.ts";

/** Closes each stage's output. `bytes` counts the arrays in the messages that the stage made. */
export type Timing = { type: "timing"; stage: string; seconds: number; peak_memory_bytes: number; bytes: number };

/** Passes messages on, and reports how long each took to arrive. */
async function* clocked(messages: Messages, report: (seconds: number, message?: Message) => void): Messages {
  let since = performance.now();
  for await (const message of messages) {
    report((performance.now() - since) / 1000, message);
    yield message;
    since = performance.now();
  }
  report((performance.now() - since) / 1000);
}

/** Runs a stage, and adds its Timing. Time spent waiting for its input, its reader or the far field is not its own. */
export async function* profiled(stage: Stage, input: Messages, context: StageContext): Messages {
  const received = new WeakSet<Message>();
  let seconds = 0, bytes = 0;
  const waited = (time: number, message?: Message): void => {
    seconds -= time;
    if (message) received.add(message);
  };
  const own = { ...context, farField: (requests: Messages) => clocked(context.farField(requests), waited) };
  yield* clocked(stage.run(clocked(input, waited), own), (time, message) => {
    context.signal.throwIfAborted();
    seconds += time;
    if (message && !received.has(message)) bytes += bulkBytes(message);
  });
  yield {
    type: "timing",
    stage: stage.name,
    seconds: Math.max(0, seconds),
    peak_memory_bytes: peakMemory(),
    bytes,
  } satisfies Timing;
}

export function formatProfile(timings: Timing[]): string {
  const row = (name: string, ...cells: string[]): string =>
    name.padEnd(16) + cells.map((cell) => cell.padStart(12)).join("");
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  return [
    row("stage", "seconds", "peak MB", "output MB"),
    ...timings.map((timing) =>
      row(timing.stage, timing.seconds.toFixed(3), megabytes(timing.peak_memory_bytes), megabytes(timing.bytes))
    ),
  ].join("\n");
}
