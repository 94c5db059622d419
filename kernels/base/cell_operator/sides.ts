import { listAt } from "../arrays.ts";
import { cellShape } from "../cells/mod.ts";
import { interpolate, Patch, SHAPES, surfaceKind } from "../elements.ts";
import { dimensionOf, type Mesh } from "../mesh.ts";
import { facesOf } from "../solids.ts";
import type { Vector } from "../vector.ts";

/** The faces of a solid cell or the edges of a plane one, as their nodes in the cell's own numbers, corners first. */
export function sidesOf(kind: number): number[][] {
  if (dimensionOf(kind) === 3) return facesOf(kind);
  const { corners, quadratic } = cellShape(kind);
  return Array.from({ length: corners }, (_, a) => [a, (a + 1) % corners, ...quadratic ? [corners + a] : []]);
}

/** One side of a cell, mapped from the unit square. A triangle is a square collapsed at t = 1, and an edge ignores t. */
export class Side {
  readonly nodes: Int32Array;
  readonly isEdge: boolean;
  readonly position: Vector = [0, 0, 0];
  /** The outward normal times the area, or length, per unit of s and t. */
  readonly area: Vector = [0, 0, 0];
  #patch = new Patch();

  constructor({ coordinates, kinds, elements }: Omit<Mesh, "groups">, cell: number, side: number) {
    const all = listAt(elements, cell), nodes = this.nodes = Int32Array.from(sidesOf(kinds[cell])[side], (a) => all[a]);
    this.isEdge = dimensionOf(kinds[cell]) === 2;
    // An edge is loaded as a strip without width.
    const strip = nodes.length === 2 ? [0, 1, 1, 0] : [0, 1, 1, 0, 2, 1, 2, 0];
    const corners = this.isEdge ? Int32Array.from(strip, (a) => nodes[a]) : nodes;
    interpolate(this.#patch.shape = SHAPES[surfaceKind(corners.length)], corners, 0, coordinates, this.#patch.geometry);
  }

  at(s: number, t: number): this {
    const width = this.#patch.shape.corners === 3 ? 1 - t : 1;
    const { position, tangentU, normal, jacobian } = this.#patch.at(s * width, t), { area } = this;
    for (let i = 0; i < 3; i++) this.position[i] = position[i], area[i] = normal[i] * jacobian * width;
    if (this.isEdge) area[0] = tangentU[1], area[1] = -tangentU[0], area[2] = 0;
    return this;
  }
}

/** The sides that only one cell has. */
export function outerSides(mesh: Omit<Mesh, "groups">): { cell: number; side: number }[] {
  const found = new Map<string, { cell: number; side: number }>();
  mesh.kinds.forEach((kind, cell) => {
    const nodes = listAt(mesh.elements, cell);
    sidesOf(kind).forEach((own, side) => {
      const corners = dimensionOf(kind) === 2 ? 2 : SHAPES[surfaceKind(own.length)].corners;
      const key = own.slice(0, corners).map((a) => nodes[a]).sort((a, b) => a - b).join();
      if (!found.delete(key)) found.set(key, { cell, side });
    });
  });
  return [...found.values()];
}
