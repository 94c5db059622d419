/** What the cell operator needs of an elastic body, plane or solid, and what it gives back. */
import { InputError } from "../errors.ts";
import type { Fields } from "../stepping/mod.ts";
import type { Symmetric, Vector } from "../vector.ts";
import type { DipoleKernel } from "./cell_integrator.ts";
import type { CellSpace } from "./cell_space.ts";
import type { InfluenceOperator, PointField } from "./influence.ts";

/** A point as one zone sees it. */
export interface Site {
  position: Vector;
  zone: number;
}

/** The displacement and traction on all boundaries, in the body's own layout. */
export type BoundaryState = Float64Array;

export interface Whereabouts {
  /** -1 outside the body. */
  zone: number;
  onBoundary: boolean;
  /** The distance to the nearest boundary. */
  clearance: number;
}

/** Positions and displacements are (x - origin) / length. Stresses and forces are in the user's units. */
export interface Body {
  dimension: 2 | 3;
  origin: Vector;
  length: number;
  stateSize: number;
  /** For each connected zone, the entry of `zones` that it is part of. */
  zoneSources: number[];
  /** Loads come in patterns, each with a factor of its own. */
  patterns: number;
  dipoleKernel(zone: number): DipoleKernel;
  locate(position: Vector): Whereabouts;
  /** The matrix from a state to the boundary's part of the displacement, at points in a zone or on its boundary. */
  rows(zone: number, positions: Vector[]): Float64Array;
  /** The part of a pattern's displacement that does not come from the boundary, as that of a remote stress. */
  incident(pattern: number, site: Site): number[];
  /** The rigid translation of a pattern that its states and `incident` leave out. */
  translation(pattern: number): number[];
  /** The stress at a point of the boundary where the material is elastic, from traction and surface strain. */
  surfaceStress(state: BoundaryState, position: Vector): Symmetric;
  /** The middle of each boundary element. */
  surfacePoints(): Vector[];
  /** For each entry of `conditions`: the force on its surface, and the moment about the user's origin. */
  resultants(state: BoundaryState): number[][];
  /** The boundary as a mesh, with `dimension` displacements for each node. */
  surface(state: BoundaryState): { mesh: Fields["mesh"]; displacement: Float64Array };
}

/** A body whose boundary equations are collocated. */
export interface CollocatedBody extends Body {
  unknowns: number;
  sites: Site[];
  /** The state of a pattern. `extra` is a further incident displacement at the sites. */
  solve(pattern: number, extra?: Float64Array): BoundaryState;
  /** The unloaded states for incident displacements: a row for each component at each site, and any number of columns. */
  respond(incident: Float64Array): Float64Array;
}

/** Faceting leaves loads that balance on the true shape out of balance by up to about this share of their size. */
export const BALANCE = 1e-2;

export function unbalanced(): InputError {
  return new InputError(
    "conditions: the loads are not in equilibrium, and the body is free to move. " +
      "Balance them, or hold the body with a displacement condition.",
  );
}

export interface Deformation {
  state: BoundaryState;
  /** `dimension` displacements for each node of the cells. */
  nodal: Float64Array;
}

/** The influence operator of cells in a body. */
export interface CellOperator extends InfluenceOperator {
  space: CellSpace;
  /** The unknowns of the elastic problem. */
  unknowns: number;
  /** The elastic response to a load pattern. */
  elastic(pattern: number): Promise<Deformation & { strain: PointField }>;
  /** What an initial stress makes in the unloaded body. */
  induced(initialStress: PointField): Promise<Deformation>;
}
