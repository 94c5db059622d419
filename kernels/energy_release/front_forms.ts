/** Integrals along the fronts of products of modes. */
import { gaussRule } from "../base/gauss.ts";
import type { Model } from "../base/model.ts";
import { cross, dot, norm, plus, unit, type Vector, vectorAt } from "../base/vector.ts";
import type { Advances, FrontNode } from "./modes.ts";

/** The value at a node of a sum of modes. */
export function valueAt({ shares }: FrontNode, amounts: ArrayLike<number>): number {
  return shares.entries().reduce((sum, [mode, share]) => sum + share * amounts[mode], 0);
}

/**
 * With w given at the nodes, B a mode's advance and V its velocity: `mass` is the integral of w B_k B_l, and
 * `stretch` the change under mode l of the area that mode k sweeps, weighted by w. On a flat crack that is w B_k B_l
 * times the front's curvature.
 */
export function frontForms(
  model: Model,
  { edges, modes }: Advances,
  weightAt: (node: FrontNode) => number = () => 1,
): { mass: Float64Array; stretch: Float64Array } {
  const n = modes.length, mass = new Float64Array(n * n), stretch = new Float64Array(n * n), rule = gaussRule(4);
  for (const nodes of edges) {
    const own = [...new Set(nodes.flatMap(({ shares }) => [...shares.keys()]))];
    rule.points.forEach((t, point) => {
      const shapes = [(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)],
        slopes = [4 * t - 3, 4 - 8 * t, 4 * t - 1];
      const blend = (factors: number[], of: (node: FrontNode) => Vector): Vector =>
        nodes.reduce((sum: Vector, node, a) => plus(sum, of(node), factors[a]), [0, 0, 0]);
      const tangent = blend(slopes, ({ node }) => vectorAt(model.coordinates, node)),
        normal = unit(blend(shapes, (node) => node.normal));
      const velocity = (mode: number, factors: number[]): Vector =>
        blend(factors, ({ node }) => modes[mode].velocities.get(node) ?? [0, 0, 0]);
      const weight = rule.weights[point] *
        nodes.reduce((sum, node, a) => sum + shapes[a] * weightAt(node), 0);
      const swept = own.map((mode) => dot(velocity(mode, shapes), cross(tangent, normal)));
      own.forEach((k, i) =>
        own.forEach((l, j) => {
          mass[n * k + l] += weight * swept[i] * swept[j] / norm(tangent);
          const change = weight * dot(velocity(k, shapes), cross(velocity(l, slopes), normal)) / 2;
          stretch[n * k + l] += change, stretch[n * l + k] += change;
        })
      );
    });
  }
  return { mass, stretch };
}
