/** The problems of the analyses "contact" and "wear". docs/contact.md describes each key. */
import type { Formula } from "../base/formula.ts";
import type { HalfSpaceSpec } from "../base/half_space/grid.ts";
import type { Materials, SolverSpec } from "../base/half_space/setup.ts";
import type { Leg } from "../base/stepping/mod.ts";
import type { Vector } from "../base/vector.ts";
import type { RoughnessSpec } from "./rough_surface.ts";

/** Its height is the sum of the terms that are given. */
export interface IndenterSpec {
  radius?: number;
  height?: Formula;
  roughness?: RoughnessSpec;
  map?: { file: string; scale?: number; fill_gaps?: boolean };
  material?: string;
}

export interface WearSpec {
  coefficient: Formula;
  friction: number;
  threshold?: number;
  distance: number;
  increments?: number;
}

export interface ContactProblem {
  materials: Materials;
  half_space: HalfSpaceSpec;
  indenter: IndenterSpec;
  load: { pressure?: number; force?: number; gap?: number };
  steps?: Leg[];
  wear?: WearSpec;
  probes?: Vector[];
  solver?: SolverSpec;
}
