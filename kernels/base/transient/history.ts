/** How a load varies in time. Every load is zero before time 0. */
import { InputError } from "../errors.ts";
import { compileFormula } from "../formula.ts";
import { fileOf, type ProblemMessage } from "../problem.ts";
import { readTable } from "../table.ts";

/** "step", a formula in t, a rise to 1 over a time, rows of time and factor, or a file of such rows. */
export type HistorySpec = string | { ramp: number } | [number, number][] | { table: string };

/** A formula is sampled this often in a step, so that its mean over the step is good even where it jumps. */
const SAMPLES_PER_STEP = 32;

/** A piecewise linear factor: zero before its first time, and constant after its last. A repeated time is a jump. */
export class History {
  #integrals = [0];

  constructor(private times: number[], private factors: number[]) {
    for (let k = 1; k < times.length; k++) {
      this.#integrals[k] = this.#integrals[k - 1] + (times[k] - times[k - 1]) * (factors[k] + factors[k - 1]) / 2;
    }
  }

  /** The last row at or before a time. */
  #rowAt(time: number): number {
    let low = -1, high = this.times.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.times[middle] <= time) low = middle;
      else high = middle;
    }
    return low;
  }

  /** At a jump, the value just after it. */
  at(time: number): number {
    const { times, factors } = this, k = this.#rowAt(time);
    if (k < 0 || k === times.length - 1) return factors[k] ?? 0;
    return factors[k] + (factors[k + 1] - factors[k]) * (time - times[k]) / (times[k + 1] - times[k]);
  }

  integral(time: number): number {
    const k = this.#rowAt(time);
    return k < 0 ? 0 : this.#integrals[k] + (time - this.times[k]) * (this.factors[k] + this.at(time)) / 2;
  }

  mean(from: number, to: number): number {
    return (this.integral(to) - this.integral(from)) / (to - from);
  }
}

function tabulated(times: number[], factors: number[], placeOf: (row: number) => string): History {
  times.forEach((time, k) => {
    if (time < 0) throw new InputError(`${placeOf(k)}: the time is ${time}, but the body is at rest until time 0.`);
    if (time < times[k - 1]) {
      throw new InputError(`${placeOf(k)}: the history runs backwards, from time ${times[k - 1]} to ${time}.`);
    }
  });
  return new History(times, factors);
}

/** The files that histories name. */
export function historyFiles(loads: { history?: HistorySpec }[]): string[] {
  return loads.flatMap(({ history }) => typeof history === "object" && "table" in history ? [history.table] : []);
}

/** `place` is the key that errors name. A formula is followed up to the time `end`. */
export function readHistory(
  spec: HistorySpec | undefined,
  place: string,
  source: ProblemMessage<unknown>,
  { end, timeStep }: { end: number; timeStep: number },
): History {
  if (spec === undefined || spec === "step") return new History([0], [1]);
  if (typeof spec === "string") {
    const factor = compileFormula(spec, ["t"], place), count = Math.min(1e6, SAMPLES_PER_STEP * end / timeStep);
    const times = Array.from({ length: Math.ceil(count) + 1 }, (_, k) => k * end / count);
    return new History(times, times.map((time) => factor([time])));
  }
  if (Array.isArray(spec)) {
    return tabulated(spec.map((row) => row[0]), spec.map((row) => row[1]), (k) => `${place}, row ${k + 1}`);
  }
  if ("ramp" in spec) return new History([0, spec.ramp], [0, 1]);
  const table = readTable(fileOf(source, spec.table), spec.table);
  if (table.rows.length === 0) throw new InputError(`${spec.table} has no rows.`);
  return tabulated(table.numbers("time"), table.numbers("factor"), (k) => `${spec.table}, line ${table.lines[k]}`);
}
