/** The part of a crack next to a front, kept as the paths of the front's nodes and meshed anew at each step. */
import { distance, dot, minus, plus, times, unit, type Vector } from "../base/vector.ts";
import type { Nodes, Side } from "./body.ts";

/** The path of one node of a front. All rays of a band have a point for each past front. */
export interface Ray {
  /** The node of the crack's fixed core at which it starts. */
  base: number;
  path: Vector[];
  /** The sheet of the boundary along which it runs, if any. */
  sheet?: number;
  /** How far it has advanced, and how much of that the last step left for the next. */
  advance: number;
  debt: number;
}

/** Rays are in order along the front: corner, middle, corner and so on. */
export interface Band {
  closed: boolean;
  rays: Ray[];
}

export interface GrowingCrack {
  core: Nodes[];
  bands: Band[];
}

/** The depth of the front elements: at most this share of the crack's size, and of their length along the front. */
const FRONT_DEPTH = 0.16, FRONT_ASPECT = 0.6;
/** Each ring is this much deeper than the one before it. */
const GRADING = 2.2;
/** A past front at which the paths turn by more than this, in radians, stays an edge of the mesh. */
const KINK = 0.15;
/** Nearer to the front than this share of the front elements' depth, a kink is too slight to keep. */
const LEAST_DEPTH = 0.25;

export function tipOf({ path }: Ray): Vector {
  return path.at(-1)!;
}

/** The ray `offset` places after ray k: round a closed front, and stopping at the ends of an open one. */
export function neighbour({ closed, rays }: Band, k: number, offset: number): Ray {
  return rays[closed ? (k + offset + rays.length) % rays.length : Math.max(0, Math.min(rays.length - 1, k + offset))];
}

export function frontLength(band: Band): number {
  return band.rays.reduce((sum, ray, k) => sum + distance(tipOf(ray), tipOf(neighbour(band, k, 1))), 0);
}

/** The distance behind the front of each point of a path. */
function depthsOf({ path }: Ray): number[] {
  const depths = path.map(() => 0);
  for (let j = path.length - 2; j >= 0; j--) depths[j] = depths[j + 1] + distance(path[j], path[j + 1]);
  return depths;
}

function pointAt({ path }: Ray, depths: number[], depth: number): Vector {
  const j = Math.max(0, depths.findLastIndex((own) => own > depth));
  return plus(path[j + 1], minus(path[j], path[j + 1]), (depth - depths[j + 1]) / (depths[j] - depths[j + 1]) || 0);
}

/** The past front, of those at least `least` behind, at which the paths turn most out of the crack's surface. */
function kinkOf(band: Band, meanDepths: number[], least: number): number | undefined {
  let best: number | undefined, most = Math.sin(KINK);
  for (let j = 1; meanDepths[j] >= least; j++) {
    band.rays.forEach(({ path }, k) => {
      const tangent = unit(minus(neighbour(band, k, 1).path[j], neighbour(band, k, -1).path[j]));
      const [before, after] = [j - 1, j].map((from) => {
        const step = minus(path[from + 1], path[from]);
        return unit(plus(step, tangent, -dot(step, tangent)));
      });
      const turn = Math.sqrt(1 - dot(before, after) ** 2);
      if (turn > most && distance(path[j], path[j + 1]) > least / 4) best = j, most = turn;
    });
  }
  return best;
}

/** Where rings end, as shares of a stretch that is `ratio` times as long as its first ring should be. */
function gradedShares(ratio: number): number[] {
  const count = Math.max(1, Math.round(Math.log(1 + ratio * (GRADING - 1)) / Math.log(GRADING)));
  return Array.from({ length: count }, (_, j) => (GRADING ** (j + 1) - 1) / (GRADING ** count - 1));
}

/** For each ray, the depths of the front and of the inner edge of each ring. */
function ringDepths(band: Band, depths: number[][], size: number): number[][] {
  const edges = Math.floor(band.rays.length / 2),
    first = Math.min(FRONT_DEPTH * size, FRONT_ASPECT * frontLength(band) / edges);
  const means = depths[0].map((_, j) => depths.reduce((sum, own) => sum + own[j], 0) / depths.length);
  const kink = kinkOf(band, means, LEAST_DEPTH * first);
  if (kink === undefined) {
    return depths.map(([whole]) => [
      0,
      ...gradedShares(means[0] / first).map((share) => share * whole),
    ]);
  }
  const near = gradedShares(means[kink] / first), last = means[kink] * (1 - (near.at(-2) ?? 0));
  const far = gradedShares((means[0] - means[kink]) / (GRADING * last));
  return depths.map((own) => {
    // Where the front has stood still, the ring slides back over the older surface.
    const split = Math.min(Math.max(own[kink], 0.4 * means[kink]), Math.max(own[kink], 0.5 * own[0]));
    return [0, ...near.map((share) => share * split), ...far.map((share) => split + share * (own[0] - split))];
  });
}

/**
 * Rings of eight-node elements from the core to the front, and those of their edges that lie on the boundary. New nodes
 * are added to `points`. `onSheet` moves a point on to a sheet.
 */
export function meshBand(
  band: Band,
  size: number,
  points: Vector[],
  onSheet: (sheet: number, point: Vector) => Vector,
): { elements: Nodes[]; mouths: Side[] } {
  const { rays } = band,
    depths = rays.map(depthsOf),
    lines = ringDepths(band, depths, size),
    rings = lines[0].length - 1;
  const add = (k: number, point: Vector): number =>
    points.push(rays[k].sheet === undefined ? point : onSheet(rays[k].sheet, point)) - 1;
  const nodeAt = (k: number, depth: number): number => add(k, pointAt(rays[k], depths[k], depth));
  const nodes = lines.map((own, k) => own.map((depth, j) => j === rings ? rays[k].base : nodeAt(k, depth)));
  // Front elements are straight across. A parabola would overstate the last turn, and the path would zigzag.
  const middles = lines.map((own, k) =>
    k % 2
      ? []
      : own.slice(1).map((depth, j) =>
        j > 0 ? nodeAt(k, (own[j] + depth) / 2) : add(k, times(plus(points[nodes[k][0]], points[nodes[k][1]]), 0.5))
      )
  );
  const elements: Nodes[] = [];
  for (let k = 1; k < rays.length; k += 2) {
    const next = (k + 1) % rays.length, [a, m, b] = [nodes[k - 1], nodes[k], nodes[next]];
    for (let j = 0; j < rings; j++) {
      elements.push([a[j], b[j], b[j + 1], a[j + 1], m[j], middles[next][j], m[j + 1], middles[k - 1][j]]);
    }
    if (rings < 2) continue;
    // A front element collapses evenly along the front only if its two arcs bulge alike.
    const bulge = (j: number): Vector => minus(points[m[j]], times(plus(points[a[j]], points[b[j]]), 0.5));
    const outward = unit(minus(points[m[0]], points[m[1]]));
    points[m[1]] = plus(points[m[1]], outward, dot(minus(bulge(0), bulge(1)), outward));
  }
  const mouths = rays.flatMap(({ sheet }, k) =>
    sheet === undefined ? [] : middles[k].map((middle, j): Side => [nodes[k][j], middle, nodes[k][j + 1]])
  );
  return { elements, mouths };
}
