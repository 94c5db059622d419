import { InputError } from "../kernels/base/errors.ts";
import { dimensionOf, KIND, type KindName, type Mesh, MeshBuilder, nodeCountOf } from "../kernels/base/mesh.ts";

/** Elements of one kind. Nodes are counted from 0, in Gmsh's order; the direction round an element does not matter. */
export interface ElementBlock {
  kind: KindName;
  /** A list for each element, or one flat list. */
  nodes: ArrayLike<number> | ArrayLike<number>[];
  /** The group or groups that the elements belong to. */
  group?: string | string[];
}

function flatten(values: ArrayLike<number> | ArrayLike<number>[]): number[] {
  return Array.from<number | ArrayLike<number>>(values).flatMap((item) =>
    typeof item === "number" ? item : Array.from(item)
  );
}

/** Builds a mesh for the key `mesh` of a problem. Points are x, y, z lists, or one flat list. */
export function meshFromArrays(points: ArrayLike<number> | ArrayLike<number>[], blocks: ElementBlock[]): Mesh {
  const builder = new MeshBuilder(),
    coordinates = builder.coordinates = flatten(points),
    faulty = coordinates.findIndex((x) => !Number.isFinite(x));
  if (coordinates.length % 3 !== 0) {
    throw new InputError(`points: ${coordinates.length} coordinates are not three for each point.`);
  }
  if (faulty >= 0) {
    throw new InputError(`points: point ${Math.floor(faulty / 3)} has the coordinate ${coordinates[faulty]}.`);
  }
  blocks.forEach(({ kind: name, nodes, group = [] }, b) => {
    if (!Object.hasOwn(KIND, name)) {
      throw new InputError(`blocks[${b}].kind: "${name}" is not one of ${Object.keys(KIND).join(", ")}.`);
    }
    const kind = KIND[name],
      size = nodeCountOf(kind),
      all = flatten(nodes),
      groups = [group].flat().map((label) => builder.group(dimensionOf(kind), label));
    const stray = all.find((node) => !Number.isInteger(node) || node < 0 || 3 * node >= coordinates.length);
    if (all.length % size !== 0) {
      throw new InputError(`blocks[${b}].nodes: ${all.length} nodes are not ${size} for each ${name}.`);
    }
    if (stray !== undefined) throw new InputError(`blocks[${b}].nodes: there is no point ${stray}.`);
    for (let k = 0; k < all.length; k += size) {
      const element = builder.addElement(kind, all.slice(k, k + size));
      for (const list of groups) list.push(element);
    }
  });
  return builder.build();
}
