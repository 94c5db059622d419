/** Refinement of a coarse surface. New nodes lie on the old elements, so the shape stays as it was. */
import { listAt } from "../base/arrays.ts";
import { evaluate, SHAPES } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import { dimensionOf, KIND, type Mesh } from "../base/mesh.ts";
import { cross, distance, minus, norm, plus, type Vector, vectorAt } from "../base/vector.ts";
import { MAX_ELEMENTS } from "./limits.ts";
import { elementsOfDimension } from "./sides.ts";
import { Triangles } from "./triangles.ts";
import { replaceElements } from "./weld.ts";

/** The small elements of an element cut n by n: the corner, and the direction (1 or -1), of each in steps of 1 / n. */
function* piecesOf(corners: number, n: number): Generator<[number, number, number]> {
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < (corners === 3 ? n - j : n); i++) {
      yield [i, j, 1];
      if (corners === 3 && i + j < n - 1) yield [i + 1, j + 1, -1];
    }
  }
}

/** Cuts each edge of each surface element into n, which keeps a mesh of any elements conforming. */
function subdivide(mesh: Mesh, members: number[], n: number): Mesh {
  const known = new Map<string, number>(), m = 2 * n;
  // Curved elements come first, so that they place the nodes which they share with straight ones.
  const order = members.toSorted((a, b) => +SHAPES[mesh.kinds[b]].quadratic - +SHAPES[mesh.kinds[a]].quadratic);
  return replaceElements(mesh, [], (e, builder) => {
    const kind = mesh.kinds[e], shape = SHAPES[kind], nodes = listAt(mesh.elements, e);
    const nodeAt = (i: number, j: number): number => {
      // The weights of the corners name a point alike in all elements that hold it.
      const weights = shape.corners === 3
        ? [m * (m - i - j), m * i, m * j]
        : [(m - i) * (m - j), i * (m - j), i * j, (m - i) * j];
      const parts = weights.flatMap((weight, a) => weight ? [`${nodes[a]}:${weight}`] : []).sort();
      const key = parts.join();
      if (!known.has(key)) {
        const add = (sum: Vector, node: number, a: number): Vector =>
          plus(sum, vectorAt(mesh.coordinates, node), evaluate(shape.functions, a, i / m, j / m));
        known.set(key, builder.addNode(...nodes.reduce(add, [0, 0, 0])));
      }
      return known.get(key)!;
    };
    for (const [i, j, sign] of piecesOf(shape.corners, n)) {
      builder.addElement(kind, shape.nodes.map(([u, v]) => nodeAt(2 * (i + sign * u), 2 * (j + sign * v))));
    }
  }, order);
}

/** The surface elements of a mesh, refined until no edge is longer than `size`. */
export function refine(mesh: Mesh, size: number): Mesh {
  const members = elementsOfDimension(mesh, 2), flat = members.every((e) => mesh.kinds[e] === KIND.tri3);
  let longest = 0, estimate = 0;
  for (const e of members) {
    const corners = Array.from(
      listAt(mesh.elements, e).subarray(0, SHAPES[mesh.kinds[e]].corners),
      (node) => vectorAt(mesh.coordinates, node),
    );
    const own = Math.max(...corners.map((x, a) => distance(x, corners.at(a - 1)!))), [a, b, c] = corners;
    longest = Math.max(longest, own), estimate += 2.5 * norm(cross(minus(b, a), minus(c, a))) / size ** 2 + own / size;
  }
  const n = Math.ceil(longest / size - 1e-9), count = flat ? estimate : n * n * members.length;
  if (count > MAX_ELEMENTS) {
    throw new InputError(
      `element_size: ${size} would make about ${count.toPrecision(2)} elements, and the limit is ${MAX_ELEMENTS}.`,
    );
  }
  if (n <= 1) return mesh;
  if (!flat) return subdivide(mesh, members, n);
  const surfaces = replaceElements(mesh, mesh.coordinates, (e, builder) => {
    if (dimensionOf(mesh.kinds[e]) === 2) builder.addElement(mesh.kinds[e], listAt(mesh.elements, e));
  });
  return new Triangles(surfaces).split(size).build();
}
