/** The field at a point of the boundary, from its traction and the slope of its displacement, in the kernel's units. */
import { innerProduct } from "../../base/arrays.ts";
import type { Point } from "../../base/plane/specs.ts";
import { polynomialAt, positionAt, type SourceElement } from "./source_element.ts";
import { displacementAt, tangentAt } from "./tips.ts";

/** Constant elements that turn by less than about 35 degrees belong to one smooth side. */
const SMOOTH = 0.8;
/** Half the span, in s, of the central difference. It is exact for quadratic shapes. */
const SPAN = 0.25;

/** ux, uy, ux_x, ux_y, uy_x and uy_y. `beside` has the element before and the one after, where there is just one. */
export function surfaceField(
  element: SourceElement,
  beside: (SourceElement | undefined)[],
  s: number,
  speed: number,
  signals: Float64Array,
): number[] {
  const tangent = tangentAt(element, s),
    normal: Point = [tangent[1], -tangent[0]],
    constant = element.nodes.length === 1;
  const along = (other: SourceElement, at: number): number => innerProduct(positionAt(other, at), tangent);
  const [[from, low], [to, high]] = [-1, 1].map((side, k): [SourceElement, number] => {
    const other = beside[k];
    if (!constant) return [element, s + side * SPAN];
    return [other && innerProduct(tangentAt(other, 0), tangent) > SMOOTH ? other : element, 0];
  });
  const first = displacementAt(from, low, signals), length = along(to, high) - along(from, low) || 1;
  const slope = displacementAt(to, high, signals).map((value, i) => (value - first[i]) / length);
  const offset = constant ? along(element, s) - along(element, 0) : 0, traction = [0, 0];
  for (const layer of ["tractionStep", "tractionRamp"] as const) {
    element.signals[layer].forEach((signal, k) =>
      traction[k % 2] += polynomialAt(element.nodes, k >> 1, s) * (signals[signal] ?? 0)
    );
  }
  // Hooke's law gives the derivatives along the normal: t_n = (lambda + 2) u_n,n + lambda u_s,s and t_s = u_s,n + u_n,s.
  const stretch = (innerProduct(traction, normal) - (speed ** 2 - 2) * innerProduct(slope, tangent)) / speed ** 2;
  const shear = innerProduct(traction, tangent) - innerProduct(slope, normal);
  return [
    ...displacementAt(element, s, signals).map((value, i) => value + offset * slope[i]),
    ...[0, 1].flatMap((i) =>
      [0, 1].map((k) => slope[i] * tangent[k] + (stretch * normal[i] + shear * tangent[i]) * normal[k])
    ),
  ];
}
