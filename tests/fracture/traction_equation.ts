/**
 * A bounded, uncracked body by the traction equation alone, at the nodes of continuous elements. It is the sternest check
 * of `nodeStresses`, since the whole solution then rests on them.
 */
import type { Stiffness } from "../../kernels/base/anisotropy/stiffness.ts";
import type { Body } from "../../kernels/base/collocation/layout.ts";
import { Collocation, type ElasticGreenFunction, type Place, type Source } from "../../kernels/base/collocation/mod.ts";
import { angleAt, nodeOf } from "../../kernels/base/collocation/node_gradient.ts";
import { Patch, STRIDE } from "../../kernels/base/elements.ts";
import { elementBalls } from "../../kernels/base/locator.ts";
import { contract, plus, type Symmetric, type Vector } from "../../kernels/base/vector.ts";
import { nodeStresses } from "../../kernels/collocation/node_stress.ts";

/** Traction is prescribed on the whole boundary. */
export class TractionCollocation extends Collocation {
  constructor(
    body: Body,
    private green: ElasticGreenFunction,
    private stiffness: Stiffness,
    private reinterpolate = true,
  ) {
    super(body, [green], { held: new Uint8Array(body.boundaryCount) });
  }

  /** The rows of the sum, over the elements at a node, of angle times (stress . normal - traction). */
  override valueRows(zone: number, points: (Source & { places: Place[] })[]): Float64Array {
    const { body, stiffness, layout: { values, fluxes, stateSize } } = this, balls = elementBalls(body);
    const sources = points.map(({ position, places }) => ({
      position,
      places: [...new Map(places.map((place) => [place.element, place])).values()],
      scale: balls[4 * places[0].element + 3],
    }));
    const { boundaryCount } = body, layers = this.layers(zone), patch = new Patch();
    const elastic = { layers, boundaryCount, unbounded: false, stiffness, kernel: this.green.stress };
    const rows = new Float64Array(3 * points.length * stateSize), state = new Float64Array(stateSize);
    nodeStresses(elastic, sources, this.reinterpolate).forEach(({ far, gain, near }, k) => {
      const own = rows.subarray(3 * k * stateSize), nearby = new Set<number>();
      let direction: Vector = [0, 0, 0];
      for (const { element, u, v } of sources[k].places) {
        const node = nodeOf(patch.load(body, element), u, v), angle = angleAt(patch, node);
        const flux = values.count + fluxes.indices[STRIDE * element + node];
        direction = plus(direction, patch.at(u, v).normal, angle);
        for (let i = 0; i < 3; i++) own[i * stateSize + 3 * flux + i] -= angle;
        nearby.add(flux), patch.shape.nodes.forEach((_, a) => nearby.add(values.indices[STRIDE * element + a]));
      }
      const add = (column: number, stress: Symmetric): void =>
        contract(stress, direction).forEach((value, i) => own[i * stateSize + column] += value);
      for (let p = 0; p < 6; p++) {
        const traction = contract(gain(new Float64Array(6).fill(1, p, p + 1)), direction);
        for (let i = 0; i < 3; i++) {
          for (let c = 0; c < stateSize; c++) own[i * stateSize + c] += traction[i] * far[p * stateSize + c];
        }
      }
      for (const column of [...nearby].flatMap((index) => [3 * index, 3 * index + 1, 3 * index + 2])) {
        state[column] = 1, add(column, near(state)), state[column] = 0;
      }
    });
    return rows;
  }
}
