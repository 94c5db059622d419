/** One gradient at a node of continuous elements, without which a hypersingular integral does not exist there. */
import { evaluate, Patch, slopeU, slopeV, STRIDE, type Surface } from "../elements.ts";
import { cross, dot, minus, plus, times, unit, type Vector } from "../vector.ts";
import { ElementIntegrator, type Source } from "./element_integrator.ts";
import type { Kernel } from "./green.ts";
import type { Layers } from "./layers.ts";

/** The surface gradient of each shape function of the loaded element. */
export function shapeGradients(patch: Patch, u: number, v: number): Vector[] {
  const { tangentU, tangentV, normal, jacobian, shape: { functions, nodes } } = patch.at(u, v);
  const dualU = times(cross(tangentV, normal), 1 / jacobian), dualV = times(cross(normal, tangentU), 1 / jacobian);
  return nodes.map((_, a) => plus(times(dualU, slopeU(functions, a, u, v)), dualV, slopeV(functions, a, u, v)));
}

/** The unit tangents of the two edges that leave a node of the loaded element, anticlockwise about its normal. */
export function edgeTangents(patch: Patch, a: number): [Vector, Vector] {
  const { corners, nodes } = patch.shape, [u, v] = nodes[a], { tangentU, tangentV } = patch.at(u, v);
  const towards = ([p, q]: number[]): Vector => unit(plus(times(tangentU, p - u), tangentV, q - v));
  return [towards(nodes[(a + 1) % corners]), towards(nodes[a < corners ? (a + corners - 1) % corners : a % corners])];
}

/** The angle that an element takes up at one of its nodes. */
export function angleAt(surface: Surface, element: number, a: number): number {
  return Math.acos(Math.max(-1, dot(...edgeTangents(new Patch().load(surface, element), a))));
}

/**
 * On each element e at the node x, the value gains N(y) (G - G_e) (y - x), where N is the node's shape function, G_e the
 * element's own gradient at x, and G their mean by angle. This adds the effect of that to the source's rows.
 */
export function unifyGradient(
  { surface, values, signs }: Layers,
  kernel: Kernel,
  source: Source,
  rows: Float64Array,
): void {
  const { columns } = kernel, size = kernel.rows * columns, width = rows.length / kernel.rows;
  const integrator = new ElementIntegrator(surface, kernel), total = new Float64Array(3 * size);
  const parts = source.places!.map(({ element, u, v }) => {
    const patch = new Patch().load(surface, element), { nodes, functions } = patch.shape;
    const own = nodes.findIndex((node) => node[0] === u && node[1] === v);
    const moments = (p: number, q: number, out: Float64Array): void =>
      out.set(times(minus(patch.at(p, q).position, source.position), evaluate(functions, own, p, q)));
    integrator.load(element, { nodes: nodes.slice(0, 3), evaluate: moments }, undefined, signs?.[element]);
    integrator.integrate(source);
    const integrals = integrator.double.slice(0, 3 * size);
    integrals.forEach((value, k) => total[k] += value);
    return { element, integrals, gradients: shapeGradients(patch, u, v), angle: angleAt(surface, element, own) };
  });
  const turn = parts.reduce((sum, { angle }) => sum + angle, 0);
  for (const { element, integrals, gradients, angle } of parts) {
    gradients.forEach((gradient, a) => {
      const index = values.indices[STRIDE * element + a];
      for (let k = 0; k < 3 * size && index >= 0; k++) {
        rows[Math.floor(k % size / columns) * width + columns * index + k % columns] -=
          (angle / turn * total[k] - integrals[k]) * gradient[Math.floor(k / size)];
      }
    });
  }
}
