import { NODAL_BASES, type Space } from "./collocation/spaces.ts";
import { Patch, SHAPES, STRIDE, type Surface } from "./elements.ts";
import { solveSmall } from "./dense/small.ts";
import { surfaceRule } from "./gauss.ts";
import { cross, distance, dot, minus, plus, times, unit, type Vector, vectorAt } from "./vector.ts";

/** A surface whose nodes carry openings; -1 marks those on a front. */
export type CrackSurface = Surface & { carriers: Int32Array };

/** A node of a crack front. */
export interface FrontPoint {
  node: number;
  /** An element that it belongs to. */
  element: number;
  /** The direction of growth in the crack's plane, and the crack's normal. */
  advance: Vector;
  normal: Vector;
  /** The limit of opening / sqrt(distance from the front) is the sum of these weights times the carriers' openings. */
  carriers: Int32Array;
  weights: Float64Array;
}

/** A front's nodes in order, anticlockwise about the normal: corner, middle, corner and so on. */
export interface Front {
  closed: boolean;
  points: FrontPoint[];
}

interface Edge {
  element: number;
  side: number;
  /** First, middle and last. */
  nodes: number[];
  /** The distance along the front to its first node, and its own length. */
  start: number;
  length: number;
}

/** A quadrature point near the front: its distances along and from it, and the shape functions there. */
interface Sample {
  along: number;
  depth: number;
  area: number;
  element: number;
  shapes: Float64Array;
}

/** The fit at a node reaches this many edge lengths along the front: enough to smooth an irregular mesh. */
const WINDOW = 1.5;

function chainsOf(surface: CrackSurface, first: number, end: number): Edge[][] {
  const leaving = new Map<number, Edge[]>(), arrivals = new Set<number>(), chains: Edge[][] = [];
  for (let element = first; element < end; element++) {
    for (let side = 0, { corners } = SHAPES[surface.kinds[element]]; side < corners; side++) {
      if (surface.carriers[STRIDE * element + corners + side] >= 0) continue;
      const nodes = [side, corners + side, (side + 1) % corners].map((a) => surface.nodes[STRIDE * element + a]);
      const [a, b, c] = nodes.map((node) => vectorAt(surface.coordinates, node));
      leaving.set(nodes[0], [...leaving.get(nodes[0]) ?? [], {
        element,
        side,
        nodes,
        start: 0,
        length: distance(a, b) + distance(b, c),
      }]);
      arrivals.add(nodes[2]);
    }
  }
  for (const origin of [...leaving.keys()].sort((a, b) => +arrivals.has(a) - +arrivals.has(b))) {
    const chain: Edge[] = [];
    for (
      let edge = leaving.get(origin)!.pop(), start = 0;
      edge;
      start += edge.length, edge = leaving.get(edge.nodes[2])?.pop()
    ) {
      chain.push({ ...edge, start });
    }
    if (chain.length > 0) chains.push(chain);
  }
  return chains;
}

/** The point and the tangent of an edge at t in [0, 1]. */
function curve({ coordinates }: Surface, { nodes }: Edge, t: number): [Vector, Vector] {
  const [a, b, c] = nodes.map((node) => vectorAt(coordinates, node));
  const blend = (wa: number, wb: number, wc: number): Vector => plus(plus(times(a, wa), b, wb), c, wc);
  return [blend((1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)), blend(4 * t - 3, 4 - 8 * t, 4 * t - 1)];
}

/** Samples the elements that touch a front. */
function samplesOf(
  surface: CrackSurface,
  { bases }: Space,
  first: number,
  end: number,
  chain: Edge[],
  closed: boolean,
): Sample[] {
  const edgesAt = Map.groupBy(
    chain.flatMap((edge) => [0, 2].map((k) => ({ edge, node: edge.nodes[k] }))),
    ({ node }) => node,
  );
  const samples: Sample[] = [], patch = new Patch();
  for (let element = first; element < end; element++) {
    const own = [
      ...surface.nodes.subarray(STRIDE * element, STRIDE * element + SHAPES[surface.kinds[element]].corners),
    ];
    const edges = new Set(own.flatMap((node) => edgesAt.get(node) ?? []).map(({ edge }) => edge));
    if (edges.size === 0) continue;
    const { corners } = patch.load(surface, element).shape,
      basis = bases[element] ?? NODAL_BASES[surface.kinds[element]];
    patch.integrate(surfaceRule(corners, 7), (u, v, area) => {
      const shapes = new Float64Array(basis.nodes.length);
      basis.evaluate(u, v, shapes);
      const sample = {
        along: 0,
        depth: Infinity,
        area,
        element,
        shapes,
      };
      for (const edge of edges) {
        // Where a front meets a surface at a slant, some points lie beyond its end.
        const low = !closed && edge === chain[0] ? -1 : 0, high = !closed && edge === chain.at(-1) ? 2 : 1;
        let t = 0.5;
        for (let step = 0; step < 8; step++) {
          const [x, tangent] = curve(surface, edge, t);
          t = Math.min(high, Math.max(low, t + dot(minus(patch.position, x), tangent) / dot(tangent, tangent)));
        }
        const depth = distance(patch.position, curve(surface, edge, t)[0]);
        if (depth < sample.depth) sample.depth = depth, sample.along = edge.start + t * edge.length;
      }
      samples.push(sample);
    });
  }
  return samples;
}

/**
 * Fits opening / sqrt(depth) = P(s) + Q(s) depth by weighted least squares, where s runs along the front from the node
 * and P and Q are parabolas, and returns the weights that give P(0). A Galerkin solution is most accurate in such means.
 * Points count by sqrt(depth), since right at a curved front the quarter-point map is slightly distorted.
 * At the end of a front the parabolas are even. A free surface has a thin layer in which the opening is not a square
 * root, and a slope would carry that on to a peak that is not there.
 */
function fitWeights(
  { indices }: Space,
  samples: Sample[],
  along: number,
  reach: number,
  period: number,
  atEnd: boolean,
): Pick<FrontPoint, "carriers" | "weights"> {
  const rows = samples.flatMap((sample) => {
    const offset = sample.along - along,
      s = (offset - (period ? period * Math.round(offset / period) : 0)) / reach,
      d = sample.depth / reach,
      odd = atEnd ? 0 : s;
    return Math.abs(s) < 1
      ? [{
        sample,
        weight: sample.area * (1 - s * s) ** 2 * Math.sqrt(d),
        terms: [1, odd, s * s, d, odd * d, s * s * d],
      }]
      : [];
  });
  const gram = new Float64Array(36), weights = new Map<number, number>();
  for (const { weight, terms } of rows) gram.forEach((_, k) => gram[k] += weight * terms[k % 6] * terms[k / 6 | 0]);
  // The odd terms, which are then zero, must not make the matrix singular.
  if (atEnd) gram[7] = gram[28] = 1;
  const influence = solveSmall(6, gram, [1, 0, 0, 0, 0, 0]);

  for (const { sample, weight, terms } of rows) {
    const factor = weight * terms.reduce((sum, term, k) => sum + term * influence[k], 0) / Math.sqrt(sample.depth);
    sample.shapes.forEach((shape, a) => {
      const carrier = indices[STRIDE * sample.element + a];
      if (carrier >= 0) weights.set(carrier, (weights.get(carrier) ?? 0) + factor * shape);
    });
  }
  return { carriers: Int32Array.from(weights.keys()), weights: Float64Array.from(weights.values()) };
}

/**
 * The sum of the normals at each node of the given elements. A quarter-point element has no normal on the front, so it
 * first gets its middle nodes back.
 */
function normalsOf(surface: CrackSurface, elements: Set<number>, quarterPoints: boolean): Map<number, Vector> {
  const normals = new Map<number, Vector>(), patch = new Patch();
  for (const e of elements) {
    const { nodeCount, nodes: places } = SHAPES[surface.kinds[e]];
    const nodes = [...surface.nodes.subarray(STRIDE * e, STRIDE * e + nodeCount)];
    const own = {
      coordinates: Float64Array.from(nodes.flatMap((node) => vectorAt(surface.coordinates, node))),
      kinds: surface.kinds.subarray(e, e + 1),
      nodes: Int32Array.from(nodes.keys()),
      carriers: surface.carriers.subarray(STRIDE * e),
    };
    patch.load(quarterPoints ? { ...own, coordinates: withoutQuarterPoints(own, 0) } : own, 0);
    // Weighting by area leaves out a corner whose two edges run on in one line.
    nodes.forEach((node, a) => {
      const { normal, jacobian } = patch.at(...places[a]);
      normals.set(node, plus(normals.get(node) ?? [0, 0, 0], normal, jacobian));
    });
  }
  return normals;
}

/** The fronts of the crack made of the elements from `first` up to `end`. The opening has shape functions, unless others are given. */
export function findFronts(surface: CrackSurface, first: number, end: number, given?: Space): Front[] {
  const space = given ?? { count: 0, indices: surface.carriers, bases: [] };
  return chainsOf(surface, first, end).map((chain) => {
    const last = chain.at(-1)!,
      closed = chain[0].nodes[0] === last.nodes[2],
      samples = samplesOf(surface, space, first, end, chain, closed);
    const normals = normalsOf(surface, new Set(samples.map(({ element }) => element)), !given);
    /** A node, as seen from the one or two edges that it lies on, each with its parameter there. */
    const point = (...views: [Edge, number][]): FrontPoint => {
      const tangent = unit(
        views.reduce((sum: Vector, [edge, t]) => plus(sum, unit(curve(surface, edge, t)[1])), [0, 0, 0]),
      );
      const [edge, t] = views[0], reach = WINDOW * views.reduce((sum, [{ length }]) => sum + length, 0) / views.length;
      const fit = fitWeights(
        space,
        samples,
        edge.start + t * edge.length,
        reach,
        closed ? last.start + last.length : 0,
        !closed && views.length === 1 && t !== 0.5,
      );
      const node = edge.nodes[2 * t], advance = unit(cross(tangent, normals.get(node)!));
      return { ...fit, node, element: edge.element, advance, normal: cross(advance, tangent) };
    };
    const points = chain.flatMap((
      edge,
      k,
    ) => [k > 0 || closed ? point([edge, 0], [chain.at(k - 1)!, 1]) : point([edge, 0]), point([edge, 0.5])]);
    return { closed, points: closed ? points : [...points, point([last, 1])] };
  });
}

/** The coordinates of a surface with its quarter points back in the middle. Its cracks start at element `first`. */
export function withoutQuarterPoints(
  { coordinates, kinds, nodes, carriers }: CrackSurface,
  first: number,
): Float64Array {
  const plain = coordinates.slice(),
    frontNodes = new Set(nodes.filter((node, slot) => slot >= STRIDE * first && node >= 0 && carriers[slot] < 0));
  for (let e = 0; e < kinds.length; e++) {
    const { corners, nodeCount } = SHAPES[kinds[e]],
      onFront = (a: number): boolean => frontNodes.has(nodes[STRIDE * e + a]);
    const at = (a: number, from = coordinates): Vector => vectorAt(from, nodes[STRIDE * e + a]);
    for (let a = 0; a < corners; a++) {
      const b = (a + 1) % corners,
        [front, behind] = onFront(a) ? [at(a), at(b)] : [at(b), at(a)],
        chord = minus(behind, front);
      if (onFront(a) === onFront(b)) continue;
      // A parabola is 4/3 as far from its chord in the middle as at a quarter.
      const offset = minus(at(corners + a), plus(front, chord, 0.25));
      plain.set(plus(plus(front, chord, 0.5), offset, 4 / 3), 3 * nodes[STRIDE * e + corners + a]);
    }
    if (nodeCount < 9 || ![0, 1, 2, 3].some(onFront)) continue;
    const centre = [0, 1, 2, 3].reduce((sum: Vector, a) => plus(plus(sum, at(a), -0.25), at(4 + a, plain), 0.5), [
      0,
      0,
      0,
    ]);
    plain.set(centre, 3 * nodes[STRIDE * e + 8]);
  }
  return plain;
}
