/** Triangles inside closed outlines, by refinement of a constrained Delaunay triangulation. */
import cdt2d from "cdt2d";
import { InputError } from "./errors.ts";

/** A triangle is split when its circumradius exceeds this share of the local size. An equilateral one has 0.58. */
const SPLIT = 0.72;
const SMOOTHING_SWEEPS = 3;
/** Cells make dense matrices, so more nodes than this are a slip in `size`. */
const MAX_POINTS = 20_000;

type Point = [number, number];
export type Edge = [number, number];

export interface TriangulationOptions {
  /** The longest edge wanted: by default the longest that is given. */
  size?: number;
  /** How fast triangles may grow with their distance from a short edge. */
  growth?: number;
  /** Edges inside the region that the triangles must keep. */
  slits?: Edge[];
}

function circumcentre([ax, ay]: Point, b: Point, c: Point): Point {
  const bx = b[0] - ax, by = b[1] - ay, cx = c[0] - ax, cy = c[1] - ay, area = 2 * (bx * cy - by * cx);
  const bb = bx * bx + by * by, cc = cx * cx + cy * cy;
  return [ax + (cy * bb - by * cc) / area, ay + (bx * cc - cx * bb) / area];
}

/** Fills the region that `outline` encloses. It adds inner points to `points`, and returns the triangles. */
export function triangulate(
  points: Point[],
  outline: Edge[],
  options: TriangulationOptions,
  place: string,
): number[][] {
  const { size, growth = 0.3, slits = [] } = options, edges = [...outline, ...slits];
  const fixed = points.length, connect = (): number[][] => cdt2d(points, edges, { exterior: false });
  const sides = edges.map(([a, b], k) => {
    const [ax, ay] = points[a], [bx, by] = points[b];
    return {
      ax,
      ay,
      bx,
      by,
      x: (ax + bx) / 2,
      y: (ay + by) / 2,
      length: Math.hypot(bx - ax, by - ay),
      slit: k >= outline.length,
    };
  });
  const largest = size ?? sides.reduce((most, { length }) => Math.max(most, length), 0);
  /** The size wanted at a point; Infinity if it is outside, or so near a boundary element as to flatten its cell. */
  const sizeAt = ([x, y]: Point): number => {
    let least = largest, inside = false, gap = Infinity;
    for (const side of sides) {
      const { ax, ay, bx, by, length } = side, distance = Math.sqrt((x - side.x) ** 2 + (y - side.y) ** 2);
      if (distance < 0.55 * length) {
        if (side.slit || slits.length === 0) return Infinity;
        gap = Math.min(gap, Math.abs((x - ax) * (by - ay) - (y - ay) * (bx - ax)) / length);
      }
      if (!side.slit && ay > y !== by > y && x < ax + (y - ay) * (bx - ax) / (by - ay)) inside = !inside;
      least = Math.min(least, length + growth * distance);
    }
    // Small triangles round a slit matter more than flat ones along a long edge of the outline.
    return inside && gap > 0.55 * least ? least : Infinity;
  };
  let triangles = connect();
  for (;;) {
    const added: Point[] = [];
    for (const [a, b, c] of triangles) {
      let centre = circumcentre(points[a], points[b], points[c]);
      const radius = Math.hypot(centre[0] - points[a][0], centre[1] - points[a][1]);
      // A needle from a slit has its circumcentre far off, where there may be no room.
      if (slits.length > 0 && sizeAt(centre) === Infinity) {
        centre = [0, 1].map((i) => (points[a][i] + points[b][i] + points[c][i]) / 3) as Point;
      }
      const reach = SPLIT * sizeAt(centre);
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
