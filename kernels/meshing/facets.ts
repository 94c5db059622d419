import { listAt } from "../base/arrays.ts";
import { flipped, SHAPES, STRIDE, type Surface, surfaceKind } from "../base/elements.ts";
import { dimensionOf, type Mesh } from "../base/mesh.ts";
import { type Model, modelPoint, userPoint } from "../base/model.ts";
import type { Selection } from "../base/problem.ts";
import { topologyOf } from "../base/solids.ts";
import { cross, dot, formatPoint, minus, plus, type Vector, vectorAt } from "../base/vector.ts";
import { selectElements } from "../base/groups.ts";
import { freeSides } from "./sides.ts";

export function cornersOf(nodes: number[]): number[] {
  return nodes.slice(0, SHAPES[surfaceKind(nodes.length)].corners);
}

/** An edge, whichever way it runs. Exact for up to 2^26 nodes. */
export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
}

/** An edge as one facet runs along it. */
export interface EdgeUse {
  facet: number;
  edge: number;
  from: number;
  to: number;
}

/** The surface elements of a mesh and the faces of its solids, each once, in the model's coordinates. */
export class Facets {
  readonly coordinates: number[] = [];
  /** The nodes of each facet. */
  readonly nodes: number[][] = [];
  #byCorners = new Map<string, number>();
  #ofElement = new Map<number, number>();

  constructor(readonly mesh: Mesh, readonly frame: Pick<Model, "origin" | "length">) {
    for (let n = 0; 3 * n < mesh.coordinates.length; n++) {
      this.coordinates.push(...modelPoint(frame, vectorAt(mesh.coordinates, n)));
    }
    mesh.kinds.forEach((kind, e) =>
      dimensionOf(kind) === 2 && this.#ofElement.set(e, this.#add([...listAt(mesh.elements, e)]))
    );
  }

  #add(nodes: number[]): number {
    const key = cornersOf(nodes).sort().join();
    return this.#byCorners.get(key) ?? this.#byCorners.set(key, this.nodes.push(nodes) - 1).size - 1;
  }

  point(node: number): Vector {
    return vectorAt(this.coordinates, node);
  }

  middle(nodes: number[]): Vector {
    return nodes.reduce((sum: Vector, node) => plus(sum, this.point(node), 1 / nodes.length), [0, 0, 0]);
  }

  /** A place for a message, in the user's coordinates. */
  where(...nodes: number[]): string {
    return formatPoint(userPoint(this.frame, this.middle(nodes)));
  }

  /** The facets that are surface elements of the mesh: all of them, or those that a key selects. */
  surfaces(selection?: Selection, place = ""): number[] {
    return this.ofElements(
      selection === undefined ? this.#ofElement.keys() : selectElements(this.mesh, 2, selection, place),
    );
  }

  ofElements(elements: Iterable<number>): number[] {
    return [...new Set(Array.from(elements, (e) => this.#ofElement.get(e)!))];
  }

  /** The faces that belong to just one of the solids, each with +1 if its normal points out of that solid, else -1. */
  skin(solids: number[]): Map<number, number> {
    const { kinds, elements } = this.mesh;
    return new Map(
      freeSides(this.mesh, solids).values().map(({ nodes: own, element: solid }) => {
        const facet = this.#add(own),
          corners = cornersOf(this.nodes[facet]),
          [a, b, c, d = a] = corners.map((node) => this.point(node));
        const inside = this.middle([...listAt(elements, solid).subarray(0, topologyOf(kinds[solid]).corners)]);
        return [facet, dot(cross(minus(c, a), minus(d, b)), minus(this.middle(corners), inside)) > 0 ? 1 : -1];
      }),
    );
  }

  flip(facet: number): void {
    this.nodes[facet] = flipped(this.nodes[facet]);
  }

  /** The uses of each edge of the given facets, by `edgeKey`. */
  edges(facets: Iterable<number>): Map<number, EdgeUse[]> {
    const edges = new Map<number, EdgeUse[]>();
    for (const facet of facets) {
      cornersOf(this.nodes[facet]).forEach((from, edge, corners) => {
        const to = corners[(edge + 1) % corners.length], use = { facet, edge, from, to };
        edges.get(edgeKey(from, to))?.push(use) ?? edges.set(edgeKey(from, to), [use]);
      });
    }
    return edges;
  }

  /** All facets as a Surface, as they stand now. */
  snapshot(): Surface {
    const nodes = new Int32Array(STRIDE * this.nodes.length).fill(-1);
    this.nodes.forEach((own, facet) => nodes.set(own, STRIDE * facet));
    return {
      coordinates: Float64Array.from(this.coordinates),
      kinds: Uint8Array.from(this.nodes, (own) => surfaceKind(own.length)),
      nodes,
    };
  }
}
