/** One gradient at a node of continuous elements, without which a hypersingular integral does not exist there. */
import { addScaled } from "../arrays.ts";
import { evaluate, Patch, slopeU, slopeV, STRIDE } from "../elements.ts";
import { cross, dot, plus, times, unit, type Vector } from "../vector.ts";
import { ElementIntegrator, type Source } from "./element_integrator.ts";
import type { Kernel } from "./green.ts";
import type { Layers } from "./layers.ts";

/** The surface gradient of each shape function of the loaded element. */
export function shapeGradients(patch: Patch, u: number, v: number): Vector[] {
  const { tangentU, tangentV, normal, jacobian, shape: { functions, nodes } } = patch.at(u, v);
  const dualU = times(cross(tangentV, normal), 1 / jacobian), dualV = times(cross(normal, tangentU), 1 / jacobian);
  return nodes.map((_, a) => plus(times(dualU, slopeU(functions, a, u, v)), dualV, slopeV(functions, a, u, v)));
}

/** Which node of the loaded element is at (u, v). */
export function nodeOf({ shape }: Patch, u: number, v: number): number {
  return shape.nodes.findIndex((own) => own[0] === u && own[1] === v);
}

/** The angle that the loaded element takes up at one of its nodes. */
export function angleAt(patch: Patch, a: number): number {
  const { corners, nodes } = patch.shape, [u, v] = nodes[a], { tangentU, tangentV } = patch.at(u, v);
  const towards = ([p, q]: number[]): Vector => unit(plus(times(tangentU, p - u), tangentV, q - v));
  if (a >= corners) return Math.PI;
  return Math.acos(Math.max(-1, dot(towards(nodes[(a + 1) % corners]), towards(nodes[(a + corners - 1) % corners]))));
}

/** One of the elements at a node x, with the integrals of `double` times N(y) (y - x)_l for each l in turn. */
export interface GradientMoment {
  element: number;
  /** Which of the element's nodes x is. N is its shape function. */
  node: number;
  integrals: Float64Array;
}

export function gradientMoments({ surface, signs }: Layers, kernel: Kernel, source: Source): GradientMoment[] {
  const integrator = new ElementIntegrator(surface, kernel), patch = new Patch();
  return source.places!.map(({ element, u, v }) => {
    const { nodes, functions } = patch.load(surface, element).shape;
    const node = nodeOf(patch, u, v);
    const moments = (p: number, q: number, out: Float64Array): void => {
      const { position } = patch.at(p, q), shape = evaluate(functions, node, p, q);
      for (let l = 0; l < 3; l++) out[l] = shape * (position[l] - source.position[l]);
    };
    integrator.load(element, { nodes: nodes.slice(0, 3), evaluate: moments }, undefined, signs?.[element]);
    integrator.integrate(source);
    return { element, node, integrals: integrator.double.slice(0, 3 * kernel.rows * kernel.columns) };
  });
}

/**
 * On each element e at the node x, the value gains N(y) (G - G_e) (y - x), where G_e is the element's own gradient at x
 * and G their mean by angle. This adds the effect of that to the source's rows.
 */
export function unifyGradient(layers: Layers, kernel: Kernel, source: Source, rows: Float64Array): void {
  const { columns } = kernel, size = kernel.rows * columns, width = rows.length / kernel.rows, patch = new Patch();
  const moments = gradientMoments(layers, kernel, source), total = new Float64Array(3 * size);
  const angles = moments.map(({ element, node }) => angleAt(patch.load(layers.surface, element), node));
  const turn = angles.reduce((sum, angle) => sum + angle);
  for (const { integrals } of moments) addScaled(total, 1, integrals);
  moments.forEach(({ element, node, integrals }, e) => {
    shapeGradients(patch.load(layers.surface, element), ...patch.shape.nodes[node]).forEach((gradient, a) => {
      const index = layers.values.indices[STRIDE * element + a];
      for (let k = 0; k < 3 * size && index >= 0; k++) {
        rows[Math.floor(k % size / columns) * width + columns * index + k % columns] -=
          (angles[e] / turn * total[k] - integrals[k]) * gradient[Math.floor(k / size)];
      }
    });
  });
}
