/** Stores the checkpoints that stages send, and gives them back to a later run of the same problem. */
import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { InputError } from "../kernels/base/errors.ts";
import { isFigure } from "../kernels/base/figures.ts";
import { type Checkpoint, type Message, type Messages, type Summary, warning } from "../kernels/base/message.ts";
import type { ProblemMessage } from "../kernels/base/problem.ts";
import { decode, encode } from "./codec.ts";
import { causeOf, writeDurably } from "./write_results.ts";

export const CHECKPOINT_FORMAT = 1;
/** After a write, the run works at least this many times as long before the next, so storing costs a tenth at most. */
const WORK_PER_WRITE = 10;

/** A stage's latest checkpoint, and the files, figures and warnings that it sent before. */
export type Saved = { type: "saved"; checkpoint: Checkpoint; sent: Message[] };
type Header = { type: "checkpoint_file"; format: number; fingerprint: string };

export function checkpointPath(directory: string): string {
  return join(directory, "checkpoint.betti");
}

/** Removes the checkpoint of a run whose results are written. */
export async function dropCheckpoint(directory: string): Promise<void> {
  for (const ending of ["", ".partial"]) await Deno.remove(checkpointPath(directory) + ending).catch(() => {});
}

/** A hash of what the user gave. Stored checkpoints hold it, so it must not depend on the version or the order of keys. */
function fingerprintOf({ problem, files }: ProblemMessage<unknown>): string {
  const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");
  return digest(JSON.stringify({ problem, files }, (_, value) => {
    if (ArrayBuffer.isView(value)) return digest(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
  }));
}

/** The content of a checkpoint file, or undefined if there is none. */
export async function readCheckpoint(path: string): Promise<{ fingerprint: string; saved: Saved[] } | undefined> {
  const file = await Deno.open(path).catch(() => undefined);
  if (!file) return undefined;
  try {
    const [header, ...saved] = await Array.fromAsync(decode(file.readable, path)) as [Header?, ...Saved[]];
    if (header?.type !== "checkpoint_file") throw new InputError(`${path} is not a checkpoint.`);
    if (header.format === CHECKPOINT_FORMAT) return { fingerprint: header.fingerprint, saved };
    throw new InputError(`${path} has format ${header.format}, and this version reads format ${CHECKPOINT_FORMAT}.`);
  } catch (error) {
    throw new InputError(`${(error as Error).message} Delete it to start afresh.`);
  }
}

async function store(path: string, fingerprint: string, saved: Iterable<Saved>): Promise<void> {
  const header: Header = { type: "checkpoint_file", format: CHECKPOINT_FORMAT, fingerprint },
    partial = `${path}.partial`;
  let failure: Error | undefined;
  try {
    await Deno.mkdir(dirname(path), { recursive: true });
    await writeDurably(partial, encode(ReadableStream.from<Message>([header, ...saved]), (error) => failure = error));
    if (failure) throw failure;
    await Deno.rename(partial, path);
  } finally {
    await Deno.remove(partial).catch(() => {});
  }
}

/** What tells a result from others: a stage that resumes may send some of them again. */
function identityOf(message: Message): string | undefined {
  const { type, name, text, title } = message;
  const kept = type === "file" || type === "warning" || isFigure(message);
  return kept ? `${type} ${name ?? text ?? title}` : undefined;
}

/** Runs a chain of the named stages from the checkpoint at `path`, if that is of this problem, and keeps it up to date. */
export async function* withCheckpoints(
  path: string,
  problem: ProblemMessage<unknown>,
  stages: string[],
  run: (input: Message[]) => Messages,
): Messages {
  const fingerprint = fingerprintOf(problem), found = await readCheckpoint(path);
  const earlier = found?.fingerprint === fingerprint ? found.saved : [];
  if (found && found.fingerprint !== fingerprint) {
    yield warning(`${path} is of another problem, so the solve starts afresh.`);
  }
  const saved = new Map(earlier.map((entry) => [entry.checkpoint.stage, entry])), seen = new Set<string | undefined>();
  let sent: Message[] = [], running = 0, due = 0;
  for await (const message of run([problem, ...earlier.map(({ checkpoint }) => ({ ...checkpoint, resumed: true }))])) {
    // A stage's timing closes its output, so what follows comes from the next stage.
    if (message.type === "timing" && message.stage === stages[running]) running++, sent = [];
    if (identityOf(message)) sent.push(message), seen.add(identityOf(message));
    if (message.type !== "checkpoint") yield message;
    if (message.type !== "checkpoint" || message.resumed) continue;
    const checkpoint = message as Checkpoint, again = new Set(sent.map(identityOf)), started = performance.now();
    const before = earlier.find((entry) => entry.checkpoint.stage === checkpoint.stage)?.sent ?? [];
    saved.set(checkpoint.stage, {
      type: "saved",
      checkpoint,
      sent: [...before.filter((old) => !again.has(identityOf(old))), ...sent],
    });
    if (started < due) continue;
    try {
      await store(path, fingerprint, saved.values());
      due = performance.now() + WORK_PER_WRITE * (performance.now() - started);
    } catch (error) {
      yield warning(`Cannot write ${path}: ${causeOf(error)}. The solve goes on without further checkpoints.`);
      due = Infinity;
    }
  }
  yield* earlier.flatMap((entry) => entry.sent).filter((old) => !seen.has(identityOf(old)));
  if (earlier.length > 0) yield { type: "summary", values: { resumed: true } } satisfies Summary;
}
