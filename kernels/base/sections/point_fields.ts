/** From material points to the fields and probe values of a step. */
import type { MaterialPoints } from "../cell_operator/material_points.ts";
import { EQUIVALENT, fromMandel, vonMises } from "../materials/mod.ts";
import { type Mesh, MeshBuilder } from "../mesh.ts";
import { VTK_TENSOR_ORDER, type VtkField } from "../vtk.ts";

/** All six Mandel components of one point's tensor, from a field that holds some. */
export function expand(field: ArrayLike<number>, point: number, components: readonly number[]): Float64Array {
  const full = new Float64Array(6);
  components.forEach((c, k) => full[c] = field[components.length * point + k]);
  return full;
}

export function equivalentsOf(points: MaterialPoints): Float64Array {
  return Float64Array.from(points.laws, (_, p) => points.state(p)[EQUIVALENT]);
}

/** The plastic zone and the stress. `stresses` are Mandel vectors. */
export function stressFields(stresses: Float64Array[], equivalents: Float64Array): VtkField[] {
  const tensors = stresses.map(fromMandel).flatMap((tensor) => VTK_TENSOR_ORDER.map((k) => tensor[k]));
  return [
    { name: "plastic_strain", components: 1, values: equivalents },
    { name: "von_mises", components: 1, values: Float64Array.from(stresses, vonMises) },
    { name: "stress", components: 6, values: Float64Array.from(tensors) },
  ];
}

export const PLANE_PROBE_COLUMNS = ["ux", "uy", "sxx", "syy", "szz", "sxy", "plastic_strain"];

export function planeProbe([ux, uy]: Iterable<number>, stress: ArrayLike<number>, equivalent: number): number[] {
  return [ux, uy, stress[0], stress[1], stress[2], stress[5] * Math.SQRT1_2, equivalent];
}

/** A vector field in the plane, from its two components at each point. */
export function planeDisplacement(values: ArrayLike<number>, count = values.length / 2): VtkField {
  const spatial = new Float64Array(3 * count).map((_, k) => k % 3 === 2 ? 0 : values[2 * Math.floor(k / 3) + k % 3]);
  return { name: "displacement", components: 3, values: spatial };
}

/** A mesh in the plane z = 0, from its points and from the kind and the points of each element. */
export function planeMesh(points: ArrayLike<number>[], elements: [number, Iterable<number>][]): Mesh {
  const builder = new MeshBuilder();
  for (const point of points) builder.addNode(point[0], point[1], 0);
  for (const [kind, nodes] of elements) builder.addElement(kind, nodes);
  return builder.build();
}

/** The six Mandel components of a stress, from xx, yy and sqrt 2 xy, and zz. */
export function planeStressTensor(inPlane: ArrayLike<number>, across: number): Float64Array {
  return Float64Array.of(inPlane[0], inPlane[1], across, 0, 0, inPlane[2]);
}

export function largestDisplacement(values: Float64Array): number {
  return values.reduce((most, x, k) => k % 2 ? most : Math.max(most, Math.hypot(x, values[k + 1])), 0);
}
