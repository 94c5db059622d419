import { InputError } from "./errors.ts";

/** What stages exchange: plain data, with typed arrays for bulk. docs/stages.md lists the built-in types. */
export interface Message {
  type: string;
  [field: string]: unknown;
}

export type Messages = AsyncIterable<Message>;

export interface Progress {
  stage: string;
  /** What the stage is doing, in a few words. */
  text: string;
}

/** What a runner gives a stage. */
export interface StageContext {
  /** How many threads the stage may keep busy. */
  threads: number;
  /** The memory that the run may use, in bytes. */
  maxMemory: number;
  signal: AbortSignal;
  progress(text: string): void;
  /** Starts the far field as a stage of its own, fed by `requests`, and returns its replies. */
  farField(requests: Messages): Messages;
}

/** A transform between streams of messages. It passes on every message that it does not know. */
export interface Stage {
  name: string;
  run(input: Messages, context: StageContext): Messages;
  /** The URL of a module whose default export is this stage. With it, the stage can run in a worker of its own. */
  module?: string;
}

export type Warning = { type: "warning"; text: string };
/** A result file. The runner writes it; `name` may hold folders. */
export type ResultFile = { type: "file"; name: string; bytes: Uint8Array };
/** Entries for summary.json. `converged: false`, with `failure` as the reason, ends the run with exit code 3. */
export type Summary = { type: "summary"; values: Record<string, unknown> };

export function warning(text: string): Warning {
  return { type: "warning", text };
}

export function resultFile(name: string, content: string | Uint8Array): ResultFile {
  return { type: "file", name, bytes: typeof content === "string" ? new TextEncoder().encode(content) : content };
}

/** The messages that a stage has read, by type. */
export class Inbox {
  #messages = new Map<string, Message[]>();

  constructor(private stage: string) {}

  /** Reads the whole input. Messages of the `consumed` types stop here; all others are passed on as they arrive. */
  async *read(input: Messages, consumed: string[] = []): Messages {
    for await (const message of input) {
      this.add(message);
      if (!consumed.includes(message.type)) yield message;
    }
  }

  add(message: Message): void {
    const list = this.#messages.get(message.type);
    if (list) list.push(message);
    else this.#messages.set(message.type, [message]);
  }

  all<M extends Message>(type: M["type"]): M[] {
    return (this.#messages.get(type) ?? []) as M[];
  }

  /** The latest message of a type that the stage cannot do without. */
  need<M extends Message>(type: M["type"]): M {
    const message = this.all<M>(type).at(-1);
    if (message) return message;
    throw new InputError(
      `The ${this.stage} stage needs a "${type}" message, and its input has none. Is a stage missing?`,
    );
  }
}

/**
 * All that a stage needs to carry on from here. With --checkpoint the runner stores the latest one, with the files,
 * figures and warnings that the stage sent before it. A resumed run finds it in the stage's input.
 */
export type Checkpoint<State = unknown> = { type: "checkpoint"; stage: string; state: State };
