/** Interior points of a plane body, and the triangles between them. */
import cdt2d from "cdt2d";
import { InputError } from "../../base/errors.ts";
import { KIND, type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { seededRandom } from "../../base/random.ts";
import { fillWithPoints, type Seed } from "../../base/scattered/fill.ts";
import { cross, distance, formatPoint, minus, plus, times, unit, type Vector, vectorAt } from "../../base/vector.ts";
import { Chords, CORNER_ANGLE, edgeAt, jointsOf, type Outline, type Side, sidesOf } from "./outline.ts";

/** Four points of a lattice share a circle, which takes slow exact arithmetic to find. So they are moved by this share. */
const NUDGE = 1e-7;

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

/** The anticlockwise constrained Delaunay triangles of the nodes that are in use, inside the given chords. */
export function triangulate(coordinates: number[], nodes: number[], chords: number[][]): number[][] {
  const local = new Map(nodes.map((node, k) => [node, k])), at = (node: number): Vector => vectorAt(coordinates, node);
  const fixed = new Set(chords.flat()), random = seededRandom(1);
  const shortest = chords.reduce((least, [a, b]) => Math.min(least, distance(at(a), at(b))), Infinity);
  const found: number[][] = cdt2d(
    nodes.map((node) => at(node).slice(0, 2).map((x) => fixed.has(node) ? x : x + NUDGE * shortest * random())),
    chords.map((ends) => ends.map((node) => local.get(node))),
    { exterior: false },
  );
  const triangles = found.map((corners) => {
    const [a, b, c] = corners.map((k) => nodes[k]);
    return cross(minus(at(b), at(a)), minus(at(c), at(a)))[2] > 0 ? [a, b, c] : [a, c, b];
  });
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
