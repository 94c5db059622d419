import { groupBy, listAt, type Reals } from "../arrays.ts";
import type { Team } from "./mod.ts";

/**
 * The entries of an array that ranks need from one another. Each rank has the array at its full length, but only its
 * own entries and its ghosts hold values. An entry is `width` scalars.
 */
export class Halo {
  /** For each other rank: this rank's entries that are ghosts there, and the ghosts here that it owns. */
  private constructor(
    private team: Team,
    private lent: Int32Array[],
    private borrowed: Int32Array[],
    private width: number,
  ) {}

  /** `needed` marks the entries that this rank uses, and `owners` gives the rank of each, or -1. */
  static async create(team: Team, owners: Int32Array, needed: Uint8Array, width = 1): Promise<Halo> {
    const ghosts = groupBy(team.size, (emit) => {
      for (let k = 0; k < owners.length; k++) {
        if (needed[k] && owners[k] >= 0 && owners[k] !== team.rank) emit(owners[k], k);
      }
    });
    const borrowed = Array.from({ length: team.size }, (_, rank) => listAt(ghosts, rank));
    const requests = await team.exchange(
      borrowed.map((entries) => entries.length ? { type: "halo", entries } : undefined),
    );
    return new Halo(
      team,
      requests.map((request) => (request?.entries ?? new Int32Array()) as Int32Array),
      borrowed,
      width,
    );
  }

  /** Copies the owners' values into the ghosts. */
  fill(array: Reals): Promise<void> {
    return this.#move(array, this.lent, this.borrowed, 0);
  }

  /** Adds the ghosts' values to the owners'. */
  accumulate(array: Reals): Promise<void> {
    return this.#move(array, this.borrowed, this.lent, 1);
  }

  async #move(array: Reals, from: Int32Array[], to: Int32Array[], keep: number): Promise<void> {
    const { width } = this, type = array.constructor as typeof Float64Array;
    const received = await this.team.exchange(from.map((entries) => {
      const values = new type(width * entries.length);
      for (let e = 0, at = 0; e < entries.length; e++) {
        for (let k = width * entries[e], end = k + width; k < end; k++) values[at++] = array[k];
      }
      return entries.length ? { type: "halo", values } : undefined;
    }));
    to.forEach((entries, rank) => {
      const values = received[rank]?.values as Reals;
      for (let e = 0, at = 0; e < entries.length; e++) {
        for (let k = width * entries[e], end = k + width; k < end; k++) array[k] = values[at++] + (keep ? array[k] : 0);
      }
    });
  }
}
