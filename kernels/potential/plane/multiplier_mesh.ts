/** The mesh of a zone's multiplier: the zone's boundary, anticlockwise, and graded towards its corners. */
import { DisjointSets } from "../../base/disjoint_sets.ts";
import { gaussRule } from "../../base/gauss.ts";
import { elementsOfZone, Line, type LineModel, lineShape } from "../../base/plane/mod.ts";

/** An element as a zone sees it: with the normal outwards, and the global unknowns of its start, end and middle. */
export interface Side {
  element: number;
  /** -1 if the zone walks the element backwards. */
  sign: number;
  line: Line;
  nodes: number[];
}

/** A part of a side, with the multiplier's unknowns. */
export interface Piece {
  line: Line;
  unknowns: number[];
  side: Side;
  /** Where its start, end and middle lie on the side. */
  places: number[];
  /** One over the radius of the hole that it bounds, or 0 on the outside of the zone. */
  curvature: number;
}

/** The boundary has a corner where it turns by more than this many radians. */
const CORNER = 0.25;
/** Cuts of the element at a corner. The multiplier goes as r^(2/3) at a right angle, even where the field is smooth. */
const CUTS = [0.004, 0.02, 0.09, 0.35];

const RULE = gaussRule(4);

/** Visits the points of a rule on a line, with its quadratic shape functions and the point's share of the length. */
export function alongLine(line: Line, visit: (shape: Float64Array, share: number) => void): void {
  const shape = new Float64Array(3);
  RULE.points.forEach((u, k) => (lineShape(true, u, shape), visit(shape, RULE.weights[k] * line.at(u).jacobian)));
}

/** The 3 x 3 integrals of products of the shape functions. */
export function massOf(line: Line): Float64Array {
  const mass = new Float64Array(9);
  alongLine(line, (shape, share) => mass.forEach((_, k) => mass[k] += share * shape[k % 3] * shape[k / 3 | 0]));
  return mass;
}

function partOf(line: Line, places: number[]): Line {
  const coordinates = Float64Array.from(places.flatMap((u) => [line.at(u).x, line.y, 0]));
  return new Line().load({ coordinates, nodes: Int32Array.of(0, 1, 2) }, 0);
}

/** `nodes` holds the three global unknowns of each element. */
export function sidesOf(model: LineModel, zone: number, nodes: number[][]): Side[] {
  return elementsOfZone(model, zone).map((element) => {
    const sign = model.back[element] === zone ? 1 : -1, [start, end, middle] = nodes[element];
    const line = partOf(new Line().load(model, element), sign > 0 ? [0, 1, 0.5] : [1, 0, 0.5]);
    return { element, sign, line, nodes: sign > 0 ? [start, end, middle] : [end, start, middle] };
  });
}

/** The area that sides enclose. It is negative round a hole. */
export function areaOf(sides: Side[]): number {
  let area = 0;
  for (const { line } of sides) {
    alongLine(line, (_, share) => area += share * (line.x - sides[0].line.startX) * line.nx);
  }
  return area;
}

export function perimeterOf(sides: Side[]): number {
  return sides.reduce((sum, { line }) => sum + line.length, 0);
}

export function multiplierMesh(sides: Side[]): { pieces: Piece[]; count: number } {
  const corners = new Map([...new Set(sides.flatMap(({ nodes }) => nodes.slice(0, 2)))].map((node, k) => [node, k]));
  const sets = new DisjointSets(corners.size), leaving = Map.groupBy(sides, ({ nodes }) => nodes[0]);
  const sharp = new Set<number>();
  for (const { nodes: [start, end], line } of sides) {
    sets.join(corners.get(start)!, corners.get(end)!);
    const { nx, ny } = line.at(1);
    for (const next of leaving.get(end)!) {
      if (nx * next.line.at(0).nx + ny * next.line.ny < Math.cos(CORNER)) sharp.add(end);
    }
  }
  let count = corners.size;
  const pieces = [...Map.groupBy(sides, ({ nodes }) => sets.find(corners.get(nodes[0])!)).values()].flatMap((loop) => {
    const curvature = areaOf(loop) < 0 ? 2 * Math.PI / perimeterOf(loop) : 0;
    return loop.flatMap((side) => {
      const [start, end] = side.nodes;
      const cuts = [0, ...sharp.has(start) ? CUTS : [], ...sharp.has(end) ? CUTS.map((u) => 1 - u).reverse() : [], 1];
      const ends = cuts.map((u) => u === 0 ? corners.get(start)! : u === 1 ? corners.get(end)! : count++);
      return cuts.slice(1).map((u, k): Piece => {
        const places = [cuts[k], u, (cuts[k] + u) / 2];
        return { line: partOf(side.line, places), unknowns: [ends[k], ends[k + 1], count++], side, places, curvature };
      });
    });
  });
  return { pieces, count };
}
