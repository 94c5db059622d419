/** How far the fronts go in the next step, or why they stop. */
import type { GrowthSpec } from "../base/fracture_problem.ts";
import type { Drive } from "./advance.ts";
import type { Obstacles } from "./obstacles.ts";

export const DEFAULT_STEP = 0.1, DEFAULT_MAX_STEPS = 50;
/** Explicit steps stay stable if a node advances by less than this share of its edge, over the Paris exponent. */
const EDGE_SHARE = 1.1;
/** A node crosses no more than this share of the gap ahead, and stops when that is below LIGAMENT times the crack's size. */
const GAP_SHARE = 0.35, LIGAMENT = 0.08;
/** A limit counts as reached within this share of it. */
const LANDING = 1e-3;

export type StopReason = "toughness" | "threshold" | "obstacle" | "max_advance" | "max_cycles" | "max_steps" | "failed";

export interface Stop {
  reason: StopReason;
  text: string;
}

/** The cracks as the last solve found them. */
export interface Situation {
  /** By crack, front and corner node. */
  drives: Drive[][][];
  sizes: number[];
  obstacles: Obstacles;
  step: number;
  cycles: number;
  /** The growth of the greatest K in the last step, over that step's cycles at its opening rates. */
  trend: number;
}

/** The cycles that the next step would take at the present rates, and the node that limits it. */
export function planStep(spec: GrowthSpec, now: Situation): Stop | { span: number; lead: Drive } {
  const { step = DEFAULT_STEP, max_steps = DEFAULT_MAX_STEPS, toughness = Infinity } = spec;
  const { max_advance = Infinity, max_cycles = Infinity } = spec;
  const all = now.drives.flatMap((fronts, crack) =>
    fronts.flatMap((drives) => drives.map((drive, k) => ({ ...drive, drive, drives, crack, k })))
  );
  const most = (value: (node: typeof all[0]) => number): typeof all[0] =>
    all.reduce((a, b) => value(b) > value(a) ? b : a);
  const worst = most(({ K }) => K), farthest = most(({ ray }) => ray.advance);
  if (worst.K >= (1 - LANDING) * toughness) {
    return { reason: "toughness", text: `Crack ${worst.crack + 1} reaches the toughness.` };
  }
  if (farthest.ray.advance >= (1 - LANDING) * max_advance) {
    return { reason: "max_advance", text: `Crack ${farthest.crack + 1} has advanced by max_advance.` };
  }
  if (now.cycles >= (1 - LANDING) * max_cycles) return { reason: "max_cycles", text: "The cycles reach max_cycles." };
  let span = Infinity, lead: Drive | undefined;
  for (const { drive, drives, crack, k, rate, edge, ray } of all.filter(({ rate }) => rate > 0)) {
    const size = now.sizes[crack],
      obstacle = now.obstacles.ahead(crack, drives, k, Math.max(step / GAP_SHARE, LIGAMENT) * size);
    if (obstacle && obstacle.gap < LIGAMENT * size) {
      return { reason: "obstacle", text: `Crack ${crack + 1} ${obstacle.text}.` };
    }
    const allowed = Math.min(
      step * size,
      EDGE_SHARE / Math.max(2, spec.m) * edge,
      GAP_SHARE * (obstacle?.gap ?? Infinity),
      max_advance - ray.advance,
    );
    if (allowed / rate < span) span = allowed / rate, lead = drive;
  }
  if (!lead) {
    return { reason: "threshold", text: "No point of any front is above the threshold, so the cracks stand still." };
  }
  if (now.step >= max_steps) {
    return { reason: "max_steps", text: `The cracks still grow after max_steps = ${max_steps}.` };
  }
  const toFracture = now.trend > 0 ? (toughness - worst.K) / now.trend : Infinity;
  return { span: Math.min(span, max_cycles - now.cycles, toFracture), lead };
}
