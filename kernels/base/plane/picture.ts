import { KIND, type Mesh, MeshBuilder } from "../mesh.ts";
import type { VtkField } from "../vtk.ts";

/** Where along an element its start, end and middle node lie. */
export const NODE_PLACES = [0, 1, 0.5];

/**
 * Quadratic lines on points of their own, so that fields may jump between them. Each three rows are the nodes of one
 * line, and start with x and y. A field names the columns of its components, with -1 for a component that is zero.
 */
export function lineView(
  rows: number[][],
  fields: Record<string, number[]>,
): { mesh: Omit<Mesh, "groups">; pointFields: VtkField[] } {
  const builder = new MeshBuilder();
  rows.forEach(([x, y], k) => builder.addNode(x, y, 0) % 3 === 2 && builder.addElement(KIND.line3, [k - 2, k - 1, k]));
  const { coordinates, kinds, elements } = builder.build();
  const pointFields = Object.entries(fields).map(([name, columns]) => (
    {
      name,
      components: columns.length,
      values: Float64Array.from(rows.flatMap((row) => columns.map((k) => row[k] ?? 0))),
    }
  ));
  return { mesh: { coordinates, kinds, elements }, pointFields };
}
