import { DisjointSets } from "./disjoint_sets.ts";
import type { Surface } from "./elements.ts";
import type { Formula } from "./formula.ts";
import { contract, type Symmetric, times, type Vector } from "./vector.ts";

/** A connected piece of one material. */
export interface Zone {
  /** Which of the problem's zones it is part of. */
  source: number;
  /** The shear modulus, in the model's unit of stress. */
  mu: number;
  nu: number;
  unbounded: boolean;
  /** For an anisotropic zone, whose mu and nu are means over all orientations: see anisotropy/stiffness.ts. */
  stiffness?: Float64Array;
}

/** A flat ellipse: its centre, the unit major axis, minor axis and normal, and the two semi-axes. */
export interface Ellipse {
  centre: Vector;
  axes: [Vector, Vector, Vector];
  radii: [number, number];
  refinement: number;
}

export interface Crack {
  /** Its elements are a contiguous range. */
  firstElement: number;
  endElement: number;
  /** For a built-in crack, which is an affine image of the reference disc. */
  ellipse?: Ellipse;
}

/** One entry of `conditions`, and the outer elements that it covers. */
export interface Condition {
  place: string;
  elements: Int32Array;
  /** null for a component that is not prescribed. */
  displacement: (Formula | null)[];
  traction: Formula[];
  pressure: Formula;
}

/** Loads stay in the user's units and coordinates. */
export interface LoadCase {
  name: string;
  conditions: Condition[];
  remoteStress: Symmetric;
  /** A pressure on the faces of the cracks from `first` up to `end`. */
  crackPressures: { place: string; first: number; end: number; pressure: Formula }[];
  /** The body loads of each zone: their force in the user's units, its moment about the origin with arms in the model's, and the integral of their size. */
  resultants?: { force: Vector; moment: Vector; magnitude: number }[];
}

/**
 * The oriented, checked surface model. Lengths are (x - origin) / length and stresses are divided by `stress`,
 * so nothing downstream depends on units or position.
 */
export interface Model extends Surface {
  origin: Vector;
  length: number;
  stress: number;
  zones: Zone[];
  /** The zone that each element's normal points out of. */
  back: Int32Array;
  /** The zone that it points into: -1 on the outer boundary, and the same as `back` on a crack. */
  front: Int32Array;
  /** Elements before this one bound zones; the rest are cracks. */
  boundaryCount: number;
  /**
   * Laid out as `nodes`: which displacement, or opening, each node of an element carries. It is -1 on a crack front,
   * and differs between the two lips of a crack mouth.
   */
  carriers: Int32Array;
  carrierCount: number;
  /** Triples of carriers at crack mouths: the first, an opening, equals the second minus the third. */
  ties: Int32Array;
  cracks: Crack[];
  /** The named surfaces. */
  groups: { name: string; elements: Int32Array }[];
  cases: LoadCase[];
}

export type ModelMessage = { type: "model"; model: Model };

export function userPoint({ origin, length }: Pick<Model, "origin" | "length">, x: ArrayLike<number>): Vector {
  return [origin[0] + length * x[0], origin[1] + length * x[1], origin[2] + length * x[2]];
}

export function modelPoint({ origin, length }: Pick<Model, "origin" | "length">, x: ArrayLike<number>): Vector {
  return [(x[0] - origin[0]) / length, (x[1] - origin[1]) / length, (x[2] - origin[2]) / length];
}

/** The strain that a stress makes in a zone: (s - nu / (1 + nu) tr(s) I) / (2 mu). */
export function strainOf({ mu, nu }: Pick<Zone, "mu" | "nu">, stress: Symmetric): Symmetric {
  const mean = nu / (1 + nu) * (stress[0] + stress[1] + stress[2]);
  return stress.map((value, k) => (value - (k < 3 ? mean : 0)) / (2 * mu)) as Symmetric;
}

/** For each boundary element, a bit for each displacement component that is prescribed. Load cases agree on them. */
export function heldComponents({ boundaryCount }: Pick<Model, "boundaryCount">, { conditions }: LoadCase): Uint8Array {
  const held = new Uint8Array(boundaryCount);
  for (const { elements, displacement } of conditions) {
    const bits = displacement.reduce((sum: number, value, i) => value === null ? sum : sum | 1 << i, 0);
    for (const element of elements) held[element] |= bits;
  }
  return held;
}

/**
 * The remote displacement is the remote strain times the user's coordinates. This is its value at the model's origin,
 * in the user's units. It is taken out before the solve and put back after, since it can dwarf all the rest.
 */
export function remoteTranslation({ zones, origin, stress }: Model, { remoteStress }: LoadCase): Vector {
  const zone = zones.find(({ unbounded }) => unbounded);
  return zone ? times(contract(strainOf(zone, remoteStress), origin), 1 / stress) : [0, 0, 0];
}

/** Joins the zones that are bonded to each other, so that each set is one body. */
export function bodiesOf({ zones, back, front, boundaryCount }: Model): DisjointSets {
  const bodies = new DisjointSets(zones.length);
  for (let e = 0; e < boundaryCount; e++) if (front[e] >= 0) bodies.join(back[e], front[e]);
  return bodies;
}
