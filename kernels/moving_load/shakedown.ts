/** Tells from successive passes how the material responds in the long run. */
import { EQUIVALENT } from "../base/materials/mod.ts";

/** What one pass did: the equivalent plastic strain that it accumulated, and that of its net change. */
export interface Flow {
  accumulated: number;
  net: number;
}

export type Verdict = "elastic" | "elastic shakedown" | "plastic shakedown" | "ratchetting" | "transient";

/** Flow under this share of the elastic strain at the load's peak counts as none. */
export const NEGLIGIBLE = 1e-4;
/** Flow that is not steady may be this many times larger. */
const FADING = 10;
/** Flow that changes by less than this share from pass to pass is steady. */
const STEADY = 0.01;

export function flowBetween(before: Float64Array, after: Float64Array): Flow {
  const change = after.subarray(0, 6).map((value, c) => value - before[c]);
  return { accumulated: after[EQUIVALENT] - before[EQUIVALENT], net: Math.sqrt(2 / 3) * Math.hypot(...change) };
}

export function largestFlow(flows: Flow[]): Flow {
  return {
    accumulated: Math.max(...flows.map((flow) => flow.accumulated)),
    net: Math.max(...flows.map((flow) => flow.net)),
  };
}

/** `history` has the flow of every pass so far; `negligible` is a strain. */
export function verdictOf(history: Flow[], negligible: number): Verdict {
  const last = history.at(-1)!, before = history.at(-2);
  const steady = (key: keyof Flow): boolean =>
    before !== undefined && Math.abs(last[key] - before[key]) <= STEADY * last[key];
  if (history.every(({ accumulated }) => accumulated === 0)) return "elastic";
  if (last.net > negligible && steady("net")) return "ratchetting";
  if (last.accumulated <= FADING * negligible) return "elastic shakedown";
  return last.net <= FADING * negligible && steady("accumulated") ? "plastic shakedown" : "transient";
}
