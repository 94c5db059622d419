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

interface Edge {
  a: number;
  b: number;
  triangles: number[];
}

export class Triangles {
  #coordinates: number[];
  #corners: number[][] = [];
  /** For each triangle, the element that it came from. */
  #source: number[] = [];
  /** For each element, the groups that it is in. Edges between unlike elements stay. */
  #labels: string[];
  #edges = new Map<number, Edge>();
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

  /** The two far corners of an edge that lies inside a plane face of one group, where it may be flipped. */
  #farCorners({ a, b, triangles }: Edge): number[] | undefined {
    if (triangles.length !== 2) return undefined;
    const [first, second] = triangles.map((triangle) => this.#labels[this.#source[triangle]]);
    const far = triangles.map((triangle) => this.#corners[triangle].find((node) => node !== a && node !== b)!);
    const [edge, c, d] = [b, ...far].map((node) => minus(this.#point(node), this.#point(a)));
    const [left, right] = [cross(edge, c), cross(d, edge)], across = cross(edge, minus(d, c));
    const folded = dot(left, right) < 0 && Math.min(norm(left), norm(right)) > this.#tolerance * norm(edge);
    const plane = Math.abs(dot(across, c)) <= this.#tolerance * norm(across);
    return first === second && far[0] !== far[1] && plane && !folded ? far : undefined;
  }

  /** Whether the triangles a b c and b a d would be better shaped with the diagonal c d. */
  #gains(...nodes: number[]): boolean {
    const [a, b, c, d] = nodes.map((node) => this.#point(node));
    const angleAt = (x: Vector): number =>
      Math.atan2(norm(cross(minus(a, x), minus(b, x))), dot(minus(a, x), minus(b, x)));
    return angleAt(c) + angleAt(d) > Math.PI + FLIP_MARGIN &&
      dot(cross(minus(a, c), minus(d, c)), cross(minus(d, c), minus(b, c))) > 0;
  }

  /** Flips diagonals until each plane face has its Delaunay triangles. A triangle with no area gives way to its neighbour. */
  flip(): this {
    const waiting = [...this.#edges.keys()];
    for (let left = FLIPS_PER_TRIANGLE * this.#source.length; waiting.length > 0 && left > 0;) {
      const edge = this.#edges.get(waiting.pop()!), far = edge && this.#farCorners(edge);
      if (!far) continue;
      const { a, b, triangles: [s, t] } = edge, [c, d] = far;
      if (this.#edges.has(edgeKey(c, d)) || !this.#gains(a, b, c, d)) continue;
      this.#replace(s, b, d), this.#replace(t, a, c), left--;
      waiting.push(edgeKey(a, c), edgeKey(a, d), edgeKey(b, c), edgeKey(b, d));
    }
    return this;
  }

  /**
   * Halves edges, the longest first, until none is longer than `size`. The outlines of faces go first, since a node
   * put on the diagonal of a sliver would lie close to them for good.
   */
  split(size: number): this {
    for (let outlines = true;; this.flip()) {
      const all = [...this.#edges.values()]
        .map((edge) => ({ edge, length: distance(this.#point(edge.a), this.#point(edge.b)) }))
        .filter(({ length }) => length > size * (1 + 1e-9)).sort((p, q) => q.length - p.length);
      if (all.length === 0) return this;
      const fixed: typeof all = outlines ? all.filter(({ edge }) => !this.#farCorners(edge)) : [];
      const edges = fixed.length > 0 ? fixed : all, bar = edges[0].length / 1.5;
      outlines = fixed.length > 0;
      for (const { edge: { a, b } } of edges.filter(({ length }) => length > bar)) {
        const middle = this.#coordinates.push(...times(plus(this.#point(a), this.#point(b)), 0.5)) / 3 - 1;
        for (const triangle of [...this.#edges.get(edgeKey(a, b))!.triangles]) {
          this.#replace(triangle, a, middle, this.#source.push(this.#source[triangle]) - 1);
          this.#replace(triangle, b, middle);
        }
      }
    }
  }

  build(): Mesh {
    const { mesh } = this, heirs = Map.groupBy(this.#corners, (_, triangle) => this.#source[triangle]);
    return replaceElements(mesh, this.#coordinates, (e, builder) => {
      for (const nodes of heirs.get(e) ?? [listAt(mesh.elements, e)]) builder.addElement(mesh.kinds[e], nodes);
    });
  }
}
