/** The conditions as nodal forces and held unknowns, two for each node. */
import { addScaled, innerProduct } from "../base/arrays.ts";
import { InputError } from "../base/errors.ts";
import { gaussRule } from "../base/gauss.ts";
import { freeMotions } from "../base/plane/free_motions.ts";
import { type LineModel, lineShape, type PlaneConditions } from "../base/plane/mod.ts";
import { Slots } from "../base/plane/slots.ts";
import type { Patchwork } from "./patchwork.ts";

export interface NodalLoads {
  /** For each load pattern: the forces, and the values of the held unknowns. */
  forces: Float64Array[];
  values: Float64Array[];
  held: Set<number>;
  /** Orthonormal rigid motions that no condition prevents. One unknown is held for each. */
  motions: Float64Array[];
}

/** The share of the load that may be out of balance on a body that is free to move. */
const MAX_IMBALANCE = 0.01;

/** Adds the loads of one pattern. */
function addPattern(loads: NodalLoads, { points, outer }: Patchwork, conditions: PlaneConditions): void {
  const forces = new Float64Array(2 * points.length),
    values = forces.slice(),
    shape = new Float64Array(3),
    rule = gaussRule(4);
  for (const { element, nodes } of outer) {
    const [x, y] = points[nodes[0]],
      dx = points[nodes[1]][0] - x,
      dy = points[nodes[1]][1] - y,
      length = Math.hypot(dx, dy);
    const valueAt = (u: number, i: number): number =>
      conditions.valueAt(element, { x: x + u * dx, y: y + u * dy, nx: dy / length, ny: -dx / length }, i);
    for (let i = 0; i < 2; i++) {
      if (conditions.held[element] >> i & 1) {
        for (const [a, u] of [0, 1, 0.5].entries()) {
          loads.held.add(2 * nodes[a] + i), values[2 * nodes[a] + i] = valueAt(u, i);
        }
        continue;
      }
      rule.points.forEach((u, q) => {
        lineShape(true, u, shape);
        nodes.forEach((node, a) => forces[2 * node + i] += rule.weights[q] * length * shape[a] * valueAt(u, i));
      });
    }
  }
  loads.forces.push(forces), loads.values.push(values);
}

export function nodalLoads(model: LineModel, patchwork: Patchwork, patterns: PlaneConditions[]): NodalLoads {
  const loads: NodalLoads = { forces: [], values: [], held: new Set(), motions: [] }, { points, patches } = patchwork;
  for (const conditions of patterns) addPattern(loads, patchwork, conditions);
  const reduced: [number, Float64Array][] = [];
  for (const { zones, at } of freeMotions(new Slots(model, patterns[0].held))) {
    const motion = new Float64Array(2 * points.length);
    for (const { zone, nodes } of patches) {
      for (const node of zones.includes(zone) ? nodes : []) motion.set(at(...points[node]), 2 * node);
    }
    for (const forces of loads.forces) {
      if (
        Math.abs(innerProduct(motion, forces)) <=
          MAX_IMBALANCE * forces.reduce((sum, force) => sum + Math.abs(force), 0)
      ) continue;
      throw new InputError("conditions: the loads do not balance, and no condition holds the body against them.");
    }
    for (const other of loads.motions) addScaled(motion, -innerProduct(motion, other), other);
    const size = Math.sqrt(innerProduct(motion, motion));
    loads.motions.push(motion.map((value) => value / size));
    // Elimination with pivoting picks unknowns whose holding stops every motion.
    for (const [pin, other] of reduced) addScaled(motion, -motion[pin] / other[pin], other);
    const pin = motion.reduce((best, value, k) => Math.abs(value) > Math.abs(motion[best]) ? k : best, 0);
    reduced.push([pin, motion]), loads.held.add(pin);
  }
  return loads;
}
