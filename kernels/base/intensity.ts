import { barnettLothe } from "./anisotropy/stiffness.ts";
import { NODAL_BASES, type Space } from "./collocation/spaces.ts";
import { findFronts, type Front, withoutQuarterPoints } from "./crack_front.ts";
import { multiplyVector } from "./dense/general.ts";
import { referenceDisc } from "./disc.ts";
import { Patch, STRIDE } from "./elements.ts";
import { surfaceRule } from "./gauss.ts";
import { type Crack, type Model, userPoint, type Zone } from "./model.ts";
import type { Panels, SlotVector, SolutionMessage } from "./system.ts";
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
  zone: number;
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
export function frontsOf(model: Model, { firstElement, endElement, ellipse }: Crack, space?: Space): Front[] {
  if (!ellipse) return findFronts(model, firstElement, endElement, space);
  const { refinement, axes, radii } = ellipse, disc = referenceDisc(refinement);
  const firstNode = model.nodes[STRIDE * firstElement],
    firstCarrier = space ? 0 : model.carriers[STRIDE * firstElement];
  const fronts = space
    ? findFronts({ ...disc, coordinates: withoutQuarterPoints(disc, 0) }, 0, disc.kinds.length, {
      count: space.count,
      indices: space.indices.subarray(STRIDE * firstElement),
      bases: space.bases.slice(firstElement, endElement),
    })
    : discFronts[refinement] ??= findFronts(disc, 0, disc.kinds.length);
  return fronts.map(({ closed, points }) => ({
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

/** The Barnett-Lothe tensor times a vector. */
function resistance({ mu, nu, stiffness }: Zone, advance: Vector, normal: Vector, vector: Vector): Vector {
  if (stiffness) return vectorAt(multiplyVector(barnettLothe(stiffness, advance, normal), vector), 0);
  const tangent = cross(advance, normal);
  return times(plus(vector, tangent, -nu * dot(vector, tangent)), mu / (1 - nu));
}

/** The rule that integrates an opening which is not a polynomial. */
const ROOTED_DEGREE = 17;

/** The area of a crack and the integral of its normal opening, in the model's lengths. */
function areaAndVolume(model: Model, crack: Crack, openings: Float64Array, space?: Space): [number, number] {
  if (crack.ellipse && !space) {
    const { refinement, radii: [a, b], axes: [, , normal] } = crack.ellipse,
      { area, weights } = referenceDisc(refinement);
    const first = model.carriers[STRIDE * crack.firstElement];
    const volume = weights.reduce((sum, weight, k) => sum + weight * dot(vectorAt(openings, first + k), normal), 0);
    return [a * b * area, a * b * volume];
  }
  const patch = new Patch(),
    shapes = new Float64Array(STRIDE),
    indices = space?.indices ?? model.carriers;
  let area = 0, volume = 0;
  for (let e = crack.firstElement; e < crack.endElement; e++) {
    const basis = space?.bases[e] ?? NODAL_BASES[model.kinds[e]], { normal, shape } = patch.load(model, e);
    patch.integrate(surfaceRule(shape.corners, basis.rooted ? ROOTED_DEGREE : 5), (u, v, share) => {
      basis.evaluate(u, v, shapes);
      area += share;
      for (let a = 0; a < basis.nodes.length; a++) {
        const at = 3 * indices[STRIDE * e + a];
        if (at >= 0) {
          volume += share * shapes[a] *
            (openings[at] * normal[0] + openings[at + 1] * normal[1] + openings[at + 2] * normal[2]);
        }
      }
    });
  }
  return [area, volume];
}

/**
 * The area, volume and stress intensity factors of a crack, from `carrierValues`. With a `space`, the openings are its
 * coefficients, and the model has no quarter points.
 */
export function measureCrack(model: Model, crack: Crack, openings: Float64Array, space?: Space): CrackResult {
  const { length, stress } = model, [area, volume] = areaAndVolume(model, crack, openings, space);
  const fronts = frontsOf(model, crack, space).map(({ closed, points }) => ({
    closed,
    values: points.map(({ node, element, advance, normal, carriers, weights }): FrontValue => {
      const limit: Vector = [0, 0, 0], zone = model.back[element];
      for (let k = 0; k < carriers.length; k++) {
        for (let i = 0; i < 3; i++) limit[i] += Math.sqrt(length) * weights[k] * openings[3 * carriers[k] + i];
      }
      // K = sqrt(pi / 8) L limit and G = K . L^-1 K / 2, where L is the Barnett-Lothe tensor.
      const root = Math.sqrt(Math.PI / 8);
      const vector = times(resistance(model.zones[zone], advance, normal, limit), root * stress);
      const K = [normal, advance, cross(advance, normal)].map((axis) => dot(vector, axis)) as Vector;
      const G = root * dot(vector, limit) / 2;
      return {
        position: userPoint(model, vectorAt(model.coordinates, node)),
        advance,
        normal,
        opening: limit,
        K,
        G,
        zone,
      };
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

/** The results of every crack for one solution: those that came with it, or else those of its openings. */
export function crackResults(
  model: Model,
  panels: Panels,
  { values, cracks }: Pick<SolutionMessage, "values" | "cracks">,
): CrackResult[] {
  if (cracks) return cracks;
  const openings = carrierValues(model, panels, values);
  return model.cracks.map((crack) => measureCrack(model, crack, openings));
}
