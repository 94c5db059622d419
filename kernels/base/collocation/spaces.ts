/** The functions that interpolate values and fluxes. */

import { evaluate, SHAPES, STRIDE, type Surface } from "../elements.ts";
import { KIND } from "../mesh.ts";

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

/** How far the nodes of a discontinuous element lie from its edges, in its own coordinates. */
const QUAD_INSET = 1 / 6, TRIANGLE_INSET = 1 / 8;

type Term = (u: number, v: number) => number;

/**
 * A discontinuous quadratic element of 6 or 9 nodes. `onFront` says which of the corners, and then of the edges, are on
 * a crack front. The functions are then quadratics times the square root of the depth behind it, so the element's
 * middle nodes must not be at the quarter points.
 */
export function discontinuousBasis(onFront: boolean[], inset = TRIANGLE_INSET): Basis {
  const corners = onFront.length / 2, shape = SHAPES[corners === 3 ? KIND.tri6 : KIND.quad9];
  const linear = SHAPES[corners === 3 ? KIND.tri3 : KIND.quad4].functions,
    isEdge = (a: number): boolean => onFront[corners + a % corners];
  // Each front edge, and each lone front corner, gives a factor: 1 less the linear functions of its corners.
  const fronts = shape.nodes.slice(0, corners).flatMap((_, a) =>
    isEdge(a) ? [[a, (a + 1) % corners]] : onFront[a] && !isEdge(a + corners - 1) ? [[a]] : []
  );
  const root: Term = (u, v) => {
    let depth = 1;
    for (const own of fronts) depth *= own.reduce((rest, a) => rest - evaluate(linear, a, u, v), 1);
    return Math.sqrt(Math.max(0, depth));
  };
  const [start, scale] = corners === 3 ? [inset, 1 - 3 * inset] : [QUAD_INSET, 1 - 2 * QUAD_INSET];
  const nodes = shape.nodes.map(([u, v]): [number, number] => [start + scale * u, start + scale * v]);
  const factors = nodes.map(([u, v]) => 1 / root(u, v));
  return {
    nodes,
    rooted: fronts.length > 0,
    evaluate(u, v, out): void {
      const own = root(u, v), s = (u - start) / scale, t = (v - start) / scale;
      for (let a = 0; a < nodes.length; a++) out[a] = own * factors[a] * evaluate(shape.functions, a, s, t);
    },
  };
}
