/** Cuts a body into zones: each cell is one, and so is each connected piece of what the cells leave, which stays elastic. */
import { DisjointSets } from "../base/disjoint_sets.ts";
import { InputError } from "../base/errors.ts";
import type { Mesh } from "../base/mesh.ts";
import type { LineModel, Point } from "../base/plane/mod.ts";
import { edgeKey } from "../base/plane/line.ts";
import { edgesOfCell } from "../base/sections/cell_nodes.ts";
import { areaOf, chordsOf, encloses, leastOf, nearestOn, pointAt } from "../base/sections/polygons.ts";
import { formatPoint } from "../base/vector.ts";
import type { Perimeter } from "./zone_stiffness.ts";

export interface Patch extends Perimeter {
  /** The zone of the line model that it lies in. */
  zone: number;
  /** The node of the whole for each of its own. */
  nodes: number[];
  chords: Point[][];
}

export interface Patchwork {
  points: Point[];
  /** The cells come first. */
  patches: Patch[];
  cellCount: number;
  /** The start, end and middle node of each straight piece of the outer boundary, with its element in the line model. */
  outer: { element: number; nodes: number[] }[];
}

/** The point of a hole that is farthest from its edge, among some on the normals of that edge. */
function pointInHole(chords: Point[][]): Point {
  const candidates = chords.flatMap(([a, b]) =>
    [0.1, 0.3, 1, 3, 10].map((
      depth,
    ): Point => [(a[0] + b[0]) / 2 + depth * (b[1] - a[1]), (a[1] + b[1]) / 2 - depth * (b[0] - a[0])])
  ).filter((point) => encloses(chords, point));
  return candidates[
    leastOf(candidates, (point) => -Math.min(...chords.map((chord) => nearestOn(chord, point).distance)))
  ];
}

export function patchworkOf(mesh: Mesh, model: LineModel): Patchwork {
  const points: Point[] = [], numbers = new Map<string, number>();
  const numbered = (key: string, point: Point): number =>
    numbers.get(key) ?? numbers.set(key, points.push(point) - 1).get(key)!;
  const straighten = (edge: Iterable<number>): number[][] =>
    chordsOf(model, edge).map(([a, b]) => {
      const [from, to] = [pointAt(model, a), pointAt(model, b)];
      return [
        numbered(`${a}`, from),
        numbered(`${b}`, to),
        numbered(`m${edgeKey(a, b)}`, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]),
      ];
    });
  const reversed = ([a, b, middle]: number[]): number[] => [b, a, middle];
  const chordsFor = (edges: number[][]): Point[][] => edges.map(([a, b]) => [points[a], points[b]]);
  const patchOf = (zone: number, edges: number[][]): Patch => {
    const nodes = [...new Set(edges.flat())], own = new Map(nodes.map((node, k) => [node, k]));
    const local = edges.map((edge) => edge.map((node) => own.get(node)!));
    return { zone, nodes, points: nodes.flatMap((node) => points[node]), edges: local, chords: chordsFor(edges) };
  };
  const lines = Array.from(model.back, (_, e) => straighten(model.nodes.subarray(3 * e)));
  const cells = Array.from(model.cells, (cell) => edgesOfCell(mesh, cell).flatMap(straighten));
  const patches = cells.map((edges, k) => patchOf(model.cellZones[k], edges));
  model.zones.forEach(({ unbounded }, zone) => {
    // What is left has the zone's boundary less those of its cells. An edge and its reverse cancel.
    const left = new Map<number, number[]>();
    const toggle = (edge: number[]): unknown => left.delete(edge[2]) || left.set(edge[2], edge);
    lines.forEach((edges, e) =>
      (model.back[e] === zone ? edges : model.front[e] === zone ? edges.map(reversed) : []).forEach(toggle)
    );
    cells.forEach((edges, k) => model.cellZones[k] === zone && edges.map(reversed).forEach(toggle));
    const sets = new DisjointSets(points.length), edges = [...left.values()], all = chordsFor(edges);
    for (const [k, [a, b, middle]] of edges.entries()) {
      sets.join(a, b);
      const reach = 1e-6 * Math.hypot(points[b][0] - points[a][0], points[b][1] - points[a][1]);
      if (!all.some((chord, j) => j !== k && nearestOn(chord, points[middle]).distance < reach)) continue;
      throw new InputError(
        `mesh: at ${formatPoint(points[middle])} a cell meets the boundary or another cell without sharing its nodes.`,
      );
    }
    const loops = [...Map.groupBy(edges, ([a]) => sets.find(a)).values()].map((own) => ({
      own,
      chords: chordsFor(own),
    }));
    const pieces = loops.filter(({ chords }) => areaOf(chords) > 0).sort((a, b) => areaOf(a.chords) - areaOf(b.chords));
    const holes = loops.filter((loop) => !pieces.includes(loop));
    for (const piece of [...pieces, ...unbounded ? [undefined] : []]) {
      const within = holes.filter((hole) => pieces.find(({ chords }) => encloses(chords, hole.chords[0][0])) === piece);
      const patch = patchOf(zone, [...piece ? [piece] : [], ...within].flatMap(({ own }) => own));
      patches.push({ ...patch, unbounded: !piece, holes: within.map(({ chords }) => pointInHole(chords)) });
    }
  });
  const outer = lines.flatMap((edges, element) =>
    model.front[element] < 0 ? edges.map((nodes) => ({ element, nodes })) : []
  );
  return { points, patches, cellCount: cells.length, outer };
}
