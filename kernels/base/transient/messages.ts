/** What a stage that marches in time sends, and the stage kernels/time_results turns into files. */
import type { Mesh } from "../mesh.ts";
import type { Point } from "../plane/specs.ts";
import type { VtkField } from "../vtk.ts";

/** Comes first, once all input has been checked. */
export type TimePlan = {
  type: "time-plan";
  steps: number;
  timeStep: number;
  /** `crack` counts from 0. */
  tips: { crack: number; position: Point }[];
  /** The names of the numbers that each step has for each tip, and for each probe. */
  tipColumns: string[];
  probes: Point[];
  probeColumns: string[];
  mesh: Omit<Mesh, "groups">;
};

/** One for each step from step 1, sent as soon as it is known. Step 0 is rest. */
export type TimeStep = {
  type: "time-step";
  step: number;
  tips: Float64Array;
  probes: Float64Array;
  /** On the points of the plan's mesh. */
  fields: VtkField[];
};

/** Comes last. A march that went wrong says why, and may take back steps that it has sent. */
export type TimeEnd = { type: "time-end"; goodSteps: number; failure?: string };

export const PROBE_COLUMNS = ["ux", "uy", "sxx", "syy", "sxy"];
