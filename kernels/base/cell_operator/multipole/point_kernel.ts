/** The displacement of point forces and force dipoles in an isotropic solid, for the fast multipole passes. */
import { KELVIN_CHANNEL, MOMENT_CHANNEL } from "../../multipole/elastic_sources.ts";
import { CHANNELS } from "../../multipole/expansions.ts";
import { type PassData, preparePass } from "../../multipole/passes.ts";
import { CELL, FIRST, GROUP, pointCount } from "../../multipole/plan.ts";
import { defineJob, type Job } from "../../pool/mod.ts";
import { simd } from "../../simd/mod.ts";
import { SimdModule } from "../../simd/scratch.ts";
import * as exports from "./simd.wasm";

export const dipoles: SimdModule<"dipoleSum"> = new SimdModule(exports);

/**
 * A source, divided by 4 pi mu: a force f, a dipole s (xx, yy, zz, yz, xz, xy), and the square of a distance within which
 * its field stops growing. That keeps rounding small where a point falls next to a source; the near field corrects it.
 */
export const RECORD = 10, DIPOLE = 3, CORE = 9;
/** The entries of the dipole in each of its rows. */
const ROWS = [[0, 5, 4], [5, 1, 3], [4, 3, 2]];

/** Adds beta [(3 - 4 nu) f / R - (2 - 4 nu) s r / R^3 + r (r . f + tr s - 3 r . s r / R^2) / R^3], with the source at r. */
export function addPointField(
  x: number,
  y: number,
  z: number,
  s: ArrayLike<number>,
  nu: number,
  out: Float64Array,
): void {
  const square = 1 / Math.max(x * x + y * y + z * z, s[CORE]),
    g = 0.25 / (1 - nu) * Math.sqrt(square),
    cube = g * square;
  const a = s[3] * x + s[8] * y + s[7] * z, b = s[8] * x + s[4] * y + s[6] * z, c = s[7] * x + s[6] * y + s[5] * z;
  const radial = cube * (x * s[0] + y * s[1] + z * s[2] + s[3] + s[4] + s[5] - 3 * square * (a * x + b * y + c * z));
  const along = (3 - 4 * nu) * g, across = (2 - 4 * nu) * cube;
  out[0] += along * s[0] - across * a + radial * x;
  out[1] += along * s[1] - across * b + radial * y;
  out[2] += along * s[2] - across * c + radial * z;
}

/** The Poisson ratio of each zone, and 1 for each source cell of the tree that holds a source other than zero. */
export type KernelData = { ratios: Float64Array; live: Uint8Array };

/**
 * With potentials P_j of the sources, and Q of their moments about a centre c, the displacement is
 * alpha P_i + beta (d_i Q - (x - c)_j d_i P_j). A dipole is the derivative of a force by the source's position.
 */
export const pointKernel: Job<PassData<KernelData>, void> = defineJob(
  import.meta.url,
  "pointKernel",
  preparePass<KernelData>(({ plan, sources, fields, extra: { ratios, live } }, expansions, capacity) => {
    const { precision, sources: from } = plan, { cells, places, balls } = plan.targets!;
    const values = simd.reals(precision, CHANNELS * capacity), { dipoleSum } = dipoles.routines(precision);
    const [targets, sums, ownPlaces, records] = [3, 3, 6, RECORD].map((width) =>
      dipoles.reals(precision, width * capacity)
    );
    return {
      expand(leaf, multipole): void {
        const first = from.cells[CELL * leaf + FIRST], count = pointCount(from.cells, leaf);
        for (let axis = -1; axis < 3 && live[leaf]; axis++) {
          values.fill(0);
          for (let p = 0, at = RECORD * first, to = 0; p < count; p++, at += RECORD, to += CHANNELS) {
            let moment = axis < 0 ? sources[at + DIPOLE] + sources[at + DIPOLE + 1] + sources[at + DIPOLE + 2] : 0;
            for (let j = 0; j < 3; j++) {
              const charge = values[to + KELVIN_CHANNEL + j] = sources[at + (axis < 0 ? j : DIPOLE + ROWS[axis][j])];
              moment += from.places[6 * (first + p) + j] * charge;
            }
            values[to + MOMENT_CHANNEL] = moment;
          }
          expansions.addSources(values, multipole, axis < 0 ? undefined : axis);
        }
      },
      begin(leaf, local): void {
        const first = cells[CELL * leaf + FIRST], count = pointCount(cells, leaf);
        const nu = ratios[cells[CELL * leaf + GROUP]], beta = 0.25 / (1 - nu);
        for (let k = 0; k < 3 * count; k++) {
          targets[k % 3 * capacity + (k / 3 | 0)] = places[6 * (first + (k / 3 | 0)) + k % 3];
        }
        sums.fill(0);
        if (!local) return;
        expansions.evaluate(local, values);
        for (let i = 0; i < 3; i++) {
          for (let p = 0; p < count; p++) {
            sums[i * capacity + p] = (3 - 4 * nu) * beta * values[CHANNELS * p + KELVIN_CHANNEL + i];
          }
        }
        for (let i = 0; i < 3; i++) {
          expansions.evaluate(local, values, i);
          for (let p = 0, at = 0; p < count; p++, at += CHANNELS) {
            let radial = values[at + MOMENT_CHANNEL];
            for (let j = 0; j < 3; j++) radial -= targets[j * capacity + p] * values[at + KELVIN_CHANNEL + j];
            sums[i * capacity + p] += beta * radial;
          }
        }
      },
      addDirect(leaf, source): void {
        if (!live[source]) return;
        const first = from.cells[CELL * source + FIRST], count = pointCount(from.cells, source);
        ownPlaces.set(from.places.subarray(6 * first, 6 * (first + count)));
        records.set(sources.subarray(RECORD * first, RECORD * (first + count)));
        dipoleSum(
          pointCount(cells, leaf),
          capacity,
          targets.byteOffset,
          balls[4 * leaf] - from.balls[4 * source],
          balls[4 * leaf + 1] - from.balls[4 * source + 1],
          balls[4 * leaf + 2] - from.balls[4 * source + 2],
          count,
          ownPlaces.byteOffset,
          records.byteOffset,
          ratios[cells[CELL * leaf + GROUP]],
          sums.byteOffset,
        );
      },
      finish(leaf): void {
        const first = cells[CELL * leaf + FIRST];
        for (let k = 0; k < 3 * pointCount(cells, leaf); k++) {
          fields[3 * first + k] = sums[k % 3 * capacity + (k / 3 | 0)];
        }
      },
    };
  }),
);
