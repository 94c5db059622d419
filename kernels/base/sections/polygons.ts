/** Plane regions with straight edges. */
import type { LineModel, Point } from "../plane/mod.ts";

/** An edge is straight if its middle node is within this share of its length of the middle of its chord. */
const STRAIGHT = 1e-6;

export function pointAt({ coordinates }: Pick<LineModel, "coordinates">, node: number): Point {
  return [coordinates[3 * node], coordinates[3 * node + 1]];
}

/** The pairs of nodes that stand for an edge, given by its start, end and middle node: two pairs if it is curved. */
export function chordsOf(model: Pick<LineModel, "coordinates">, [start, end, middle]: Iterable<number>): number[][] {
  if (middle < 0) return [[start, end]];
  const [a, b, c] = [start, end, middle].map((node) => pointAt(model, node));
  const offset = Math.hypot(c[0] - (a[0] + b[0]) / 2, c[1] - (a[1] + b[1]) / 2);
  return offset > STRAIGHT * Math.hypot(b[0] - a[0], b[1] - a[1]) ? [[start, middle], [middle, end]] : [[start, end]];
}

/** The area to the left of closed loops of chords, which is negative for a hole. */
export function areaOf(chords: Point[][]): number {
  const [x0] = chords[0][0];
  return chords.reduce((sum, [a, b]) => sum + ((a[0] + b[0]) / 2 - x0) * (b[1] - a[1]), 0);
}

/** Whether a point is inside closed loops of chords. */
export function encloses(chords: Point[][], [x, y]: Point): boolean {
  const crossed = chords.filter(([a, b]) =>
    a[1] > y !== b[1] > y && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
  );
  return crossed.length % 2 === 1;
}

/** The share of the way along a chord that is nearest to a point, and the distance. */
export function nearestOn([a, b]: Point[], [x, y]: Point): { share: number; distance: number } {
  const dx = b[0] - a[0], dy = b[1] - a[1];
  const share = Math.max(0, Math.min(1, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy)));
  return { share, distance: Math.hypot(a[0] + share * dx - x, a[1] + share * dy - y) };
}

/** The index of the item with the least score. */
export function leastOf<T>(items: T[], score: (item: T) => number): number {
  const scores = items.map(score);
  return scores.reduce((best, value, k) => value < scores[best] ? k : best, 0);
}
