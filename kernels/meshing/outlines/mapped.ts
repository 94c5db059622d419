import { SHAPES } from "../../base/elements.ts";
import { InputError } from "../../base/errors.ts";
import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import type { Run } from "./curves.ts";

/** Fills an outline of four segments with quadrilaterals, by transfinite interpolation between its sides. */
export function fillWithQuadrilaterals(builder: MeshBuilder, runs: Run[], order: number, place: string): number[] {
  const counts = runs.map(({ elements }) => elements.length);
  if (counts.length !== 4 || counts[0] !== counts[2] || counts[1] !== counts[3]) {
    throw new InputError(
      `${place}: quadrilaterals need four segments, and as many elements on each as on the opposite one. ` +
        `The segments have ${counts.join(", ")} elements.`,
    );
  }
  const [bottom, right, top, left] = runs.map(({ nodes }, k) => k < 2 ? nodes : nodes.toReversed());
  const m = bottom.length - 1, n = left.length - 1, xy = builder.coordinates, inner = new Map<number, number>();
  const [alongBottom, alongRight, alongTop, alongLeft] = [bottom, right, top, left].map((side) => {
    let sum = 0;
    return side.map((b, k) => {
      const a = side[Math.max(0, k - 1)];
      return sum += Math.hypot(xy[3 * b] - xy[3 * a], xy[3 * b + 1] - xy[3 * a + 1]);
    }).map((length) => length / sum);
  });
  const nodeAt = (i: number, j: number): number => {
    if (i % m === 0 || j % n === 0) return j === 0 ? bottom[i] : j === n ? top[i] : i === 0 ? left[j] : right[j];
    if (inner.has(i * n + j)) return inner.get(i * n + j)!;
    // (s, t) is where the lines between opposite nodes cross in the unit square, so that grading carries inwards.
    const ds = alongTop[i] - alongBottom[i], dt = alongRight[j] - alongLeft[j];
    const s = (alongBottom[i] + alongLeft[j] * ds) / (1 - ds * dt), t = alongLeft[j] + s * dt;
    const [x, y] = [0, 1].map((axis) => {
      const at = (node: number): number => xy[3 * node + axis];
      const across = (side: number[]): number => at(side[i]) - (1 - s) * at(side[0]) - s * at(side[m]);
      return (1 - s) * at(left[j]) + s * at(right[j]) + (1 - t) * across(bottom) + t * across(top);
    });
    return inner.set(i * n + j, builder.addNode(x, y, 0)).get(i * n + j)!;
  };
  const kind = order === 2 ? KIND.quad8 : KIND.quad4;
  return Array.from({ length: counts[0] * counts[1] }, (_, k) =>
    builder.addElement(
      kind,
      SHAPES[kind].nodes.map(([u, v]) => nodeAt(order * (k % counts[0] + u), order * (Math.floor(k / counts[0]) + v))),
    ));
}
