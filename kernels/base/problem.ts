import type { Formula } from "./formula.ts";
import type { Mesh } from "./mesh.ts";
import type { Vector } from "./vector.ts";

/** A group's name or number. */
export type GroupName = string | number;
/** The elements whose nodes all have the given coordinates or lie in the given ranges, or all lie in a plane. */
export type Region =
  | Partial<Record<"x" | "y" | "z", number | [number, number]>>
  | { point: number[]; normal: number[] };
export type Selection = GroupName | Region | (GroupName | Region)[];

/** Copies on a regular grid, centred on the original's centre. */
export interface Grid {
  count: Vector;
  step: Vector;
}

export type ShapeSpec =
  & { name: string; center?: Vector; order?: 1 | 2; array?: Grid }
  & (
    | { type: "box"; size: Vector; divisions?: Vector; layers?: number[] }
    | { type: "sphere"; radius: number; divisions?: number }
    | { type: "cylinder"; radius: number; height: number; divisions?: [number, number]; layers?: number[] }
  );

export interface ZoneSpec {
  material: string;
  surfaces?: Selection;
  volume?: Selection;
  unbounded?: boolean;
}

export interface ConditionSpec {
  surface: Selection;
  displacement?: [Formula, Formula, Formula];
  ux?: Formula;
  uy?: Formula;
  uz?: Formula;
  traction?: [Formula, Formula, Formula];
  pressure?: Formula;
}

export interface CrackSpec {
  center?: Vector;
  normal?: Vector | "random";
  dip?: number;
  dip_direction?: number;
  radius?: number;
  semi_axes?: [number, number];
  major_axis?: Vector;
  array?: Grid;
  seed?: number;
  table?: string;
  surface?: Selection;
  pressure?: Formula;
  refinement?: number;
}

export type StressSpec = Partial<Record<"xx" | "yy" | "zz" | "yz" | "xz" | "xy", number>>;

/** Loads that are added to those of the problem itself. */
export interface LoadCaseSpec {
  name: string;
  conditions?: ConditionSpec[];
  remote_stress?: StressSpec;
  crack_pressure?: Formula;
}

/** Points at which fields are wanted: a line, a plane or a block, from a corner along one, two or three edges. */
export interface FieldGrid {
  name: string;
  corner: Vector;
  edges: Vector[];
  count: number[];
}

export interface SolverSpec {
  tolerance?: number;
  far_field?: "auto" | "fmm" | "direct";
  preconditioner?: "blocks" | "diagonal" | "nested";
  max_iterations?: number;
}

/** An elastostatic problem. docs/problem.md describes each key. */
export interface Problem {
  format?: 1;
  analysis?: "elastostatic";
  title?: string;
  mesh?: string | Mesh;
  weld?: number;
  element_size?: number;
  shapes?: ShapeSpec[];
  probes?: Vector[];
  grids?: FieldGrid[];
  materials: Record<string, { E: number; nu: number }>;
  zones: ZoneSpec[];
  conditions?: ConditionSpec[];
  cracks?: CrackSpec[];
  remote_stress?: StressSpec;
  load_cases?: LoadCaseSpec[];
  solver?: SolverSpec;
}

/** Opens every chain: a validated problem, and the content of each file that it names. */
export type ProblemMessage<P = Problem> = {
  type: "problem";
  /** The problem file's name, for messages. */
  source: string;
  problem: P;
  files: { name: string; bytes: Uint8Array }[];
  /** Where the problem and those files were read from, so that no result replaces them. */
  paths: string[];
};

/** The content of a file that the problem names. */
export function fileOf({ files }: ProblemMessage<unknown>, name: string): Uint8Array {
  const file = files.find((candidate) => candidate.name === name);
  if (!file) throw new Error(`The file "${name}" was not loaded with the problem.`);
  return file.bytes;
}
