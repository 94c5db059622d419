/** Reduces a view to what can be seen of it: surface elements and lines, on the points that they use. */
import { listAt } from "../../kernels/base/arrays.ts";
import { SHAPES, surfaceKind } from "../../kernels/base/elements.ts";
import type { View } from "../../kernels/base/figures.ts";
import { dimensionOf, KIND } from "../../kernels/base/mesh.ts";
import type { VtkField } from "../../kernels/base/vtk.ts";
import { elementsOfDimension, freeSides } from "../../kernels/meshing/sides.ts";

/** Beyond this many elements, middle nodes are too close to their corners to be seen. */
const CURVED_ELEMENTS = 20_000;

/** Element k has the points from starts[k] up to starts[k + 1]; the first `lineCount` elements are lines. */
export function sceneOf({ title, mesh, pointFields, cellFields, parts = [] }: View): object {
  const { coordinates, kinds, elements } = mesh, curved = kinds.length <= CURVED_ELEMENTS;
  const numbers = new Int32Array(coordinates.length / 3).fill(-1), points: number[] = [];
  const owners: number[] = [], starts = [0], items: number[] = [];
  const add = (element: number, kind: number, nodes: ArrayLike<number>): void => {
    const count = curved ? nodes.length : dimensionOf(kind) === 1 ? 2 : SHAPES[kind].corners;
    for (let a = 0; a < count; a++) {
      items.push(numbers[nodes[a]] < 0 ? numbers[nodes[a]] = points.push(nodes[a]) - 1 : numbers[nodes[a]]);
    }
    owners.push(element), starts.push(items.length);
  };
  for (const e of elementsOfDimension(mesh, 1)) add(e, KIND.line2, listAt(elements, e));
  const lineCount = owners.length;
  for (const e of elementsOfDimension(mesh, 2)) add(e, kinds[e], listAt(elements, e));
  for (const { element, nodes } of freeSides(mesh, elementsOfDimension(mesh, 3)).values()) {
    add(element, surfaceKind(nodes.length), nodes);
  }
  const pick = (chosen: number[], { name, components, values }: VtkField, less = [0]): VtkField => {
    const own = new Float32Array(components * chosen.length);
    for (let k = 0; k < chosen.length; k++) {
      for (let c = 0; c < components; c++) {
        own[components * k + c] = values[components * chosen[k] + c] - (less[c] ?? 0);
      }
    }
    return { name, components, values: own };
  };
  // Single precision would lose a small body that lies far from the origin.
  const origin = [...coordinates.subarray(3 * (points[0] ?? 0)).subarray(0, 3)];
  return {
    type: "view",
    title,
    positions: pick(points, { name: "", components: 3, values: coordinates }, origin).values,
    lineCount,
    starts: Int32Array.from(starts),
    items: Int32Array.from(items),
    owners: Int32Array.from(owners),
    parts,
    fields: [
      ...pointFields.map((field) => ({ ...pick(points, field), onPoints: true })),
      ...cellFields.map((field) => pick(owners, field)),
    ],
  };
}
