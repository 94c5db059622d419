import type { Message } from "../../kernels/base/message.ts";
import type { Team } from "../../kernels/base/team/mod.ts";
import { joinBytes } from "../../kernels/base/text.ts";
import { decode, encode } from "../codec.ts";
import type { Mpi } from "./library.ts";

/** Another rank has failed, and reports why. This one ends quietly. */
export class PeerFailure extends Error {}

async function serialise(message: Message | undefined): Promise<Uint8Array> {
  return joinBytes(message ? await Array.fromAsync(encode(ReadableStream.from([message]))) : []);
}

/** Ranks that exchange the frames of the stream format. */
export class MpiTeam implements Team {
  readonly rank: number;
  readonly size: number;
  /** What this rank has sent so far. */
  bytesSent = 0;
  #inStep = false;

  constructor(private mpi: Mpi) {
    this.rank = mpi.rank, this.size = mpi.size;
  }

  /**
   * Ranks work alone until they first need each other, and meet all faults in the input by then. So that meeting
   * starts with a vote, which lets them end in order and with one message. Returns the first rank that failed, or -1.
   */
  #vote(failed: boolean): number {
    const votes = new Float64Array(this.size);
    votes[this.rank] = +failed, this.#inStep = true;
    this.mpi.sum(votes);
    const first = votes.indexOf(1);
    if (first >= 0) this.mpi.finalize();
    return first;
  }

  #meet(): void {
    if (!this.#inStep && this.#vote(false) >= 0) throw new PeerFailure();
  }

  /** Lets the ranks work alone again, until the next vote. */
  part(): void {
    this.#inStep = false;
  }

  /** Tells the others of a failure, if a vote is due. Says whether this rank should report it, stay quiet, or abort. */
  fail(): "report" | "quiet" | "abort" {
    return this.#inStep ? "abort" : this.#vote(true) === this.rank ? "report" : "quiet";
  }

  sum(values: Float64Array): void {
    this.#meet();
    this.mpi.sum(values);
    if (this.size > 1) this.bytesSent += values.byteLength;
  }

  async exchange(messages: (Message | undefined)[]): Promise<(Message | undefined)[]> {
    this.#meet();
    const encoded = new Map(Array.from(new Set(messages), (message) => [message, serialise(message)]));
    const sends = await Promise.all(
      messages.map(async (message, rank) => ({ rank, bytes: await encoded.get(message)! })),
    );
    const lengths = this.mpi.swap(Float64Array.from(sends, ({ bytes }) => bytes.length));
    const receives = Array.from(lengths, (length, rank) => ({ rank, bytes: new Uint8Array(new ArrayBuffer(length)) }));
    this.mpi.transfer(sends, receives);
    for (const { rank, bytes } of sends) if (rank !== this.rank) this.bytesSent += bytes.length;
    return Promise.all(
      receives.map(async ({ rank, bytes }) =>
        bytes.length ? (await Array.fromAsync(decode([bytes], `A message from rank ${rank}`)))[0] : undefined
      ),
    );
  }
}
