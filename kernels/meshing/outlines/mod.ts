/** Built-in plane geometry: outlines of lines and arcs, with or without cells. */
import { InputError } from "../../base/errors.ts";
import type { MeshBuilder } from "../../base/mesh.ts";
import { refuseCrossings } from "../../base/plane/crossings.ts";
import type { OutlineSpec } from "../../base/plane/specs.ts";
import { meshCurves, type Run } from "./curves.ts";
import { fillWithQuadrilaterals } from "./mapped.ts";

function isClosed(runs: Run[]): boolean {
  return runs[0].nodes[0] === runs.at(-1)!.nodes.at(-1);
}

/**
 * Adds the outlines. The line group NAME holds an outline and its holes, NAME.k its segment k, and a named segment is
 * also in the group of that name. The surface group NAME holds the cells.
 */
export async function addOutlines(builder: MeshBuilder, outlines: OutlineSpec[]): Promise<void> {
  const orders = new Set(outlines.flatMap(({ order }) => order ?? [])), [order = 2] = orders;
  if (orders.size > 1) throw new InputError("outlines: all outlines must have the same order.");
  const runs = meshCurves(builder, outlines, order);
  const join = (dimension: number, name: string, elements: number[]): void => {
    const group = builder.group(dimension, name);
    for (const element of new Set(elements).difference(new Set(group))) group.push(element);
  };
  for (const [k, { name, segments, holes = [], cells, size }] of outlines.entries()) {
    const place = `outlines[${k + 1}]`;
    const all = runs[k].concat(holes.flatMap((hole) => {
      const found = runs.filter((own, j) => j !== k && outlines[j].name === hole && isClosed(own));
      if (found.length > 0) return found.flat();
      throw new InputError(`${place}.holes: no other closed outline is named ${JSON.stringify(hole)}.`);
    }));
    join(1, name, all.flatMap(({ elements }) => elements));
    runs[k].forEach(({ elements }, j) => {
      for (const group of [`${name}.${j + 1}`, segments?.[j].name]) if (group !== undefined) join(1, group, elements);
    });
    if (!cells) continue;
    if (!isClosed(runs[k])) throw new InputError(`${place}: an outline with cells must end at its start.`);
    const pieces = all.flatMap(({ nodes }) => nodes.slice(1).map((node, j): [number, number] => [nodes[j], node]));
    refuseCrossings(builder.coordinates, pieces, place);
    if (cells === "triangles") {
      join(2, name, (await import("./triangles.ts")).fillWithTriangles(builder, all, { order, size }, place));
    } else join(2, name, fillWithQuadrilaterals(builder, all, order, place));
  }
}
