/** The conditions as nodal forces and held unknowns, two for each node, at a load factor of 1. */
import { innerProduct } from "../base/arrays.ts";
import { InputError } from "../base/errors.ts";
import { gaussRule } from "../base/gauss.ts";
import { freeMotions } from "../base/plane/free_motions.ts";
import { type LineModel, lineShape, type PlaneConditions } from "../base/plane/mod.ts";
import { Slots } from "../base/plane/slots.ts";
import type { Patchwork } from "./patchwork.ts";

export interface NodalLoads {
  forces: Float64Array;
  held: Map<number, number>;
  /** Orthonormal rigid motions that no condition prevents. One unknown is held for each. */
  motions: Float64Array[];
}

/** The share of the load that may be out of balance on a body that is free to move. */
const MAX_IMBALANCE = 0.01;

export function nodalLoads(
  model: LineModel,
  { points, patches, outer }: Patchwork,
  conditions: PlaneConditions,
): NodalLoads {
  const forces = new Float64Array(2 * points.length), held = new Map<number, number>(), shape = new Float64Array(3);
  for (const { element, nodes } of outer) {
    const [ax, ay] = points[nodes[0]], [bx, by] = points[nodes[1]], length = Math.hypot(bx - ax, by - ay);
    const valueAt = (u: number, i: number): number =>
      conditions.valueAt(element, {
        x: ax + u * (bx - ax),
        y: ay + u * (by - ay),
        nx: (by - ay) / length,
        ny: (ax - bx) / length,
      }, i);
    for (let i = 0; i < 2; i++) {
      if (conditions.held[element] >> i & 1) {
        [0, 1, 0.5].forEach((u, a) => held.set(2 * nodes[a] + i, valueAt(u, i)));
        continue;
      }
      gaussRule(4).points.forEach((u, q) => {
        lineShape(true, u, shape);
        nodes.forEach((node, a) => forces[2 * node + i] += gaussRule(4).weights[q] * length * shape[a] * valueAt(u, i));
      });
    }
  }
  const motions: Float64Array[] = [], reduced: [number, Float64Array][] = [];
  for (const { zones, at } of freeMotions(new Slots(model, conditions.held))) {
    let motion = new Float64Array(forces.length);
    for (const { zone, nodes } of patches) {
      for (const node of zones.includes(zone) ? nodes : []) motion.set(at(...points[node]), 2 * node);
    }
    if (
      Math.abs(innerProduct(motion, forces)) > MAX_IMBALANCE * forces.reduce((sum, force) => sum + Math.abs(force), 0)
    ) {
      throw new InputError("conditions: the loads do not balance, and no condition holds the body against them.");
    }
    for (const other of motions) {
      const overlap = innerProduct(motion, other);
      motion = motion.map((value, k) => value - overlap * other[k]);
    }
    const size = Math.sqrt(innerProduct(motion, motion));
    motions.push(motion.map((value) => value / size));
    // Elimination with pivoting picks unknowns whose holding stops every motion.
    for (const [pin, other] of reduced) {
      motion = motion.map((value, k, own) => value - own[pin] / other[pin] * other[k]);
    }
    const pin = motion.reduce((best, value, k) => Math.abs(value) > Math.abs(motion[best]) ? k : best, 0);
    reduced.push([pin, motion]), held.set(pin, 0);
  }
  return { forces, held, motions };
}
