import type { Precision, Reals } from "../base/arrays.ts";
import {
  elasticExpander,
  GUENTER,
  KELVIN_CHANNEL,
  LAYER_CHANNEL,
  MOMENT_CHANNEL,
  SOURCE,
} from "../base/multipole/elastic_sources.ts";
import { CHANNELS } from "../base/multipole/expansions.ts";
import { type PassData, preparePass } from "../base/multipole/passes.ts";
import { CELL, FIRST, GROUP, pointCount } from "../base/multipole/plan.ts";
import { defineJob, type Job } from "../base/pool/mod.ts";
import { simd } from "../base/simd/mod.ts";

/**
 * The field at a point, times 4 pi, with G = 1 / r: the sums of G S and G m (9, as in a source), of r (r . g) / r^3,
 * of G t, of u dG/dn_y and of t dG/dn_x.
 */
export const FIELD = 21, RADIAL = 9, SINGLE = 12, DOUBLE = 15, ADJOINT = 18;

/** Scratch arrays for direct sums. Targets and fields are rows of `capacity` points; sources are records. */
export class DirectSum {
  readonly targets: Reals;
  readonly fields: Reals;
  readonly places: Reals;
  readonly sources: Reals;
  #routines: ReturnType<typeof simd.routines>;

  constructor(precision: Precision, readonly capacity: number) {
    [this.targets, this.fields, this.places, this.sources] = [6, FIELD, 6, SOURCE].map((width) =>
      simd.reals(precision, width * capacity)
    );
    this.#routines = simd.routines(precision);
  }

  /** Adds the fields of the first `sourceCount` sources, with the targets moved by (x, y, z). */
  add(count: number, sourceCount: number, x: number, y: number, z: number, layers: boolean): void {
    const { capacity, targets, fields, places, sources } = this, { curlSum, layerSum } = this.#routines;
    curlSum(
      count,
      capacity,
      targets.byteOffset,
      x,
      y,
      z,
      sourceCount,
      places.byteOffset,
      sources.byteOffset,
      fields.byteOffset,
    );
    if (!layers) return;
    layerSum(
      count,
      capacity,
      targets.byteOffset,
      x,
      y,
      z,
      sourceCount,
      places.byteOffset,
      sources.byteOffset,
      fields.byteOffset,
    );
  }
}

/** The point kernel of the symmetric Galerkin form. */
export const galerkinKernel: Job<PassData, void> = defineJob(
  import.meta.url,
  "galerkinKernel",
  preparePass((data, expansions, capacity) => {
    const { plan, sources } = data, { cells, places, balls, flags, roots } = plan.sources;
    const sum = new DirectSum(plan.precision, capacity), { targets, fields } = sum;
    const values = simd.reals(plan.precision, CHANNELS * capacity);
    return {
      expand: elasticExpander(data, expansions, capacity, (leaf) => flags[roots[cells[CELL * leaf + GROUP]]] === 1),
      begin(leaf, local): void {
        const first = cells[CELL * leaf + FIRST], count = pointCount(cells, leaf);
        for (let p = 0; p < count; p++) {
          for (let k = 0; k < 6; k++) targets[k * capacity + p] = places[6 * (first + p) + k];
        }
        fields.fill(0);
        if (!local) return;
        expansions.evaluate(local, values);
        for (let p = 0, at = 0; p < count; p++, at += CHANNELS) {
          for (let k = 0; k < RADIAL; k++) fields[k * capacity + p] = values[at + k];
          for (let i = 0; i < 3; i++) {
            fields[(SINGLE + i) * capacity + p] = values[at + KELVIN_CHANNEL + i] + 2 * values[at + GUENTER + i];
            fields[(DOUBLE + i) * capacity + p] = values[at + LAYER_CHANNEL + i];
          }
        }
        for (let axis = 0; axis < 3; axis++) {
          expansions.evaluate(local, values, axis);
          for (let p = 0, at = 0; p < count; p++, at += CHANNELS) {
            // r_i (r . g) / r^3 = d_i [(y - c) . g / r] - (x - c)_j d_i [g_j / r]
            let radial = values[at + MOMENT_CHANNEL];
            for (let j = 0; j < 3; j++) {
              const slope = values[at + KELVIN_CHANNEL + j];
              radial -= targets[j * capacity + p] * slope;
              fields[(ADJOINT + j) * capacity + p] += targets[(3 + axis) * capacity + p] *
                (slope + 2 * values[at + GUENTER + j]);
            }
            fields[(RADIAL + axis) * capacity + p] = radial;
          }
        }
      },
      addDirect(leaf, source): void {
        const first = cells[CELL * source + FIRST], count = pointCount(cells, source), t = 4 * leaf, s = 4 * source;
        sum.places.set(places.subarray(6 * first, 6 * (first + count)));
        sum.sources.set(sources.subarray(SOURCE * first, SOURCE * (first + count)));
        const layers = flags[leaf] + flags[source] > 0;
        sum.add(
          pointCount(cells, leaf),
          count,
          balls[t] - balls[s],
          balls[t + 1] - balls[s + 1],
          balls[t + 2] - balls[s + 2],
          layers,
        );
      },
      finish(leaf): void {
        const first = cells[CELL * leaf + FIRST], count = pointCount(cells, leaf), out = data.fields;
        for (let p = 0; p < count; p++) {
          for (let k = 0; k < FIELD; k++) out[FIELD * (first + p) + k] = fields[k * capacity + p];
        }
      },
    };
  }),
);
