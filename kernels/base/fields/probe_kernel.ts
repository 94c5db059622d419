import type { Reals } from "../arrays.ts";
import {
  CURL,
  DISPLACEMENT,
  elasticExpander,
  GUENTER,
  KELVIN,
  KELVIN_CHANNEL,
  LAYER_CHANNEL,
  MOMENT_CHANNEL,
  SOURCE,
} from "../multipole/elastic_sources.ts";
import { CHANNELS } from "../multipole/expansions.ts";
import { type PassData, preparePass } from "../multipole/passes.ts";
import { CELL, FIRST, GROUP, pointCount } from "../multipole/plan.ts";
import { defineJob, type Job } from "../pool/mod.ts";
import { simd } from "../simd/mod.ts";

/**
 * At a probe, times 4 pi: the displacement u = U g + G m - u dG/dn_y, and then its gradient, d_k u_i at 3 + 3 i + k.
 * The gradient of the double layer is taken as curl(G a_i), so that no kernel is more singular than 1 / r^2.
 */
export const PROBE = 12;

/** Adds the derivative along `axis` of the term -curl(G a_i), given that of the potentials of S and m. */
function addCurl(values: ArrayLike<number>, at: number, scale: number, axis: number, out: Reals, to: number): void {
  const next = (axis + 1) % 3, last = (axis + 2) % 3;
  for (let i = 0; i < 3; i++) {
    out[to + 3 + 3 * i + last] -= scale * curlEntry(values, at, i, next);
    out[to + 3 + 3 * i + next] += scale * curlEntry(values, at, i, last);
  }
}

function curlEntry(values: ArrayLike<number>, at: number, i: number, q: number): number {
  if (i === q) return values[at + CURL + i];
  const other = 3 - i - q;
  return values[at + CURL + 3 + other] + (q === (i + 1) % 3 ? -0.5 : 0.5) * values[at + GUENTER + other];
}

const r = new Float64Array(3);

/** Adds `scale` times the field of one source. The probe is (x, y, z) from it, and its normal is at `normalAt`. */
export function addProbeField(
  x: number,
  y: number,
  z: number,
  nu: number,
  scale: number,
  sources: ArrayLike<number>,
  at: number,
  normals: ArrayLike<number>,
  normalAt: number,
  out: Reals,
  to: number,
): void {
  const square = x * x + y * y + z * z;
  if (square === 0) return;
  const g = scale / Math.sqrt(square), cube = g / square, beta = 0.25 / (1 - nu), alpha = (3 - 4 * nu) * beta;
  const along = beta * cube * (x * sources[at + KELVIN] + y * sources[at + KELVIN + 1] + z * sources[at + KELVIN + 2]);
  const layer = cube * (x * normals[normalAt] + y * normals[normalAt + 1] + z * normals[normalAt + 2]);
  r[0] = x, r[1] = y, r[2] = z;
  for (let i = 0; i < 3; i++) {
    const charge = alpha * sources[at + KELVIN + i] + sources[at + GUENTER + i],
      radial = cube * charge + 3 * along * r[i] / square;
    out[to + i] += g * charge + along * r[i] - layer * sources[at + DISPLACEMENT + i];
    for (let k = 0; k < 3; k++) {
      out[to + 3 + 3 * i + k] += beta * cube * r[i] * sources[at + KELVIN + k] - radial * r[k];
    }
    out[to + 3 + 4 * i] += along;
    addCurl(sources, at, -cube * r[i], i, out, to);
  }
}

/** The point kernel from sources to probes. Its extra data is the Poisson ratio of each zone. */
export const probeKernel: Job<PassData<Float64Array>, void> = defineJob(
  import.meta.url,
  "probeKernel",
  preparePass<Float64Array>((data, expansions, capacity) => {
    const { plan, sources, fields, extra: ratios } = data, { cells, places, balls } = plan.targets!;
    const values = simd.reals(plan.precision, CHANNELS * capacity);
    return {
      expand: elasticExpander(data, expansions, capacity, () => true),
      begin(leaf, local): void {
        const first = cells[CELL * leaf + FIRST],
          count = pointCount(cells, leaf),
          nu = ratios[cells[CELL * leaf + GROUP]];
        const beta = 0.25 / (1 - nu), alpha = (3 - 4 * nu) * beta;
        fields.fill(0, PROBE * first, PROBE * (first + count));
        const visit = (axes: number[], add: (at: number, to: number, radial: number) => void): void => {
          expansions.evaluate(local!, values, ...axes);
          for (let p = 0; p < count; p++) {
            let radial = values[CHANNELS * p + MOMENT_CHANNEL];
            for (let j = 0; j < 3; j++) {
              radial -= places[6 * (first + p) + j] * values[CHANNELS * p + KELVIN_CHANNEL + j];
            }
            add(CHANNELS * p, PROBE * (first + p), beta * radial);
          }
        };
        const charge = (at: number, i: number): number =>
          alpha * values[at + KELVIN_CHANNEL + i] + values[at + GUENTER + i];
        if (!local) return;
        visit(
          [],
          (at, to) => [0, 1, 2].forEach((i) => fields[to + i] += charge(at, i) - values[at + LAYER_CHANNEL + i]),
        );
        for (let k = 0; k < 3; k++) {
          visit([k], (at, to, radial) => {
            fields[to + k] += radial;
            for (let i = 0; i < 3; i++) {
              fields[to + 3 + 3 * i + k] += charge(at, i),
                fields[to + 3 + 3 * k + i] -= beta * values[at + KELVIN_CHANNEL + i];
            }
            addCurl(values, at, 1, k, fields, to);
          });
          for (let i = 0; i <= k; i++) {
            visit([i, k], (_, to, radial) => {
              fields[to + 3 + 3 * i + k] += radial;
              if (i !== k) fields[to + 3 + 3 * k + i] += radial;
            });
          }
        }
      },
      addDirect(leaf, source): void {
        const from = plan.sources, nu = ratios[cells[CELL * leaf + GROUP]], others = from.places;
        const first = from.cells[CELL * source + FIRST], end = first + pointCount(from.cells, source);
        for (let p = cells[CELL * leaf + FIRST], last = p + pointCount(cells, leaf); p < last; p++) {
          const x = places[6 * p] + (balls[4 * leaf] - from.balls[4 * source]),
            y = places[6 * p + 1] + (balls[4 * leaf + 1] - from.balls[4 * source + 1]);
          const z = places[6 * p + 2] + (balls[4 * leaf + 2] - from.balls[4 * source + 2]);
          for (let s = first; s < end; s++) {
            addProbeField(
              x - others[6 * s],
              y - others[6 * s + 1],
              z - others[6 * s + 2],
              nu,
              1,
              sources,
              SOURCE * s,
              others,
              6 * s + 3,
              fields,
              PROBE * p,
            );
          }
        }
      },
      finish(): void {},
    };
  }),
);
