import { plus, type Vector } from "../base/vector.ts";
import type { FaceResult } from "./formulation.ts";

/**
 * Collocation resolves a traction that is singular, as at the edge of a clamp, worse than it does the motion, and its
 * forces do not quite add up. This shares what is missing among the reactions, in proportion to their sizes.
 */
export function balanced(faces: FaceResult[], bodyForce: Vector): FaceResult[] {
  const sizes = faces.map(({ force, loads }) =>
    force.map((value, i) => loads.displacement[i] ? Math.abs(value) : 0) as Vector
  );
  const excess = faces.reduce((sum, { force }) => plus(sum, force), bodyForce);
  const total = sizes.reduce((sum, size) => plus(sum, size));
  return faces.map((face, k) => {
    const change = sizes[k].map((size, i) => size && -excess[i] * size / total[i]) as Vector;
    const normalForce = change.reduce((sum, value, i) => sum + value * face.normal[i], face.normalForce);
    return { ...face, force: plus(face.force, change), normalForce };
  });
}
