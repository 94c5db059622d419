import { evaluate, type Patch } from "../elements.ts";

/**
 * A map from the unit square onto an element, or onto part of a triangle: (u, v) = origin + a (1 - taper b) first +
 * b second. It holds the origin, the two directions, the taper (1 for a triangle) and the area that they span.
 */
export type Chart = [
  u: number,
  v: number,
  firstU: number,
  firstV: number,
  secondU: number,
  secondV: number,
  taper: number,
  area: number,
];

const SQUARE: Chart[] = [[0, 0, 1, 0, 0, 1, 0, 1]];

function triangle([u, v]: number[], base: number[], apex: number[]): Chart {
  const a = base[0] - u, b = base[1] - v, c = apex[0] - u, d = apex[1] - v;
  return [u, v, a, b, c, d, 1, Math.abs(a * d - b * c)];
}

const CORNERS = [[0, 0], [1, 0], [0, 1]];
const NEEDLES = CORNERS.map((corner, k) => [triangle(corner, CORNERS[(k + 1) % 3], CORNERS[(k + 2) % 3])]);
/** A triangle whose shortest edge is this many times its least height is cut in two along that height. */
const FLAT = 4;

/**
 * Charts in which a sliver is long in one direction only, so that quadrature need not split it in both. A needle
 * tapers from its shortest edge, and a flat, obtuse triangle is two needles.
 */
export function chartsOf({ shape, geometry }: Patch): Chart[] {
  if (shape.corners === 4) return SQUARE;
  const squares = [0, 0, 0];
  let short = 0, long = 0;
  for (let k = 0; k < 3; k++) {
    const from = CORNERS[k], to = CORNERS[(k + 1) % 3];
    for (let i = 0; i < 3; i++) {
      squares[k] += (evaluate(geometry, i, to[0], to[1]) - evaluate(geometry, i, from[0], from[1])) ** 2;
    }
    if (squares[k] < squares[short]) short = k;
    if (squares[k] > squares[long]) long = k;
  }
  const before = squares[(long + 2) % 3],
    share = (squares[long] + before - squares[(long + 1) % 3]) / (2 * squares[long]);
  if (squares[short] <= FLAT * FLAT * (before - share * share * squares[long])) return NEEDLES[short];
  const [start, end, top] = [0, 1, 2].map((k) => CORNERS[(long + k) % 3]),
    foot = start.map((value, i) => value + share * (end[i] - value));
  return [triangle(foot, top, start), triangle(foot, top, end)];
}

export function chartU(chart: Chart, a: number, b: number): number {
  return chart[0] + a * (1 - chart[6] * b) * chart[2] + b * chart[4];
}
export function chartV(chart: Chart, a: number, b: number): number {
  return chart[1] + a * (1 - chart[6] * b) * chart[3] + b * chart[5];
}
export function chartArea(chart: Chart, b: number): number {
  return (1 - chart[6] * b) * chart[7];
}
