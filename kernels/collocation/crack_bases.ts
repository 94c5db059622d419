/** Discontinuous crack elements, whose functions hold the square root of the depth behind the front. */
import type { Basis, Space } from "../base/collocation/spaces.ts";
import { withoutQuarterPoints } from "../base/crack_front.ts";
import { evaluate, SHAPES, STRIDE } from "../base/elements.ts";
import { KIND } from "../base/mesh.ts";
import type { Crack, Model } from "../base/model.ts";
import {
  cross,
  distance,
  distanceToSegment,
  minus,
  norm,
  plus,
  times,
  unit,
  type Vector,
  vectorAt,
} from "../base/vector.ts";

/** How far the nodes of a discontinuous element lie from its edges, in its own coordinates. */
const QUAD_INSET = 1 / 6, TRIANGLE_INSET = 1 / 8;
/** An edge that leaves a front counts as making at least this sine with it. */
const LEAST_SINE = 0.2;
/** An element behind the front ones has the root too if its corners' depths differ by more than this factor. */
const STEEP = 1.5;

/**
 * A quadratic element of 6 or 9 nodes, times the square root of a product of factors. Each factor is linear, and is given
 * by its values at the corners.
 */
function rootedBasis(corners: number, factors: number[][], inset: number): Basis {
  const shape = SHAPES[corners === 3 ? KIND.tri6 : KIND.quad9];
  const linear = SHAPES[corners === 3 ? KIND.tri3 : KIND.quad4].functions;
  const polynomials = new Float64Array(9 * factors.length).map((_, k) =>
    factors[Math.floor(k / 9)].reduce((sum, value, a) => sum + value * linear[9 * a + k % 9], 0)
  );
  const root = (u: number, v: number): number => {
    let depth = 1;
    for (let k = 0; k < factors.length; k++) depth *= evaluate(polynomials, k, u, v);
    return Math.sqrt(Math.max(0, depth));
  };
  const [start, scale] = corners === 3 ? [inset, 1 - 3 * inset] : [QUAD_INSET, 1 - 2 * QUAD_INSET];
  const nodes = shape.nodes.map(([u, v]): [number, number] => [start + scale * u, start + scale * v]);
  const weights = nodes.map(([u, v]) => 1 / root(u, v));
  return {
    nodes,
    rooted: factors.some((own) => own.includes(0)),
    evaluate(u, v, out): void {
      const own = root(u, v), s = (u - start) / scale, t = (v - start) / scale;
      for (let a = 0; a < nodes.length; a++) out[a] = own * weights[a] * evaluate(shape.functions, a, s, t);
    },
  };
}

/** The edges of a crack's fronts, as chords; and at each of their corner nodes, the sum of their unit tangents. */
function outlineOf(
  { kinds, nodes, carriers, coordinates }: Model,
  { firstElement, endElement }: Crack,
): { chords: [Vector, Vector][]; tangents: Map<number, Vector> } {
  const chords: [Vector, Vector][] = [], tangents = new Map<number, Vector>();
  for (let e = firstElement; e < endElement; e++) {
    for (let a = 0, { corners } = SHAPES[kinds[e]]; a < corners; a++) {
      if (carriers[STRIDE * e + corners + a] >= 0) continue;
      const edge = [a, corners + a, (a + 1) % corners].map((k) => nodes[STRIDE * e + k]);
      const [first, middle, last] = edge.map((node) => vectorAt(coordinates, node));
      const bend = minus(times(middle, 2), plus(first, last));
      chords.push([first, middle], [middle, last]);
      for (const [node, side] of [[edge[0], 2], [edge[2], -2]]) {
        tangents.set(node, plus(tangents.get(node) ?? [0, 0, 0], unit(plus(minus(last, first), bend, side))));
      }
    }
  }
  return { chords, tangents };
}

/** The linear factors of the depth on one element of a crack: see `rootedBasis`. */
function depthFactors(model: Model, { chords, tangents }: ReturnType<typeof outlineOf>, e: number): number[][] {
  const { corners } = SHAPES[model.kinds[e]], carriers = model.carriers.subarray(STRIDE * e);
  const nodes = [...model.nodes.subarray(STRIDE * e, STRIDE * e + corners)];
  const points = nodes.map((node) => vectorAt(model.coordinates, node));
  const isEdge = (a: number): boolean => carriers[corners + a % corners] < 0;
  // A front edge gives a factor that is zero along it. A lone front corner gives the depth behind the front's tangent.
  const factors = nodes.flatMap((node, a) => {
    if (isEdge(a)) return [nodes.map((_, b) => +(b !== a && b !== (a + 1) % corners))];
    if (carriers[a] >= 0 || isEdge(a + corners - 1)) return [];
    const tangent = tangents.get(node);
    return [points.map((point) => {
      const offset = minus(point, points[a]);
      return tangent ? Math.max(LEAST_SINE * norm(offset), norm(cross(offset, tangent)) / norm(tangent)) : norm(offset);
    })];
  });
  if (factors.length > 0) return factors;
  const depths = points.map((point) =>
    chords.reduce((least, chord) => Math.min(least, distanceToSegment(point, ...chord)), Infinity)
  );
  return Math.max(...depths) > STEEP * Math.min(...depths) ? [depths] : [];
}

/** The corners of an element that are on a front, and its edges that are. */
export function frontParts({ kinds, carriers }: Model, e: number): { corners: number[]; edges: number[] } {
  const count = SHAPES[kinds[e]].corners;
  const from = (first: number): number[] =>
    [0, 1, 2, 3].filter((a) => a < count && carriers[STRIDE * e + first + a] < 0);
  return { corners: from(0), edges: from(count) };
}

/**
 * Whether all elements at the fronts are quadrilaterals with just one edge there. Only on those is collocation with
 * quarter points accurate: on triangles it gives K several percent low.
 */
export function suitsQuarterPoints(model: Model): boolean {
  return model.kinds.every((kind, e) => {
    const { corners, edges } = frontParts(model, e);
    return corners.length === 0 || (SHAPES[kind].corners === 4 && corners.length === 2 && edges.length === 1);
  });
}

/**
 * The model with no quarter points on its cracks. The faces that a front ends on have the square root too, so they keep
 * theirs, and the crack gets a node of its own where it shared one.
 */
export function withPlainCracks(model: Model): Model {
  const split = STRIDE * model.boundaryCount, plain = withoutQuarterPoints(model, model.boundaryCount);
  const coordinates = Array.from(plain), copies = new Map<number, number>();
  for (const node of new Set(model.nodes.subarray(0, split))) {
    const [quarter, middle] = [model.coordinates, plain].map((from) => vectorAt(from, node));
    if (!(distance(quarter, middle) > 0)) continue;
    copies.set(node, coordinates.push(...middle) / 3 - 1), coordinates.splice(3 * node, 3, ...quarter);
  }
  const nodes = model.nodes.map((node, slot) => slot < split ? node : copies.get(node) ?? node);
  return { ...model, coordinates: Float64Array.from(coordinates), nodes };
}

/** For each element of a model, its discontinuous functions: on all of each crack, or only along its fronts. */
export function crackBases(model: Model, extent: "all" | "fronts", inset = TRIANGLE_INSET): Space["bases"] {
  const bases: Space["bases"] = Array.from(model.kinds, () => undefined);
  for (const crack of model.cracks) {
    const outline = outlineOf(model, crack);
    for (let e = crack.firstElement; e < crack.endElement; e++) {
      if (extent === "fronts" && frontParts(model, e).corners.length === 0) continue;
      bases[e] = rootedBasis(SHAPES[model.kinds[e]].corners, depthFactors(model, outline, e), inset);
    }
  }
  return bases;
}
