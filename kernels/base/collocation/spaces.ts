/** The functions that interpolate values and fluxes. */

import { evaluate, SHAPES, STRIDE, type Surface } from "../elements.ts";

/** Up to STRIDE functions on one element, each 1 at its own node. */
export interface Basis {
  nodes: [number, number][];
  /** Whether they may behave as a square root at the element's edges. */
  rooted?: boolean;
  evaluate(u: number, v: number, out: Float64Array): void;
}

/** Functions on a surface. */
export interface Space {
  count: number;
  /** At STRIDE element + a: the number of the element's function a, or -1 where its coefficient is zero. */
  indices: Int32Array;
  /** For each element; absent where the field is zero. */
  bases: (Basis | undefined)[];
}

/** The shape functions of each surface kind. */
export const NODAL_BASES: Basis[] = SHAPES.map(({ nodes, functions }) => ({
  nodes,
  evaluate(u, v, out): void {
    for (let a = 0; a < nodes.length; a++) out[a] = evaluate(functions, a, u, v);
  },
}));

/** Continuous shape functions, numbered by the surface's nodes or by a table laid out like them. */
export function continuousSpace(surface: Surface, indices: Int32Array = surface.nodes): Space {
  const count = indices.reduce((most, index) => Math.max(most, index + 1), 0);
  return { count, indices, bases: Array.from(surface.kinds, (kind) => NODAL_BASES[kind]) };
}

/** Functions that no two elements share, numbered from `first`. */
export function separateSpace(bases: Space["bases"], first = 0): Space {
  const indices = new Int32Array(STRIDE * bases.length).fill(-1);
  let count = first;
  bases.forEach((basis, e) => basis?.nodes.forEach((_, a) => indices[STRIDE * e + a] = count++));
  return { count, indices, bases };
}
