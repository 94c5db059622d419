/** Triangles inside closed outlines, by refinement of a constrained Delaunay triangulation. */
import { KIND, type MeshBuilder } from "../../base/mesh.ts";
import type { Point } from "../../base/plane/specs.ts";
import { triangulate } from "../../base/triangulation.ts";
import type { Run } from "./curves.ts";

/** Fills the region that the runs enclose. Their elements become edges of the cells. */
export function fillWithTriangles(
  builder: MeshBuilder,
  runs: Run[],
  { order, size }: { order: number; size?: number },
  place: string,
): number[] {
  const nodes = [...new Set(runs.flatMap((run) => run.nodes.filter((_, k) => k % order === 0)))];
  const pointOf = new Map(nodes.map((node, k) => [node, k])),
    middles = new Map<string, number>(),
    edges: [number, number][] = [];
  const points = nodes.map((node): Point => [builder.coordinates[3 * node], builder.coordinates[3 * node + 1]]);
  const key = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;
  for (const run of runs) {
    for (let k = order; k < run.nodes.length; k += order) {
      edges.push([pointOf.get(run.nodes[k - order])!, pointOf.get(run.nodes[k])!]);
      middles.set(key(...edges.at(-1)!), run.nodes[k - 1]);
    }
  }
  const triangles = triangulate(points, edges, { size }, place);
  for (const point of points.slice(nodes.length)) nodes.push(builder.addNode(...point, 0));
  const middleOf = (a: number, b: number): number => {
    const [[ax, ay], [bx, by]] = [points[a], points[b]];
    if (!middles.has(key(a, b))) middles.set(key(a, b), builder.addNode((ax + bx) / 2, (ay + by) / 2, 0));
    return middles.get(key(a, b))!;
  };
  return triangles.map((corners) =>
    builder.addElement(order === 2 ? KIND.tri6 : KIND.tri3, [
      ...corners.map((a) => nodes[a]),
      ...order === 2 ? corners.map((a, k) => middleOf(a, corners[(k + 1) % 3])) : [],
    ])
  );
}
