/** A point or direction in space. These helpers allocate, so inner loops spell their arithmetic out. */
export type Vector = [number, number, number];

export function vectorAt(array: ArrayLike<number>, index: number): Vector {
  return [array[3 * index], array[3 * index + 1], array[3 * index + 2]];
}
/** a + factor b */
export function plus(a: Vector, b: Vector, factor = 1): Vector {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}
export function minus(a: Vector, b: Vector): Vector {
  return plus(a, b, -1);
}
export function times(a: Vector, factor: number): Vector {
  return [factor * a[0], factor * a[1], factor * a[2]];
}
export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}
export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}
export function distance(a: Vector, b: Vector): number {
  return norm(minus(a, b));
}
export function distanceToSegment(point: Vector, first: Vector, last: Vector): number {
  const chord = minus(last, first), offset = minus(point, first);
  return norm(plus(offset, chord, -Math.max(0, Math.min(1, dot(offset, chord) / dot(chord, chord)))));
}
export function unit(a: Vector): Vector {
  return times(a, 1 / norm(a));
}
/** A unit vector at right angles to the unit vector a. */
export function perpendicular(a: Vector): Vector {
  const axis: Vector = Math.abs(a[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
  return unit(plus(axis, a, -dot(axis, a)));
}
/** A point as messages print it. */
export function formatPoint(a: ArrayLike<number>): string {
  return `(${Array.from(a, (value) => +value.toPrecision(7)).join(", ")})`;
}

/** A symmetric tensor as xx, yy, zz, yz, xz, xy. */
export type Symmetric = [number, number, number, number, number, number];

export function contract(s: Symmetric, a: Vector): Vector {
  return [dot([s[0], s[5], s[4]], a), dot([s[5], s[1], s[3]], a), dot([s[4], s[3], s[2]], a)];
}
