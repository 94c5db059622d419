/** The criterion equivalent^2 = s' P s: von Mises, or the anisotropic law of Deb and Banerjee. */
import { multiplyVector } from "../dense/general.ts";
import { symmetricEigen } from "../dense/small.ts";
import type { Criterion } from "./flow.ts";
import { isotropicMap } from "./mandel.ts";
import { findRoot } from "./root.ts";
import type { QuadraticSpec } from "./spec.ts";

export const VON_MISES_FORM: Float64Array = isotropicMap(-0.5, 0.75);

/**
 * P in material axes. What is left out follows from transverse isotropy about axis 1; F23 then leaves one direction of
 * stress without yield, as pressure is for von Mises.
 */
export function quadraticForm(spec: QuadraticSpec): Float64Array {
  const { F11, F22, F12, F66, F33 = F22, F13 = F12, F55 = F66 } = spec;
  const { F23 = F12 * F13 / F11 - Math.sqrt((F22 - F12 * F12 / F11) * (F33 - F13 * F13 / F11)) } = spec;
  const { F44 = (F22 + F33) / 2 - F23 } = spec, form = new Float64Array(36);
  [[F11, F12, F13], [F12, F22, F23], [F13, F23, F33]].forEach((row, i) => form.set(row, 6 * i));
  form[21] = F44, form[28] = F55, form[35] = F66;
  return form.map((value) => 1.5 * value);
}

/** Modes of P below this share of the largest are rounding. */
const NULL_MODE = 1e-12;

/** Directions w with w' (C + back) w = 1 in which P is diagonal too, with their values and their images C w. */
function flowModes(
  form: Float64Array,
  stiffness: Float64Array,
  back: number,
): { value: number; direction: Float64Array; image: Float64Array }[] {
  const elastic = symmetricEigen(6, stiffness);
  const power = (exponent: number): Float64Array =>
    form.map((_, k) =>
      elastic.reduce(
        (sum, { value, vector }) => sum + (value + back) ** exponent * vector[k / 6 | 0] * vector[k % 6],
        0,
      )
    );
  const root = power(0.5), inverseRoot = power(-0.5);
  const columns = elastic.map((_, j) => multiplyVector(root, multiplyVector(form, root.subarray(6 * j, 6 * j + 6))));
  const modes = symmetricEigen(6, form.map((_, k) => (columns[k % 6][k / 6 | 0] + columns[k / 6 | 0][k % 6]) / 2));
  return modes.filter(({ value }) => value > NULL_MODE * modes[5].value).map(({ value, vector }) => {
    const direction = multiplyVector(inverseRoot, vector);
    return { value, direction, image: multiplyVector(stiffness, direction) };
  });
}

/** In each mode, backward Euler scales the trial stress y by R / (R + increment value): one scalar equation remains. */
export function quadraticCriterion(form: Float64Array, stiffness: Float64Array, back: number): Criterion {
  const modes = flowModes(form, stiffness, back), count = modes.length;
  const values = Float64Array.from(modes, ({ value }) => value),
    y = new Float64Array(count),
    bent = new Float64Array(6);
  return {
    equivalent(relative, normal): number {
      let square = 0;
      for (let i = 0; i < 6; i++) {
        let sum = 0;
        for (let j = 0; j < 6; j++) sum += form[6 * i + j] * relative[j];
        square += sum * relative[i];
        if (normal) normal[i] = sum;
      }
      const equivalent = Math.sqrt(Math.max(0, square));
      for (let i = 0; normal && i < 6; i++) normal[i] = equivalent > 0 ? normal[i] / equivalent : 0;
      return equivalent;
    },
    project(trial, resist, resistance, flow, tangent): number {
      let most = 0;
      for (let m = 0; m < count; m++) {
        y[m] = 0;
        for (let i = 0; i < 6; i++) y[m] += modes[m].direction[i] * trial[i];
        most += y[m] * y[m] / values[m];
      }
      const shortfall = (increment: number): number => {
        let sum = 0;
        for (let m = 0, size = resist(increment); m < count; m++) {
          if (y[m] !== 0) sum += values[m] * (y[m] / (size + increment * values[m])) ** 2;
        }
        return 1 / Math.sqrt(sum) - 1;
      };
      const increment = Math.max(1e-100, findRoot(shortfall, 0, Math.sqrt(most))), size = resist(increment);
      const { slope } = resistance, ratio = increment / size, theta = 1 - ratio * slope;
      let modulus = slope;
      flow.fill(0), bent.fill(0);
      for (let m = 0; m < count; m++) {
        const { direction, image } = modes[m],
          kept = 1 / (1 + ratio * values[m]),
          normal = values[m] * kept * y[m] / size;
        modulus += theta * normal * normal * kept;
        for (let i = 0; i < 6; i++) {
          flow[i] += increment * normal * direction[i], bent[i] += kept * normal * image[i];
          for (let j = 0, lost = (1 - kept) * image[i]; j < 6; j++) tangent[6 * i + j] -= lost * image[j];
        }
      }
      for (let k = 0; k < 36; k++) tangent[k] -= theta / modulus * bent[k / 6 | 0] * bent[k % 6];
      return increment;
    },
  };
}
