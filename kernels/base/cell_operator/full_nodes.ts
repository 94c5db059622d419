import { listAt } from "../arrays.ts";
import { Cell, cellShape } from "../cells/mod.ts";
import { KIND, type Mesh } from "../mesh.ts";
import { facesOf } from "../solids.ts";
import { curveOf } from "./cell_basis.ts";

const FULL: Record<number, number> = { [KIND.quad8]: KIND.quad9, [KIND.hex20]: KIND.hex27 };
/** In radians. In a cylinder near collapse, cells that turn by less than this err by under 1% of the yield stress. */
const LEAST_CURVE = 0.15;

/**
 * A mesh of `cells` alone, in which each curved quadrilateral or brick has nodes in the middle of itself and of its faces.
 * Without them it cannot interpolate a flow that follows its curve, and what it misses shows as a false pressure.
 */
export function withFullNodes(mesh: Omit<Mesh, "groups">, cells: number[]): Omit<Mesh, "groups"> {
  const coordinates = [...mesh.coordinates], starts = [0], items: number[] = [], cell = new Cell();
  const middles = new Map<string, number>(), faces = facesOf(KIND.hex27);
  const kinds = Uint8Array.from(cells, (e) => {
    const nodes = listAt(mesh.elements, e), given = mesh.kinds[e];
    const kind = given in FULL && curveOf(cell.load(mesh, e)) > LEAST_CURVE ? FULL[given] : given;
    items.push(...nodes);
    cellShape(kind).nodes.forEach((local, a) => {
      if (a < nodes.length) return;
      const face = kind === KIND.hex27 ? faces.find((own) => own.includes(a)) : undefined;
      const key = (face?.slice(0, 8).map((b) => nodes[b]) ?? [...nodes]).sort((p, q) => p - q).join();
      if (!middles.has(key)) middles.set(key, coordinates.push(...cell.at(...local).position) / 3 - 1);
      items.push(middles.get(key)!);
    });
    starts.push(items.length);
    return kind;
  });
  const elements = { starts: Int32Array.from(starts), items: Int32Array.from(items) };
  return { coordinates: Float64Array.from(coordinates), kinds, elements };
}
