/** Meshed cracks: their orientation, their fronts, and their mouths where they break a surface or cross an interface. */
import { DisjointSets } from "../base/disjoint_sets.ts";
import { STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { Locator } from "../base/locator.ts";
import { cross, distance, dot, minus, plus, type Vector } from "../base/vector.ts";
import { cornersOf, type EdgeUse, type Facets } from "./facets.ts";
import { connectedPieces } from "./orientation.ts";
import type { Zoning } from "./zones.ts";

/**
 * Splits a group into cracks, and turns the normals of each to one side: that on which the largest component of the
 * mean normal is positive, so that the order of nodes in the file does not matter.
 */
export function orientCracks(facets: Facets, members: number[], place: string): number[][] {
  const edges = facets.edges(members), branch = edges.values().find((uses) => uses.length > 2);
  if (branch) {
    throw new InputError(
      `${place}: the crack branches at ${facets.where(branch[0].from, branch[0].to)}, which is not supported.`,
    );
  }
  return connectedPieces(facets, members, edges, place).map((piece) => {
    let area: Vector = [0, 0, 0];
    for (const [facet, sign] of piece) {
      const [a, b, c, d = a] = cornersOf(facets.nodes[facet]).map((node) => facets.point(node));
      area = plus(area, cross(minus(c, a), minus(d, b)), sign);
    }
    const leading = area.reduce((most, value) => Math.abs(value) >= Math.abs(most) * (1 - 1e-9) ? value : most);
    for (const [facet, sign] of piece) if (sign * leading < 0) facets.flip(facet);
    return [...piece.keys()];
  });
}

/** The carrier of each node of each facet, at STRIDE facet + a, and the ties between carriers. */
export interface Carriers {
  carriers: Int32Array;
  count: number;
  ties: number[];
}

/** Where a facet's edge has its first node, its last node and its middle node, among the carriers. */
function incidences(facets: Facets, { facet, edge }: EdgeUse, reversed = false): number[] {
  const corners = cornersOf(facets.nodes[facet]).length, ends = [edge, (edge + 1) % corners];
  const places = [...reversed ? ends.reverse() : ends, corners + edge].filter((a) => a < facets.nodes[facet].length);
  return places.map((a) => STRIDE * facet + a);
}

/** A front edge that is within this share of its length from the outer surface was meant to be a mouth. */
const NEAR_MISS = 0.02;

function refuseLooseMouths(facets: Facets, { sides }: Zoning, fronts: EdgeUse[]): void {
  const outer = Int32Array.from(sides.keys().filter((facet) => sides.get(facet)!.front < 0));
  if (outer.length === 0 || fronts.length === 0) return;
  const locator = new Locator(facets.snapshot(), outer);
  for (const { from, to } of fronts) {
    const reach = NEAR_MISS * distance(facets.point(from), facets.point(to));
    const feet = [[from], [to], [from, to]].map((nodes) => locator.within(facets.middle(nodes), reach)[0]);
    if (!feet.every(Boolean)) continue;
    throw new InputError(
      `cracks: a crack's mouth is off the surface at ${
        facets.where(from, to)
      }: its edge runs along the surface without ` +
        "sharing its nodes. Mesh the crack together with that surface, or give it with breaks_surface = true.",
    );
  }
}

/**
 * Finds which nodes carry the same displacement or opening. Facets share a carrier if they are joined round the node
 * by edges that no crack mouth runs along. `crackZones` gives the zone of each crack facet.
 */
export function findCarriers(facets: Facets, zoning: Zoning, crackZones: Map<number, number>): Carriers {
  const { sides } = zoning, fronts: EdgeUse[] = [];
  const sets = new DisjointSets(STRIDE * facets.nodes.length), boundaryEdges = facets.edges(sides.keys());
  const join = (first: EdgeUse, second: EdgeUse): void => {
    const other = incidences(facets, second, second.from !== first.from);
    incidences(facets, first).forEach((place, k) => sets.join(place, other[k]));
  };
  const closed: number[] = [], mouths: number[][] = [];
  for (const [key, uses] of facets.edges(crackZones.keys())) {
    const rim = boundaryEdges.get(key) ?? [],
      zones = new Set(rim.flatMap(({ facet }) => [sides.get(facet)!.back, sides.get(facet)!.front]));
    zones.delete(-1);
    if (rim.length === 0 && uses.length === 2) join(uses[0], uses[1]);
    // A crack that stops at an interface has a front there, since the zone beyond holds its faces together.
    else if (rim.length === 0 || uses.length < zones.size) {
      closed.push(...uses.flatMap((use) => incidences(facets, use))), fronts.push(uses[0]);
    } else {
      // The upper face runs along the edge against the crack's own order, so the boundary that continues it runs with it.
      const lips: EdgeUse[][] = [[], []];
      for (const use of uses) {
        const zone = crackZones.get(use.facet),
          own = rim.filter(({ facet }) => Object.values(sides.get(facet)!).includes(zone!));
        const lip = (upper: boolean): EdgeUse | undefined =>
          own.find(({ facet, from }) => ((from === use.from) === (sides.get(facet)!.back === zone)) === upper);
        const [upper, lower] = [lip(true), lip(false)];
        if (!upper || !lower) {
          throw new InputError(
            `cracks: a crack meets the surface at ${facets.where(use.from, use.to)} from outside its zone.`,
          );
        }
        const places = [use, upper, lower].map((side) => incidences(facets, side, side.from !== use.from));
        mouths.push(...places[0].map((_, k) => places.map((list) => list[k])));
        lips[0].push(upper), lips[1].push(lower);
      }
      for (const lip of lips) for (const use of lip) join(lip[0], use);
      boundaryEdges.delete(key);
    }
  }
  refuseLooseMouths(facets, zoning, fronts);
  for (const uses of boundaryEdges.values()) for (const use of uses) join(uses[0], use);
  for (const [opening, upper, lower] of mouths) if (sets.find(upper) === sets.find(lower)) closed.push(opening);
  const nodeAt = (place: number): number => facets.nodes[Math.floor(place / STRIDE)][place % STRIDE];
  const frontNodes = new Set(closed.map(nodeAt)), carriers = new Int32Array(STRIDE * facets.nodes.length).fill(-1);
  const numbers = new Map<number, number>();
  for (const facet of [...sides.keys(), ...crackZones.keys()]) {
    facets.nodes[facet].forEach((node, a) => {
      const root = sets.find(STRIDE * facet + a);
      if (crackZones.has(facet) && frontNodes.has(node)) return;
      carriers[STRIDE * facet + a] = numbers.get(root) ?? numbers.set(root, numbers.size).size - 1;
    });
  }
  const ties = new Map(mouths.map((places) => [carriers[places[0]], places.map((place) => carriers[place])]));
  ties.delete(-1);
  return { carriers, count: numbers.size, ties: [...ties.values()].flat() };
}

/**
 * Slides the middle node of each edge that leaves the front along that edge, to a quarter of the way, which makes the
 * opening grow as the square root of the distance. Faces that the front ends on get the same, since they have that field too.
 */
export function placeQuarterPoints(facets: Facets, members: Iterable<number>, { carriers }: Carriers): void {
  const moves = new Map<number, Vector>(), centred: number[][] = [];
  const frontNodes = new Set(
    [...members].flatMap((facet) => facets.nodes[facet].filter((_, a) => carriers[STRIDE * facet + a] < 0)),
  );
  for (const [facet, nodes] of frontNodes.size > 0 ? facets.nodes.entries() : []) {
    const corners = cornersOf(nodes), onFront = corners.map((node) => frontNodes.has(node));
    // A facet with no carrier is not part of the model.
    if (!onFront.includes(true) || nodes.every((_, a) => carriers[STRIDE * facet + a] < 0)) continue;
    if (nodes.length === 9 && onFront.includes(true)) centred.push(nodes);
    corners.forEach((_, edge) => {
      const next = (edge + 1) % corners.length, middle = nodes[corners.length + edge];
      if (onFront[edge] === onFront[next]) return;
      const [front, behind] = (onFront[edge] ? [edge, next] : [next, edge]).map((a) => facets.point(corners[a]));
      // The edge is the parabola over its chord through the middle node, wherever along it the mesher put that node.
      const chord = minus(behind, front),
        offset = minus(facets.point(middle), front),
        share = dot(offset, chord) / dot(chord, chord);
      moves.set(middle, plus(plus(front, chord, 0.25), plus(offset, chord, -share), 3 / 16 / (share * (1 - share))));
    });
  }
  const move = (to: Vector, node: number): void => to.forEach((value, i) => facets.coordinates[3 * node + i] = value);
  moves.forEach(move);
  for (const nodes of centred) {
    const middles = facets.middle(nodes.slice(4, 8));
    move(plus(middles, minus(middles, facets.middle(nodes.slice(0, 4)))), nodes[8]);
  }
}
