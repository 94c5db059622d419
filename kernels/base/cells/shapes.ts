/** Shape functions and quadrature rules of triangles, quadrilaterals, tetrahedra and hexahedra. */
import { invertSmall } from "../dense/small.ts";
import { SHAPES } from "../elements.ts";
import { gaussRule, surfaceRule } from "../gauss.ts";
import { dimensionOf, KIND, KIND_NAMES, nodeCountOf } from "../mesh.ts";
import { topologyOf } from "../solids.ts";
import type { Vector } from "../vector.ts";

/** A cell on the unit square or cube, or on the simplex u + v + w <= 1. Plane cells have w = 0. */
export interface CellShape {
  dimension: number;
  nodeCount: number;
  corners: number;
  simplex: boolean;
  quadratic: boolean;
  /** (u, v, w) of each node. */
  nodes: Vector[];
  centre: Vector;
  /** Writes the value of each shape function, and its three derivatives by u, v and w in turn. */
  evaluate(u: number, v: number, w: number, values: Float64Array, slopes?: Float64Array): void;
}

const CORNERS: Record<number, Vector[]> = {
  4: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
  8: [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]],
};

/** Whether an element kind can serve as a cell. Lines, wedges and pyramids cannot. */
export function isCellKind(kind: number): boolean {
  return dimensionOf(kind) > 1 && kind <= KIND.hex27;
}

function nodesOf(kind: number): Vector[] {
  if (dimensionOf(kind) === 2) return SHAPES[kind].nodes.map(([u, v]) => [u, v, 0]);
  const { corners, edges, faces } = topologyOf(kind), points = CORNERS[corners], all = [...points.keys()];
  return [...all.map((a) => [a]), ...edges, ...faces, all].slice(0, nodeCountOf(kind)).map((members) =>
    [0, 1, 2].map((i) => members.reduce((sum, a) => sum + points[a][i], 0) / members.length) as Vector
  );
}

function build(kind: number): CellShape {
  if (!isCellKind(kind)) throw new RangeError(`A ${KIND_NAMES[kind]} element cannot be a cell.`);
  const nodes = nodesOf(kind), n = nodes.length, dimension = dimensionOf(kind);
  const corners = dimension === 2 ? SHAPES[kind].corners : topologyOf(kind).corners;
  const simplex = corners === dimension + 1;
  // Each node brings one monomial u^i v^j w^k. On a simplex its powers are the node's lattice coordinates; otherwise
  // a coordinate of 0, 1 or 1/2 brings the power 0, 1 or 2.
  const powers = nodes.map((node) => node.map((x) => simplex ? x * (n > corners ? 2 : 1) : x === 0.5 ? 2 : x));
  const inverse = invertSmall(
    n,
    powers.flatMap(([i, j, k]) => nodes.map(([u, v, w]) => u ** i * v ** j * w ** k)),
  ).map(Math.round);
  const exponents = Int32Array.from(powers.flat()), table = Float64Array.of(1, 0, 0, 1, 0, 0, 1, 0, 0);
  const derived = Float64Array.of(0, 1, 0, 0, 1, 0, 0, 1, 0), middle = simplex ? 1 / corners : 0.5;
  const evaluate: CellShape["evaluate"] = (u, v, w, values, slopes) => {
    table[1] = u, table[2] = u * u, table[4] = v, table[5] = v * v, table[7] = w, table[8] = w * w;
    derived[2] = 2 * u, derived[5] = 2 * v, derived[8] = 2 * w;
    for (let a = 0; a < n; a++) values[a] = 0;
    for (let a = 0; slopes && a < 3 * n; a++) slopes[a] = 0;
    for (let m = 0; m < n; m++) {
      const i = exponents[3 * m], j = 3 + exponents[3 * m + 1], k = 6 + exponents[3 * m + 2];
      const value = table[i] * table[j] * table[k], byU = derived[i] * table[j] * table[k];
      const byV = table[i] * derived[j] * table[k], byW = table[i] * table[j] * derived[k];
      for (let a = 0; a < n; a++) {
        const c = inverse[a * n + m];
        if (c === 0) continue;
        values[a] += c * value;
        if (slopes) slopes[3 * a] += c * byU, slopes[3 * a + 1] += c * byV, slopes[3 * a + 2] += c * byW;
      }
    }
  };
  const centre: Vector = [middle, middle, dimension === 3 ? middle : 0];
  return { dimension, nodeCount: n, corners, simplex, quadratic: n > corners, nodes, centre, evaluate };
}

const shapes: CellShape[] = [];

export function cellShape(kind: number): CellShape {
  return shapes[kind] ??= build(kind);
}

/** A rule on a reference cell: u, v, w and the weight of each point in turn. */
export type CellRule = Float64Array;

function rulePoints({ dimension, corners, simplex }: CellShape, degree: number): number[][] {
  if (degree < 2 && simplex) return [dimension === 2 ? [1 / 3, 1 / 3, 0, 1 / 2] : [1 / 4, 1 / 4, 1 / 4, 1 / 6]];
  if (dimension === 3 && simplex && degree === 2) {
    const low = (5 - Math.sqrt(5)) / 20;
    return CORNERS[4].map((corner) => [...corner.map((x) => x ? 1 - 3 * low : low), 1 / 24]);
  }
  const base = surfaceRule(dimension === 2 ? corners : simplex ? 3 : 4, degree);
  const section = Array.from({ length: base.length / 3 }, (_, k) => base.subarray(3 * k, 3 * k + 3));
  if (dimension === 2) return section.map(([u, v, weight]) => [u, v, 0, weight]);
  const { points, weights } = gaussRule(Math.ceil((degree + (simplex ? 3 : 1)) / 2));
  return [...points].flatMap((w, k) => {
    const width = simplex ? 1 - w : 1;
    return section.map(([u, v, weight]) => [u * width, v * width, w, weight * weights[k] * width * width]);
  });
}

const rules: CellRule[][] = [];

/** A rule that is exact for polynomials of the given degree: in total on a simplex, otherwise in each variable. */
export function cellRule(kind: number, degree: number): CellRule {
  return (rules[kind] ??= [])[degree] ??= Float64Array.from(rulePoints(cellShape(kind), degree).flat());
}
