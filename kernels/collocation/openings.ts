import type { Layers } from "../base/collocation/mod.ts";
import { stateAt } from "../base/collocation/recovery.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import type { Model } from "../base/model.ts";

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
