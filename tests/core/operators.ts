/** Builds the pieces of an elastostatic solve, for tests that look inside. */
import { F64, shared } from "../../kernels/base/arrays.ts";
import { SHAPES } from "../../kernels/base/elements.ts";
import { MeshBuilder } from "../../kernels/base/mesh.ts";
import { farOperator } from "../../kernels/far_field/operator.ts";
import { gatherNearMatrix, nearProduct } from "../../kernels/krylov/near_product.ts";
import { buildModel } from "../../kernels/meshing/build_model.ts";
import { ellipsesOf } from "../../kernels/meshing/ellipses.ts";
import { loadMesh } from "../../kernels/meshing/load_mesh.ts";
import { assemblePieces, cutIntoPieces } from "../../kernels/near_field/blocks.ts";
import { buildSystem, planFarField } from "../../kernels/tree/mod.ts";
import { findPartners } from "../../kernels/tree/near_list.ts";

export const STEEL = { materials: { a: { E: 2.6, nu: 0.3 } } };
export const INFINITE = { ...STEEL, zones: [{ material: "a", unbounded: true }] };

export function systemOf(problem) {
  const message = { problem, files: [] };
  const model = buildModel(
    problem,
    loadMesh(message),
    (problem.cracks ?? []).map((spec) => ellipsesOf(message, spec, "")),
  );
  return { model, system: buildSystem(model, problem.solver ?? {}) };
}

/** The operator of the zones, on slots. */
export async function slotOperator(pool, system, solver = {}) {
  const partners = findPartners(system.panels, system.accuracy.operator),
    pieces = cutIntoPieces(system.panels, partners);
  const near = gatherNearMatrix(system, await pool.run(assemblePieces, { system, partners, pieces }, pieces.length));
  const far = farOperator(pool, system, planFarField(system, solver));
  return async (values) => {
    const vector = shared(F64, values), product = shared(F64, values.length);
    await nearProduct(pool, system, near, vector, product);
    return (await far(vector)).map((value, k) => value + product[k]);
  };
}

/** 1 for each component of a traction slot. */
export function tractionMask({ tractionSlot, kinds, slotCount }) {
  const mask = new Uint8Array(3 * slotCount);
  tractionSlot.forEach((slot, panel) =>
    slot >= 0 && mask.fill(1, 3 * slot, 3 * (slot + SHAPES[kinds[panel]].tractionCount))
  );
  return mask;
}

/** A built-in shape of eight-node elements, remade with the kinds that `kindOf` names, and with its points mapped. */
export function remesh(shape, kindOf, map = (x) => x) {
  const source = loadMesh({ problem: { shapes: [shape] } }), builder = new MeshBuilder();
  const point = (node) => [...source.coordinates.subarray(3 * node, 3 * node + 3)];
  for (let node = 0; 3 * node < source.coordinates.length; node++) builder.addNode(...map(point(node)));
  const made = Array.from(source.kinds, (_, e) => {
    const n = [...source.elements.items.subarray(8 * e, 8 * e + 8)], kind = kindOf(e);
    const middle = [0, 1, 2].map((i) => n.reduce((sum, node, a) => sum + point(node)[i] * (a < 4 ? -0.25 : 0.5), 0));
    if (kind === "tri6" || kind === "quad9") n.push(builder.addNode(...map(middle)));
    const lists = kind.startsWith("tri") ? [[0, 1, 2, 4, 5, 8], [0, 3, 2, 7, 6, 8]] : [[0, 1, 2, 3, 4, 5, 6, 7, 8]];
    const index = ["tri3", "tri6", "quad4", "quad8", "quad9"].indexOf(kind);
    return lists.map((list) => builder.addElement(index, list.slice(0, SHAPES[index].nodeCount).map((a) => n[a])));
  });
  for (const { name, elements } of source.groups) builder.group(2, name).push(...[...elements].flatMap((e) => made[e]));
  return builder.build();
}
