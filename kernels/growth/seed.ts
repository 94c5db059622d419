/** Splits a crack, however it was meshed, into a fixed core and a band along each front. */
import { range } from "../base/arrays.ts";
import { evaluate, Patch, SHAPES } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { frontsOf } from "../base/intensity.ts";
import { Locator } from "../base/locator.ts";
import { KIND } from "../base/mesh.ts";
import { type Crack, modelPoint, userPoint } from "../base/model.ts";
import { distance, dot, formatPoint, minus, plus, times, unit, type Vector } from "../base/vector.ts";
import { type Band, type GrowingCrack, neighbour } from "./band.ts";
import { type Body, keyOf, type Nodes, type Side, sidesOf } from "./body.ts";

/** No more rings than this are taken into a band, so that a user's mesh stays where it can. */
const MAX_RINGS = 4;
/** A path follows a curved element by this many chords. */
const CHORDS = 4;
/** Where there is no ring to take, the core is drawn back by this share of the depth of its front elements. */
const DRAW_BACK = 0.45;

/** Moves a ring of quadrilaterals along the band's base from the core into the band, if there is one. */
function peel(crack: GrowingCrack, band: Band, points: Vector[]): boolean {
  const { rays } = band, bases = new Set(crack.bands.flatMap((own) => own.rays.map(({ base }) => base)));
  const taken = new Set<Nodes>(), inner: number[] = [], paths: Vector[][] = [];
  for (let k = 1; k < rays.length; k += 2) {
    const element = crack.core.find((nodes) => nodes.includes(rays[k].base))!, turn = element.indexOf(rays[k].base) - 4;
    if (element.length !== 8 || taken.has(element)) return false;
    taken.add(element);
    // The element with its base as the edge v = 0.
    const nodes = element.map((_, a) => element[a - a % 4 + (a + turn) % 4]);
    for (const [offset, u, node] of [[-1, 0, nodes[3]], [0, 0.5, nodes[6]], [1, 1, nodes[2]]]) {
      const ray = (k + offset) % rays.length;
      if ((inner[ray] ??= node) !== node || bases.has(node)) return false;
      paths[ray] = Array.from({ length: CHORDS }, (_, j) =>
        nodes.reduce(
          (sum: Vector, own, a) => plus(sum, points[own], evaluate(SHAPES[KIND.quad8].functions, a, u, 1 - j / CHORDS)),
          [0, 0, 0],
        ));
    }
  }
  const rest = crack.core.filter((nodes) => !taken.has(nodes)), left = new Set(rest.flat());
  if (inner.some((node) => !left.has(node)) || rays.some(({ base }) => left.has(base))) return false;
  crack.core = rest;
  rays.forEach((ray, k) => (ray.base = inner[k], ray.path.unshift(...paths[k])));
  return true;
}

/** Makes room for a band by moving the core's front nodes inwards. They get new numbers, since the boundary has the old. */
function drawBack(
  body: Body,
  source: Crack,
  crack: GrowingCrack,
  band: Band,
  advances: Vector[],
  points: Vector[],
): void {
  const { rays } = band,
    { model } = body,
    onFront = new Set(rays.map(({ base }) => base)),
    sides = crack.core.flatMap(sidesOf);
  const locator = new Locator(model, range(source.firstElement, source.endElement)), patch = new Patch();
  const spokes = rays.map(({ base }) =>
    sides.flatMap(([a, m, b]): Side[] => a === base ? [[a, m, b]] : b === base ? [[b, m, a]] : []).filter(([, , far]) =>
      !onFront.has(far)
    )
  );
  const depths = new Map(rays.map((ray, k) => [
    ray,
    Math.min(...spokes[k].map(([near, , far]) => {
      const spoke = minus(points[near], points[far]);
      return Math.max(dot(spoke, advances[k]), 0.3 * Math.sqrt(dot(spoke, spoke)));
    })),
  ]));
  const shifts = new Map<number, Vector>(), renamed = new Map<number, number>();
  rays.forEach(({ base }, k) => {
    if (k % 2) return;
    const edge = distance(points[neighbour(band, k, -1).base], points[neighbour(band, k, 1).base]);
    const depth = DRAW_BACK *
      Math.min(2 * edge, ...[-2, 0, 2].map((offset) => depths.get(neighbour(band, k, offset))!));
    const mouth = spokes[k].find((side) => body.edges.has(keyOf(side)));
    const direction = mouth ? unit(minus(points[base], points[mouth[1]])) : advances[k];
    const { element, u, v } = locator.nearest(modelPoint(model, plus(points[base], direction, -depth)))!;
    shifts.set(base, minus(userPoint(model, patch.load(model, element).at(u, v).position), points[base]));
  });
  for (const [a, m, b] of sides) {
    if (shifts.has(a) || shifts.has(b)) {
      shifts.set(m, times(plus(shifts.get(a) ?? [0, 0, 0], shifts.get(b) ?? [0, 0, 0]), 0.5));
    }
  }
  for (const [node, shift] of shifts) renamed.set(node, points.push(plus(points[node], shift)) - 1);
  crack.core = crack.core.map((nodes) => nodes.map((node) => renamed.get(node) ?? node));
  for (const ray of rays) ray.base = renamed.get(ray.base)!, ray.path.unshift(points[ray.base]);
}

/** A crack ready to grow, and the edges of its core that lie on the boundary. New nodes are added to `points`. */
export function seedCrack(body: Body, source: Crack, points: Vector[]): { crack: GrowingCrack; mouths: Side[] } {
  const fronts = frontsOf(body.model, source), given = body.elementsOf(source);
  const onBoundary = given.flatMap(sidesOf).filter((side) => body.edges.has(keyOf(side)));
  const bands = fronts.map(({ closed, points: own }): Band => ({
    closed,
    rays: own.map(({ node }, k) => {
      const mouth = onBoundary.find((side) => side.includes(node)), faces = mouth && body.edges.get(keyOf(mouth))!;
      if (faces && (k % 2 === 1 || faces.some((face) => body.sheets[face] !== body.sheets[faces[0]]))) {
        throw new InputError(
          `growth: the front at ${
            formatPoint(points[node])
          } lies on an interface, or ends on an edge between two faces.`,
        );
      }
      return { base: node, path: [points[node]], advance: 0, debt: 0, ...faces && { sheet: body.sheets[faces[0]] } };
    }),
  }));
  const crack = { core: given, bands };
  let marks = given.map((nodes) => sidesOf(nodes).map((side) => body.edges.has(keyOf(side))));
  bands.forEach((band, k) => {
    const before = crack.core;
    let rings = 0;
    while (rings < MAX_RINGS && peel(crack, band, points)) rings++;
    const remaining = new Set(crack.core);
    marks = marks.filter((_, e) => remaining.has(before[e]));
    if (rings === 0) drawBack(body, source, crack, band, fronts[k].points.map(({ advance }) => advance), points);
  });
  const mouths = crack.core.flatMap((nodes, e) => sidesOf(nodes).filter((_, a) => marks[e][a]));
  return { crack, mouths: [...new Map(mouths.map((side) => [keyOf(side), side])).values()] };
}
