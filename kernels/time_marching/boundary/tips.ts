/** Crack tips, and their stress intensity factors from the opening. */
import { innerProduct } from "../../base/arrays.ts";
import type { PlaneCrack, Point } from "../../base/plane/mod.ts";
import { shapeAt, slopeAt, type SourceElement } from "./source_element.ts";

/** The end s = -1 or 1 of an element. `crack` counts the cracks of the line model. */
export interface Tip {
  crack: number;
  element: number;
  s: number;
}

/** Lists the tips, and gives the square root to the shapes of the two elements behind each. */
export function markTips(cracks: PlaneCrack[], elements: SourceElement[]): Tip[] {
  const size = (e: number): number => Math.hypot(...elements[e].half);
  return cracks.flatMap(({ firstElement, endElement, tips }, crack) =>
    [-1, 1].filter((_, end) => tips[end]).map((s) => {
      const element = s < 0 ? firstElement : endElement - 1, next = element - s;
      elements[element].tips.push(s);
      if (endElement - firstElement > 1) elements[next].tips.push(s * (1 + 2 * size(element) / size(next)));
      return { crack, element, s };
    })
  );
}

export function tangentAt(element: SourceElement, s: number): Point {
  const [x, y] = slopeAt(element, s), length = Math.hypot(x, y);
  return [x / length, y / length];
}

/** The displacement that an element carries. On a crack, that of the left face less that of the right. */
export function displacementAt(element: SourceElement, s: number, signals: Float64Array): Point {
  const own = element.signals.displacementRamp, sum: Point = [0, 0];
  own.forEach((signal, k) => sum[k % 2] += shapeAt(element, k >> 1, s) * (signals[signal] ?? 0));
  return sum;
}

/** How near to the tip, in s, the limit of opening / sqrt(r) is taken. */
const LIMIT = 1e-8;

/** K1 and K2 from opening = K (kappa + 1) sqrt(r / (2 pi)), in the units of the kernel. */
export function openingIntensities(element: SourceElement, s: number, kappa: number, signals: Float64Array): Point {
  const jump = displacementAt(element, s * (1 - LIMIT), signals), [tx, ty] = tangentAt(element, s);
  const scale = Math.sqrt(2 * Math.PI / (LIMIT * Math.hypot(...slopeAt(element, s)))) / (kappa + 1);
  return [scale * innerProduct(jump, [-ty, tx]), scale * innerProduct(jump, [tx, ty])];
}
