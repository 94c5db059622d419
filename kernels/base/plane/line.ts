/** Line elements in the plane of x and y, and the model that they make up. */
import type { Point } from "./specs.ts";

/** Line elements with a fixed stride. */
export interface Lines {
  /** x, y and z of each node. The mesh's nodes keep their numbers, and built-in cracks add theirs at the end. */
  coordinates: Float64Array;
  /** The start, end and middle node of each element. A linear element has the middle node -1. */
  nodes: Int32Array;
}

/** A connected piece of one entry of the problem's `zones`. */
export interface PlaneZone {
  source: number;
  unbounded: boolean;
}

/** An unbranched crack. Its elements run head to tail. An end that is no tip meets a boundary, a crack or the axis. */
export interface PlaneCrack {
  /** The entry of the problem's `cracks`. */
  source: number;
  firstElement: number;
  endElement: number;
  /** Whether its start, and its end, is a tip. */
  tips: [boolean, boolean];
}

/** Boundaries, interfaces and cracks, in the user's coordinates. Lines on the axis of a section are left out. */
export interface LineModel extends Lines {
  axisymmetric: boolean;
  /** The diagonal of the box round everything. */
  length: number;
  zones: PlaneZone[];
  /** The zone on the left of each element. The normal points to the right, out of this zone. */
  back: Int32Array;
  /** The zone on the right: -1 on the outer boundary, and the same as `back` on a crack. */
  front: Int32Array;
  /** The elements before this one bound zones. The rest are cracks. */
  boundaryCount: number;
  cracks: PlaneCrack[];
  /** For each element, the `edgeKey` of the mesh edge that it is, or is part of; -1 on a built-in crack. */
  edges: Float64Array;
  /** The mesh's cells that lie in a zone, and the zone of each. */
  cells: Int32Array;
  cellZones: Int32Array;
}

/** A number that names the edge between two nodes, whichever comes first. */
export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
}

/** The elements that a zone sees: those of its boundary, and its cracks. */
export function elementsOfZone({ back, front }: Pick<LineModel, "back" | "front">, zone: number): number[] {
  return [...back.keys()].filter((e) => back[e] === zone || front[e] === zone);
}

/** Writes the shape functions of the start, end and middle node at u in [0, 1], and their derivatives by u. */
export function lineShape(quadratic: boolean, u: number, values: Float64Array, slopes?: Float64Array): void {
  const bulge = quadratic ? 4 * u * (1 - u) : 0, rise = quadratic ? 4 - 8 * u : 0;
  values[0] = 1 - u - bulge / 2, values[1] = u - bulge / 2, values[2] = bulge;
  if (slopes) slopes[0] = -1 - rise / 2, slopes[1] = 1 - rise / 2, slopes[2] = rise;
}

/** The geometry of one element at a time, start + u (b + u c) for u in [0, 1], and of one point on it. */
export class Line {
  quadratic = false;
  startX = 0;
  startY = 0;
  bx = 0;
  by = 0;
  cx = 0;
  cy = 0;
  /** The length of the element, by Simpson's rule. */
  length = 0;
  x = 0;
  y = 0;
  /** The unit normal. The unit tangent is (-ny, nx). */
  nx = 0;
  ny = 0;
  /** Length per unit of u. */
  jacobian = 0;

  load({ coordinates, nodes }: Lines, element: number): this {
    const start = 3 * nodes[3 * element], end = 3 * nodes[3 * element + 1], middle = 3 * nodes[3 * element + 2];
    this.quadratic = middle >= 0, this.startX = coordinates[start], this.startY = coordinates[start + 1];
    const dx = coordinates[end] - this.startX, dy = coordinates[end + 1] - this.startY;
    this.cx = middle < 0 ? 0 : 2 * dx - 4 * (coordinates[middle] - this.startX);
    this.cy = middle < 0 ? 0 : 2 * dy - 4 * (coordinates[middle + 1] - this.startY);
    this.bx = dx - this.cx, this.by = dy - this.cy;
    this.length = (this.at(0).jacobian + this.at(1).jacobian + 4 * this.at(0.5).jacobian) / 6;
    return this;
  }

  at(u: number): this {
    const tx = this.bx + 2 * u * this.cx, ty = this.by + 2 * u * this.cy;
    this.x = this.startX + u * (this.bx + u * this.cx), this.y = this.startY + u * (this.by + u * this.cy);
    this.jacobian = Math.sqrt(tx * tx + ty * ty);
    this.nx = ty / this.jacobian, this.ny = -tx / this.jacobian;
    return this;
  }

  /** Moves to the point of the element that is nearest to the given one, and returns its u. */
  moveNear([x, y]: Point): number {
    let u = 0.5;
    for (let step = 0, change = 1; step < 20 && change > 1e-13; step++) {
      this.at(u);
      const next = Math.min(1, Math.max(0, u + ((y - this.y) * this.nx - (x - this.x) * this.ny) / this.jacobian));
      change = Math.abs(next - u), u = next;
    }
    this.at(u);
    return u;
  }
}

/** A Line for each element, for loops that return to them many times. */
export function linesOf(lines: Lines): Line[] {
  return Array.from({ length: lines.nodes.length / 3 }, (_, e) => new Line().load(lines, e));
}
