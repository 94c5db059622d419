/** Finds which zone lies on each side of each line. The order of nodes in the mesh plays no part. */
import { elementsOfDimension } from "../cells/checks.ts";
import { DisjointSets } from "../disjoint_sets.ts";
import { InputError } from "../errors.ts";
import { selectElements } from "../groups.ts";
import { refuseCrossings } from "./crossings.ts";
import { chainsOf, type Draft, type Edge, edgesByNode, piecesOf, reverse, type Step } from "./draft.ts";
import type { PlaneZone } from "./line.ts";
import type { Point, RegionSpec } from "./specs.ts";

/** A straight piece of a boundary, and the chain or zone that it belongs to. */
type Piece = { from: Point; to: Point; owner: number };

/** The pieces that a ray from a point along +x or +y meets, each with its distance. */
function hits(pieces: Piece[], point: Point, axis = 0, skip?: Piece): { piece: Piece; distance: number }[] {
  const found = [], other = 1 - axis;
  for (const piece of pieces) {
    const { from, to } = piece;
    if (piece === skip || from[other] > point[other] === to[other] > point[other]) continue;
    const share = (point[other] - from[other]) / (to[other] - from[other]);
    const distance = from[axis] - point[axis] + share * (to[axis] - from[axis]);
    if (distance > 0) found.push({ piece, distance });
  }
  return found;
}

function middleOf({ from, to }: Piece): Point {
  return [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
}

function best<T>(items: T[], score: (item: T) => number): T {
  return items.reduce((a, b) => score(b) > score(a) ? b : a);
}

function edgesOf(draft: Draft, spec: RegionSpec, cracks: Set<Edge>, place: string): Edge[] {
  const { mesh } = draft, { surfaces, volume } = spec;
  const cells = volume === undefined
    ? elementsOfDimension(mesh, 2)
    : selectElements(mesh, 2, volume, `${place}.volume`);
  const edges =
    (surfaces !== undefined
      ? draft.select(surfaces, `${place}.surfaces`)
      : cells.length > 0
      ? draft.skin(cells)
      : draft.lines(elementsOfDimension(mesh, 1)))
      .filter((edge) => !cracks.has(edge) && !(draft.onAxis(edge.start) && draft.onAxis(edge.end)));
  if (edges.length === 0 && !spec.unbounded) {
    throw new InputError(`${place}: no line bounds this zone. Give a mesh or outlines, or set unbounded = true.`);
  }
  for (const [node, { length }] of edgesByNode(edges)) {
    if (length % 2 === 0 || draft.onAxis(node)) continue;
    if ([...cracks].some(({ start, end }) => start === node || end === node) && length === 1) {
      throw new InputError(
        `${place}: a crack lies along the zone's boundary at ${draft.where(node)}; cracks must lie inside zones.`,
      );
    }
    throw new InputError(
      `${place}: the boundary does not close at ${draft.where(node)}` +
        (length > 1 ? `, where ${length} lines meet. List the lines of each zone, without those inside it.` : "."),
    );
  }
  return edges;
}

export class Zoning {
  readonly zones: PlaneZone[] = [];
  /** Each edge has a zone behind it. */
  readonly boundary = new Set<Edge>();
  #pieces: Piece[] = [];

  constructor(private draft: Draft, specs: RegionSpec[], cracks: Set<Edge>) {
    const members = specs.map((spec, k) => edgesOf(draft, spec, cracks, `zones[${k + 1}]`));
    for (const edge of members.flat()) this.boundary.add(edge);
    refuseCrossings(draft.coordinates, [...this.boundary].flatMap((edge) => piecesOf(edge)), "zones");
    const chains = members.flatMap((edges, source) => this.#add(chainsOf(edges), source, !!specs[source].unbounded));
    for (const edge of this.boundary) if (edge.back < 0) reverse(edge);
    for (const chain of chains) {
      const free = chain.find(({ edge }) => edge.front < 0)?.edge;
      const other = free ? this.zoneAt(middleOf(this.#piecesOf([{ edge: free, forward: true }], 0)[0]), free.back) : -1;
      if (other >= 0) throw this.#overlap(free!.back, other, free!);
    }
  }

  /** The zone that holds a point, or -1. Curved elements count as two straight pieces. */
  zoneAt(point: Point, except = -1): number {
    const inside = this.zones.map(({ unbounded }) => unbounded);
    for (const { piece: { owner } } of hits(this.#pieces, point)) inside[owner] = !inside[owner];
    return inside.findIndex((holds, zone) => holds && zone !== except);
  }

  #piecesOf(chain: Step[], owner: number): Piece[] {
    return chain.flatMap(({ edge, forward }) => piecesOf(edge, forward))
      .map(([from, to]) => ({ from: this.draft.point(from), to: this.draft.point(to), owner }));
  }

  #overlap(a: number, b: number, { start }: Edge): InputError {
    const [first, second] = [a, b].map((zone) => this.zones[zone].source + 1).sort();
    return new InputError(
      `zones[${first}] and zones[${second}] overlap at ${this.draft.where(start)}. ` +
        "A line between two zones must be listed in both.",
    );
  }

  /** Adds the connected zones of one entry of `zones`. */
  #add(chains: Step[][], source: number, unbounded: boolean): Step[][] {
    const own = chains.map((chain, k) => this.#piecesOf(chain, k)), all = own.flat();
    const rise = ({ from, to }: Piece, axis = 0): number => axis === 0 ? to[1] - from[1] : from[0] - to[0];
    const onLeft = own.map((pieces) => {
      const axis = pieces.some((piece) => Math.abs(rise(piece)) > 1e-6 * Math.abs(rise(piece, 1))) ? 0 : 1;
      const sample = best(pieces, (piece) => Math.abs(rise(piece, axis)));
      const materialAhead = hits(all, middleOf(sample), axis, sample).length % 2 === (unbounded ? 0 : 1);
      return materialAhead !== rise(sample, axis) > 0;
    });
    // Chains that meet form a loop. A clockwise loop is a hole in whatever lies next to its rightmost point.
    const sets = new DisjointSets(chains.length + 1), infinity = chains.length, chainAt = new Map<number, number>();
    chains.forEach((chain, k) => {
      for (const node of chain.flatMap(({ edge }) => [edge.start, edge.end])) {
        sets.join(k, chainAt.get(node) ?? k), chainAt.set(node, k);
      }
    });
    for (const loop of Map.groupBy(all, ({ owner }) => sets.find(owner)).values()) {
      const area = loop.reduce(
        (sum, piece) => sum + (onLeft[piece.owner] ? 1 : -1) * middleOf(piece)[0] * rise(piece),
        0,
      );
      if (area > 0) continue;
      const members = new Set(loop), corner = best(loop.flatMap(({ from, to }) => [from, to]), ([x]) => x);
      const beyond = hits(all.filter((piece) => !members.has(piece)), corner);
      sets.join(loop[0].owner, beyond.length > 0 ? best(beyond, ({ distance }) => -distance).piece.owner : infinity);
    }
    const zoneOf = new Map<number, number>();
    if (unbounded) zoneOf.set(sets.find(infinity), this.zones.push({ source, unbounded }) - 1);
    chains.forEach((chain, k) => {
      if (!zoneOf.has(sets.find(k))) zoneOf.set(sets.find(k), this.zones.push({ source, unbounded: false }) - 1);
      const zone = zoneOf.get(sets.find(k))!;
      for (const piece of own[k]) this.#pieces.push({ ...piece, owner: zone });
      for (const { edge, forward } of chain) {
        const side = forward === onLeft[k] ? "back" : "front";
        if (edge[side] >= 0) throw this.#overlap(zone, edge[side], edge);
        edge[side] = zone;
      }
    });
    return chains;
  }
}
