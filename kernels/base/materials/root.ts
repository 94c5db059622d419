import { ConvergenceError } from "../errors.ts";

/** Brent's method needs at most a few times the 53 halvings that exhaust double precision. */
const MAX_STEPS = 300;

/** The root of a function that is negative at `low` and not at `high`, to rounding, by Brent's method. */
export function findRoot(f: (x: number) => number, low: number, high: number): number {
  let a = low, b = high, fa = f(a), fb = f(b), c = a, fc = fa, step = b - a, earlier = step;
  if (fa >= 0) return a;
  if (fb <= 0) return b;
  for (let k = 0; k < MAX_STEPS && !Number.isNaN(fb); k++) {
    if (fb * fc > 0) c = a, fc = fa, earlier = step = b - a;
    if (Math.abs(fc) < Math.abs(fb)) a = b, b = c, c = a, fa = fb, fb = fc, fc = fa;
    const least = 4e-16 * Math.abs(b) + 1e-24 * (high - low), half = (c - b) / 2;
    if (Math.abs(half) <= least || fb === 0) return b;
    let trial = NaN;
    if (Math.abs(earlier) >= least && Math.abs(fa) > Math.abs(fb)) {
      const s = fb / fa, q = fa / fc, r = fb / fc;
      trial = a === c
        ? 2 * half * s / (s - 1)
        : -s * (2 * half * q * (q - r) - (b - a) * (r - 1)) / ((q - 1) * (r - 1) * (s - 1));
    }
    if (trial * half > 0 && Math.abs(trial) < Math.min(1.5 * Math.abs(half), Math.abs(earlier) / 2)) {
      earlier = step, step = trial;
    } else earlier = step = half;
    a = b, fa = fb;
    fb = f(b += Math.abs(step) > least ? step : Math.sign(half) * least);
  }
  throw new ConvergenceError("The material law found no stress for this strain.");
}
