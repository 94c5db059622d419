import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import { cross, dot, minus, plus, type Vector, vectorAt } from "../../base/vector.ts";

/** Ear clipping takes cubic time at worst. */
export const MAX_POLYGON_CORNERS = 500;

/** Adds a polygon, which may be concave, as one quadrilateral or as triangles. Returns the new elements. */
export function addPolygon(builder: MeshBuilder, nodes: number[]): number[] {
  if (nodes.length === 3) return [builder.addElement(KIND.tri3, nodes)];
  const points = new Map(nodes.map((node) => [node, vectorAt(builder.coordinates, node)])), ring = [...nodes];
  const area = (a: number, b: number, c: number): Vector =>
    cross(minus(points.get(b)!, points.get(a)!), minus(points.get(c)!, points.get(a)!));
  const normal = ring.slice(2).reduce((sum: Vector, c, k) => plus(sum, area(ring[0], ring[k + 1], c)), [0, 0, 0]);
  const turn = (a: number, b: number, c: number): number => dot(area(a, b, c), normal) / dot(normal, normal);
  const earAt = (k: number): [number, number, number] => [ring.at(k - 1)!, ring[k], ring[(k + 1) % ring.length]];
  if (ring.length === 4 && ring.every((_, k) => turn(...earAt(k)) > 1e-6)) {
    return [builder.addElement(KIND.quad4, ring)];
  }
  const added: number[] = [];
  while (ring.length >= 3) {
    const ear = ring.findIndex((_, k) => {
      const [a, b, c] = earAt(k);
      return turn(a, b, c) > 1e-12 &&
        !ring.some((p) =>
          p !== a && p !== b && p !== c && Math.min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) > -1e-12
        );
    });
    added.push(builder.addElement(KIND.tri3, earAt(Math.max(0, ear))));
    ring.splice(Math.max(0, ear), 1);
  }
  return added;
}
