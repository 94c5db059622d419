import type { Message, Messages } from "./message.ts";

/** A two-way stream to a stage that answers each request with one reply. */
export class Exchange {
  #writer: WritableStreamDefaultWriter<Message>;
  #replies: AsyncIterator<Message>;

  /** The `opening` messages set the stage up, and get no reply. */
  constructor(start: (requests: Messages) => Messages, private opening: Message[]) {
    const { readable, writable } = new TransformStream<Message, Message>();
    this.#writer = writable.getWriter();
    this.#replies = start(readable)[Symbol.asyncIterator]();
  }

  /** Sends a request and waits for the next message of the type `reply`. */
  async ask<M extends Message>(request: Message, reply: M["type"]): Promise<M> {
    // A failed write means that the stage has ended; the read below reports why.
    for (const message of [...this.opening.splice(0), request]) this.#writer.write(message).catch(() => {});
    for (;;) {
      const { done, value } = await this.#replies.next();
      if (done) throw new Error(`A stage ended without sending the "${reply}" that was asked of it.`);
      if (value.type === reply) return value as M;
    }
  }

  /** Ends the requests, and returns what the stage sends last, such as its timing. */
  async close(): Promise<Message[]> {
    this.#writer.close().catch(() => {});
    const rest: Message[] = [];
    for (let next = await this.#replies.next(); !next.done; next = await this.#replies.next()) rest.push(next.value);
    return rest;
  }

  /** Stops the stage, if `close` has not. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#writer.close().catch(() => {});
    await this.#replies.return?.().catch(() => {});
  }
}
