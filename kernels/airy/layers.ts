/**
 * Layers of the biharmonic kernel on straight segments. The derivative of r^2 ln r is the Airy function A of an edge
 * dislocation. With w = z - source, one of strength a has the gradient f = A_x + i A_y = a ln|w|^2 + conj(a) w / conj(w)
 * and the Burgers vector 8 pi i a / E', where E' is E in plane stress and E / (1 - nu^2) in plane strain.
 */
import { gaussRule } from "../base/gauss.ts";

/** A segment from (x, y) along the unit vector (tx, ty). */
export interface Segment {
  x: number;
  y: number;
  tx: number;
  ty: number;
  length: number;
}

export function segment(from: ArrayLike<number>, to: ArrayLike<number>): Segment {
  const dx = to[0] - from[0], dy = to[1] - from[1], length = Math.hypot(dx, dy);
  return { x: from[0], y: from[1], tx: dx / length, ty: dy / length, length };
}

export function pointOn({ x, y, tx, ty, length }: Segment, share: number): [number, number] {
  return [x + share * length * tx, y + share * length * ty];
}

/** The integrals of ln|w|^2 and of w / conj(w), real and imaginary part, along a segment. */
export type LayerIntegrals = Float64Array;

/** Adds the integrals for the point (x, y), times a weight. */
export function addLayer(source: Segment, x: number, y: number, weight: number, out: LayerIntegrals): void {
  const { tx, ty, length } = source, dx = x - source.x, dy = y - source.y;
  const first = dx * tx + dy * ty, last = first - length, height = dy * tx - dx * ty, square = height * height;
  const logFirst = Math.log(first * first + square || 1), logLast = Math.log(last * last + square || 1);
  const sweep = 2 * height * Math.atan2(height * length, first * last + square);
  const real = length - sweep, imaginary = height * (logFirst - logLast), c = tx * tx - ty * ty, s = 2 * tx * ty;
  out[0] += weight * (first * logFirst - last * logLast - 2 * length + sweep);
  out[1] += weight * (c * real - s * imaginary), out[2] += weight * (s * real + c * imaginary);
}

/** Gauss points on the shorter of two segments, by their gap over its length. */
function pointsFor(gap: number): number {
  return gap > 4 ? 2 : gap > 1 ? 4 : 16;
}

export function distanceTo(source: Segment, x: number, y: number): number {
  const dx = x - source.x, dy = y - source.y;
  const along = Math.max(0, Math.min(source.length, dx * source.tx + dy * source.ty));
  return Math.sqrt((dx - along * source.tx) ** 2 + (dy - along * source.ty) ** 2);
}

/** The double integrals over two segments, which do not depend on their order. */
export function pairIntegrals(a: Segment, b: Segment, out: LayerIntegrals): void {
  const outer = a.length < b.length ? a : b, inner = outer === a ? b : a, { x, y, tx, ty, length } = outer;
  const { points, weights } = gaussRule(
    pointsFor(distanceTo(inner, x + length * tx / 2, y + length * ty / 2) / length),
  );
  out[0] = out[1] = out[2] = 0;
  for (let q = 0; q < points.length; q++) {
    addLayer(inner, x + points[q] * length * tx, y + points[q] * length * ty, weights[q] * length, out);
  }
}

/** The integral of arg(w) along a segment, and the change of arg(w) along it, if arg(w) is 0 at its start. */
export function turnIntegral(source: Segment, x: number, y: number): [number, number] {
  const { tx, ty, length } = source, dx = x - source.x, dy = y - source.y;
  const first = dx * tx + dy * ty, last = first - length, height = dy * tx - dx * ty, square = height * height;
  const turn = Math.atan2(height * length, first * last + square);
  return [-last * turn + height / 2 * Math.log((first * first + square || 1) / (last * last + square || 1)), turn];
}
