/** Refines a body's faces towards cracks that are far smaller than them. */
import { evaluate, SHAPES, surfaceKind } from "../base/elements.ts";
import { distance, distanceToSegment, plus, type Vector } from "../base/vector.ts";
import { type Body, cornerCount, type Face, keyOf, type Side, sidesOf } from "./body.ts";

/** Edges may be longer than a target's size by this many times their distance from it. */
const GROWTH = 1.2;
/** Within its size of a target, an edge may bulge by this share of its length, which is a turn of 0.4 radians. */
const BULGE = 0.05;
/** No bulge makes an edge shorter than about this share of the size. */
const LEAST_SHARE = 0.1;

/** A point, and how long edges may be there. */
export interface Target {
  point: Vector;
  size: number;
}

/** A corner of a piece of a face: its node, and its place in the face. */
type Corner = { node: number; u: number; v: number };

/**
 * The faces with their long edges halved, again and again. That depends on the edge alone, so neighbours agree. The edges
 * in `kept` stay whole. New nodes lie on the old faces, and are added to `points`.
 */
export function gradeTowards(body: Body, points: Vector[], targets: Target[], kept: Set<string>): Face[] {
  const middles = new Map(body.faces.flatMap(({ nodes }) => sidesOf(nodes)).map((side) => [keyOf(side), side[1]]));
  const isLong = (side: Side): boolean => {
    const [first, middle, last] = side.map((node) => points[node]), length = distance(first, last);
    const bent = middle !== undefined && distanceToSegment(middle, first, last) > BULGE * length;
    return !kept.has(keyOf(side)) && targets.some(({ point, size }) => {
      const away = distanceToSegment(point, first, last);
      return length > (bent && away < size ? LEAST_SHARE * size : size + GROWTH * away);
    });
  };
  return body.faces.flatMap((face) => {
    if (!sidesOf(face.nodes).some(isLong)) return [face];
    const { functions, nodes: places } = SHAPES[surfaceKind(face.nodes.length)];
    const middleOf = (a: Corner, b: Corner): Corner => {
      const key = keyOf([a.node, -1, b.node]), u = (a.u + b.u) / 2, v = (a.v + b.v) / 2;
      if (middles.get(key) === undefined) {
        const point = face.nodes.reduce(
          (sum: Vector, node, k) => plus(sum, points[node], evaluate(functions, k, u, v)),
          [0, 0, 0],
        );
        middles.set(key, points.push(point) - 1);
      }
      return { node: middles.get(key)!, u, v };
    };
    const split = (corners: Corner[]): Face[] => {
      const turns = corners.map((_, k) => [0, 1, 2].map((j) => corners[(k + j) % 3]));
      const lengthOf = ([a, b]: Corner[]): number => distance(points[a.node], points[b.node]);
      const [longest] = turns.filter(([a, b]) => isLong([a.node, middleOf(a, b).node, b.node])).sort((p, q) =>
        lengthOf(q) - lengthOf(p)
      );
      if (!longest) {
        return [{ ...face, nodes: [...corners, ...turns.map(([a, b]) => middleOf(a, b))].map(({ node }) => node) }];
      }
      const [a, b, c] = longest, middle = middleOf(a, b);
      return [...split([a, middle, c]), ...split([middle, b, c])];
    };
    const [a, b, c, d] = places.slice(0, cornerCount(face.nodes)).map(([u, v], k) => ({ node: face.nodes[k], u, v }));
    return [...split([a, b, c]), ...d ? split([a, c, d]) : []];
  });
}
