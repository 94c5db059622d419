/**
 * Tells an unstable march from a lively one. The response is linear, so a passing front jolts it by a modest multiple
 * of the total variation of the loads, and only for a step or two. That holds at resonance, and for a body that flies
 * off. An unstable march is jolted at every step, and ever harder.
 */
import type { TimeEnd } from "./messages.ts";

/** The unknowns and the loads at a step, as stresses or as impedance times velocity. */
export interface Stresses {
  response: Float64Array;
  load: Float64Array;
}

/** The roughness at a step is the least jolt of this many steps up to it. */
const WINDOW = 6;
/** Stable marches stay below a roughness of 1.5. One that starts rougher, as a slender body may, must also grow so much. */
const FATAL_ROUGHNESS = 4;
/** Steps are taken back until the growing noise is GROWTH ^ FOLDS times weaker, and so a few per cent of the load. */
const GROWTH = 3, FOLDS = 3;

export class BlowUpWatch {
  #recent: Stresses[] = [];
  #variation?: Float64Array;
  #jolts: number[] = [];
  /** By step from the first with any load: the largest roughness so far. */
  #peaks: number[] = [];

  /** Takes the next step. If the march has blown up, returns how many of its last steps are spoilt. */
  spoiltSteps(now: Stresses): number {
    const [before, earlier] = this.#recent, variation = this.#variation ??= new Float64Array(now.load.length);
    let load = 0, jolt = 0;
    now.load.forEach((value, k) => load = Math.max(load, variation[k] += Math.abs(value - (before?.load[k] ?? 0))));
    now.response.forEach((value, k) =>
      jolt = Math.max(jolt, Math.abs(value - 2 * (before?.response[k] ?? 0) + (earlier?.response[k] ?? 0)))
    );
    this.#recent = [now, before];
    if (!Number.isFinite(jolt)) return 1;
    if (load === 0) return 0;
    this.#jolts.push(jolt / load);
    const roughness = Math.min(...this.#jolts.slice(-WINDOW), this.#jolts.length < WINDOW ? 0 : Infinity);
    const count = this.#peaks.push(Math.max(roughness, this.#peaks.at(-1) ?? 0));
    if (count < 2 * WINDOW || roughness <= FATAL_ROUGHNESS * Math.max(1, this.#peaks[(count >> 1) - 1])) return 0;
    const foldSteps = count - 1 - this.#peaks.findLastIndex((value) => value < roughness / GROWTH);
    return Math.min(count, WINDOW + FOLDS * foldSteps);
  }
}

/** The end of a march that was found to have blown up at a step. */
export function blownUp(step: number, spoiltSteps: number, timeStep: number): TimeEnd {
  const goodSteps = Math.max(0, step - 1 - spoiltSteps);
  const failure =
    `The march blew up at step ${step}, time ${+(step * timeStep).toPrecision(4)}. The first ${goodSteps} ` +
    "steps are kept. Keep time_step in its stable range, or use elements of more even length.";
  return { type: "time-end", goodSteps, failure };
}
