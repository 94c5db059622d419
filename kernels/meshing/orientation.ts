import type { Surface } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { facetsOf } from "../base/locator.ts";
import { cross, dot, minus, norm, type Vector } from "../base/vector.ts";
import { cornersOf, edgeKey, type EdgeUse, type Facets } from "./facets.ts";

/** Facets, each with the sign that turns its normal to the wanted side. */
export type Oriented = Map<number, number>;

/**
 * Splits facets into pieces that hang together by edges. Within a piece, signs make the normals agree with that of its
 * first facet, unless `given` has them already.
 */
export function connectedPieces(
  facets: Facets,
  members: number[],
  edges: Map<number, EdgeUse[]>,
  place: string,
  given?: Oriented,
): Oriented[] {
  const seen = new Set<number>(), pieces: Oriented[] = [];
  for (const seed of members) {
    if (seen.has(seed)) continue;
    const piece: Oriented = new Map([[seed, given?.get(seed) ?? 1]]);
    for (const [facet, sign] of piece) {
      seen.add(facet);
      cornersOf(facets.nodes[facet]).forEach((from, edge, corners) => {
        const uses = edges.get(edgeKey(from, corners[(edge + 1) % corners.length]))!;
        for (const use of uses.length === 2 || given ? uses : []) {
          const wanted = given?.get(use.facet) ?? (use.from === from ? -sign : sign);
          if (!piece.has(use.facet)) piece.set(use.facet, wanted);
          else if (use.facet !== facet && piece.get(use.facet) !== wanted) {
            throw new InputError(
              `${place}: the surface has only one side, like a Moebius strip, near ${facets.where(use.from, use.to)}.`,
            );
          }
        }
      });
    }
    pieces.push(piece);
  }
  return pieces;
}

/** A closed, oriented surface that can tell whether it surrounds a point. */
export class Shell {
  #low: Vector = [Infinity, Infinity, Infinity];
  #high: Vector = [-Infinity, -Infinity, -Infinity];

  constructor(private surface: Surface, readonly facets: Oriented) {
    for (const facet of facets.keys()) {
      for (const x of facetsOf(surface, facet).flat()) {
        x.forEach((
          value,
          i,
        ) => (this.#low[i] = Math.min(this.#low[i], value), this.#high[i] = Math.max(this.#high[i], value)));
      }
    }
  }

  /** The solid angle of the shell over 4 pi: 1 inside if its normals point out, -1 if they point in, and 0 outside. */
  winding(point: Vector): number {
    if (point.some((value, i) => value < this.#low[i] || value > this.#high[i])) return 0;
    let angle = 0;
    for (const [facet, sign] of this.facets) {
      for (const triangle of facetsOf(this.surface, facet)) {
        const [a, b, c] = triangle.map((x) => minus(x, point)), [la, lb, lc] = [a, b, c].map(norm);
        angle += sign *
          Math.atan2(dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb);
      }
    }
    return angle / (2 * Math.PI);
  }

  /** A point on one of its facets, away from that facet's edges. */
  sample(facet: number = this.facets.keys().next().value!): Vector {
    const [a, b, c] = facetsOf(this.surface, facet)[0];
    return a.map((value, i) => (value + b[i] + c[i]) / 3) as Vector;
  }
}
