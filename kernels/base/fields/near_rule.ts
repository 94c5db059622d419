import { evaluate, type Patch } from "../elements.ts";
import { MAX_ORDER, patchGap } from "../galerkin/pair_rules.ts";
import { gaussRule } from "../gauss.ts";

/** Distances below this share of an element's size are not resolved. Closer points count as on the surface. */
export const LEAST_GAP = 1e-6;

const corners = new Float64Array(24), extents = new Float64Array(4);

/** Visits the points of an adaptive rule on the loaded element, of the given radius, for a kernel singular at `point`. */
export function integrateNear(
  { geometry, shape }: Patch,
  point: ArrayLike<number>,
  radius: number,
  tolerance: number,
  add: (u: number, v: number, weight: number) => void,
): void {
  const triangle = shape.corners === 3;
  const integrate = (a: number, b: number, width: number, height: number): void => {
    for (let k = 0; k < 12; k++) {
      const v = b + (k > 5 ? height : 0), u = (a + (k % 6 > 2 ? width : 0)) * (triangle ? 1 - v : 1);
      corners[k] = evaluate(geometry, k % 3, u, v), corners[12 + k] = point[k % 3];
    }
    const gap = Math.max(patchGap(corners, extents), LEAST_GAP * radius);
    const [m, n] = [0, 1].map((d) =>
      Math.max(2, Math.ceil(1 - Math.log(tolerance) / (2 * Math.asinh(2 * gap / extents[d]))))
    );
    if (m > MAX_ORDER && m >= n) return [0, 0.5].forEach((half) => integrate(a + half * width, b, width / 2, height));
    if (n > MAX_ORDER) return [0, 0.5].forEach((half) => integrate(a, b + half * height, width, height / 2));
    const across = gaussRule(m), up = gaussRule(n);
    for (let j = 0; j < n; j++) {
      const v = b + height * up.points[j], span = triangle ? 1 - v : 1;
      for (let i = 0; i < m; i++) {
        add((a + width * across.points[i]) * span, v, span * width * height * across.weights[i] * up.weights[j]);
      }
    }
  };
  integrate(0, 0, 1, 1);
}
