/** The faces of solids and the edges of surface elements. */
import { listAt } from "../base/arrays.ts";
import { elementsOfDimension } from "../base/cells/checks.ts";
import { SHAPES, surfaceKind } from "../base/elements.ts";
import { dimensionOf, KIND, type Mesh, MeshBuilder } from "../base/mesh.ts";
import { facesOf } from "../base/solids.ts";

export { elementsOfDimension };

/** A surface element without the edges that have shrunk to a point, or undefined if nothing is left of it. */
export function withoutCollapsedEdges(nodes: number[]): number[] | undefined {
  const { corners, quadratic } = SHAPES[surfaceKind(nodes.length)];
  const kept = [0, 1, 2, 3].filter((a) => a < corners && nodes[a] !== nodes[(a + 1) % corners]);
  if (new Set(kept.map((a) => nodes[a])).size < Math.max(3, kept.length)) return undefined;
  if (kept.length === corners) return nodes;
  return [...kept.map((a) => nodes[a]), ...quadratic ? kept.map((a) => nodes[corners + a]) : []];
}

/** The nodes of each side of an element. Decks write wedges as bricks with repeated nodes, so sides may collapse. */
export function sidesOf(kind: number, nodes: ArrayLike<number>): number[][] {
  if (dimensionOf(kind) === 3) {
    return facesOf(kind).map((face) => withoutCollapsedEdges(face.map((a) => nodes[a]))).filter((face) => !!face);
  }
  const { corners, quadratic } = SHAPES[kind];
  return Array.from(
    { length: corners },
    (_, a) => [nodes[a], nodes[(a + 1) % corners], ...quadratic ? [nodes[corners + a]] : []],
  ).filter(([from, to]) => from !== to);
}

export function sideKind(dimension: number, nodeCount: number): number {
  return dimension === 2 ? surfaceKind(nodeCount) : nodeCount === 2 ? KIND.line2 : KIND.line3;
}

/** The same text for two lines, or two faces, that have the same corners. */
export function sideKey(dimension: number, nodes: ArrayLike<number>): string {
  const corners = dimension === 1 ? 2 : SHAPES[surfaceKind(nodes.length)].corners;
  return Array.from(nodes).slice(0, corners).sort().join();
}

/** The sides that belong to just one of the elements, each with that element, by `sideKey`. */
export function freeSides(
  { kinds, elements }: Omit<Mesh, "groups">,
  members: Iterable<number>,
): Map<string, { nodes: number[]; element: number }> {
  const open = new Map<string, { nodes: number[]; element: number }>();
  for (const element of members) {
    for (const nodes of sidesOf(kinds[element], listAt(elements, element))) {
      const key = sideKey(dimensionOf(kinds[element]) - 1, nodes);
      if (!open.delete(key)) open.set(key, { nodes, element });
    }
  }
  return open;
}

/** Adds sides to a copy of a mesh as elements of their own, each once. */
export class SideAdder {
  readonly builder: MeshBuilder = new MeshBuilder();
  #known = new Map<string, number>();

  constructor(mesh: Mesh, readonly dimension: number) {
    this.builder.addMesh(mesh);
    for (const e of elementsOfDimension(mesh, dimension)) {
      this.#known.set(sideKey(dimension, listAt(mesh.elements, e)), e);
    }
  }

  /** The element that has these nodes. */
  add(nodes: number[]): number {
    const key = sideKey(this.dimension, nodes);
    if (!this.#known.has(key)) {
      this.#known.set(key, this.builder.addElement(sideKind(this.dimension, nodes.length), nodes));
    }
    return this.#known.get(key)!;
  }
}
