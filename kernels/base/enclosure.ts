import { Patch, type Surface } from "./elements.ts";
import { surfaceRule } from "./gauss.ts";
import { distance, dot, minus, type Vector } from "./vector.ts";

/**
 * The area of a closed set of elements, the diagonal of its bounding box, and the volume that it encloses.
 * `sign` turns each normal; the volume is negative if they then point inwards.
 */
export function measureEnclosure(
  surface: Surface,
  elements: Iterable<number>,
  sign: (element: number) => number,
): { area: number; volume: number; diameter: number } {
  const patch = new Patch(),
    low: Vector = [Infinity, Infinity, Infinity],
    high: Vector = [-Infinity, -Infinity, -Infinity];
  let area = 0, volume = 0, anchor: Vector | undefined;
  for (const element of elements) {
    patch.load(surface, element).integrate(surfaceRule(patch.shape.corners, 3), (_u, _v, share) => {
      area += share;
      volume += sign(element) * share * dot(minus(patch.position, anchor ??= [...patch.position]), patch.normal) / 3;
      patch.position.forEach((x, i) => (low[i] = Math.min(low[i], x), high[i] = Math.max(high[i], x)));
    });
  }
  return { area, volume, diameter: distance(low, high) };
}
