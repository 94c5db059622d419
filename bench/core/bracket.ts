import { SHAPES } from "../../kernels/base/elements.ts";
import { KIND } from "../../kernels/base/mesh.ts";
import type { Vector } from "../../kernels/base/vector.ts";

const THICKNESS = 0.25, HOLE = 0.25;

/**
 * A Gmsh file of an angle bracket: two legs of 2 x 2 unit tiles, each tile with a hole, and `n` eight-node elements
 * along a tile's edge. Group 1 is the holes of one leg, group 2 the end of the other, group 3 the rest.
 */
export function bracketMesh(n: number): string {
  const nodes = new Map<string, number>(), points: string[] = [], elements: string[] = [];
  const through = Math.max(2, Math.round(n * THICKNESS)), t = THICKNESS;
  const sheet = (group: number, across: number, up: number, map: (s: number, r: number) => Vector): void => {
    for (let k = 0; k < across * up; k++) {
      const own = SHAPES[KIND.quad8].nodes.map(([u, v]) => {
        const x = map((k % across + u) / across, (Math.floor(k / across) + v) / up),
          key = x.map((value) => Math.round(value * Math.E * 1e6)).join();
        return nodes.get(key) ?? nodes.set(key, points.push(`${points.length + 1} ${x.join(" ")}`)).get(key);
      });
      elements.push(`${elements.length + 1} 16 2 ${group} ${group} ${own.join(" ")}`);
    }
  };
  for (const leg of [0, 1]) {
    const place = (along: number, y: number, depth: number): Vector => leg ? [-depth, y, along] : [along, y, -depth];
    for (const [i, j] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
      for (const [c, s] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
        const ring = (a: number, out: number, depth: number): Vector => {
          const angle = Math.PI / 2 * (a - 0.5),
            x = (1 - out) * HOLE * Math.cos(angle) + out / 2,
            y = (1 - out) * HOLE * Math.sin(angle) + out * (a - 0.5);
          return place(i + 0.5 + c * x - s * y, j + 0.5 + s * x + c * y, depth);
        };
        for (const depth of [0, t]) sheet(3, n, Math.round(n / 2), (a, out) => ring(a, out, depth));
        sheet(leg ? 3 : 1, n, through, (a, r) => ring(a, 0, t * r));
      }
    }
    for (const y of [0, 2]) sheet(3, 2 * n, through, (a, r) => place(2 * a, y, t * r));
    sheet(leg ? 2 : 3, 2 * n, through, (a, r) => place(2, 2 * a, t * r));
    sheet(3, 2 * n, through, (a, r) => place(-t * r, 2 * a, t));
    sheet(3, through, through, (a, r) => [-t * a, 2 * leg, -t * r]);
  }
  const section = (name: string, lines: string[]): string =>
    `$${name}\n${lines.length}\n${lines.join("\n")}\n$End${name}\n`;
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section("Nodes", points)}${section("Elements", elements)}`;
}
