/** What each method offers to Newton's method and to the results. */
import { ConvergenceError } from "../base/errors.ts";
import type { Mesh } from "../base/mesh.ts";
import type { Target } from "../base/stepping/mod.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import type { FaceLoads } from "./loads.ts";

/** The factors of a tangent matrix. */
export interface Tangent {
  solve(right: Float64Array): Float64Array | Promise<Float64Array>;
  /** The sign of the determinant. */
  sign: number;
  /** Whether it has no factors, so that a new one costs less than a solve. */
  iterative?: boolean;
}

/** The fields at one material point. */
export interface PointResult {
  displacement: Vector;
  /** The Cauchy stress xx, yy, zz, yz, xz, xy. */
  stress: number[];
  plasticStrain: number;
}

/** What acts on a small part of the boundary: the force, and its part along the deformed outward normal. */
export interface FaceResult {
  loads: FaceLoads;
  force: Vector;
  normalForce: number;
  /** The deformed area, and the mean normal over it. */
  area: number;
  normal: Vector;
}

export interface Snapshot {
  /** At each node of the formulation's mesh. */
  nodes: PointResult[];
  /** With the deformation gradient, row by row. */
  probes: (PointResult & { gradient: number[] })[];
  faces: FaceResult[];
  jIntegrals?: number[];
}

/** Discrete equilibrium for a step from the last accepted state. All unknowns are scaled to be lengths. */
export interface Formulation {
  readonly size: number;
  readonly dimension: 2 | 3;
  /** The undeformed nodes, and elements to draw them with. */
  readonly mesh: Omit<Mesh, "groups">;
  /** The first of each node's unknowns of motion, and their number: its displacements, or their gradient. */
  readonly motionAt: ArrayLike<number>;
  readonly motionWidth: number;
  /** The arrays that hold all history. A checkpoint copies them, and a resumed run writes them back. */
  readonly history: Float64Array[];
  /** Throws ConvergenceError where the body turns inside out. */
  residual(unknowns: Float64Array, target: Target): Float64Array;
  linearise(unknowns: Float64Array, target: Target): Tangent;
  accept(unknowns: Float64Array, target: Target): Snapshot;
}

/** Throws unless the volume ratio at a material point is positive. */
export function requirePositiveVolume(
  ratio: number,
  positions: ArrayLike<number>,
  at: number,
  dimension: number,
): void {
  if (ratio > 0) return;
  const point = Array.from({ length: dimension }, (_, i) => +positions[at + i].toPrecision(4));
  throw new ConvergenceError(`the material at ${formatPoint(point)} turns inside out`);
}
