/** The time step of the boundary methods, in lengths of the longest element that the pressure wave runs in it. */
import { LEAST_DEFAULT_STEPS } from "../../base/transient/steps.ts";
import type { Body } from "../body.ts";

/**
 * From the stability study in docs/dynamics.md: below `least` the march tends to blow up, and above `most` it damps or
 * blows up. `blend` is the smoothing in time that keeps that range stable; see time_stencil.ts.
 */
export const STEP_RANGES = {
  dual: { least: 0.3, usual: 0.4, most: 1.5, blend: 0.1 },
  traction: { least: 0.5, usual: 0.75, most: 1.5, blend: 0.25 },
};

export function chooseTimeStep(
  { source: { problem }, lines, medium }: Body,
): { timeStep: number; blend: number; warnings: string[] } {
  const { least, usual, most, blend } = STEP_RANGES[problem.method === "traction" ? "traction" : "dual"];
  const longest = lines.reduce((length, line) => Math.max(length, line.length), 0);
  const crossing = longest / Math.sqrt(medium.stiffness[0] / medium.density);
  const timeStep = problem.time_step ?? usual * crossing, ratio = timeStep / crossing, warnings: string[] = [];
  const round = (value: number): number => +value.toPrecision(3);
  if (ratio < least || ratio > most) {
    warnings.push(
      `time_step: ${timeStep} is outside the stable and accurate range for this mesh, ${round(least * crossing)} to ` +
        `${round(most * crossing)}. The pressure wave runs ${round(ratio)} of the longest element in a step, so ` +
        (ratio < least ? "the march may blow up." : "peaks will be damped, and cracks close together may blow up."),
    );
  } else if (problem.time_step === undefined && problem.duration < LEAST_DEFAULT_STEPS * timeStep) {
    warnings.push(
      `duration: it takes under ${LEAST_DEFAULT_STEPS} steps of ${round(timeStep)}. Shorter elements give more.`,
    );
  }
  return { timeStep, blend, warnings };
}
