import { findFronts, type Front } from "./crack_front.ts";
import { referenceDisc } from "./disc.ts";
import { evaluateVector, interpolate, Patch, STRIDE } from "./elements.ts";
import { surfaceRule } from "./gauss.ts";
import { type Crack, type Model, userPoint } from "./model.ts";
import type { Panels, SlotVector } from "./system.ts";
import { cross, dot, norm, plus, times, unit, type Vector, vectorAt } from "./vector.ts";

/** A front node's results, in the user's units. */
export interface FrontValue {
  position: Vector;
  /** The direction of growth and the crack's normal. K2 goes with the first, K3 with advance x normal. */
  advance: Vector;
  normal: Vector;
  /** The limit of opening / sqrt(distance from the front), from which the K follow. */
  opening: Vector;
  K: Vector;
  G: number;
}

export interface CrackResult {
  area: number;
  volume: number;
  fronts: { closed: boolean; values: FrontValue[] }[];
}

/** The displacement or opening of each carrier, in the model's lengths. */
export function carrierValues(model: Model, panels: Panels, solution: SlotVector): Float64Array {
  const values = new Float64Array(3 * model.carrierCount);
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const scale = 1 / Math.sqrt(model.zones[panels.zone[panel]].mu);
    for (let a = 0; a < STRIDE; a++) {
      const slot = panels.slots[STRIDE * panel + a], carrier = model.carriers[STRIDE * panels.element[panel] + a];
      for (let i = 0; i < 3 && slot >= 0; i++) values[3 * carrier + i] = scale * solution[3 * slot + i];
    }
  }
  return values;
}

const discFronts: Front[][] = [];

/** A built-in crack is fitted on the reference disc, where its opening is as smooth as a penny's whatever its shape. */
function frontsOf(model: Model, { firstElement, endElement, ellipse }: Crack): Front[] {
  if (!ellipse) return findFronts(model, firstElement, endElement);
  const { refinement, axes, radii } = ellipse, disc = referenceDisc(refinement);
  const firstNode = model.nodes[STRIDE * firstElement], firstCarrier = model.carriers[STRIDE * firstElement];
  return (discFronts[refinement] ??= findFronts(disc, 0, disc.kinds.length)).map(({ closed, points }) => ({
    closed,
    points: points.map(({ node, element, carriers, weights }) => {
      // The gradient of the distance on the disc, which converts the square roots of the two distances.
      const [x, y] = vectorAt(disc.coordinates, node),
        gradient = plus(times(axes[0], x / radii[0]), axes[1], y / radii[1]);
      const scale = Math.sqrt(norm(gradient));
      return {
        node: firstNode + node,
        element: firstElement + element,
        advance: unit(gradient),
        normal: axes[2],
        carriers: carriers.map((carrier) => firstCarrier + carrier),
        weights: weights.map((weight) => scale * weight),
      };
    }),
  }));
}

/** The area, volume and stress intensity factors of a crack, from `carrierValues`. */
export function measureCrack(model: Model, crack: Crack, openings: Float64Array): CrackResult {
  const patch = new Patch(), opening = new Float64Array(27), { length, stress } = model;
  let area = 0, volume = 0;
  for (let e = crack.firstElement; e < crack.endElement; e++) {
    interpolate(patch.load(model, e).shape, model.carriers, e, openings, opening);
    patch.integrate(surfaceRule(patch.shape.corners, 5), (u, v, share) => {
      area += share, volume += share * dot(evaluateVector(opening, u, v), patch.normal);
    });
  }
  const fronts = frontsOf(model, crack).map(({ closed, points }) => ({
    closed,
    values: points.map(({ node, element, advance, normal, carriers, weights }): FrontValue => {
      const limit: Vector = [0, 0, 0],
        { nu } = model.zones[model.back[element]],
        mu = stress * model.zones[model.back[element]].mu;
      for (let k = 0; k < carriers.length; k++) {
        for (let i = 0; i < 3; i++) limit[i] += Math.sqrt(length) * weights[k] * openings[3 * carriers[k] + i];
      }
      // opening = 4 K sqrt(distance / (2 pi)) / mu, times 1 - nu in modes 1 and 2
      const factor = mu * Math.sqrt(2 * Math.PI) / 4;
      const K: Vector = [
        factor * dot(limit, normal) / (1 - nu),
        factor * dot(limit, advance) / (1 - nu),
        factor * dot(limit, cross(advance, normal)),
      ];
      const G = ((1 - nu) * (K[0] ** 2 + K[1] ** 2) + K[2] ** 2) / (2 * mu);
      return { position: userPoint(model, vectorAt(model.coordinates, node)), advance, normal, opening: limit, K, G };
    }),
  }));
  return { area: area * length ** 2, volume: volume * length ** 3, fronts };
}

/** The least and greatest of a quantity along a crack's fronts, taken as a parabola on each edge. NaN without a front. */
export function extremes({ fronts }: CrackResult, quantity: (value: FrontValue) => number): [number, number] {
  let least = Infinity, most = -Infinity;
  for (const { closed, values } of fronts) {
    for (let k = 0; k < values.length - (closed ? 0 : 1); k += 2) {
      const a = quantity(values[k]), b = quantity(values[k + 1]), c = quantity(values[(k + 2) % values.length]);
      const slope = (c - a) / 2,
        bend = (a + c) / 2 - b,
        peak = Math.abs(slope) < 2 * Math.abs(bend) ? b - slope * slope / (4 * bend) : b;
      least = Math.min(least, a, c, peak), most = Math.max(most, a, c, peak);
    }
  }
  return least <= most ? [least, most] : [NaN, NaN];
}
