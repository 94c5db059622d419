import { evaluateVector, slopeU, slopeV } from "../elements.ts";
import type { PanelField } from "../multipole/elastic_sources.ts";
import { cross, dot, plus, type Symmetric, times, type Vector } from "../vector.ts";

/** The rows and columns of the entries of a Symmetric. */
export const VOIGT: [number, number][] = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/** The stress for unit shear modulus, from a displacement gradient: d_k u_i at 3 i + k. */
export function stressOf(gradient: ArrayLike<number>, nu: number): Symmetric {
  const mean = 2 * nu / (1 - 2 * nu) * (gradient[0] + gradient[4] + gradient[8]);
  return VOIGT.map(([i, k]) => gradient[3 * i + k] + gradient[3 * k + i] + (i === k ? mean : 0)) as Symmetric;
}

/**
 * The stress at a point of a boundary panel, for unit shear modulus, from its traction and its surface strain.
 * `free` is the thermal strain, in the scale of the slots.
 */
export function surfaceStress(field: PanelField, u: number, v: number, nu: number, free = 0): Symmetric {
  const { tangentU, tangentV, normal, jacobian } = field.patch.at(u, v), n = times(normal, field.sign);
  const dualU = times(cross(tangentV, normal), 1 / jacobian), dualV = times(cross(normal, tangentU), 1 / jacobian);
  const rows = [0, 1, 2].map((i) =>
    plus(times(dualU, slopeU(field.displacement, i, u, v)), dualV, slopeV(field.displacement, i, u, v))
  );
  const across = rows.reduce((sum: Vector, row, i) => plus(sum, row, n[i]), [0, 0, 0]);
  const t = evaluateVector(field.traction, u, v), pressure = dot(t, n), stretch = rows[0][0] + rows[1][1] + rows[2][2];
  // In the surface's plane, s = 2 e + nu / (1 - nu) (2 tr e + t . n) I, where e is the strain in that plane.
  const mean = (nu * (2 * stretch + pressure) - 2 * (1 + nu) * free) / (1 - nu), shear = plus(t, across, -1);
  return VOIGT.map(([i, k]) =>
    rows[i][k] + rows[k][i] + shear[i] * n[k] + shear[k] * n[i] + (i === k ? mean : 0) - (mean + pressure) * n[i] * n[k]
  ) as Symmetric;
}
