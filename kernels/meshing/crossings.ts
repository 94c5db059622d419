/** Refuses cracks and surfaces that pass through each other, or through themselves. */
import { type Boxes, buildBoxTree, searchBoxes } from "../base/box_tree.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { Patch, SHAPES, STRIDE } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { facetsOf } from "../base/locator.ts";
import { type Ellipse, type Model, userPoint } from "../base/model.ts";
import { distance, formatPoint, type Vector, vectorAt } from "../base/vector.ts";
import { ellipseMeetsTriangle, ellipsesMeet, TOUCHING, trianglesMeet } from "./overlap.ts";

/** A curved element is tested as triangles with this many to an edge, which cuts their sag to 1/36 of its own. */
const LATTICE = 6;
/** A curved element stays within the box round its nodes, grown by this share of each side. */
const BULGE = 0.15;

/** A surface may dip into itself by this share of an element, as the two sides of a thin wall do on curved elements. */
const SELF_DEPTH = 0.02;

/** A built-in crack or a meshed element. Parts of one `piece` hang together. */
interface Part {
  piece: number;
  crack?: number;
  ellipse?: Ellipse;
  element: number;
}

function partsOf(model: Model): Part[] {
  const { nodes, kinds, boundaryCount, cracks } = model, parts: Part[] = [];
  const sets = new DisjointSets(boundaryCount > 0 ? model.coordinates.length / 3 : 0);
  for (let e = 0; e < boundaryCount; e++) {
    for (let a = 1; a < SHAPES[kinds[e]].corners; a++) sets.join(nodes[STRIDE * e], nodes[STRIDE * e + a]);
  }
  for (let element = 0; element < boundaryCount; element++) {
    parts.push({ piece: sets.find(nodes[STRIDE * element]), element });
  }
  cracks.forEach(({ firstElement, endElement, ellipse }, crack) => {
    for (let element = firstElement; element < (ellipse ? firstElement + 1 : endElement); element++) {
      parts.push({ piece: -1 - crack, crack, ellipse, element });
    }
  });
  return parts;
}

function boxesOf({ coordinates, kinds, nodes }: Model, parts: Part[]): Boxes {
  const boxes = new Float64Array(6 * parts.length);
  parts.forEach(({ ellipse, element }, k) => {
    const { nodeCount, quadratic } = SHAPES[kinds[element]];
    for (let i = 0; i < 3; i++) {
      let low = ellipse?.centre[i] ?? Infinity, high = ellipse?.centre[i] ?? -Infinity;
      for (let a = 0; a < nodeCount && !ellipse; a++) {
        const x = coordinates[3 * nodes[STRIDE * element + a] + i];
        low = Math.min(low, x), high = Math.max(high, x);
      }
      const growth = ellipse
        ? Math.hypot(ellipse.radii[0] * ellipse.axes[0][i], ellipse.radii[1] * ellipse.axes[1][i])
        : +quadratic * BULGE * (high - low);
      boxes[6 * k + i] = low - growth - TOUCHING, boxes[6 * k + 3 + i] = high + growth + TOUCHING;
    }
  });
  return boxes;
}

/** Triangles that follow an element closely. */
function fineTriangles(model: Model, element: number): Vector[][] {
  const patch = new Patch().load(model, element), triangles: Vector[][] = [], { corners, nodeCount } = patch.shape;
  if (nodeCount === 3) return facetsOf(model, element);
  const at = (i: number, j: number): Vector => [...patch.at(i / LATTICE, j / LATTICE).position];
  for (let j = 0; j < LATTICE; j++) {
    for (let i = 0; i < LATTICE - (corners === 3 ? j : 0); i++) {
      triangles.push([at(i, j), at(i + 1, j), at(i, j + 1)]);
      if (corners === 4 || i + j < LATTICE - 1) triangles.push([at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]);
    }
  }
  return triangles;
}

function firstOf<T>(items: T[], test: (item: T) => Vector | undefined): Vector | undefined {
  return items.values().map(test).find(Boolean);
}

/** Surfaces come before cracks, so `first` is a crack only if `second` is. */
function describeCrossing(first: Part, second: Part, where: string, labels: (crack: number) => string): string {
  if (first.piece === second.piece) {
    const subject = second.crack === undefined ? "zones: a surface" : `cracks: ${labels(second.crack)}`;
    return `${subject} passes through itself near ${where}.`;
  }
  if (second.crack === undefined) {
    return `zones: two surfaces pass through each other near ${where}. Where they meet, they must share their nodes.`;
  }
  if (first.crack === undefined) {
    return `cracks: ${labels(second.crack)} meets a surface near ${where} without sharing its nodes. ` +
      "Move the crack, or mesh it together with that surface.";
  }
  return `cracks: ${labels(first.crack)} and ${labels(second.crack)} touch or pass through each other near ${where}.`;
}

/** `labels` names each crack as the user would find it. */
export function refuseCrossings(
  model: Model,
  labels: (crack: number) => string = (crack) => `crack ${crack + 1}`,
): void {
  const parts = partsOf(model);
  if (parts.length < 2) return;
  const boxes = boxesOf(model, parts), tree = buildBoxTree(boxes), known = new Map<number, Vector[][]>();
  const fine = (e: number): Vector[][] => known.get(e) ?? known.set(e, fineTriangles(model, e)).get(e)!;
  const nodesOf = (e: number): Int32Array =>
    model.nodes.subarray(STRIDE * e, STRIDE * e + SHAPES[model.kinds[e]].corners);
  const sizeOf = (e: number): number => {
    const [first, second, third] = Array.from(nodesOf(e), (node) => vectorAt(model.coordinates, node));
    return Math.max(distance(first, second), distance(second, third), distance(third, first));
  };
  const meeting = (a: Part, b: Part): Vector | undefined => {
    if (a.ellipse && b.ellipse) return ellipsesMeet(a.ellipse, b.ellipse);
    if (a.ellipse) return firstOf(fine(b.element), (triangle) => ellipseMeetsTriangle(a.ellipse!, triangle));
    if (b.ellipse) return meeting(b, a);
    if (nodesOf(a.element).some((node) => nodesOf(b.element).includes(node))) return undefined;
    // Bodies may touch. A crack that touches a surface has a mouth there, and needs that surface's nodes.
    const margin = a.piece === b.piece
      ? -SELF_DEPTH * Math.min(sizeOf(a.element), sizeOf(b.element))
      : (a.crack ?? b.crack) === undefined
      ? -TOUCHING
      : TOUCHING;
    const any = (first: Vector[][], second: Vector[][]): Vector | undefined =>
      firstOf(first, (s) => firstOf(second, (t) => trianglesMeet(s, t, margin)));
    return any(facetsOf(model, a.element), facetsOf(model, b.element)) && any(fine(a.element), fine(b.element));
  };
  parts.forEach((part, k) => {
    const overlaps = (bounds: Boxes, at: number): boolean => {
      for (let i = 0; i < 3; i++) {
        if (bounds[at + i] > boxes[6 * k + 3 + i] || bounds[at + 3 + i] < boxes[6 * k + i]) return false;
      }
      return true;
    };
    searchBoxes(tree, overlaps, (earlier) => {
      const other = parts[earlier], point = earlier < k && meeting(other, part);
      if (!point) return;
      const where = formatPoint(userPoint(model, point).map((x) => Math.abs(x) < TOUCHING * model.length ? 0 : x));
      throw new InputError(describeCrossing(other, part, where, labels));
    });
  });
}
