/** The quadratic cells of the field-boundary method, their stress points, and quadrature for singular kernels. */
import { Cell, cellRule, cellShape } from "../../base/cells/mod.ts";
import { invertSmall } from "../../base/dense/small.ts";
import { gaussRule } from "../../base/gauss.ts";
import { type Mesh, MeshBuilder } from "../../base/mesh.ts";
import { type Vector, vectorAt } from "../../base/vector.ts";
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
  return stressRules[kind] = { places, at };
}

/** For each quadrature point: x, y, its area, its place u, v in the cell, and the value of each stress function. */
export const POINT_WIDTH = 9;

interface Box {
  x: number;
  y: number;
  radius: number;
  points?: Float64Array;
  children?: Box[];
  /** Its corner and side in the unit square, which collapses onto a triangle. */
  s: number;
  t: number;
  side: number;
}

/** A box is quartered while the source is within this many of its radii; 4 x 4 points then give five digits. */
const SEPARATION = 2, BOX_POINTS = 4;
/** Boxes this small are left out. A kernel of order 1 / r loses as much of its integral. */
const SMALLEST_BOX = 2 ** -14;
/** Gauss points along and across the rays from a node to each far side of its cell. */
const RAY_POINTS = 4, FAN_POINTS = 10;

/** Quadrature on one cell. The boxes that it makes serve every later source. */
export class CellQuadrature {
  #cell = new Cell();
  #rule: StressRule;
  #root: Box;

  constructor(cells: Cells, element: number) {
    this.#rule = stressRule(this.#cell.load(cells, element).kind);
    this.#root = this.#box(0, 0, 1);
  }

  /** Visits groups of points that together integrate a kernel singular at (x, y), which may be the mesh node `node`. */
  visit(x: number, y: number, node: number, add: (points: Float64Array) => void): void {
    const own = this.#cell.nodes.indexOf(node);
    if (own >= 0) return add(this.#fan(own));
    const descend = (box: Box): void => {
      if ((box.x - x) ** 2 + (box.y - y) ** 2 >= (SEPARATION * box.radius) ** 2) {
        return add(box.points ??= this.#fill(box));
      }
      if (box.side <= SMALLEST_BOX) return;
      const half = box.side / 2;
      (box.children ??= [0, 1, 2, 3].map((k) => this.#box(box.s + half * (k & 1), box.t + half * (k >> 1), half)))
        .forEach(descend);
    };
    descend(this.#root);
  }

  #width(t: number): number {
    return this.#cell.shape.simplex ? 1 - t : 1;
  }

  #box(s: number, t: number, side: number): Box {
    const at = (a: number, b: number): Vector =>
      this.#cell.at((s + a * side) * this.#width(t + b * side), t + b * side).position;
    const [x, y] = at(0.5, 0.5);
    const radius = Math.max(...[0, 1, 2, 3].map((k) => {
      const corner = at(k & 1, k >> 1);
      return Math.hypot(corner[0] - x, corner[1] - y);
    }));
    return { x, y, radius, s, t, side };
  }

  #point(out: number[], u: number, v: number, weight: number): void {
    const { position, jacobian } = this.#cell.at(u, v), [a, b, c, d = 0] = this.#rule.at(u, v);
    out.push(position[0], position[1], weight * jacobian, u, v, a, b, c, d);
  }

  #fill({ s, t, side }: Box): Float64Array {
    const { points, weights } = gaussRule(BOX_POINTS), out: number[] = [];
    points.forEach((b, j) => {
      const v = t + b * side, width = this.#width(v);
      points.forEach((a, i) =>
        this.#point(out, (s + a * side) * width, v, weights[i] * weights[j] * side * side * width)
      );
    });
    return new Float64Array(out);
  }

  /** Triangles with their apex at a node, whose Jacobian cancels 1 / r. */
  #fan(own: number): Float64Array {
    const { nodes, corners } = this.#cell.shape, [u, v] = nodes[own], out: number[] = [];
    const ray = gaussRule(RAY_POINTS), fan = gaussRule(FAN_POINTS);
    for (let k = 0; k < corners; k++) {
      const [a, b] = [nodes[k], nodes[(k + 1) % corners]].map((corner) => [corner[0] - u, corner[1] - v]),
        area = a[0] * b[1] - a[1] * b[0];
      if (area === 0) continue;
      fan.points.forEach((share, j) => {
        const du = a[0] + share * (b[0] - a[0]), dv = a[1] + share * (b[1] - a[1]);
        ray.points.forEach((r, i) =>
          this.#point(out, u + r * du, v + r * dv, area * r * ray.weights[i] * fan.weights[j])
        );
      });
    }
    return new Float64Array(out);
  }
}
