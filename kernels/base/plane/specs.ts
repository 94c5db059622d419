/** The keys that plane problems share. docs/plane.md describes them. */
import type { Formula } from "../formula.ts";
import type { OrthotropicSpec } from "../materials/spec.ts";
import type { Mesh } from "../mesh.ts";
import type { Selection, ShapeSpec } from "../problem.ts";

export type Point = [number, number];

/** An axisymmetric section has the radius along x and the axis along y. */
export type PlaneState = "stress" | "strain" | "axisymmetric";

export interface SegmentSpec {
  name?: string;
  to: Point;
  center?: Point;
  clockwise?: boolean;
  elements?: number;
  /** The length of the last element over that of the first. */
  grading?: number;
}

export interface OutlineSpec {
  name: string;
  start?: Point;
  segments?: SegmentSpec[];
  center?: Point;
  radius?: number;
  elements?: number;
  holes?: string[];
  order?: 1 | 2;
  size?: number;
  cells?: "triangles" | "quadrilaterals";
}

export type FilledShapeSpec = ShapeSpec & { cells?: "hexahedra" | "tetrahedra" };

export interface GeometrySpec {
  mesh?: string | Mesh;
  shapes?: FilledShapeSpec[];
  outlines?: OutlineSpec[];
}

export interface RegionSpec {
  surfaces?: Selection;
  volume?: Selection;
  unbounded?: boolean;
}

export interface PlaneCrackSpec {
  surface?: Selection;
  from?: Point;
  to?: Point;
  elements?: number;
  pressure?: Formula;
}

export interface PlaneConditionSpec {
  surface: Selection;
  displacement?: [Formula, Formula];
  ux?: Formula;
  uy?: Formula;
  traction?: [Formula, Formula];
  pressure?: Formula;
}

export interface IsotropicSpec {
  E: number;
  nu: number;
}

/** `compliance` is the 3 x 3 matrix from the stresses xx, yy, xy to the strains xx, yy and twice xy. */
export type PlaneMaterialSpec = Partial<IsotropicSpec> & { orthotropic?: OrthotropicSpec; compliance?: number[][] };
