import { F64, range, shared } from "../base/arrays.ts";
import { slotsOf } from "../base/galerkin/assembler.ts";
import { BLOCK_ROW } from "../base/galerkin/pair_integrator.ts";
import type { Model } from "../base/model.ts";
import type { Panels, Unknowns } from "../base/system.ts";

/**
 * The weight of each equation in the residual. Unweighted, it measures energy, in which a small crack or inclusion in a
 * large body is invisible. An equation's residual is about its error in traction times h^1.5, so each surface is
 * weighted by its own element size, and the cracks together count at least as much as the boundaries.
 */
export function rowWeights(
  model: Model,
  panels: Panels,
  surfaces: Int32Array[],
  { count, index, isTraction }: Unknowns,
): Float64Array {
  const weights = shared(F64, count), slots = new Int32Array(BLOCK_ROW);
  const weigh = (members: Int32Array, emphasis: number): void => {
    const size = Math.sqrt(members.reduce((sum, panel) => sum + panels.balls[4 * panel + 3] ** 2, 0) / members.length);
    const weight = emphasis * size ** -1.5;
    for (const panel of members) {
      for (let a = 0, used = slotsOf(panels, panel, slots); a < used; a++) {
        for (let k = 3 * slots[a]; k >= 0 && k < 3 * slots[a] + 3; k++) {
          // An error in displacement is a strain over a length between the element's and the body's.
          if (index[k] >= 0) {
            weights[index[k]] = Math.max(weights[index[k]], isTraction[index[k]] ? weight * Math.sqrt(size) : weight);
          }
        }
      }
    }
  };
  for (const surface of surfaces) weigh(surface, 1);
  const panelOf = new Int32Array(model.kinds.length), { boundaryCount } = model;
  panels.element.forEach((e, panel) => panelOf[e] = panel);
  const emphasis = Math.sqrt(Math.max(1, boundaryCount / (model.kinds.length - boundaryCount)));
  for (const { firstElement, endElement } of model.cracks) {
    weigh(range(firstElement, endElement).map((e) => panelOf[e]), emphasis);
  }
  return weights;
}
