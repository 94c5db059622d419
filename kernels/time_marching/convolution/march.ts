import { addScaled } from "../../base/arrays.ts";
import { factorLu, solveLu } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { Pool } from "../../base/pool/mod.ts";
import { HistorySum } from "./history_sum.ts";
import { BLOCK } from "./run_sum.ts";
import type { RowPair, Tail } from "./weights.ts";

/**
 * Equations in time. The first `unknowns` signals are such that the first `unknowns` rows vanish at each step.
 * The other signals are prescribed, and the other rows are results. Everything is at rest at step 0.
 */
export interface Convolution {
  rows: RowPair[];
  tails: Tail[];
  unknowns: number;
  signals: number;
  /** The prescribed signals at a step. */
  prescribed(step: number): Float64Array;
  /** What each row gets at a step besides the convolution. */
  forcing(step: number): Float64Array;
}

/** The signals at a step, and the rows that are results. */
export interface Instant {
  signals: Float64Array;
  observed: Float64Array;
}

/** Single-precision weights cannot tell a smaller pivot from zero. */
const LEAST_PIVOT_RATIO = 1e-9;

/** Yields steps 1 to `steps`. Those in `done`, from an earlier run, are taken as they are. */
export async function* march(system: Convolution, steps: number, pool: Pool, done: Instant[]): AsyncGenerator<Instant> {
  const { rows, unknowns } = system, sum = new HistorySum(rows, system.tails, system.signals, steps);
  const factors = factorLu(unknowns, sum.instantMatrix(unknowns));
  if (!(factors.pivotRatio > LEAST_PIVOT_RATIO)) {
    throw new InputError(
      "The equations of a time step are singular. Do elements overlap, or is time_step far too long?",
    );
  }
  done.forEach(({ signals }, k) => sum.record(k + 1, 0, signals));
  yield* done;
  using serial = new Pool({ threads: 1 });
  for (let step = done.length + 1; step <= steps; step++) {
    if ((step - done.length - 1) % BLOCK === 0) await sum.beginBlock(pool, serial, step);
    const signals = new Float64Array(system.signals), forcing = system.forcing(step);
    signals.set(system.prescribed(step), unknowns);
    sum.record(step, 0, signals);
    signals.set(solveLu(factors, sum.rowsAt(step, 0, unknowns).map((value, row) => -value - forcing[row])));
    sum.record(step, 0, signals);
    const observed = sum.rowsAt(step, unknowns, 2 * rows.length);
    addScaled(observed, 1, forcing.subarray(unknowns));
    yield { signals, observed };
  }
}
