import type { Formula } from "../../kernels/base/formula.ts";
import type { FractureProblem } from "../../kernels/base/fracture_problem.ts";
import type { FilledShapeSpec } from "../../kernels/base/plane/specs.ts";
import type { ZoneSpec } from "../../kernels/base/problem.ts";
import type { Vector } from "../../kernels/base/vector.ts";

/** A problem of 3D elasticity, with the keys of docs/problem.md, those of fracture, and those of body loads. */
export interface Problem extends FractureProblem {
  gravity?: Vector;
  shapes?: FilledShapeSpec[];
  materials: Record<string, FractureProblem["materials"][string] & { density?: number; expansion?: number }>;
  zones: (ZoneSpec & { temperature?: number; body_force?: [Formula, Formula, Formula] })[];
  solver?: FractureProblem["solver"] & { newton_derivative?: "direct" | "indirect" };
}
