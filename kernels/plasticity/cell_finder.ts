import { boxesOfBalls, type BoxTree, buildBoxTree, searchBall } from "../base/box_tree.ts";
import type { Site } from "../base/cell_operator/body.ts";
import type { CellSpace } from "../base/cell_operator/cell_space.ts";
import { Cell } from "../base/cells/mod.ts";
import { distance, type Vector, vectorAt } from "../base/vector.ts";

/** In reference coordinates: a point is in a cell within the first margin or, on a boundary that cells facet, the second. */
const INSIDE = 1e-6, JUST_OUTSIDE = 0.05;

export class CellFinder {
  #tree: BoxTree;
  #cell = new Cell();

  constructor(private space: CellSpace) {
    const balls = space.bases.flatMap(({ centre }, c) => {
      const { nodes, points } = this.#cell.load(space.mesh, c);
      return [...centre, nodes.reduce((most, _, a) => Math.max(most, distance(centre, vectorAt(points, a))), 0)];
    });
    this.#tree = buildBoxTree(boxesOfBalls(Float64Array.from(balls), 1 + 4 * JUST_OUTSIDE));
  }

  /** The cells of a zone that hold a point, each with the point's reference coordinates. */
  find({ position, zone }: Site, onBoundary: boolean): { cell: number; local: Vector }[] {
    const near: number[] = [];
    searchBall(this.#tree, position, 0, (cell) => this.space.zones[cell] === zone && near.push(cell));
    const within = (margin: number): { cell: number; local: Vector }[] =>
      near.flatMap((cell) => {
        const local = this.#cell.load(this.space.mesh, cell).locate(position, margin);
        return local ? [{ cell, local }] : [];
      });
    const found = within(INSIDE);
    return found.length === 0 && onBoundary ? within(JUST_OUTSIDE) : found;
  }
}
