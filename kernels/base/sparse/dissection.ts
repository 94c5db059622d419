import { listAt, type Lists, range } from "../arrays.ts";

/** Nodes that are eliminated together, and the later nodes that they touch once their children have gone. */
export interface Front {
  pivots: Int32Array;
  border: Int32Array;
  /** How many of the fronts before it pass their remainder to this one. */
  children: number;
}

/** Below this many nodes, the zeros of a dense front cost less than another level of small products. */
const LEAF_NODES = 32;

/** Nested dissection by planes, children first. `coordinates` holds x, y and z of each node of the symmetric graph. */
export function dissect(graph: Lists, coordinates: Float64Array): Front[] {
  const count = graph.starts.length - 1, fronts: Front[] = [];
  const marks = new Int32Array(count), eliminated = new Uint8Array(count);
  let stamp = 0;

  const cut = (nodes: Int32Array, axis: number): Int32Array[] => {
    const sorted = nodes.toSorted((a, b) => coordinates[3 * a + axis] - coordinates[3 * b + axis]);
    // The separator comes out of the first part, so that part starts a little larger.
    const middle = Math.ceil(0.53 * nodes.length), first = sorted.subarray(0, middle), second = sorted.subarray(middle);
    stamp++;
    for (const node of second) marks[node] = stamp;
    const inner: number[] = [], separator: number[] = [];
    for (const node of first) (listAt(graph, node).some((b) => marks[b] === stamp) ? separator : inner).push(node);
    return [Int32Array.from(separator), Int32Array.from(inner), second];
  };

  const visit = (nodes: Int32Array): Front => {
    const flat = (axis: number): boolean =>
      nodes.every((a) => coordinates[3 * a + axis] === coordinates[3 * nodes[0] + axis]);
    const cuts = nodes.length > LEAF_NODES
      ? [0, 1, 2].filter((axis) => !flat(axis)).map((axis) => cut(nodes, axis))
      : [];
    const [pivots, ...parts] = cuts.sort((a, b) => a[0].length - b[0].length)[0] ?? [nodes];
    const children = parts.filter((part) => part.length > 0).map(visit), border: number[] = [];
    for (const node of pivots) eliminated[node] = 1;
    stamp++;
    for (const list of [...children.map((child) => child.border), ...Array.from(pivots, (a) => listAt(graph, a))]) {
      for (const node of list) if (!eliminated[node] && marks[node] !== stamp) marks[node] = stamp, border.push(node);
    }
    fronts.push({ pivots, border: Int32Array.from(border).sort(), children: children.length });
    return fronts.at(-1)!;
  };
  visit(range(0, count));
  return fronts;
}
