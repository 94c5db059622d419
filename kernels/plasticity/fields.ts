/** The state of a step, and its fields for ParaView and the report. */
import { listAt } from "../base/arrays.ts";
import type { Body, Deformation } from "../base/cell_operator/body.ts";
import type { CellSpace } from "../base/cell_operator/cell_space.ts";
import type { PointField } from "../base/cell_operator/influence.ts";
import { fromMandel, vonMises } from "../base/materials/mod.ts";
import type { Fields } from "../base/stepping/mod.ts";
import { vectorAt } from "../base/vector.ts";
import { VTK_TENSOR_ORDER, type VtkField } from "../base/vtk.ts";

/** What results are read from. All of it is linear, so its derivative by a parameter is read in the same way. */
export interface Snapshot extends Deformation {
  /** Of each load pattern. */
  factors: number[];
  initialStress: PointField;
  /** RECORD entries for each material point: the six Mandel stresses, and the equivalent inelastic strain. */
  records: Float64Array;
}
export const RECORD = 7;

/** The record at a position, as one cell sees it. */
export function recordAt(
  space: CellSpace,
  records: Float64Array,
  cell: number,
  position: ArrayLike<number>,
): Float64Array {
  return space.bases[cell].interpolate(records.subarray(RECORD * space.pointStarts[cell]), RECORD, position);
}

/** Displacements as the user sees them: three components each, in the user's units. */
export function userDisplacements(body: Body, factors: number[], values: ArrayLike<number>): Float64Array {
  const { dimension, length } = body, shifts = factors.map((_, pattern) => body.translation(pattern));
  const shift = shifts[0].map((_, i) => factors.reduce((sum, factor, pattern) => sum + factor * shifts[pattern][i], 0));
  return new Float64Array(3 * values.length / dimension)
    .map((_, k) => k % 3 < dimension ? length * (values[dimension * (k / 3 | 0) + k % 3] + shift[k % 3]) : 0);
}

function displaced(body: Body, mesh: Fields["mesh"], factors: number[], values: Float64Array): Fields {
  const coordinates = mesh.coordinates.map((value, k) => body.origin[k % 3] + body.length * value);
  const displacement: VtkField = {
    name: "displacement",
    components: 3,
    values: userDisplacements(body, factors, values),
  };
  return {
    mesh: { coordinates, kinds: mesh.kinds, elements: mesh.elements },
    pointFields: [displacement],
    cellFields: [],
  };
}

export function boundaryFields(body: Body, { state, factors }: Snapshot): Fields {
  const { mesh, displacement } = body.surface(state);
  return displaced(body, mesh, factors, displacement);
}

/** Nodal values are the means of those that the cells round a node extrapolate to it. */
export function cellFields(body: Body, space: CellSpace, { factors, nodal, records }: Snapshot): Fields {
  const { mesh, nodeCount, pointStarts, weights } = space, fields = displaced(body, mesh, factors, nodal);
  const sums = new Float64Array(RECORD * nodeCount),
    uses = new Int32Array(nodeCount),
    yielded = new Float32Array(space.cellCount);
  yielded.forEach((_, cell) => {
    for (const node of listAt(mesh.elements, cell)) {
      recordAt(space, records, cell, vectorAt(mesh.coordinates, node)).forEach((value, k) =>
        sums[RECORD * node + k] += value
      );
      uses[node]++;
    }
    const own = weights.subarray(pointStarts[cell], pointStarts[cell + 1]);
    const plastic = own.filter((_, p) => records[RECORD * (pointStarts[cell] + p + 1) - 1] > 0);
    yielded[cell] = plastic.reduce((sum, weight) => sum + weight, 0) / own.reduce((sum, weight) => sum + weight);
  });
  const stress = new Float32Array(6 * nodeCount), equivalent = new Float32Array(nodeCount), strain = equivalent.slice();
  uses.forEach((count, node) => {
    const record = sums.subarray(RECORD * node, RECORD * (node + 1)).map((value) => value / count),
      tensor = fromMandel(record);
    stress.set(VTK_TENSOR_ORDER.map((k) => tensor[k]), 6 * node);
    equivalent[node] = vonMises(record), strain[node] = Math.max(0, record[RECORD - 1]);
  });
  fields.pointFields.unshift({ name: "plastic_strain", components: 1, values: strain });
  fields.pointFields.push({ name: "stress", components: 6, values: stress }, {
    name: "von_mises",
    components: 1,
    values: equivalent,
  });
  fields.cellFields.push({ name: "yielded", components: 1, values: yielded });
  return fields;
}
