/** Triangles inside closed outlines, by refinement of a constrained Delaunay triangulation. */
import cdt2d from "cdt2d";
import { InputError } from "../../base/errors.ts";
import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import type { Point } from "../../base/plane/specs.ts";
import type { Run } from "./curves.ts";

/** How fast cells may grow with their distance from a short boundary element. */
const GROWTH = 0.3;
/** A triangle is split when its circumradius exceeds this share of the local size. An equilateral one has 0.58. */
const SPLIT = 0.72;
const SMOOTHING_SWEEPS = 3;
/** Cells make dense matrices, so more nodes than this are a slip in `size`. */
const MAX_POINTS = 20_000;

type Edge = [number, number];

function circumcentre([ax, ay]: Point, b: Point, c: Point): Point {
  const bx = b[0] - ax, by = b[1] - ay, cx = c[0] - ax, cy = c[1] - ay, area = 2 * (bx * cy - by * cx);
  const bb = bx * bx + by * by, cc = cx * cx + cy * cy;
  return [ax + (cy * bb - by * cc) / area, ay + (bx * cc - cx * bb) / area];
}

/** Adds inner points to `points`, and returns the triangles. */
function triangulate(points: Point[], edges: Edge[], size: number | undefined, place: string): number[][] {
  const fixed = points.length, connect = (): number[][] => cdt2d(points, edges, { exterior: false });
  const sides = edges.map(([a, b]) => {
    const [ax, ay] = points[a], [bx, by] = points[b];
    return { ax, ay, bx, by, x: (ax + bx) / 2, y: (ay + by) / 2, length: Math.hypot(bx - ax, by - ay) };
  });
  const largest = size ?? sides.reduce((most, { length }) => Math.max(most, length), 0);
  /** The size wanted at a point; Infinity if it is outside, or so near a boundary element as to flatten its cell. */
  const sizeAt = ([x, y]: Point): number => {
    let least = largest, inside = false;
    for (const side of sides) {
      const { ax, ay, bx, by, length } = side, distance = Math.sqrt((x - side.x) ** 2 + (y - side.y) ** 2);
      if (distance < 0.55 * length) return Infinity;
      if (ay > y !== by > y && x < ax + (y - ay) * (bx - ax) / (by - ay)) inside = !inside;
      least = Math.min(least, length + GROWTH * distance);
    }
    return inside ? least : Infinity;
  };
  let triangles = connect();
  for (;;) {
    const added: Point[] = [];
    for (const [a, b, c] of triangles) {
      const centre = circumcentre(points[a], points[b], points[c]), reach = SPLIT * sizeAt(centre);
      const radius = Math.hypot(centre[0] - points[a][0], centre[1] - points[a][1]);
      const clear = ([x, y]: Point): boolean => (x - centre[0]) ** 2 + (y - centre[1]) ** 2 > reach * reach;
      if (radius > reach && added.every(clear) && points.every(clear)) added.push(centre);
    }
    if (added.length === 0) break;
    if (points.push(...added) > MAX_POINTS) {
      throw new InputError(`${place}: the cells would have more than ${MAX_POINTS} corners. Give a larger size.`);
    }
    triangles = connect();
  }
  for (let sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++) {
    const sums = points.map(() => [0, 0, 0]);
    for (const triangle of triangles) {
      for (const a of triangle) {
        for (const b of triangle) if (a !== b) sums[a][0] += points[b][0], sums[a][1] += points[b][1], sums[a][2]++;
      }
    }
    sums.forEach(([x, y, count], a) => {
      if (a >= fixed && sizeAt([x / count, y / count]) < Infinity) points[a] = [x / count, y / count];
    });
    triangles = connect();
  }
  return triangles;
}

/** Fills the region that the runs enclose. Their elements become edges of the cells. */
export function fillWithTriangles(
  builder: MeshBuilder,
  runs: Run[],
  { order, size }: { order: number; size?: number },
  place: string,
): number[] {
  const nodes = [...new Set(runs.flatMap((run) => run.nodes.filter((_, k) => k % order === 0)))];
  const pointOf = new Map(nodes.map((node, k) => [node, k])), middles = new Map<string, number>(), edges: Edge[] = [];
  const points = nodes.map((node): Point => [builder.coordinates[3 * node], builder.coordinates[3 * node + 1]]);
  const key = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;
  for (const run of runs) {
    for (let k = order; k < run.nodes.length; k += order) {
      edges.push([pointOf.get(run.nodes[k - order])!, pointOf.get(run.nodes[k])!]);
      middles.set(key(...edges.at(-1)!), run.nodes[k - 1]);
    }
  }
  const triangles = triangulate(points, edges, size, place);
  for (const point of points.slice(nodes.length)) nodes.push(builder.addNode(...point, 0));
  const middleOf = (a: number, b: number): number => {
    const [[ax, ay], [bx, by]] = [points[a], points[b]];
    if (!middles.has(key(a, b))) middles.set(key(a, b), builder.addNode((ax + bx) / 2, (ay + by) / 2, 0));
    return middles.get(key(a, b))!;
  };
  return triangles.map((corners) =>
    builder.addElement(order === 2 ? KIND.tri6 : KIND.tri3, [
      ...corners.map((a) => nodes[a]),
      ...order === 2 ? corners.map((a, k) => middleOf(a, corners[(k + 1) % 3])) : [],
    ])
  );
}
