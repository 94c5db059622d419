/** Kelvin's solution. In the formulas, e = r / |r|, h = e . n and k = 1 - 2 nu. */
import { FIRST, SECOND } from "../anisotropy/stiffness.ts";
import type { Vector } from "../vector.ts";
import type { ElasticGreenFunction, Kernel } from "./green.ts";

const e = new Float64Array(3);

/** Sets `e`, and returns 1 / |r|. */
function direct(r: Vector): number {
  const inverse = 1 / Math.sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
  e[0] = r[0] * inverse, e[1] = r[1] * inverse, e[2] = r[2] * inverse;
  return inverse;
}

/** `gradient` has d u_i / d x_l in row 3 i + l. */
export function kelvin(mu: number, nu: number): ElasticGreenFunction & { gradient: Kernel } {
  const k = 1 - 2 * nu, b = 1 / (8 * Math.PI * (1 - nu)), a = b / (2 * mu);
  // U = a ((3 - 4 nu) I + e e) / r and T = -b (h (k I + 3 e e) - k (e n - n e)) / r^2
  const value: Kernel["evaluate"] = (r, n, _, single, double) => {
    const inverse = direct(r), h = e[0] * n[0] + e[1] * n[1] + e[2] * n[2], p = a * inverse, q = -b * inverse * inverse;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        if (single) single[3 * i + j] = p * e[i] * e[j];
        double[3 * i + j] = q * (3 * h * e[i] * e[j] - k * (e[i] * n[j] - n[i] * e[j]));
      }
      if (single) single[4 * i] += p * (3 - 4 * nu);
      double[4 * i] += q * k * h;
    }
  };
  const gradient: Kernel["evaluate"] = (r, n, _, single, double) => {
    const inverse = direct(r), h = e[0] * n[0] + e[1] * n[1] + e[2] * n[2];
    const p = a * inverse * inverse, q = b * inverse * inverse * inverse;
    for (let i = 0, at = 0; i < 3; i++) {
      for (let l = 0; l < 3; l++) {
        for (let j = 0; j < 3; j++, at++) {
          const ij = +(i === j), il = +(i === l), jl = +(j === l), triple = e[i] * e[j] * e[l];
          if (single) single[at] = p * ((3 - 4 * nu) * ij * e[l] - il * e[j] - jl * e[i] + 3 * triple);
          double[at] = q * (k * (ij * n[l] - il * n[j] + jl * n[i] - 3 * e[l] * (ij * h - e[i] * n[j] + e[j] * n[i])) +
            3 * (h * (il * e[j] + jl * e[i]) + e[i] * e[j] * n[l]) - 15 * triple * h);
        }
      }
    }
  };
  const stress: Kernel["evaluate"] = (r, n, _, single, double) => {
    const inverse = direct(r), h = e[0] * n[0] + e[1] * n[1] + e[2] * n[2];
    const p = b * inverse * inverse, q = 2 * mu * p * inverse;
    for (let row = 0; row < 6; row++) {
      const i = FIRST[row], j = SECOND[row], ij = +(row < 3), pair = e[i] * e[j], at = 3 * row;
      const alongE = q * (3 * h * (k * ij - 5 * pair) + 3 * nu * (n[i] * e[j] + n[j] * e[i]));
      const alongN = q * (3 * k * pair - (1 - 4 * nu) * ij);
      for (let c = 0; c < 3; c++) double[at + c] = alongE * e[c] + alongN * n[c];
      double[at + i] += q * (3 * nu * h * e[j] + k * n[j]), double[at + j] += q * (3 * nu * h * e[i] + k * n[i]);
      if (!single) continue;
      for (let c = 0; c < 3; c++) single[at + c] = p * (3 * pair - k * ij) * e[c];
      single[at + i] += p * k * e[j], single[at + j] += p * k * e[i];
    }
  };
  // The stress kernels times m, with g = e . m and c = n . m.
  const flux: Kernel["evaluate"] = (r, n, m, single, double) => {
    const inverse = direct(r), h = e[0] * n[0] + e[1] * n[1] + e[2] * n[2], g = e[0] * m[0] + e[1] * m[1] + e[2] * m[2];
    const c = n[0] * m[0] + n[1] * m[1] + n[2] * m[2], p = b * inverse * inverse, q = 2 * mu * p * inverse;
    for (let i = 0; i < 3; i++) {
      const alongE = q * (3 * h * (k * m[i] - 5 * g * e[i]) + 3 * nu * (g * n[i] + c * e[i]));
      const alongN = q * (3 * k * g * e[i] - (1 - 4 * nu) * m[i]), alongM = q * (3 * nu * h * e[i] + k * n[i]);
      for (let j = 0; j < 3; j++) double[3 * i + j] = alongE * e[j] + alongN * n[j] + alongM * m[j];
      double[4 * i] += q * (3 * nu * h * g + k * c);
      if (!single) continue;
      for (let j = 0; j < 3; j++) single[3 * i + j] = p * (k * (e[i] * m[j] - m[i] * e[j]) + 3 * g * e[i] * e[j]);
      single[4 * i] += p * k * g;
    }
  };
  const kernel = (rows: number, evaluate: Kernel["evaluate"]): Kernel => ({ rows, columns: 3, evaluate });
  return { value: kernel(3, value), flux: kernel(3, flux), stress: kernel(6, stress), gradient: kernel(9, gradient) };
}
