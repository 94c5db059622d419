/** The nodes of the meshless methods, their supports, and the triangles that say which supports reach where. */
import { groupBy, listAt, type Lists } from "../../base/arrays.ts";
import type { Supports } from "../../base/scattered/moving_least_squares.ts";
import { Neighbours } from "../../base/scattered/neighbours.ts";
import { distance, distanceToSegment, minus, plus, times, unit, type Vector, vectorAt } from "../../base/vector.ts";
import { edgeAt, jointsOf, type Outline, sidesOf } from "../plane/outline.ts";
import { triangulateOutline } from "../plane/triangles.ts";
import type { PointsSpec, SecondarySpec } from "../spec.ts";

/** A support reaches a little beyond this many nodes, for a linear and for a quadratic basis. */
const SUPPORT_NODES = [12, 21], SUPPORT_MARGIN = 1.15;
/** Where the spacing changes fast, those nodes all lie on one side. So it also reaches this many of its longest sides. */
const SUPPORT_SIDES = [1.2, 1.7];
/** Where the boundary turns back by more than this, supports bend round the corner and do not see through it. */
const NOTCH_TURN = -0.55 * Math.PI;
const DEFAULT_LEVELS = 3;

/** Halves the spacing of the nodes within some circles. */
function addSecondaryNodes(outline: Outline, circles: SecondarySpec[], level: number): Outline {
  const coordinates = [...outline.coordinates], add = (point: Vector): number => coordinates.push(...point) / 3 - 1;
  const within = (point: Vector): boolean =>
    circles.some(({ center, radius, levels = DEFAULT_LEVELS }) =>
      level < levels && distance(point, [...center, 0]) <= radius / 2 ** level
    );
  const boundary = new Set(sidesOf(outline).map(({ start, end }) => `${start},${end}`));
  for (const corners of triangulateOutline(outline)) {
    corners.forEach((a, k) => {
      const b = corners[(k + 1) % 3], middle = times(plus(vectorAt(coordinates, a), vectorAt(coordinates, b)), 0.5);
      if (a < b && !boundary.has(`${a},${b}`) && within(middle)) add(middle);
    });
  }
  const edges = outline.edges.flatMap((edge) => {
    const at = (s: number): Vector => edgeAt(coordinates, edge, s).position, [start, end, middle] = edge.nodes;
    if (![0.25, 0.5, 0.75].some((s) => within(at(s)))) return [edge];
    const centre = middle ?? add(at(0.5)), halves = [[start, centre], [centre, end]];
    return halves.map((ends, k) => ({
      ...edge,
      nodes: middle === undefined ? ends : [...ends, add(at(0.25 + k / 2))],
    }));
  });
  return { coordinates, edges };
}

export class Cloud {
  readonly outline: Outline;
  readonly supports: Supports;
  readonly degree: 1 | 2;
  readonly triangles: number[][];
  /** Of the triangles' sides that end at each node. */
  readonly longestSides: Float64Array;
  /** The nodes whose supports reach each triangle without leaving the body. */
  readonly candidates: Lists;
  /** The triangle on the left of each directed side, by start * count + end. */
  #leftOf = new Map<number, number>();
  #around: Lists;

  /** If `nested`, a node keeps the support of the level at which it came, so secondary nodes only add to the others. */
  constructor(primary: Outline, { degree = 2, support = 1, secondary = [] }: PointsSpec, nested: boolean) {
    this.degree = degree;
    const radii: number[] = [], levels = Math.max(0, ...secondary.map(({ levels }) => levels ?? DEFAULT_LEVELS));
    this.outline = primary;
    for (let level = 0; level <= levels; level++) {
      if (level > 0) this.outline = addSecondaryNodes(this.outline, secondary, level - 1);
      if (!nested && level < levels) continue;
      const neighbours = new Neighbours(Float64Array.from(this.outline.coordinates));
      for (let node = radii.length; node < neighbours.count; node++) {
        const nearest = neighbours.nearest(vectorAt(neighbours.coordinates, node), SUPPORT_NODES[degree - 1]);
        radii.push(support * SUPPORT_MARGIN * nearest.at(-1)!.distance);
      }
    }
    const { coordinates } = this.outline, triangles = this.triangles = triangulateOutline(this.outline);
    this.longestSides = new Float64Array(radii.length);
    for (const corners of triangles) {
      corners.forEach((a, k) => {
        const b = corners[(k + 1) % 3], length = distance(vectorAt(coordinates, a), vectorAt(coordinates, b));
        for (const end of [a, b]) this.longestSides[end] = Math.max(this.longestSides[end], length);
      });
    }
    this.supports = {
      coordinates: Float64Array.from(coordinates),
      radii: this.longestSides.map((side, node) => Math.max(radii[node], support * SUPPORT_SIDES[degree - 1] * side)),
    };
    this.supports.tips = this.#notchTips();
    triangles.forEach((corners, t) =>
      corners.forEach((a, k) => this.#leftOf.set(a * this.count + corners[(k + 1) % 3], t))
    );
    this.#around = groupBy(this.count, (emit) => triangles.forEach((corners, t) => corners.forEach((a) => emit(a, t))));
    const reached = Array.from(this.supports.radii, (radius, node) => this.trianglesWithin(node, radius));
    this.candidates = groupBy(
      triangles.length,
      (emit) => reached.forEach((list, node) => list.forEach((t) => emit(t, node))),
    );
  }

  get count(): number {
    return this.supports.radii.length;
  }

  position(node: number): Vector {
    return vectorAt(this.supports.coordinates, node);
  }

  triangleLeftOf(start: number, end: number): number | undefined {
    return this.#leftOf.get(start * this.count + end);
  }

  /** The triangles that a circle round a node reaches through the solid. */
  trianglesWithin(node: number, radius: number): number[] {
    const found = new Set(listAt(this.#around, node)), centre = this.position(node);
    for (const triangle of found) {
      this.triangles[triangle].forEach((a, k, corners) => {
        const b = corners[(k + 1) % 3], next = this.triangleLeftOf(b, a);
        if (next === undefined || found.has(next)) return;
        if (distanceToSegment(centre, this.position(a), this.position(b)) < radius) found.add(next);
      });
    }
    return [...found];
  }

  /** The nodes whose supports may reach a circle round a node. */
  candidatesWithin(node: number, radius: number): number[] {
    const found = new Set<number>();
    for (const t of this.trianglesWithin(node, radius)) {
      for (const other of listAt(this.candidates, t)) found.add(other);
    }
    return [...found];
  }

  #notchTips(): Supports["tips"] {
    const notches = [...jointsOf(this.outline)].filter(([, { turn }]) => turn < NOTCH_TURN).map((
      [node, { tangents }],
    ) => (
      { tip: this.position(node), ray: unit(minus(unit(tangents[1]), unit(tangents[0]))) }
    ));
    if (notches.length === 0) return undefined;
    return Array.from(this.supports.radii, (radius, node) => {
      const away = ({ tip }: { tip: Vector }): number => distance(tip, this.position(node));
      const nearest = notches.reduce((best, notch) => away(notch) < away(best) ? notch : best);
      return away(nearest) < radius ? [nearest.tip[0], nearest.tip[1], nearest.ray[0], nearest.ray[1]] : undefined;
    });
  }
}
