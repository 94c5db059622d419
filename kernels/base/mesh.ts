import type { Lists } from "./arrays.ts";

/** Element kinds. Nodes are in Gmsh's order: corners, then edge middles, then face and body centres. */
export const KIND_NAMES = [
  "tri3",
  "tri6",
  "quad4",
  "quad8",
  "quad9",
  "line2",
  "line3",
  "tet4",
  "tet10",
  "hex8",
  "hex20",
  "hex27",
  "wedge6",
  "wedge15",
  "wedge18",
  "pyramid5",
  "pyramid13",
  "pyramid14",
] as const;
export type KindName = typeof KIND_NAMES[number];
export const KIND = Object.fromEntries(KIND_NAMES.map((name, index) => [name, index])) as Record<KindName, number>;

export function nodeCountOf(kind: number): number {
  return NODE_COUNTS[kind];
}
export function dimensionOf(kind: number): number {
  return kind <= KIND.quad9 ? 2 : kind <= KIND.line3 ? 1 : 3;
}
const NODE_COUNTS = KIND_NAMES.map((name) => Number(name.replace(/\D/g, "")));

/** Elements of one dimension, known by a name, a number or both. */
export interface Group {
  name?: string;
  number?: number;
  dimension: number;
  elements: Int32Array;
}

/** Lines, surface elements and solid elements, in the user's coordinates. */
export interface Mesh {
  /** x, y and z of each node in turn. */
  coordinates: Float64Array;
  /** An index into KIND_NAMES for each element. */
  kinds: Uint8Array;
  /** The nodes of each element, counted from 0. */
  elements: Lists;
  groups: Group[];
}

/** Collects a mesh piece by piece. */
export class MeshBuilder {
  coordinates: number[] = [];
  kinds: number[] = [];
  #starts: number[] = [0];
  #nodes: number[] = [];
  #groups = new Map<string, Omit<Group, "elements"> & { elements: number[] }>();

  addNode(x: number, y: number, z: number): number {
    return this.coordinates.push(x, y, z) / 3 - 1;
  }

  addElement(kind: number, nodes: Iterable<number>): number {
    this.#starts.push(this.#nodes.push(...nodes));
    return this.kinds.push(kind) - 1;
  }

  /** The element list of a group, to push to. The group is made when first asked for. */
  group(dimension: number, name?: string, number?: number): number[] {
    const key = JSON.stringify([dimension, name, number]);
    if (!this.#groups.has(key)) this.#groups.set(key, { name, number, dimension, elements: [] });
    return this.#groups.get(key)!.elements;
  }

  /** Adds a copy of a mesh, on nodes of its own. */
  addMesh({ coordinates, kinds, elements: { starts, items }, groups }: Mesh): void {
    const firstNode = this.coordinates.length / 3, firstElement = this.kinds.length;
    for (const value of coordinates) this.coordinates.push(value);
    kinds.forEach((kind, e) =>
      this.addElement(kind, items.subarray(starts[e], starts[e + 1]).map((n) => n + firstNode))
    );
    for (const { dimension, name, number, elements } of groups) {
      const list = this.group(dimension, name, number);
      for (const element of elements) list.push(element + firstElement);
    }
  }

  build(): Mesh {
    return {
      coordinates: Float64Array.from(this.coordinates),
      kinds: Uint8Array.from(this.kinds),
      elements: { starts: Int32Array.from(this.#starts), items: Int32Array.from(this.#nodes) },
      groups: [...this.#groups.values()].map((group) => ({ ...group, elements: Int32Array.from(group.elements) })),
    };
  }
}
