/** Whether flat ellipses and triangles meet. Each test gives a point at or near the place, or undefined. */
import type { Ellipse } from "../base/model.ts";
import { cross, dot, minus, norm, plus, times, type Vector } from "../base/vector.ts";

/** Things closer than this share of the model's size touch. */
export const TOUCHING = 1e-9;
const RIM_SAMPLES = 256;

/** A direction in the frame in which the ellipse is the unit disc in z = 0. Heights keep their scale. */
export function toDisc({ axes, radii }: Ellipse, v: Vector): Vector {
  return [dot(v, axes[0]) / radii[0], dot(v, axes[1]) / radii[1], dot(v, axes[2])];
}

/** The image of a point of the unit disc. */
export function pointOf({ centre, axes, radii }: Ellipse, x: number, y: number): Vector {
  return plus(plus(centre, axes[0], x * radii[0]), axes[1], y * radii[1]);
}

/** The point of a segment in the plane of an ellipse that is deepest inside it, if any is inside. */
function segmentInside(ellipse: Ellipse, from: Vector, to: Vector): Vector | undefined {
  const [x, y] = toDisc(ellipse, minus(from, ellipse.centre)), [dx, dy] = toDisc(ellipse, minus(to, from));
  const t = Math.min(1, Math.max(0, -(x * dx + y * dy) / (dx * dx + dy * dy) || 0));
  const inside = Math.hypot(x + t * dx, y + t * dy) <= 1 + TOUCHING / ellipse.radii[0];
  return inside ? pointOf(ellipse, x + t * dx, y + t * dy) : undefined;
}

export function ellipsesMeet(first: Ellipse, second: Ellipse): Vector | undefined {
  // Over the second's unit disc, the height above the first's plane is h + p x + q y.
  const normal = first.axes[2], h = dot(minus(second.centre, first.centre), normal);
  const p = second.radii[0] * dot(second.axes[0], normal), q = second.radii[1] * dot(second.axes[1], normal);
  const slope = Math.hypot(p, q);
  if (Math.abs(h) > slope + TOUCHING) return undefined;
  if (slope > TOUCHING) {
    const offset = Math.max(-1, Math.min(1, -h / slope)), half = Math.sqrt(1 - offset * offset);
    const [from, to] = [half, -half].map((s) =>
      pointOf(second, (offset * p - s * q) / slope, (offset * q + s * p) / slope)
    );
    return segmentInside(first, from, to);
  }
  const rim = (k: number): Vector =>
    pointOf(second, Math.cos(2 * Math.PI * k / RIM_SAMPLES), Math.sin(2 * Math.PI * k / RIM_SAMPLES));
  let found = segmentInside(second, first.centre, first.centre);
  for (let k = 0; k < RIM_SAMPLES && !found; k++) found = segmentInside(first, rim(k), rim(k + 1));
  return found;
}

export function ellipseMeetsTriangle(ellipse: Ellipse, corners: Vector[]): Vector | undefined {
  const heights = corners.map((x) => dot(minus(x, ellipse.centre), ellipse.axes[2])).map((h) =>
    Math.abs(h) > TOUCHING ? h : 0
  );
  const cuts = corners.flatMap((x, a): Vector[] => {
    const b = (a + 1) % 3;
    if (heights[a] === 0) return [x];
    return heights[a] * heights[b] < 0 ? [plus(x, minus(corners[b], x), heights[a] / (heights[a] - heights[b]))] : [];
  });
  const onEdge = cuts.map((x, k) => segmentInside(ellipse, x, cuts.at(k - 1)!)).find(Boolean);
  if (onEdge || cuts.length < 3) return onEdge;
  const turns = cuts.map((x, k) => dot(cross(minus(x, ellipse.centre), minus(cuts.at(k - 1)!, x)), ellipse.axes[2]));
  return turns.every((turn) => turn * turns[0] > 0) ? ellipse.centre : undefined;
}

/** By separating axes. With a negative `margin`, triangles that only touch do not meet. */
export function trianglesMeet(first: Vector[], second: Vector[], margin: number): Vector | undefined {
  const edgesOf = (corners: Vector[]): Vector[] => corners.map((x, a) => minus(x, corners.at(a - 1)!));
  const parts = (axis: Vector): boolean => {
    const a = first.map((x) => dot(x, axis)), b = second.map((x) => dot(x, axis)), length = norm(axis);
    return length > 0 && Math.max(Math.min(...a) - Math.max(...b), Math.min(...b) - Math.max(...a)) > margin * length;
  };
  const [e, f] = [first, second].map(edgesOf), [m, n] = [cross(e[0], e[1]), cross(f[0], f[1])];
  const apart = parts(m) || parts(n) || e.some((a) => parts(cross(a, m)) || f.some((b) => parts(cross(a, b)))) ||
    f.some((b) => parts(cross(b, n)));
  const [a, b, c] = norm(m) < norm(n) ? first : second;
  return apart ? undefined : times(plus(plus(a, b), c), 1 / 3);
}
