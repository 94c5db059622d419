/** Point kernels for the fast multipole method, times 4 pi. assembly/sums.ts states the source and the field of each. */
import { KELVIN_CHANNEL, MOMENT_CHANNEL } from "../multipole/elastic_sources.ts";
import { CHANNELS } from "../multipole/expansions.ts";
import { defineJob, type Job } from "../pool/mod.ts";
import { type KernelPass, prepareKernel } from "./point_kernel.ts";

/** Scalars in the field of a charge, of a force and of a piece of a layer. */
export const CHARGE_FIELD = 4, FORCE_FIELD = 9, LAYER_FIELD = 5;

/** Where the strain ik lies in the field of a force. */
export function strainIndex(i: number, k: number): number {
  return i === k ? 3 + i : 9 - i - k;
}

export const chargeKernel: Job<KernelPass, void> = defineJob(
  import.meta.url,
  "chargeKernel",
  prepareKernel({
    sum: "chargeSum",
    sourceSize: 1,
    fieldSize: CHARGE_FIELD,
    expand({ count, values, expansions }, sources, multipole): void {
      for (let p = 0; p < count; p++) values[CHANNELS * p] = sources[p];
      expansions.addSources(values, multipole);
    },
    evaluate({ count, values, expansions }, local, fields): void {
      [[], [0], [1], [2]].forEach((axes, k) => {
        expansions.evaluate(local, values, ...axes);
        for (let p = 0; p < count; p++) fields[CHARGE_FIELD * p + k] += values[CHANNELS * p];
      });
    },
  }),
);

/**
 * Its constant is beta = 1 / (4 (1 - nu)). With the potentials P of the force and M of its moment about the centre,
 * u_i = (1 - beta) P_i + beta (d_i M - x_j d_i P_j).
 */
export const forceKernel: Job<KernelPass, void> = defineJob(
  import.meta.url,
  "forceKernel",
  prepareKernel({
    sum: "kelvinSum",
    sourceSize: 3,
    fieldSize: FORCE_FIELD,
    expand({ count, places, values, expansions }, sources, multipole): void {
      for (let p = 0; p < count; p++) {
        for (let i = 0; i < 3; i++) {
          values[CHANNELS * p + KELVIN_CHANNEL + i] = sources[3 * p + i];
          values[CHANNELS * p + MOMENT_CHANNEL] += places[6 * p + i] * sources[3 * p + i];
        }
      }
      expansions.addSources(values, multipole);
    },
    evaluate({ count, places, values, expansions, parameter: beta }, local, fields): void {
      for (const axes of [[], [0], [1], [2], [0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]]) {
        expansions.evaluate(local, values, ...axes);
        const k = axes[0], radial = axes.length === 2 ? strainIndex(k, axes[1]) : k;
        for (let p = 0, to = 0; p < count; p++, to += FORCE_FIELD) {
          let moment = values[CHANNELS * p + MOMENT_CHANNEL];
          for (let i = 0; i < 3; i++) {
            const potential = values[CHANNELS * p + KELVIN_CHANNEL + i];
            moment -= places[6 * p + i] * potential;
            if (axes.length === 0) fields[to + i] += (1 - beta) * potential;
            if (axes.length === 1) fields[to + strainIndex(i, k)] += (i === k ? 1 : 0.5) * (1 - 2 * beta) * potential;
          }
          if (axes.length > 0) fields[to + radial] += beta * moment;
        }
      }
    },
  }),
);

/** The kernel of the symmetric Galerkin form of Laplace's equation. Channel k holds the potential of source entry k. */
export const layerKernel: Job<KernelPass, void> = defineJob(
  import.meta.url,
  "layerKernel",
  prepareKernel({
    sum: "scalarLayerSum",
    sourceSize: LAYER_FIELD,
    fieldSize: LAYER_FIELD,
    expand({ count, places, values, expansions }, sources, multipole): void {
      for (let k = 0; k < LAYER_FIELD * count; k++) {
        if (k % LAYER_FIELD !== 1) values[CHANNELS * (k / LAYER_FIELD | 0) + k % LAYER_FIELD] = sources[k];
      }
      expansions.addSources(values, multipole);
      values.fill(0);
      for (let axis = 0; axis < 3; axis++) {
        for (let p = 0; p < count; p++) {
          values[CHANNELS * p + 1] = places[6 * p + 3 + axis] * sources[LAYER_FIELD * p + 1];
        }
        expansions.addSources(values, multipole, axis);
      }
    },
    evaluate({ count, places, values, expansions }, local, fields): void {
      expansions.evaluate(local, values);
      for (let p = 0; p < count; p++) {
        fields[LAYER_FIELD * p] += values[CHANNELS * p + 1] - values[CHANNELS * p];
        for (let k = 2; k < LAYER_FIELD; k++) fields[LAYER_FIELD * p + k] += values[CHANNELS * p + k];
      }
      for (let axis = 0; axis < 3; axis++) {
        expansions.evaluate(local, values, axis);
        for (let p = 0; p < count; p++) fields[LAYER_FIELD * p + 1] += places[6 * p + 3 + axis] * values[CHANNELS * p];
      }
    },
  }),
);
