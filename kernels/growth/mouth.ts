/** Remeshes the boundary round crack mouths, so that their edges become edges of it. */
import { DisjointSets } from "../base/disjoint_sets.ts";
import { InputError } from "../base/errors.ts";
import { type Edge, triangulate } from "../base/triangulation.ts";
import { distance, dot, formatPoint, plus, times, type Vector } from "../base/vector.ts";
import { type Body, type Face, keyOf, type Side, sidesOf } from "./body.ts";
import { chartOf, type Flat } from "./chart.ts";

/** A face goes if it is within this many of its own radii, plus an edge of the mouth, from the mouth. */
const CLEARANCE = 0.6;
/** Quadratic triangles may grow fast: by this share of their distance from the mouth. */
const GROWTH = 0.7;

/** Connected faces of one sheet, and the new edges that lie on them. */
interface Cavity {
  faces: number[];
  sides: Side[];
}

function cavitiesOf(body: Body, points: Vector[], fresh: Side[]): Cavity[] {
  const { locator, sheets } = body, sets = new DisjointSets(body.faces.length), taken = new Set<number>();
  const homes = fresh.map((side) => {
    const home = locator.nearest(points[side[1]])!.element, length = distance(points[side[0]], points[side[2]]);
    const reach = length + CLEARANCE * locator.balls[4 * home + 3];
    for (const { element } of side.flatMap((node) => locator.within(points[node], reach))) {
      // The far side of a thin body may belong to the same sheet.
      if (sheets[element] !== sheets[home] || dot(body.normals[element], body.normals[home]) < 0) continue;
      taken.add(element), sets.join(element, home);
    }
    return home;
  });
  return [...Map.groupBy(taken, (face) => sets.find(face))].map(([root, faces]) => ({
    faces,
    sides: fresh.filter((_, k) => sets.find(homes[k]) === root),
  }));
}

function fill(body: Body, points: Vector[], { faces, sides }: Cavity, kept: Set<string>): Face[] {
  const origin = points[sides[0][1]], sheet = body.sheets[faces[0]];
  const centres = faces.map((face) => body.spotAt({ element: face, u: 1 / 3, v: 1 / 3 }));
  const chart = chartOf(centres, origin);
  if (!chart) {
    throw new InputError(
      `cracks: the surface near ${
        formatPoint(origin)
      } turns too far to be remeshed round the crack's mouth. Refine it there.`,
    );
  }
  const uses = [...Map.groupBy(faces.flatMap((face) => sidesOf(body.faces[face].nodes)), keyOf)];
  const outline = uses.filter(([, own]) => own.length === 1).map(([, [side]]) => side);
  const slits = [...uses.filter(([key, own]) => own.length > 1 && kept.has(key)).map(([, [side]]) => side), ...sides];
  const middles = new Map([...outline, ...slits].map((side) => [keyOf(side), side[1]]));
  const nodes = [...new Set([...outline, ...slits].flatMap(([first, , last]) => [first, last]))];
  const flat = nodes.map((node) => chart.flatten(points[node]));
  const edge = ([first, , last]: Side): Edge => [nodes.indexOf(first), nodes.indexOf(last)];
  const triangles = triangulate(flat, outline.map(edge), { slits: slits.map(edge), growth: GROWTH }, "cracks");
  const lifted = (place: Flat): number => {
    const { position, normal } = chart.raise(place);
    return points.push(body.lift(sheet, position, normal)[0]) - 1;
  };
  nodes.push(...flat.slice(nodes.length).map(lifted));
  const middleOf = (first: number, last: number): number => {
    const key = keyOf([nodes[first], -1, nodes[last]]), [a, b] = [flat[first], flat[last]];
    if (middles.get(key) === undefined) middles.set(key, lifted([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]));
    return middles.get(key)!;
  };
  return triangles.map((triangle) => {
    const corners = triangle.map((k) => nodes[k]);
    const centre = corners.reduce((sum: Vector, node) => plus(sum, points[node], 1 / 3), [0, 0, 0]);
    return {
      nodes: [...corners, ...triangle.map((k, a) => middleOf(k, triangle[(a + 1) % 3]))],
      parent: body.nearest(sheet, centre).element,
    };
  });
}

/** A face is refined under a front edge that is both nearer and shorter than this many of the face's radii. */
const NEAR = 1;

/**
 * The shadows of front edges on coarse faces that they come close to. As edges of the boundary, they refine it where
 * the ligament is thin. None touches another, one of the `mouths`, or the rim of its sheet.
 */
export function shadowsOf(body: Body, points: Vector[], edges: [Vector, Vector][], mouths: Side[]): Side[] {
  const { locator, sheets } = body, shadows: Side[] = [];
  const lengthOf = ([first, , last]: Side): number => distance(points[first], points[last]);
  for (const ends of body.faces.length > 0 ? edges : []) {
    const length = distance(...ends), middle = times(plus(...ends), 0.5), foot = locator.nearest(middle)!;
    const radius = locator.balls[4 * foot.element + 3], sheet = sheets[foot.element];
    if (Math.max(length, foot.distance) > NEAR * radius) continue;
    const [first, last] = ends.map((end) => body.nearest(sheet, end).position), span = distance(first, last);
    const centre = body.nearest(sheet, times(plus(first, last), 0.5)).position;
    const crowded = [...mouths, ...shadows].some((side) =>
      distance(points[side[1]], centre) < 0.75 * (span + lengthOf(side))
    );
    if (span < length / 2 || crowded || locator.within(centre, span).some(({ element }) => sheets[element] !== sheet)) {
      continue;
    }
    shadows.push([first, centre, last].map((point) => points.push(point) - 1) as Side);
  }
  return shadows;
}

/** The body's faces, remeshed where the given edges are not yet among theirs. New nodes are added to `points`. */
export function cutMouths(body: Body, points: Vector[], mouths: Side[]): Face[] {
  const cavities = cavitiesOf(body, points, mouths.filter((side) => !body.edges.has(keyOf(side))));
  const removed = new Set(cavities.flatMap(({ faces }) => faces)), kept = new Set(mouths.map(keyOf));
  return [
    ...body.faces.filter((_, e) => !removed.has(e)),
    ...cavities.flatMap((cavity) => fill(body, points, cavity, kept)),
  ];
}
