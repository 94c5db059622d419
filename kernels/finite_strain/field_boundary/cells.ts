/** The quadratic cells of the field-boundary method, their stress points, and quadrature for singular kernels. */
import { Cell, cellRule, cellShape } from "../../base/cells/mod.ts";
import { invertSmall } from "../../base/dense/small.ts";
import { gaussRule } from "../../base/gauss.ts";
import { type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { cross, distance, dot, minus, norm, type Vector, vectorAt } from "../../base/vector.ts";
import type { PlaneBody } from "../plane/body.ts";
import { edgeAt, type Outline } from "../plane/outline.ts";
import { fillOutline, triangulate, withMiddles } from "../plane/triangles.ts";

export type Cells = Omit<Mesh, "groups">;

/** The mesh's own cells if they are quadratic, and otherwise six-node triangles. The outline shares their nodes. */
export function quadraticCells({ outline, interior, cells, problem }: PlaneBody): { cells: Cells; outline: Outline } {
  const coordinates = [...outline.coordinates],
    finish = ({ groups: _, ...mesh }: Mesh): { cells: Cells; outline: Outline } => (
      { cells: mesh, outline: { coordinates: [...mesh.coordinates], edges } }
    );
  const edges = outline.edges.map((edge) =>
    edge.nodes.length === 3
      ? edge
      : { ...edge, nodes: [...edge.nodes, coordinates.push(...edgeAt(coordinates, edge, 0.5).position) / 3 - 1] }
  );
  if (cells?.every(({ kind }) => cellShape(kind).quadratic)) {
    const builder = new MeshBuilder();
    builder.coordinates = coordinates.concat(interior!.flat());
    for (const { kind, nodes } of cells) builder.addElement(kind, nodes);
    return finish(builder.build());
  }
  const chords = edges.map((edge) => ({ ...edge, nodes: edge.nodes.slice(0, 2) }));
  const inner = interior ?? fillOutline({ coordinates, edges: chords }, problem.points?.spacing);
  const corners = [...edges.map(({ nodes }) => nodes[0]), ...inner.map((point) => coordinates.push(...point) / 3 - 1)];
  const middles = new Map(edges.map(({ nodes: [start, end, middle] }) => [`${start},${end}`, middle]));
  return finish(withMiddles(coordinates, triangulate(coordinates, corners, chords.map(({ nodes }) => nodes)), middles));
}

/** Three points on a triangle and four on a quadrilateral, which leaves isochoric flow enough freedom. */
export interface StressRule {
  places: Vector[];
  weights: number[];
  /** The functions that interpolate between the points. */
  at(u: number, v: number): number[];
}

const stressRules: StressRule[] = [];

export function stressRule(kind: number): StressRule {
  if (stressRules[kind]) return stressRules[kind];
  const rule = cellRule(kind, 2), n = rule.length / 4;
  const places = Array.from({ length: n }, (_, q) => vectorAt(rule.subarray(4 * q), 0));
  const c = invertSmall(n, places.flatMap(([u, v]) => [1, u, v, u * v].slice(0, n)));
  const at = (u: number, v: number): number[] =>
    places.map((_, q) => c[q] + u * c[n + q] + v * c[2 * n + q] + (n === 4 ? u * v * c[3 * n + q] : 0));
  return stressRules[kind] = { places, weights: places.map((_, q) => rule[4 * q + 3]), at };
}

/** For each quadrature point: x, y, its area, its place u, v in the cell, and the value of each stress function. */
export const POINT_WIDTH = 9;

interface Box {
  x: number;
  y: number;
  radius: number;
  points?: Float64Array;
  children?: Box[];
  /** Its intervals of s and t in the unit square, which collapses onto a triangle; and its length along each. */
  spans: number[][];
  lengths: number[];
}

/** A box is split while the source is within this many of its radii; 4 x 4 points then give five digits. */
const SEPARATION = 2, BOX_POINTS = 4;
/** Boxes this much smaller than the cell are left out. A kernel of order 1 / r loses as much of its integral. */
const SMALLEST_BOX = 2 ** -24;
/** Gauss points along and across the rays from a node to each far side of its cell. */
const RAY_POINTS = 4, FAN_POINTS = 14;
/** A point this near to a side of a cell, in the cell's coordinates, lies on it. */
const ON_CELL = 1e-8;

/** Quadrature on one cell. The boxes that it makes serve every later source. */
export class CellQuadrature {
  #cell = new Cell();
  #rule: StressRule;
  #root: Box;

  constructor(cells: Cells, element: number) {
    this.#rule = stressRule(this.#cell.load(cells, element).kind);
    this.#root = this.#box([[0, 1], [0, 1]]);
  }

  /** Visits groups of points that together integrate a kernel singular at (x, y), which may be the mesh node `node`. */
  visit(x: number, y: number, node: number, add: (points: Float64Array) => void, separation = SEPARATION): void {
    const root = this.#root, near = node < 0 && Math.hypot(root.x - x, root.y - y) < 2 * root.radius;
    const own = near ? this.#cell.locate([x, y], ON_CELL) : this.#cell.shape.nodes[this.#cell.nodes.indexOf(node)];
    if (own) return add(this.#fan(own[0], own[1]));
    const descend = (box: Box): void => {
      if ((box.x - x) ** 2 + (box.y - y) ** 2 >= (separation * box.radius) ** 2) {
        return add(box.points ??= this.#fill(box));
      }
      if (box.radius > SMALLEST_BOX * this.#root.radius) (box.children ??= this.#split(box)).forEach(descend);
    };
    descend(this.#root);
  }

  #width(t: number): number {
    return this.#cell.shape.simplex ? 1 - t : 1;
  }

  #box(spans: number[][]): Box {
    const [[s0, s1], [t0, t1]] = spans,
      at = (s: number, t: number): Vector => [...this.#cell.at(s * this.#width(t), t).position];
    const centre = at((s0 + s1) / 2, (t0 + t1) / 2), corners = [at(s0, t0), at(s1, t0), at(s0, t1), at(s1, t1)];
    const lengths = [1, 2].map((k) => Math.max(distance(corners[0], corners[k]), distance(corners[3 - k], corners[3])));
    return {
      x: centre[0],
      y: centre[1],
      radius: Math.max(...corners.map((corner) => distance(corner, centre))),
      spans,
      lengths,
    };
  }

  /** A thin box is halved across its length only. */
  #split({ spans, lengths }: Box): Box[] {
    const [along, across] = spans.map(([from, to], k) =>
      2 * lengths[k] < lengths[1 - k] ? [[from, to]] : [[from, (from + to) / 2], [(from + to) / 2, to]]
    );
    return along.flatMap((s) => across.map((t) => this.#box([s, t])));
  }

  #point(out: number[], u: number, v: number, weight: number): void {
    const { position, jacobian } = this.#cell.at(u, v), [a, b, c, d = 0] = this.#rule.at(u, v);
    out.push(position[0], position[1], weight * jacobian, u, v, a, b, c, d);
  }

  #fill({ spans: [[s0, s1], [t0, t1]] }: Box): Float64Array {
    const { points, weights } = gaussRule(BOX_POINTS), out: number[] = [];
    points.forEach((b, j) => {
      const v = t0 + b * (t1 - t0), width = this.#width(v), area = (s1 - s0) * (t1 - t0) * width;
      points.forEach((a, i) => this.#point(out, (s0 + a * (s1 - s0)) * width, v, weights[i] * weights[j] * area));
    });
    return new Float64Array(out);
  }

  /**
   * Triangles with their apex at a point of the cell, whose Jacobian cancels 1 / r. Along each far side, a hyperbolic sine
   * gathers the rays where that side comes nearest.
   */
  #fan(u: number, v: number): Float64Array {
    const { nodes, corners } = this.#cell.shape, out: number[] = [];
    const ray = gaussRule(RAY_POINTS), fan = gaussRule(FAN_POINTS), [p, q, , r, s] = this.#cell.at(u, v).inverse;
    /** A step in the cell's coordinates as one in space, but for a factor. */
    const inSpace = ([du, dv]: number[]): Vector => [s * du - q * dv, p * dv - r * du, 0];
    for (let k = 0; k < corners; k++) {
      const [a, b] = [nodes[k], nodes[(k + 1) % corners]].map((corner) => [corner[0] - u, corner[1] - v]),
        area = a[0] * b[1] - a[1] * b[0];
      if (area < ON_CELL) continue;
      const first = inSpace(a), side = minus(inSpace(b), first), square = dot(side, side);
      const foot = -dot(first, side) / square, height = norm(cross(first, side)) / square;
      const from = Math.asinh(-foot / height), span = Math.asinh((1 - foot) / height) - from;
      fan.points.forEach((part, j) => {
        const angle = from + part * span, share = foot + height * Math.sinh(angle);
        const weight = area * fan.weights[j] * span * height * Math.cosh(angle);
        const du = a[0] + share * (b[0] - a[0]), dv = a[1] + share * (b[1] - a[1]);
        ray.points.forEach((t, i) => this.#point(out, u + t * du, v + t * dv, weight * t * ray.weights[i]));
      });
    }
    return new Float64Array(out);
  }
}
