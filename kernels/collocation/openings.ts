/** Openings, taken from one kind of crack element to the other. */
import { valueSpace } from "../base/collocation/layout.ts";
import type { Layers, Space } from "../base/collocation/mod.ts";
import { stateAt } from "../base/collocation/recovery.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import type { Model } from "../base/model.ts";
import { plus, times, type Vector } from "../base/vector.ts";
import { crackBases, frontParts } from "./crack_bases.ts";

/** The values at the model's carriers for a state with discontinuous crack elements: the mean of each element's own. */
export function continuousValues(model: Model, layers: Layers, state: Float64Array): Float64Array {
  const values = new Float64Array(3 * model.carrierCount), visits = new Int32Array(model.carrierCount);
  model.kinds.forEach((kind, element) => {
    const { nodes, corners } = SHAPES[kind], carriers = model.carriers.subarray(STRIDE * element);
    nodes.forEach(([u, v], a) => {
      // The model's middle nodes are at the quarter points, where the layers' are not.
      const ends = a < corners || a === 8 ? [] : [a - corners, (a + 1) % corners].filter((end) => carriers[end] < 0);
      if (ends.length === 1) u = (u + nodes[ends[0]][0]) / 2, v = (v + nodes[ends[0]][1]) / 2;
      if (carriers[a] < 0) return;
      const share = 1 / ++visits[carriers[a]], at = 3 * carriers[a];
      stateAt(layers, state, { element, u, v })[0].forEach((value, i) =>
        values[at + i] += share * (value - values[at + i])
      );
    });
  });
  return values;
}

/**
 * A state on quarter-point quadrilaterals, in the functions of discontinuous front elements. Collocation is most accurate
 * at its nodes, so across each element the opening becomes the (A + B s) sqrt(s) that meets it at the depths s = 1/4 and 1.
 */
export function rootedOpenings(
  model: Model,
  layers: Layers,
  state: Float64Array,
): { space: Space; openings: Float64Array } {
  const bases = crackBases(model, "fronts"),
    space = valueSpace(model, bases),
    openings = new Float64Array(3 * space.count);
  openings.set(state.subarray(0, 3 * model.carrierCount));
  bases.forEach((basis, element) => {
    const [edge] = frontParts(model, element).edges;
    basis?.nodes.forEach(([u, v], a) => {
      const s = [v, 1 - u, 1 - v, u][edge];
      const [quarter, back] = [0.5, 1].map((depth): Vector => {
        const across = edge % 3 === 0 ? depth : 1 - depth;
        return stateAt(layers, state, edge % 2 ? { element, u: across, v } : { element, u, v: across })[0];
      });
      const opening = times(plus(times(quarter, 8 * (1 - s)), back, 4 * s - 1), Math.sqrt(s) / 3);
      openings.set(opening, 3 * space.indices[STRIDE * element + a]);
    });
  });
  return { space, openings };
}
