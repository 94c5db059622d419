/** What all earlier steps add to each row, for a block of steps at a time. */
import { F64, shared } from "../../base/arrays.ts";
import { defineJob, type Job, type Pool } from "../../base/pool/mod.ts";
import { addRun, BLOCK, module } from "./run_sum.ts";
import { NO_TAIL, type RowPair, RUN, runLength, type Tail, TAIL_SAMPLES, tailBasis } from "./weights.ts";

const BYTES = Float32Array.BYTES_PER_ELEMENT, FILTERED = TAIL_SAMPLES * BLOCK;
/** Below this many weights a block takes less time than a worker needs to start. */
const THREADED_WEIGHTS = 2e7;

interface Block {
  rows: RowPair[];
  /** For each tail and pair of samples, the samples' shares in the weight at each lag from the tail's start. */
  filters: { start: number; pairs: Float32Array[] }[];
  /** Signal s at step n is at s stride + BLOCK + n. Steps before the first, and those yet to come, are zero. */
  history: Float32Array;
  stride: number;
  /** By signal, tail, sample and step of the block: the signal convolved with the sample's share. */
  filtered: Float32Array;
  /** By row and step of the block. */
  sums: Float64Array;
  firstStep: number;
}

export const filterJob: Job<Block, void> = defineJob(import.meta.url, "filterJob", (block: Block) => {
  const { filters, history, stride, filtered, firstStep } = block, sums = module.array(F64, FILTERED);
  const shares = filters.map(({ pairs }) => pairs.map((pair) => module.reals("f32", pair).byteOffset));
  return (signal) => {
    const now = module.reals("f32", history.subarray(signal * stride, (signal + 1) * stride)).byteOffset +
      BYTES * (BLOCK + firstStep);
    filters.forEach(({ start }, tail) => {
      const count = Math.min(firstStep + BLOCK - start, filters[tail].pairs[0].length / 2);
      if (count <= 0) return;
      sums.fill(0);
      shares[tail].forEach((pair, k) => addRun(pair, count, now - BYTES * start, -1, sums.byteOffset + 16 * BLOCK * k));
      filtered.set(sums, (signal * filters.length + tail) * FILTERED);
    });
  };
});

export const sumJob: Job<Block, void> = defineJob(import.meta.url, "sumJob", (block: Block) => {
  const { rows, filters, stride, firstStep } = block, sums = module.array(F64, 2 * BLOCK), out = sums.byteOffset;
  const now = module.reals("f32", block.history).byteOffset + BYTES * (BLOCK + firstStep);
  const filtered = module.reals("f32", block.filtered).byteOffset, lags = firstStep + BLOCK;
  return (pair) => {
    const { runs, weights } = rows[pair];
    let address = module.reals("f32", weights).byteOffset;
    sums.fill(0);
    for (let at = 0; at < runs.length; address += 2 * BYTES * runLength(runs, at), at += RUN) {
      const signal = runs[at], first = runs[at + 1], count = runs[at + 2], tail = runs[at + 3];
      if (first >= lags) continue;
      addRun(address, Math.min(count, lags - first), now + BYTES * (signal * stride - first), -1, out);
      if (tail === NO_TAIL || first + count >= lags) continue;
      const samples = filtered + BYTES * FILTERED * (signal * filters.length + tail);
      addRun(address + 2 * BYTES * count, TAIL_SAMPLES, samples, BLOCK, out);
    }
    block.sums.set(sums, 2 * BLOCK * pair);
  };
});

/** The past of all signals, and the rows that it gives. */
export class HistorySum {
  #block: Block;
  /** For each pair of rows, the runs that reach into a block: signal, first lag, count and the index of the weights. */
  #recent: Int32Array[];
  #weights: number;

  constructor(rows: RowPair[], tails: Tail[], readonly signals: number, steps: number) {
    const stride = steps + 2 * BLOCK;
    const filters = tails.map((tail) => ({
      start: tail.start,
      pairs: Array.from(
        { length: TAIL_SAMPLES / 2 },
        (_, pair) =>
          new Float32Array(2 * (steps - tail.start)).map((_, at) =>
            tailBasis(tail, 2 * pair + at % 2, tail.start + (at >> 1))
          ),
      ),
    }));
    this.#block = {
      rows,
      filters,
      history: shared<Float32Array>(Float32Array, signals * stride),
      stride,
      filtered: shared<Float32Array>(Float32Array, signals * tails.length * FILTERED),
      sums: shared(F64, 2 * BLOCK * rows.length),
      firstStep: 0,
    };
    this.#weights = rows.reduce((sum, { weights }) => sum + weights.length, 0);
    this.#recent = rows.map(({ runs }) => {
      const recent: number[] = [];
      for (let at = 0, index = 0; at < runs.length; index += 2 * runLength(runs, at), at += RUN) {
        if (runs[at + 1] < BLOCK) recent.push(runs[at], runs[at + 1], runs[at + 2], index);
      }
      return Int32Array.from(recent);
    });
  }

  /** Records the signals from `first` on at a step. */
  record(step: number, first: number, values: ArrayLike<number>): void {
    const { history, stride } = this.#block;
    for (let k = 0; k < values.length; k++) history[(first + k) * stride + BLOCK + step] = values[k];
  }

  /** Sums all that has been recorded into the BLOCK steps from `firstStep`, none of which may be recorded yet. */
  async beginBlock(pool: Pool, serial: Pool, firstStep: number): Promise<void> {
    const block = this.#block, threads = this.#weights > THREADED_WEIGHTS ? pool : serial;
    block.firstStep = firstStep;
    threads.keep(block.rows), threads.keep(block.filters);
    if (block.filters.length > 0) await threads.run(filterJob, block, this.signals);
    await threads.run(sumJob, block, block.rows.length);
  }

  /** Rows `first` up to `end` at a step of the current block, from the signals as recorded so far. */
  rowsAt(step: number, first: number, end: number): Float64Array {
    const { rows, history, stride, sums, firstStep } = this.#block, offset = step - firstStep;
    const values = new Float64Array(end - first);
    for (let row = first; row < end; row += 2) {
      const recent = this.#recent[row / 2], { weights } = rows[row / 2];
      let upper = sums[row * BLOCK + offset], lower = sums[(row + 1) * BLOCK + offset];
      for (let at = 0; at < recent.length; at += RUN) {
        const lag = recent[at + 1], latest = recent[at] * stride + BLOCK + step - lag, index = recent[at + 3];
        for (let l = 0, count = Math.min(recent[at + 2], offset + 1 - lag); l < count; l++) {
          upper += weights[index + 2 * l] * history[latest - l];
          lower += weights[index + 2 * l + 1] * history[latest - l];
        }
      }
      values[row - first] = upper, values[row - first + 1] = lower;
    }
    return values;
  }

  /** The weights at lag zero of the first `size` rows and signals. */
  instantMatrix(size: number): Float64Array {
    const matrix = new Float64Array(size * size);
    for (let row = 0; row < size; row += 2) {
      const recent = this.#recent[row / 2], { weights } = this.#block.rows[row / 2];
      for (let at = 0; at < recent.length; at += RUN) {
        if (recent[at + 1] > 0 || recent[at] >= size) continue;
        for (let r = 0; r < 2; r++) matrix[(row + r) * size + recent[at]] += weights[recent[at + 3] + r];
      }
    }
    return matrix;
  }
}
