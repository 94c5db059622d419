/** The boundary of a plane body, as edges with the solid on their left. */
import { boxDistanceSquared, type BoxTree, buildBoxTree, searchBoxes } from "../../base/box_tree.ts";
import { lagrangeAt } from "../../base/plane/slots.ts";
import { cross, distanceToSegment, dot, minus, norm, type Vector, vectorAt } from "../../base/vector.ts";
import type { FaceLoads } from "../loads.ts";

export interface Edge {
  /** The start, the end and, if it is quadratic, the middle. */
  nodes: number[];
  loads: FaceLoads;
}

export interface Outline {
  /** x, y and z = 0 of each node. Nodes that are on no edge lie inside. */
  coordinates: number[];
  edges: Edge[];
}

/** The parameter of each node of an edge. */
export const EDGE_NODES = [0, 1, 0.5];
/** Where the boundary turns by more than this, tractions may jump. */
export const CORNER_ANGLE = Math.PI / 9;

/** The Lagrange polynomials of some abscissae, at s. */
export function lagrange(abscissae: ArrayLike<number>, s: number): number[] {
  const values = new Float64Array(abscissae.length);
  return lagrangeAt(abscissae, s, values), [...values];
}

/** The shape functions of an edge with two or three nodes, and their derivatives. */
export function edgeShapes(count: number, s: number): { values: number[]; slopes: number[] } {
  return count === 2
    ? { values: [1 - s, s], slopes: [-1, 1] }
    : { values: [(1 - s) * (1 - 2 * s), s * (2 * s - 1), 4 * s * (1 - s)], slopes: [4 * s - 3, 4 * s - 1, 4 - 8 * s] };
}

/** A point of an edge, and the derivative of its position by s. The outward normal is along (tangent y, -tangent x). */
export function edgeAt(
  coordinates: ArrayLike<number>,
  { nodes }: Pick<Edge, "nodes">,
  s: number,
): { position: Vector; tangent: Vector } {
  const { values, slopes } = edgeShapes(nodes.length, s), position: Vector = [0, 0, 0], tangent: Vector = [0, 0, 0];
  for (let a = 0; a < nodes.length; a++) {
    for (let i = 0; i < 2; i++) {
      position[i] += values[a] * coordinates[3 * nodes[a] + i], tangent[i] += slopes[a] * coordinates[3 * nodes[a] + i];
    }
  }
  return { position, tangent };
}

/** The part of an edge between two successive nodes, `start` and `end`, at the parameters `from` and `to`. */
export interface Side {
  edge: number;
  start: number;
  end: number;
  from: number;
  to: number;
}

export function sidesOf({ edges }: Outline): Side[] {
  return edges.flatMap(({ nodes }, edge) =>
    (nodes.length === 2 ? [[0, 1]] : [[0, 2], [2, 1]]).map(([a, b]) => (
      { edge, start: nodes[a], end: nodes[b], from: EDGE_NODES[a], to: EDGE_NODES[b] }
    ))
  );
}

/** The sides that meet at a node of the boundary, and the angle by which it turns there: positive if convex. */
export interface Joint {
  before: Side;
  after: Side;
  tangents: [Vector, Vector];
  turn: number;
}

export function jointsOf(outline: Outline): Map<number, Joint> {
  const { coordinates, edges } = outline,
    sides = sidesOf(outline),
    ending = new Map(sides.map((side) => [side.end, side]));
  return new Map(sides.map((after) => {
    const before = ending.get(after.start)!, a = edgeAt(coordinates, edges[before.edge], before.to).tangent;
    const b = edgeAt(coordinates, edges[after.edge], after.from).tangent;
    return [after.start, { before, after, tangents: [a, b], turn: Math.atan2(cross(a, b)[2], dot(a, b)) }];
  }));
}

/** Distances to the chords of an outline's sides. */
export class Chords {
  readonly sides: Side[];
  #ends: [Vector, Vector][];
  #tree: BoxTree;

  constructor(outline: Outline) {
    this.sides = sidesOf(outline);
    this.#ends = this.sides.map((
      { start, end },
    ) => [vectorAt(outline.coordinates, start), vectorAt(outline.coordinates, end)]);
    this.#tree = buildBoxTree(Float64Array.from(
      this.#ends.flatMap(([a, b]) => [Math.min, Math.max].flatMap((pick) => a.map((x, i) => pick(x, b[i])))),
    ));
  }

  lengthOf(side: number): number {
    return norm(minus(...this.#ends[side]));
  }

  /** The nearest side, of those that do not touch the node `apart`. */
  nearest(point: Vector, apart = -1): { side: number; distance: number } {
    const best = { side: -1, distance: Infinity };
    searchBoxes(this.#tree, (bounds, at) => boxDistanceSquared(bounds, at, ...point) < best.distance ** 2, (side) => {
      const length = distanceToSegment(point, ...this.#ends[side]), { start, end } = this.sides[side];
      if (length < best.distance && start !== apart && end !== apart) best.side = side, best.distance = length;
    });
    return best;
  }

  /** The distance from the boundary, negative outside. */
  depth(point: Vector): number {
    const [x, y] = point;
    let sign = -1;
    searchBoxes(this.#tree, (bounds, at) => bounds[at + 1] <= y && y <= bounds[at + 4], (side) => {
      const [[ax, ay], [bx, by]] = this.#ends[side];
      if (ay > y !== by > y && x < ax + (y - ay) * (bx - ax) / (by - ay)) sign = -sign;
    });
    return sign * this.nearest(point).distance;
  }
}
