/** Improves the flat triangles of a surface without changing its shape. */
import { listAt } from "../base/arrays.ts";
import { KIND, type Mesh } from "../base/mesh.ts";
import { cross, distance, dot, minus, norm, plus, times, type Vector, vectorAt } from "../base/vector.ts";
import { edgeKey } from "./facets.ts";
import { replaceElements, roundingOf } from "./weld.ts";

/** Keeps four points on one circle, as in a rectangle, from being flipped back and forth. In radians. */
const FLIP_MARGIN = 1e-3;
/** Flips end by themselves in a plane. This bounds them on a surface that is only nearly plane. */
const FLIPS_PER_TRIANGLE = 50;

export class Triangles {
  #coordinates: number[];
  #corners: number[][] = [];
  /** For each triangle, the element that it came from. */
  #source: number[] = [];
  /** For each element, the groups that it is in. Edges between unlike elements stay. */
  #labels: string[];
  #edges = new Map<number, { a: number; b: number; triangles: number[] }>();
  #tolerance: number;

  constructor(private mesh: Mesh) {
    this.#coordinates = Array.from(mesh.coordinates), this.#tolerance = roundingOf(mesh);
    this.#labels = Array.from(mesh.kinds, () => "");
    mesh.groups.forEach(({ elements }, g) => elements.forEach((e) => this.#labels[e] += `${g} `));
    mesh.kinds.forEach((kind, e) =>
      kind === KIND.tri3 && this.#set(this.#source.push(e) - 1, [...listAt(mesh.elements, e)])
    );
  }

  #point(node: number): Vector {
    return vectorAt(this.#coordinates, node);
  }

  #set(triangle: number, corners: number[]): void {
    this.#corners[triangle]?.forEach((a, k, old) => {
      const key = edgeKey(a, old[(k + 1) % 3]), { triangles } = this.#edges.get(key)!;
      triangles.splice(triangles.indexOf(triangle), 1);
      if (triangles.length === 0) this.#edges.delete(key);
    });
    (this.#corners[triangle] = corners).forEach((a, k) => {
      const b = corners[(k + 1) % 3], key = edgeKey(a, b);
      this.#edges.get(key)?.triangles.push(triangle) ?? this.#edges.set(key, { a, b, triangles: [triangle] });
    });
  }

  #replace(triangle: number, from: number, to: number, into = triangle): void {
    this.#set(into, this.#corners[triangle].map((node) => node === from ? to : node));
  }

  /** Whether the triangles a b c and b a d lie in one plane, and would be better shaped with the diagonal c d. */
  #gains(...nodes: number[]): boolean {
    const [a, b, c, d] = nodes.map((node) => this.#point(node)), edge = minus(b, a);
    const [left, right] = [cross(edge, minus(c, a)), cross(minus(d, a), edge)], across = cross(edge, minus(d, c));
    const angles = Math.atan2(norm(left), dot(minus(a, c), minus(b, c))) +
      Math.atan2(norm(right), dot(minus(a, d), minus(b, d)));
    const folded = dot(left, right) < 0 && Math.min(norm(left), norm(right)) > this.#tolerance * norm(edge);
    return angles > Math.PI + FLIP_MARGIN && !folded &&
      Math.abs(dot(across, minus(c, a))) <= this.#tolerance * norm(across) &&
      dot(cross(minus(a, c), minus(d, c)), cross(minus(d, c), minus(b, c))) > 0;
  }

  /** Flips diagonals until each plane face has its Delaunay triangles. A triangle with no area gives way to its neighbour. */
  flip(): this {
    const waiting = [...this.#edges.keys()];
    for (let left = FLIPS_PER_TRIANGLE * this.#source.length; waiting.length > 0 && left > 0;) {
      const edge = this.#edges.get(waiting.pop()!);
      if (edge?.triangles.length !== 2) continue;
      const { a, b, triangles: [s, t] } = edge;
      const [c, d] = [s, t].map((triangle) => this.#corners[triangle].find((node) => node !== a && node !== b)!);
      const alike = this.#labels[this.#source[s]] === this.#labels[this.#source[t]];
      if (c === d || !alike || this.#edges.has(edgeKey(c, d)) || !this.#gains(a, b, c, d)) continue;
      this.#replace(s, b, d), this.#replace(t, a, c), left--;
      waiting.push(edgeKey(a, c), edgeKey(a, d), edgeKey(b, c), edgeKey(b, d));
    }
    return this;
  }

  /** Halves edges, the longest first, until none is longer than `size`. */
  split(size: number): this {
    for (;;) {
      const edges = [...this.#edges.values()].map((edge) => ({
        edge,
        length: distance(this.#point(edge.a), this.#point(edge.b)),
      }))
        .filter(({ length }) => length > size * (1 + 1e-9)).sort((p, q) => q.length - p.length);
      if (edges.length === 0) return this;
      for (const { edge: { a, b } } of edges.filter(({ length }) => length > edges[0].length / 1.5)) {
        const middle = this.#coordinates.push(...times(plus(this.#point(a), this.#point(b)), 0.5)) / 3 - 1;
        for (const triangle of [...this.#edges.get(edgeKey(a, b))!.triangles]) {
          this.#replace(triangle, a, middle, this.#source.push(this.#source[triangle]) - 1);
          this.#replace(triangle, b, middle);
        }
      }
      this.flip();
    }
  }

  build(): Mesh {
    const { mesh } = this, heirs = Map.groupBy(this.#corners, (_, triangle) => this.#source[triangle]);
    return replaceElements(mesh, this.#coordinates, (e, builder) => {
      for (const nodes of heirs.get(e) ?? [listAt(mesh.elements, e)]) builder.addElement(mesh.kinds[e], nodes);
    });
  }
}
