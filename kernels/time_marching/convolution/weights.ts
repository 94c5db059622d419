/** A causal convolution, row(n) = sum over signals s and lags l of weight(row, s, l) signal_s(n - l), stored sparsely. */
import { I32, shared } from "../../base/arrays.ts";
import { BLOCK } from "./run_sum.ts";

/** The weights of two rows. */
export interface RowPair {
  /** RUN numbers for each run: its signal, first lag and count of lags, and the tail that follows it or NO_TAIL. */
  runs: Int32Array;
  /** Run after run, both rows' weights at each lag and then at each of the tail's sample lags. */
  weights: Float32Array;
}
export const RUN = 4, NO_TAIL = -1;

/**
 * Long after the slowest wave has passed, l weight(l) is a smooth function of 1 / l. A tail holds the weights from
 * lag `start` to the last as their values at a few lags, which need not be whole.
 */
export interface Tail {
  start: number;
  lags: Float64Array;
}
/** With this many Chebyshev samples, a tail that starts TAIL_DELAY times later than the wave is good to 1e-6. */
export const TAIL_SAMPLES = 12, TAIL_DELAY = 1.25;
/** Each start is this much later than the one before. A finer ladder stores less, but filters each signal more often. */
const TAIL_SPACING = 1.15;

/** The tails that the runs of a march of `steps` steps choose from. */
export function tailsFor(steps: number): Tail[] {
  const tails: Tail[] = [];
  for (let start = BLOCK; start + 2 * TAIL_SAMPLES < steps; start = Math.ceil(start * TAIL_SPACING)) {
    const lags = Float64Array.from({ length: TAIL_SAMPLES }, (_, k) => {
      const share = (1 + Math.cos(Math.PI * (k + 0.5) / TAIL_SAMPLES)) / 2;
      return 1 / (share / start + (1 - share) / steps);
    });
    tails.push({ start, lags });
  }
  return tails;
}

/** The share of sample k in the weight at a lag. */
export function tailBasis({ lags }: Tail, k: number, lag: number): number {
  let product = lags[k] / lag;
  for (let j = 0; j < lags.length; j++) if (j !== k) product *= (1 / lag - 1 / lags[j]) / (1 / lags[k] - 1 / lags[j]);
  return product;
}

/** How many weights a run has for each row. */
export function runLength(runs: Int32Array, at: number): number {
  return runs[at + 2] + (runs[at + 3] === NO_TAIL ? 0 : TAIL_SAMPLES);
}

/** Collects one pair of rows after another. */
export class RowPairBuilder {
  #runs: number[] = [];
  #weights = new Float32Array(1024);
  #length = 0;

  /** Adds a run whose pairs of weights are `stride` apart in `source`, from index `at`. */
  add(signal: number, firstLag: number, count: number, tail: number, source: ArrayLike<number>, at = 0, stride = 2) {
    this.#runs.push(signal, firstLag, count, tail);
    const end = this.#length + 2 * (count + (tail === NO_TAIL ? 0 : TAIL_SAMPLES));
    if (end > this.#weights.length) this.#weights = new Float32Array(this.#weights.buffer.transfer(8 * end));
    const weights = this.#weights;
    for (let k = this.#length; k < end; k += 2, at += stride) weights[k] = source[at], weights[k + 1] = source[at + 1];
    this.#length = end;
  }

  /** The runs added since the last call, in memory that threads share. */
  finish(): RowPair {
    const weights = shared<Float32Array>(Float32Array, this.#weights.subarray(0, this.#length));
    this.#length = 0;
    return { runs: shared(I32, this.#runs.splice(0)), weights };
  }
}
