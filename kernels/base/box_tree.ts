import { range } from "./arrays.ts";

/** Axis-aligned boxes: the least x, y, z and the greatest x, y, z of each in turn. */
export type Boxes = Float64Array;

/** Moves the items whose key is below the pivot to the front, and returns how far they reach. */
export function partition(items: Int32Array, first: number, end: number, below: (item: number) => boolean): number {
  while (first < end) {
    const item = items[first];
    if (below(item)) first++;
    else items[first] = items[--end], items[end] = item;
  }
  return first;
}

/**
 * Splits items at the middle of the longest side of the box round their centres, and returns where the second part
 * starts. Items that coincide are split by count.
 */
export function bisect(items: Int32Array, first: number, end: number, centres: Float64Array): number {
  let axis = 0, longest = -1, middle = 0;
  for (let k = 0; k < 3; k++) {
    let low = Infinity, high = -Infinity;
    for (let i = first; i < end; i++) {
      const value = centres[3 * items[i] + k];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    if (high - low > longest) axis = k, longest = high - low, middle = (low + high) / 2;
  }
  const split = partition(items, first, end, (item) => centres[3 * item + axis] < middle);
  return split === first || split === end ? (first + end) >> 1 : split;
}

/** A bounding volume hierarchy, as plain data. Nodes are in preorder, so a node's first child follows it. */
export interface BoxTree {
  /** The items in tree order, in which neighbours in space are mostly neighbours in the list. */
  order: Int32Array;
  bounds: Boxes;
  /** For each node: the node after its subtree, and the item of a leaf or else -1. */
  links: Int32Array;
}

export function buildBoxTree(boxes: Boxes, items: Int32Array = range(0, boxes.length / 6)): BoxTree {
  const order = items.slice(), size = Math.max(0, 2 * order.length - 1), centres = new Float64Array(boxes.length / 2);
  const bounds = new Float64Array(6 * size), links = new Int32Array(2 * size);
  for (const item of order) {
    for (let k = 0; k < 3; k++) centres[3 * item + k] = boxes[6 * item + k] + boxes[6 * item + 3 + k];
  }
  const build = (node: number, first: number, end: number): void => {
    links[2 * node] = node + 2 * (end - first) - 1;
    links[2 * node + 1] = end - first === 1 ? order[first] : -1;
    if (end - first === 1) {
      for (let k = 0; k < 6; k++) bounds[6 * node + k] = boxes[6 * order[first] + k];
      return;
    }
    const split = bisect(order, first, end, centres), second = node + 2 * (split - first);
    build(node + 1, first, split);
    build(second, split, end);
    for (let k = 0; k < 6; k++) {
      bounds[6 * node + k] = (k < 3 ? Math.min : Math.max)(bounds[6 * node + 6 + k], bounds[6 * second + k]);
    }
  };
  if (size > 0) build(0, 0, order.length);
  return { order, bounds, links };
}

/** Visits each item whose box passes the test. The test gets the bounds array and the index of a box's first entry. */
export function searchBoxes(
  { bounds, links }: BoxTree,
  test: (bounds: Boxes, at: number) => boolean,
  visit: (item: number) => void,
): void {
  for (let node = 0; 2 * node < links.length;) {
    if (!test(bounds, 6 * node)) node = links[2 * node];
    else if (links[2 * node++ + 1] >= 0) visit(links[2 * node - 1]);
  }
}

/** The squared distance from a point to a box. */
export function boxDistanceSquared(bounds: Boxes, at: number, x: number, y: number, z: number): number {
  const dx = Math.max(bounds[at] - x, 0, x - bounds[at + 3]), dy = Math.max(bounds[at + 1] - y, 0, y - bounds[at + 4]);
  const dz = Math.max(bounds[at + 2] - z, 0, z - bounds[at + 5]);
  return dx * dx + dy * dy + dz * dz;
}

/** Visits each item whose box comes within `radius` of the point. */
export function searchBall(tree: BoxTree, [x, y, z]: number[], radius: number, visit: (item: number) => void): void {
  searchBoxes(tree, (bounds, at) => boxDistanceSquared(bounds, at, x, y, z) <= radius * radius, visit);
}

/** Balls: x, y, z and the radius of each in turn. */
export type Balls = Float64Array;

/** The boxes round balls, each radius multiplied by `growth`. */
export function boxesOfBalls(balls: Balls, growth = 1): Boxes {
  const boxes = new Float64Array(1.5 * balls.length);
  for (let i = 0; i < balls.length / 4; i++) {
    for (let k = 0; k < 3; k++) {
      boxes[6 * i + k] = balls[4 * i + k] - growth * balls[4 * i + 3];
      boxes[6 * i + 3 + k] = balls[4 * i + k] + growth * balls[4 * i + 3];
    }
  }
  return boxes;
}
