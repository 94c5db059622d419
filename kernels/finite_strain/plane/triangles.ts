/** Interior points of a plane body, and the triangles between them. */
import cdt2d from "cdt2d";
import Delaunator from "delaunator";
import { InputError } from "../../base/errors.ts";
import { KIND, type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { fillWithPoints, type Seed } from "../../base/scattered/fill.ts";
import {
  cross,
  distance,
  formatPoint,
  minus,
  norm,
  plus,
  times,
  unit,
  type Vector,
  vectorAt,
} from "../../base/vector.ts";
import { Chords, CORNER_ANGLE, edgeAt, jointsOf, type Outline, type Side, sidesOf } from "./outline.ts";

/** Below this sine of an angle, a triangle is flat but for rounding. */
const FLAT = 1e-9;

/** Points inside an outline, by default as far apart as its nodes are along most of its length. */
export function fillOutline(outline: Outline, spacing?: number): Vector[] {
  const chords = new Chords(outline), at = (node: number): Vector => vectorAt(outline.coordinates, node);
  const seeds = [...jointsOf(outline)].map(([node, { before, after, tangents, turn }]): Seed => {
    const [x, y] = unit(plus(unit(tangents[0]), unit(tangents[1])));
    return {
      position: at(node),
      spacing: (distance(at(before.start), at(node)) + distance(at(node), at(after.end))) / 2,
      normal: Math.abs(turn) > CORNER_ANGLE ? undefined : [y, -x, 0],
    };
  });
  const moment = (power: number): number => seeds.reduce((sum, seed) => sum + seed.spacing ** power, 0);
  return fillWithPoints(seeds, 2, spacing ?? moment(2) / moment(1), (point) => chords.depth(point), "points.spacing");
}

/**
 * The triangles on the left of the chords, and all that they reach without crossing one; or undefined if some chord is
 * not a side. `corners` lists three nodes for each triangle, in either sense.
 */
function enclosed(coordinates: number[], corners: number[], chords: number[][]): number[][] | undefined {
  const count = coordinates.length / 3,
    leftOf = new Map<number, number[]>(),
    at = (node: number): Vector => vectorAt(coordinates, node);
  for (let k = 0; k < corners.length; k += 3) {
    const [a, b, c] = corners.slice(k, k + 3);
    const first = minus(at(b), at(a)), second = minus(at(c), at(a)), area = cross(first, second)[2];
    // A sliver between nodes in a row has no sense of its own, and lies outside.
    if (Math.abs(area) < FLAT * norm(first) * norm(second)) continue;
    const triangle = area > 0 ? [a, b, c] : [a, c, b];
    triangle.forEach((from, side) => leftOf.set(from * count + triangle[(side + 1) % 3], triangle));
  }
  const walls = new Set(chords.map(([a, b]) => a * count + b)),
    found = new Set([...walls].map((key) => leftOf.get(key)));
  for (const triangle of found) {
    if (!triangle) return undefined;
    triangle.forEach((a, side) => {
      const b = triangle[(side + 1) % 3];
      if (!walls.has(a * count + b)) found.add(leftOf.get(b * count + a));
    });
  }
  return [...found] as number[][];
}

/** The anticlockwise constrained Delaunay triangles of the nodes that are in use, inside the given chords. */
export function triangulate(coordinates: number[], nodes: number[], chords: number[][]): number[][] {
  const at = (node: number): Vector => vectorAt(coordinates, node), points = nodes.map((node) => at(node).slice(0, 2));
  const constrained = (): number[] => {
    const local = new Map(nodes.map((node, k) => [node, k]));
    return cdt2d(points, chords.map((ends) => ends.map((node) => local.get(node))), { exterior: false }).flat();
  };
  const within = (corners: ArrayLike<number>): number[][] | undefined =>
    enclosed(coordinates, Array.from(corners, (k) => nodes[k]), chords);
  // The plain Delaunay triangles are found far faster, and mostly follow the boundary as they are.
  const triangles = within(new Delaunator(Float64Array.from(points.flat())).triangles) ?? within(constrained());
  if (!triangles) {
    throw new InputError("points: the nodes cannot be joined into triangles. Does the boundary cross itself?");
  }
  const used = new Set(triangles.flat()), stray = nodes.find((node) => !used.has(node));
  if (stray === undefined) return triangles;
  throw new InputError(`points: ${formatPoint(at(stray).slice(0, 2))} is too near the boundary, or outside it.`);
}

/** The triangles between all nodes of an outline. */
export function triangulateOutline(outline: Outline): number[][] {
  const nodes = Array.from({ length: outline.coordinates.length / 3 }, (_, node) => node);
  return triangulate(outline.coordinates, nodes, sidesOf(outline).map(({ start, end }) => [start, end]));
}

/** Six-node triangles. `known` gives the middle node of some sides, by "start,end"; new nodes follow the old. */
export function withMiddles(coordinates: number[], triangles: number[][], known: Map<string, number>): Mesh {
  const builder = new MeshBuilder(), middles = new Map(known);
  builder.coordinates = [...coordinates];
  for (const corners of triangles) {
    builder.addElement(KIND.tri6, [
      ...corners,
      ...corners.map((a, k) => {
        const b = corners[(k + 1) % 3];
        const middle = middles.get(`${a},${b}`) ??
          builder.addNode(...times(plus(vectorAt(coordinates, a), vectorAt(coordinates, b)), 0.5));
        return middles.set(`${b},${a}`, middle), middle;
      }),
    ]);
  }
  return builder.build();
}

/** Triangles between all nodes that follow the curves of the outline. */
export function curvedTriangles(outline: Outline, triangles: number[][]): Mesh {
  const coordinates = [...outline.coordinates];
  const middleOf = ({ edge, from, to }: Side): number =>
    coordinates.push(...edgeAt(coordinates, outline.edges[edge], (from + to) / 2).position) / 3 - 1;
  const middles = new Map(sidesOf(outline).map((side) => [`${side.start},${side.end}`, middleOf(side)]));
  return withMiddles(coordinates, triangles, middles);
}
