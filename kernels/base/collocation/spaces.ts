/** The functions that interpolate values and fluxes. */
import { invertSmall } from "../dense/small.ts";
import { evaluate, SHAPES, STRIDE, type Surface } from "../elements.ts";

/** Up to STRIDE functions on one element, each 1 at its own node. */
export interface Basis {
  nodes: [number, number][];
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

function basisThrough(nodes: [number, number][], terms: Term[]): Basis {
  const n = nodes.length, inverse = invertSmall(n, terms.flatMap((term) => nodes.map(([u, v]) => term(u, v))));
  return {
    nodes,
    evaluate(u, v, out): void {
      for (let a = 0; a < n; a++) out[a] = 0;
      for (let k = 0; k < n; k++) {
        for (let a = 0, value = terms[k](u, v); a < n; a++) out[a] += inverse[a * n + k] * value;
      }
    },
  };
}

/** Nodes and functions along one direction of a quadrilateral, which may have a front at either end. */
function lineBasis(low: boolean, high: boolean): { places: number[]; terms: ((x: number) => number)[] } {
  const places = [QUAD_INSET, 0.5, 1 - QUAD_INSET], powers = [0, 1, 2];
  if (low === high) return { places, terms: powers.map((p) => (x) => (low ? x * (1 - x) : 1) * x ** p) };
  // On a quarter-point element the depth s behind the front is x^2, so these are sqrt(s) times a parabola in s.
  const turn = (x: number): number => low ? x : 1 - x;
  return { places: places.map((s) => turn(Math.sqrt(s))), terms: powers.map((p) => (x) => turn(x) ** (2 * p + 1)) };
}

/**
 * A discontinuous quadratic element of 6 or 9 nodes. Where an edge is on a crack front, its functions vanish as the
 * square root of the depth, given that the element's middle nodes are at the quarter points.
 */
export function discontinuousBasis(onFront: boolean[], inset = TRIANGLE_INSET): Basis {
  if (onFront.length === 4) {
    const first = lineBasis(onFront[3], onFront[1]), second = lineBasis(onFront[0], onFront[2]);
    return basisThrough(
      second.places.flatMap((v) => first.places.map((u): [number, number] => [u, v])),
      second.terms.flatMap((g) => first.terms.map((f): Term => (u, v) => f(u) * g(v))),
    );
  }
  const edge = onFront.filter(Boolean).length === 1 ? onFront.indexOf(true) : -1;
  const nodes = SHAPES[1].nodes.map(([u, v]): [number, number] => {
    const shares = [1 - u - v, u, v].map((share) => inset + (1 - 3 * inset) * share), apex = (edge + 2) % 3;
    if (edge < 0) return [shares[1], shares[2]];
    const root = Math.sqrt(shares[apex]);
    const moved = shares.map((share, a) => a === apex ? root : share * (1 - root) / (1 - shares[apex]));
    return [moved[1], moved[2]];
  });
  const root: Term = (u, v) => (onFront[0] ? v : 1) * (onFront[1] ? 1 - u - v : 1) * (onFront[2] ? u : 1);
  const powers = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
  return basisThrough(nodes, powers.map(([i, j]) => (u, v) => root(u, v) * u ** i * v ** j));
}
