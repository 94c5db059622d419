import { boxDistanceSquared, type BoxTree, buildBoxTree, searchBall, searchBoxes } from "../box_tree.ts";
import { distance, type Vector, vectorAt } from "../vector.ts";

/** Searches among scattered points. `coordinates` holds x, y and z of each; plane points have z = 0. */
export class Neighbours {
  readonly count: number;
  #tree: BoxTree;
  /** Where the last search for nearest points ended, which is a good start for the next. */
  #radius: number;

  constructor(readonly coordinates: Float64Array) {
    this.count = coordinates.length / 3;
    const boxes = new Float64Array(6 * this.count).map((_, k) => coordinates[3 * Math.floor(k / 6) + k % 3]);
    const { bounds } = this.#tree = buildBoxTree(boxes);
    this.#radius = distance(vectorAt(bounds, 0), vectorAt(bounds, 1)) / this.count || 1;
  }

  within(point: Vector, radius: number): number[] {
    const found: number[] = [];
    searchBall(this.#tree, point, radius, (item) => found.push(item));
    return found;
  }

  /** The nearest points that `accept` passes, nearest first; fewer than `count` only if there are no more. */
  nearest(point: Vector, count: number, accept?: (index: number) => boolean): { index: number; distance: number }[] {
    for (let radius = this.#radius;; radius *= 1.5) {
      const near = this.within(point, radius), found = accept ? near.filter(accept) : near;
      if (found.length < count && near.length < this.count) continue;
      const sorted = found.map((index) => ({ index, distance: distance(point, vectorAt(this.coordinates, index)) }))
        .sort((a, b) => a.distance - b.distance || a.index - b.index).slice(0, count);
      this.#radius = 1.1 * (sorted.at(-1)?.distance ?? 0) || this.#radius;
      return sorted;
    }
  }

  /** The distance to the nearest point. */
  clearance([x, y, z]: Vector): number {
    let least = Infinity;
    searchBoxes(
      this.#tree,
      (bounds, at) => boxDistanceSquared(bounds, at, x, y, z) < least * least,
      (item) => least = distance([x, y, z], vectorAt(this.coordinates, item)),
    );
    return least;
  }
}
