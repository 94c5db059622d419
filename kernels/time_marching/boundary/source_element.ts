/** A line element as a source of waves, in the units of the wave kernel. */
import type { Point } from "../../base/plane/specs.ts";
import { type Layer, POINT, type SourcePoints } from "./wave_kernel.ts";

export interface SourceElement {
  /** x(s) = middle + s half + s^2 bend for s from -1 to 1. The normal is to the right of the way that s runs. */
  middle: Point;
  half: Point;
  bend: Point;
  /** Where the element's one or three values are taken. Neighbours share none, so values may jump between them. */
  nodes: number[];
  /** The s of each crack tip near enough for the shapes to carry the factor sqrt|s - tip|. */
  tips: number[];
  /** For each layer, the signal of each node and component, or NO_SIGNAL where it is zero for all time. */
  signals: Record<Layer, number[]>;
}
export const NO_SIGNAL = -1;
/** Gauss points, where collocation is nearest to Galerkin's method. It is stable for shorter steps than at +-2/3. */
export const CONSTANT_NODES = [0], QUADRATIC_NODES = [-Math.sqrt(0.6), 0, Math.sqrt(0.6)];

export function positionAt({ middle, half, bend }: SourceElement, s: number): Point {
  return [middle[0] + s * (half[0] + s * bend[0]), middle[1] + s * (half[1] + s * bend[1])];
}

/** dx/ds */
export function slopeAt({ half, bend }: SourceElement, s: number): Point {
  return [half[0] + 2 * s * bend[0], half[1] + 2 * s * bend[1]];
}

export function normalAt(element: SourceElement, s: number): Point {
  const [dx, dy] = slopeAt(element, s), length = Math.hypot(dx, dy);
  return [dy / length, -dx / length];
}

/** The Lagrange polynomial of node a. */
export function polynomialAt(nodes: number[], a: number, s: number): number {
  let product = 1;
  for (let b = 0; b < nodes.length; b++) if (b !== a) product *= (s - nodes[b]) / (nodes[a] - nodes[b]);
  return product;
}

export function shapeAt({ nodes, tips }: SourceElement, a: number, s: number): number {
  let product = polynomialAt(nodes, a, s);
  for (let k = 0; k < tips.length; k++) product *= Math.sqrt(Math.abs((s - tips[k]) / (nodes[a] - tips[k])));
  return product;
}

/** Writes the quadrature point at s, of the given weight in s, as point `index` for a target at (x, y). */
export function writePoint(
  element: SourceElement,
  x: number,
  y: number,
  s: number,
  weight: number,
  points: SourcePoints,
  index: number,
): void {
  const { middle, half, bend, nodes } = element, at = index * POINT;
  const dx = half[0] + 2 * s * bend[0], dy = half[1] + 2 * s * bend[1], jacobian = Math.sqrt(dx * dx + dy * dy);
  points[at] = x - middle[0] - s * (half[0] + s * bend[0]);
  points[at + 1] = y - middle[1] - s * (half[1] + s * bend[1]);
  points[at + 2] = dy / jacobian, points[at + 3] = -dx / jacobian;
  for (let a = 0; a < 3; a++) points[at + 4 + a] = a < nodes.length ? weight * jacobian * shapeAt(element, a, s) : 0;
}

/** The s of the element's point that is nearest to a target, and their distance. */
export function nearestOn(element: SourceElement, [x, y]: Point): { s: number; distance: number } {
  const { middle, half } = element, clamp = (s: number): number => Math.max(-1, Math.min(1, s));
  let s = clamp(((x - middle[0]) * half[0] + (y - middle[1]) * half[1]) / (half[0] ** 2 + half[1] ** 2));
  for (let step = 0; step < 8; step++) {
    const [px, py] = positionAt(element, s), [dx, dy] = slopeAt(element, s);
    s = clamp(s + ((x - px) * dx + (y - py) * dy) / (dx * dx + dy * dy));
  }
  const [px, py] = positionAt(element, s);
  return { s, distance: Math.hypot(x - px, y - py) };
}
