/** The lines of a model while it is being built. */
import { listAt } from "../arrays.ts";
import { selectElements } from "../groups.ts";
import { SHAPES } from "../elements.ts";
import type { Mesh } from "../mesh.ts";
import type { Selection } from "../problem.ts";
import { formatPoint } from "../vector.ts";
import { edgeKey, Line } from "./line.ts";
import type { Point } from "./specs.ts";

export interface Edge {
  key: number;
  start: number;
  end: number;
  /** -1 if the edge is linear. */
  middle: number;
  back: number;
  front: number;
}

/** An edge, and whether it is walked from its start to its end. */
export type Step = { edge: Edge; forward: boolean };

export function reverse(edge: Edge): void {
  [edge.start, edge.end, edge.back, edge.front] = [edge.end, edge.start, edge.front, edge.back];
}

/** The one or two straight pieces through the nodes of an edge, in the order walked. */
export function piecesOf({ start, end, middle }: Edge, forward = true): [number, number][] {
  const [from, to] = forward ? [start, end] : [end, start];
  return middle < 0 ? [[from, to]] : [[from, middle], [middle, to]];
}

/** The edges that end at each node. */
export function edgesByNode(edges: Iterable<Edge>): Map<number, Edge[]> {
  const users = new Map<number, Edge[]>();
  for (const edge of edges) {
    for (const node of [edge.start, edge.end]) users.set(node, [...users.get(node) ?? [], edge]);
  }
  return users;
}

/** Cuts edges into walks that stop wherever other than two edges meet. */
export function chainsOf(edges: Edge[]): Step[][] {
  const users = edgesByNode(edges), left = new Set(edges), chains: Step[][] = [];
  const extend = (edge: Edge, node: number): Step[] => {
    const steps: Step[] = [];
    while (users.get(node)!.length === 2 && left.delete(edge = users.get(node)!.find((other) => other !== edge)!)) {
      steps.push({ edge, forward: edge.start === node });
      node = edge.start === node ? edge.end : edge.start;
    }
    return steps;
  };
  for (const edge of left) {
    left.delete(edge);
    const before = extend(edge, edge.start).reverse().map(({ edge, forward }) => ({ edge, forward: !forward }));
    chains.push([...before, { edge, forward: true }, ...extend(edge, edge.end)]);
  }
  return chains;
}

export class Draft {
  readonly coordinates: number[];
  /** The diagonal of the box round the mesh and the given further points. */
  readonly length: number;
  #edges = new Map<number, Edge>();

  constructor(readonly mesh: Mesh, readonly axisymmetric: boolean, further: Point[]) {
    this.coordinates = Array.from(mesh.coordinates);
    const all = this.coordinates.concat(further.flatMap(([x, y]) => [x, y, 0]));
    const extent = (axis: number): number => {
      const values = all.filter((_, k) => k % 3 === axis);
      return values.reduce((a, b) => Math.max(a, b), -Infinity) - values.reduce((a, b) => Math.min(a, b), Infinity);
    };
    this.length = Math.hypot(extent(0), extent(1));
  }

  point(node: number): Point {
    return [this.coordinates[3 * node], this.coordinates[3 * node + 1]];
  }

  where(node: number): string {
    return formatPoint(this.point(node));
  }

  addNode(x: number, y: number): number {
    return this.coordinates.push(x, y, 0) / 3 - 1;
  }

  onAxis(node: number): boolean {
    return this.axisymmetric && Math.abs(this.coordinates[3 * node]) <= 1e-9 * this.length;
  }

  line({ start, end, middle }: Edge): Line {
    const coordinates = Float64Array.from([start, end, middle].flatMap((node) => [...this.point(node), 0]));
    return new Line().load({ coordinates, nodes: Int32Array.of(0, 1, middle < 0 ? -1 : 2) }, 0);
  }

  #edge(start: number, end: number, middle = -1): Edge {
    const key = edgeKey(start, end);
    if (!this.#edges.has(key)) this.#edges.set(key, { key, start, end, middle, back: -1, front: -1 });
    return this.#edges.get(key)!;
  }

  /** The edges of some of the mesh's line elements, without repeats. */
  lines(elements: number[]): Edge[] {
    return [
      ...new Set(elements.map((e) => this.#edge(...listAt(this.mesh.elements, e) as unknown as [number, number]))),
    ];
  }

  select(selection: Selection, place: string): Edge[] {
    return this.lines(selectElements(this.mesh, 1, selection, place));
  }

  /** The edges that belong to only one of the cells. */
  skin(cells: number[]): Edge[] {
    const found = new Set<Edge>();
    for (const e of cells) {
      const nodes = listAt(this.mesh.elements, e), { corners } = SHAPES[this.mesh.kinds[e]];
      for (let a = 0; a < corners; a++) {
        const edge = this.#edge(nodes[a], nodes[(a + 1) % corners], nodes[corners + a]);
        if (!found.delete(edge)) found.add(edge);
      }
    }
    return [...found];
  }
}
