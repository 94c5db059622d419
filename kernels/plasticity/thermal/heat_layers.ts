/**
 * Kernels of the step heat source, at every stored age at once: row c P + p is component c at age p of P.
 * With r from the observer and e = r / |r|: Psi_i = A r_i, Psi_ij = A delta_ij + B e_i e_j, and B = theta - 3 A.
 * Each derivative at the observer changes the sign.
 */
import type { Kernel } from "../../base/collocation/green.ts";
import { PAIRS } from "../../base/materials/mod.ts";
import { radialFields } from "./heat_kernel.ts";

/** What a point observes: the temperature, or the first or the second derivatives of Psi. */
export type Quantity = "temperature" | "gradient" | "hessian";
export const COMPONENTS: Record<Quantity, number> = { temperature: 1, gradient: 3, hessian: 6 };

const FIRST = Int32Array.from(PAIRS, ([i]) => i), SECOND = Int32Array.from(PAIRS, ([, j]) => j);

/** The layers of the boundary. The flux is the outward derivative of temperature. */
export function heatLayers(quantity: Quantity, inverseLengths: Float64Array): Kernel {
  const ages = inverseLengths.length, radial = new Float64Array(4 * ages), rows = COMPONENTS[quantity] * ages;
  const unused = new Float64Array(rows);
  return {
    rows,
    columns: 1,
    evaluate(r, n, _, single = unused, double): void {
      const inverse = 1 / Math.sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
      const cosine = (r[0] * n[0] + r[1] * n[1] + r[2] * n[2]) * inverse;
      radialFields(1 / inverse, inverseLengths, radial);
      if (quantity === "temperature") {
        for (let p = 0; p < ages; p++) single[p] = radial[4 * p], double[p] = radial[4 * p + 1] * cosine;
      } else if (quantity === "gradient") {
        for (let i = 0; i < 3; i++) {
          for (let p = 0, k = i * ages, along = cosine * r[i] * inverse; p < ages; p++, k++) {
            const A = radial[4 * p + 2], B = radial[4 * p] - 3 * A;
            single[k] = -A * r[i], double[k] = -A * n[i] - B * along;
          }
        }
      } else {
        for (let c = 0; c < 6; c++) {
          const i = FIRST[c], j = SECOND[c], delta = c < 3 ? 1 : 0, pair = r[i] * r[j] * inverse * inverse;
          const mixed = ((delta - 5 * pair) * cosine + (n[i] * r[j] + n[j] * r[i]) * inverse) * inverse;
          for (let p = 0, k = c * ages; p < ages; p++, k++) {
            const A = radial[4 * p + 2], B = radial[4 * p] - 3 * A;
            single[k] = A * delta + B * pair, double[k] = B * mixed + radial[4 * p + 1] * pair * cosine;
          }
        }
      }
    },
  };
}

/**
 * A source that is uniform in a cell, as a double layer on its faces. By the divergence theorem the volume integrals of
 * theta, -Psi_i and Psi_ij are the surface integrals of A r . n, -Psi n_i and A r_i n_j. A double layer takes a minus.
 */
export function sourceLayers(quantity: Quantity, inverseLengths: Float64Array): Kernel {
  const ages = inverseLengths.length, radial = new Float64Array(4 * ages), count = COMPONENTS[quantity];
  return {
    rows: count * ages,
    columns: 1,
    evaluate(r, n, _m, _single, double): void {
      radialFields(Math.sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]), inverseLengths, radial);
      for (let c = 0, field = count === 3 ? 3 : 2; c < count; c++) {
        const factor = count === 3
          ? n[c]
          : count === 6
          ? -r[FIRST[c]] * n[SECOND[c]]
          : -r[0] * n[0] - r[1] * n[1] - r[2] * n[2];
        for (let p = 0; p < ages; p++) double[c * ages + p] = factor * radial[4 * p + field];
      }
    },
  };
}
