import { InputError } from "../errors.ts";
import { type Message, type StageContext, warning } from "../message.ts";
import type { TimePlan } from "./messages.ts";

/** Time and memory grow with the steps, and faster in a convolution. More than this is a slip in the units. */
export const MAX_STEPS = 20_000;

/** Fewer steps than this make no curve. */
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

/** A checkpoint holds the whole past, so only this many are sent in a march. */
const CHECKPOINTS = 8;

export function isCheckpoint(step: number, steps: number): boolean {
  return step > 0 && step < steps && step % Math.ceil(steps / CHECKPOINTS) === 0;
}

/** A problem that has been checked, and of which nothing costly has been done. */
export interface Planned {
  plan: TimePlan;
  unknowns: number;
  /** About how much memory the march takes. */
  bytes: number;
  warnings: string[];
}

/** The messages that open a march. One that the memory cannot hold is refused. */
export function announce({ plan, unknowns, bytes, warnings }: Planned, { maxMemory }: StageContext): Message[] {
  if (bytes > maxMemory) {
    const gigabytes = (count: number): string => `${+(count / 1e9).toPrecision(2)} GB`;
    throw new InputError(
      `${unknowns} unknowns over ${plan.steps} steps need about ${gigabytes(bytes)}, but the run may use ` +
        `${gigabytes(maxMemory)}. Use fewer elements, or a shorter duration.`,
    );
  }
  return [...warnings.map(warning), {
    type: "summary",
    values: { unknowns, estimated_memory_bytes: Math.round(bytes) },
  }, plan];
}

/** In times that the pressure wave takes over the longest element: where a method is stable and accurate, and its default. */
export interface StepRange {
  least: number;
  usual: number;
  most: number;
}

/** The given step or the default, with a warning if it is out of range. `crossing` is the unit of the range. */
export function chooseTimeStep(
  { duration, time_step }: { duration: number; time_step?: number },
  { least, usual, most }: StepRange,
  crossing: number,
): { timeStep: number; warnings: string[] } {
  const timeStep = time_step ?? usual * crossing, warnings: string[] = [];
  const round = (value: number): number => +value.toPrecision(3);
  if (timeStep < least * crossing * (1 - 1e-6) || timeStep > most * crossing) {
    warnings.push(
      `time_step: ${timeStep} is outside the stable and accurate range for this mesh, ${round(least * crossing)} to ` +
        `${round(most * crossing)}, so ${
          timeStep < least * crossing ? "the march may blow up" : "peaks will be damped"
        }.`,
    );
  } else if (time_step === undefined && duration < LEAST_DEFAULT_STEPS * timeStep) {
    warnings.push(
      `duration: it takes under ${LEAST_DEFAULT_STEPS} steps of ${round(timeStep)}. Shorter elements give more.`,
    );
  }
  return { timeStep, warnings };
}
