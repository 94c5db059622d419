import { buildBoxTree, searchBall } from "../box_tree.ts";
import { InputError } from "../errors.ts";
import { formatPoint } from "../vector.ts";

/** Pieces that come closer than this share of the shorter one's length touch. */
const TOUCHING = 1e-7;

/** Refuses straight pieces, each a pair of nodes, that cross or touch anywhere but at a node that they share. */
export function refuseCrossings(
  coordinates: ArrayLike<number>,
  pieces: [number, number][],
  place: string,
  advice = "",
): void {
  const x = (node: number): number => coordinates[3 * node], y = (node: number): number => coordinates[3 * node + 1];
  const lengthOf = ([a, b]: number[]): number => Math.hypot(x(b) - x(a), y(b) - y(a));
  /** The distances of a node along a piece and to the left of it. */
  const frame = ([a, b]: number[], node: number): number[] => {
    const dx = x(b) - x(a), dy = y(b) - y(a), px = x(node) - x(a), py = y(node) - y(a), length = lengthOf([a, b]);
    return [(dx * px + dy * py) / length, (dx * py - dy * px) / length];
  };
  const tree = buildBoxTree(
    Float64Array.from(
      pieces.flatMap(([a, b]) => [Math.min, Math.max].flatMap((pick) => [pick(x(a), x(b)), pick(y(a), y(b)), 0])),
    ),
  );
  pieces.forEach((piece, k) => {
    const length = lengthOf(piece), where = (): string => formatPoint([x(piece[0]), y(piece[0])]);
    if (!(length > 0)) throw new InputError(`${place}: the line element at ${where()} has no length.`);
    searchBall(tree, [x(piece[0]), y(piece[0]), 0], 1.01 * length, (j) => {
      const other = pieces[j], free = other.filter((node) => !piece.includes(node));
      if (j === k) return;
      const tolerance = TOUCHING * Math.min(length, lengthOf(other)), ends = free.map((node) => frame(piece, node));
      const touches = ends.some(([along, left]) =>
        Math.abs(left) <= tolerance && along >= -tolerance && along <= length + tolerance
      );
      const crosses = free.length === 2 && ends[0][1] * ends[1][1] < -(tolerance ** 2) &&
        frame(other, piece[0])[1] * frame(other, piece[1])[1] < -(tolerance ** 2);
      if (!touches && !crosses) return;
      throw new InputError(
        `${place}: two lines near ${where()} ${crosses ? "cross" : "touch"} without sharing a node.${advice}`,
      );
    });
  });
}
