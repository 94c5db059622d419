import { range } from "./arrays.ts";
import { type Balls, boxDistanceSquared, boxesOfBalls, type BoxTree, buildBoxTree, searchBoxes } from "./box_tree.ts";
import { Patch, SHAPES, STRIDE, type Surface } from "./elements.ts";
import { cross, distance, dot, minus, plus, unit, type Vector, vectorAt } from "./vector.ts";

/** A ball round each element, centred on the mean of its corners. */
export function elementBalls({ coordinates, kinds, nodes }: Surface): Balls {
  const balls = new Float64Array(new SharedArrayBuffer(32 * kinds.length));
  for (let e = 0; e < kinds.length; e++) {
    const { corners, nodeCount } = SHAPES[kinds[e]];
    for (let a = 0; a < corners; a++) {
      for (let k = 0; k < 3; k++) balls[4 * e + k] += coordinates[3 * nodes[STRIDE * e + a] + k] / corners;
    }
    for (let a = 0; a < nodeCount; a++) {
      let square = 0;
      for (let k = 0; k < 3; k++) square += (coordinates[3 * nodes[STRIDE * e + a] + k] - balls[4 * e + k]) ** 2;
      balls[4 * e + 3] = Math.max(balls[4 * e + 3], Math.sqrt(square));
    }
  }
  return balls;
}

/** A point of an element, found as the nearest to some other point. */
export interface Foot {
  element: number;
  u: number;
  v: number;
  distance: number;
  /** The other point's offset along the element's normal. */
  height: number;
}

/** The point of the loaded element that is nearest to `point`, by Gauss-Newton inside it and along each edge. */
export function footOn(patch: Patch, point: Vector): Omit<Foot, "element"> {
  const { corners, nodes } = patch.shape;
  let best = { u: 0, v: 0, distance: Infinity, height: 0 };
  const offer = (u: number, v: number): void => {
    const offset = minus(point, patch.at(u, v).position), length = Math.sqrt(dot(offset, offset));
    if (length < best.distance) best = { u, v, distance: length, height: dot(offset, patch.normal) };
  };
  let u = 1 / (6 - corners), v = u;
  for (let step = 0; step < 20 && Math.abs(u) + Math.abs(v) < 5; step++) {
    const { tangentU: a, tangentV: b, position } = patch.at(u, v), r = minus(point, position);
    const aa = dot(a, a), ab = dot(a, b), bb = dot(b, b), determinant = aa * bb - ab * ab;
    const du = (bb * dot(a, r) - ab * dot(b, r)) / determinant, dv = (aa * dot(b, r) - ab * dot(a, r)) / determinant;
    u += du, v += dv;
    if (Math.abs(du) + Math.abs(dv) < 1e-11) break;
  }
  if (u >= 0 && v >= 0 && (corners === 3 ? u + v : Math.max(u, v)) <= 1) offer(u, v);
  for (let edge = 0; edge < corners; edge++) {
    const [u0, v0] = nodes[edge], [u1, v1] = nodes[(edge + 1) % corners], du = u1 - u0, dv = v1 - v0;
    // The iteration may stall near a centre of curvature, so the corner itself is a candidate too.
    offer(u0, v0);
    let t = 0.5;
    for (let step = 0, change = 1; step < 12 && change > 1e-11; step++) {
      const { tangentU: a, tangentV: b, position } = patch.at(u0 + t * du, v0 + t * dv);
      const along = plus(plus([0, 0, 0], a, du), b, dv);
      const next = Math.min(1, Math.max(0, t + (dot(along, minus(point, position)) / dot(along, along) || 0)));
      change = Math.abs(next - t), t = next;
    }
    offer(u0 + t * du, v0 + t * dv);
  }
  return best;
}

/** Curved elements may bulge this far out of the ball round their nodes. */
const BULGE = 1.05;

/** Answers geometric questions about some of a surface's elements. */
export class Locator {
  #tree: BoxTree;
  #patch = new Patch();

  constructor(
    private surface: Surface,
    elements: Int32Array = range(0, surface.kinds.length),
    readonly balls: Balls = elementBalls(surface),
  ) {
    this.#tree = buildBoxTree(boxesOfBalls(balls, BULGE), elements);
  }

  #centre(element: number): Vector {
    return [this.balls[4 * element], this.balls[4 * element + 1], this.balls[4 * element + 2]];
  }

  /** The nearest point of each element that comes within `reach` of the point, nearest first. */
  within(point: Vector, reach: number): Foot[] {
    const feet: Foot[] = [];
    searchBoxes(this.#tree, (bounds, at) => boxDistanceSquared(bounds, at, ...point) <= reach * reach, (element) => {
      if (distance(point, this.#centre(element)) - BULGE * this.balls[4 * element + 3] > reach) return;
      const foot = footOn(this.#patch.load(this.surface, element), point);
      if (foot.distance <= reach) feet.push({ element, ...foot });
    });
    return feet.sort((a, b) => a.distance - b.distance);
  }

  /** The nearest point of all, or undefined if there are no elements. */
  nearest(point: Vector): Foot | undefined {
    // Any node bounds the distance from above, and the bound prunes the search as it shrinks.
    let reach = Infinity;
    searchBoxes(this.#tree, (bounds, at) => boxDistanceSquared(bounds, at, ...point) < reach * reach, (element) => {
      reach = Math.min(
        reach,
        distance(point, vectorAt(this.surface.coordinates, this.surface.nodes[STRIDE * element])),
      );
    });
    return this.within(point, reach * (1 + 1e-9) + 1e-14)[0];
  }

  /** An element that faces the point with nothing between them, and whether the point is on the side of its normal. */
  facing(point: Vector, foot = this.nearest(point)): { element: number; inFront: boolean } | undefined {
    if (!foot) return undefined;
    const fallback = { element: foot.element, inFront: foot.height > 0 };
    if (Math.abs(foot.height) >= 0.9999 * foot.distance) return fallback;
    // The nearest point is on an edge, where the normal proves nothing: take the first hit of a ray instead.
    const direction = unit(minus(this.#patch.load(this.surface, foot.element).at(0.3183, 0.2718).position, point));
    let first = Infinity, hit = fallback;
    const crossed = (bounds: Float64Array, at: number): boolean => {
      let enter = 0, leave = first;
      for (let k = 0; k < 3; k++) {
        const a = (bounds[at + k] - point[k]) / direction[k], b = (bounds[at + 3 + k] - point[k]) / direction[k];
        enter = Math.max(enter, Math.min(a, b)), leave = Math.min(leave, Math.max(a, b));
      }
      return !(enter > leave);
    };
    searchBoxes(this.#tree, crossed, (element) => {
      for (const [a, b, c] of facetsOf(this.surface, element)) {
        const normal = cross(minus(b, a), minus(c, a)), t = dot(minus(a, point), normal) / dot(direction, normal);
        const x = plus(point, direction, t), slack = -1e-9 * dot(normal, normal);
        const inside = [[a, b], [b, c], [c, a]].every(([p, q]) =>
          dot(cross(minus(q, p), minus(x, p)), normal) >= slack
        );
        if (t > 0 && t < first && inside) first = t, hit = { element, inFront: dot(direction, normal) < 0 };
      }
    });
    return hit;
  }
}

/** Flat triangles through the nodes of each surface kind. */
export const FACETS: number[][][] = [
  [[0, 1, 2]],
  [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
  [[0, 1, 2], [0, 2, 3]],
  [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
  [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]],
];

export function facetsOf({ coordinates, kinds, nodes }: Surface, element: number): Vector[][] {
  return FACETS[kinds[element]].map((facet) => facet.map((a) => vectorAt(coordinates, nodes[STRIDE * element + a])));
}
