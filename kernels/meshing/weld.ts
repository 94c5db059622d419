import { listAt, range } from "../base/arrays.ts";
import { SHAPES, surfaceKind } from "../base/elements.ts";
import { dimensionOf, type Mesh, MeshBuilder } from "../base/mesh.ts";
import { topologyOf } from "../base/solids.ts";
import { distance, dot, unit, vectorAt } from "../base/vector.ts";
import { withoutCollapsedEdges } from "./sides.ts";

/** Single precision, or seven printed digits, part the copies of a node by up to this share of the mesh's size. */
const ROUNDING = 1e-6;
/** Unless asked to, welding never moves a node of a finite element mesh by more than this share of the shortest edge. */
const EDGE_SHARE = 1e-3;
/** Nodes are swept along a direction in which no regular mesh lines them up. */
const SWEEP = unit([1, Math.SQRT2 / 2, Math.PI / 7]);

/** The distance within which nodes differ only by rounding. */
export function roundingOf({ coordinates, elements: { items } }: Mesh): number {
  const sides = [0, 1, 2].map((i) => {
    let low = Infinity, high = -Infinity;
    for (const node of items) {
      low = Math.min(low, coordinates[3 * node + i]), high = Math.max(high, coordinates[3 * node + i]);
    }
    return high - low;
  });
  return ROUNDING * Math.hypot(...sides);
}

/** A tolerance that joins duplicates, and collapses no element however small. */
export function cautiousTolerance(mesh: Mesh): number {
  let tolerance = roundingOf(mesh);
  mesh.kinds.forEach((kind, e) => {
    const nodes = listAt(mesh.elements, e), dimension = dimensionOf(kind);
    const corners = dimension === 3 ? topologyOf(kind).corners : dimension === 2 ? SHAPES[kind].corners : 2;
    for (let a = 0; a < corners; a++) {
      const length = distance(
        vectorAt(mesh.coordinates, nodes[a]),
        vectorAt(mesh.coordinates, nodes[(a + 1) % corners]),
      );
      if (length > 0) tolerance = Math.min(tolerance, EDGE_SHARE * length);
    }
  });
  return tolerance;
}

/** A mesh on the given nodes in which each element, and its place in each group, goes to the elements that `replace` adds. */
export function replaceElements(
  mesh: Mesh,
  coordinates: ArrayLike<number>,
  replace: (element: number, builder: MeshBuilder) => void,
  order: Iterable<number> = mesh.kinds.keys(),
): Mesh {
  const builder = new MeshBuilder(), heirs = new Int32Array(2 * mesh.kinds.length);
  builder.coordinates = Array.from(coordinates);
  for (const e of order) {
    heirs[2 * e] = builder.kinds.length, replace(e, builder), heirs[2 * e + 1] = builder.kinds.length;
  }
  for (const { dimension, name, number, elements } of mesh.groups) {
    const list = builder.group(dimension, name, number);
    for (const e of elements) for (let heir = heirs[2 * e]; heir < heirs[2 * e + 1]; heir++) list.push(heir);
  }
  return builder.build();
}

/** Joins nodes that are within the tolerance of each other, and drops the surface elements that this shrinks to nothing. */
export function weld(mesh: Mesh, tolerance: number): { mesh: Mesh; joined: number } {
  const { coordinates, kinds, elements } = mesh, target = range(0, coordinates.length / 3);
  const along = Float64Array.from(target, (node) => dot(vectorAt(coordinates, node), SWEEP));
  const used = new Uint8Array(target.length), kept: number[] = [];
  for (const node of elements.items) used[node] = 1;
  let joined = 0;
  for (const node of target.filter((node) => used[node]).sort((a, b) => along[a] - along[b] || a - b)) {
    for (let k = kept.length - 1; k >= 0 && target[node] === node && along[node] - along[kept[k]] <= tolerance; k--) {
      if (distance(vectorAt(coordinates, node), vectorAt(coordinates, kept[k])) <= tolerance) target[node] = kept[k];
    }
    if (target[node] === node) kept.push(node);
    else joined++;
  }
  const welded = replaceElements(mesh, coordinates, (e, builder) => {
    const nodes = Array.from(listAt(elements, e), (node) => target[node]);
    const left = dimensionOf(kinds[e]) === 2 ? withoutCollapsedEdges(nodes) : nodes;
    if (left) builder.addElement(left === nodes ? kinds[e] : surfaceKind(left.length), left);
  });
  return { mesh: welded, joined };
}
