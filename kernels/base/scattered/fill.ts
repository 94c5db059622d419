import { InputError } from "../errors.ts";
import { distance, plus, type Vector } from "../vector.ts";

/** A node of the boundary, with the distance to its neighbours there and, unless it is on a corner, its outward normal. */
export interface Seed {
  position: Vector;
  spacing: number;
  normal?: Vector;
}

/** No point comes nearer to another, or to the boundary, than this share of the local spacing. */
const LEAST_GAP = 0.7, LEAST_DEPTH = 0.55;
/** How fast the spacing grows from one layer to the next, where the boundary is finer than the interior. */
const GROWTH = 1.25;
/** Bounds the work that a mistaken spacing can ask for. */
const MAX_LATTICE = 2e6;

/**
 * Points inside a body: layers under the boundary's nodes, as fine as these are, and then a lattice of the given
 * spacing. `depth` is the distance from the boundary, negative outside.
 */
export function fillWithPoints(
  seeds: Seed[],
  dimension: 2 | 3,
  spacing: number,
  depth: (point: Vector) => number,
  place: string,
): Vector[] {
  const extent = (pick: typeof Math.min): Vector =>
    [0, 1, 2].map((axis) =>
      seeds.reduce((best, { position }) => pick(best, position[axis]), seeds[0].position[axis])
    ) as Vector;
  const low = extent(Math.min), high = extent(Math.max);
  const counts = low.map((x, axis) => axis < dimension ? Math.max(2, Math.round((high[axis] - x) / spacing)) : 2);
  if (counts.reduce((product, count) => product * (count - 1), 1) > MAX_LATTICE) {
    throw new InputError(`${place}: a spacing of ${spacing} would give more than ${MAX_LATTICE} points.`);
  }
  const bins = new Map<number, Vector[]>(), points: Vector[] = [];
  const strides = [1, counts[0] + 4, (counts[0] + 4) * (counts[1] + 4)];
  const binOf = (point: Vector): number =>
    point.reduce((sum, x, k) => sum + Math.floor((x - low[k]) / spacing) * strides[k], 0);
  const around = strides.slice(0, dimension).reduce(
    (list, stride) => list.flatMap((k) => [k - stride, k, k + stride]),
    [0],
  );
  const offer = (point: Vector, local: number): void => {
    const bin = binOf(point);
    if (around.some((k) => bins.get(bin + k)?.some((other) => distance(point, other) < LEAST_GAP * local))) return;
    if (depth(point) < LEAST_DEPTH * local) return;
    points.push(point), bins.get(bin)?.push(point) ?? bins.set(bin, [point]);
  };
  let front = seeds.filter((seed) => seed.normal).map((seed) => ({ ...seed, spacing: Math.min(seed.spacing, spacing) }))
    .sort((a, b) => a.spacing - b.spacing);
  while (front.length > 0) {
    for (const seed of front) {
      offer(seed.position = plus(seed.position, seed.normal!, -seed.spacing), seed.spacing);
      seed.spacing *= GROWTH;
    }
    front = front.filter((seed) => seed.spacing < spacing);
  }
  const ticks = counts.map((count, axis) =>
    Array.from({ length: count - 1 }, (_, k) => low[axis] + (k + 1) * (high[axis] - low[axis]) / count)
  );
  for (const z of ticks[2]) for (const y of ticks[1]) for (const x of ticks[0]) offer([x, y, z], spacing);
  return points;
}
