import { InputError } from "../errors.ts";

/** Time and memory grow with the steps, and faster in a convolution. More than this is a slip in the units. */
export const MAX_STEPS = 20_000;

/** A default step makes at least this many, so that a short history is still a curve. */
export const LEAST_DEFAULT_STEPS = 10;

/** The steps that reach the duration. */
export function stepCount(duration: number, timeStep: number): number {
  const steps = Math.ceil(duration / timeStep * (1 - 1e-9));
  if (steps <= MAX_STEPS) return steps;
  throw new InputError(
    `duration: ${duration} takes ${steps} steps of ${+timeStep.toPrecision(
      4,
    )}, and at most ${MAX_STEPS} are allowed. ` +
      "Check the units of duration and density, or give a longer time_step.",
  );
}
