import { multiplyVector } from "../dense/general.ts";

/** A tensor at each material point: `components` Mandel entries for each point in turn. */
export type PointField = Float64Array;

/**
 * S in strain = elastic strain + S s0. The initial stress s0 = C strain - stress is what the material has lost against
 * elasticity, and S s0 is the strain that it makes in the unloaded elastic body.
 */
export interface InfluenceOperator {
  points: number;
  /** 6, or 3 in a plane, or 4 in a solid of revolution. */
  components: number;
  apply(initialStress: PointField): Promise<PointField> | PointField;
  /** S itself, row-major, if it is stored. */
  matrix?: Float64Array;
  /** Without `matrix`: the transpose of the part of S among some points, if that is cheap. */
  transposedBlock?(points: number[]): Float64Array;
  /** The volume of each point, if W S is symmetric. Newton's matrix is then kept symmetric too. */
  symmetricWeights?: Float64Array;
}

export function denseInfluence(points: number, components: number, matrix: Float64Array): InfluenceOperator {
  return { points, components, matrix, apply: (initialStress) => multiplyVector(matrix, initialStress) };
}
