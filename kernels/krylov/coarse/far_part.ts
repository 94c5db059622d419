/**
 * The coarse matrix's share from all other pairs, with each panel lumped into one point. A panel is lumped alike for
 * every aggregate on it, so the curls of a translation still cancel exactly, as those of a slender body must.
 */
import { F64, roundUp, shared } from "../../base/arrays.ts";
import { gemmFor } from "../../base/dense/blas.ts";
import { evaluate, Patch, slopeU, slopeV } from "../../base/elements.ts";
import { slotsOf } from "../../base/galerkin/assembler.ts";
import { BLOCK_ROW } from "../../base/galerkin/pair_integrator.ts";
import { surfaceRule } from "../../base/gauss.ts";
import { defineJob, type Job } from "../../base/pool/mod.ts";
import { simd, withScratch } from "../../base/simd/mod.ts";
import type { SystemMessage } from "../../base/system.ts";
import { type CoarseBlock, type CoarseSpace, MODES, slotTerms } from "./space.ts";

/** For each mode: the integral of its curl (3), and of its value. */
const MOMENTS = 4 * MODES;
/** Position, normal and reach. */
const PLACE = 7;
/** Panels in one group, which keeps a pair's kernels within the second-level cache. */
const GROUP_SIZE = 96;

/** Some panels of one zone under one aggregate: their places, then their moments. */
export interface LumpedGroup {
  aggregate: number;
  zone: number;
  first: number;
  count: number;
}

export interface Lumped {
  groups: LumpedGroup[];
  places: Float64Array;
  moments: Float64Array;
}

export function lumpPanels(system: SystemMessage, space: CoarseSpace, members: Int32Array, reach: number): Lumped {
  const { panels } = system, termsOf = slotTerms(system, space), patch = new Patch(), slots = new Int32Array(BLOCK_ROW);
  const entries = new Map<
    string,
    { aggregate: number; zone: number; lumps: { place: number[]; moments: Float64Array }[] }
  >();
  for (const panel of members.filter((own) => !panels.dense[panels.zone[own]])) {
    const { shape } = patch.load(panels, panel),
      count = slotsOf(panels, panel, slots),
      sign = panels.sign[panel],
      zone = panels.zone[panel];
    const integrals = new Float64Array(4 * count), [x, y, z, radius] = panels.balls.subarray(4 * panel);
    patch.integrate(surfaceRule(shape.corners, 4), (u, v, area) => {
      for (let a = 0; a < count; a++) {
        const traction = a >= shape.nodeCount, weight = traction ? 0 : sign * area / patch.jacobian;
        integrals[4 * a + 3] += area *
          (traction ? evaluate(shape.tractions, a - shape.nodeCount, u, v) : evaluate(shape.functions, a, u, v));
        for (let i = 0; i < 3 && !traction; i++) {
          integrals[4 * a + i] += weight *
            (patch.tangentV[i] * slopeU(shape.functions, a, u, v) -
              patch.tangentU[i] * slopeV(shape.functions, a, u, v));
        }
      }
    });
    const place = [x, y, z, ...patch.atCentre().normal.map((value) => sign * value), reach * radius];
    for (let a = 0; a < count; a++) {
      for (const [aggregate, modes] of termsOf(slots[a])) {
        const key = `${zone} ${aggregate}`,
          { lumps } = entries.get(key) ?? entries.set(key, { aggregate, zone, lumps: [] }).get(key)!;
        if (lumps.at(-1)?.place !== place) lumps.push({ place, moments: new Float64Array(MOMENTS) });
        for (let k = 0, { moments } = lumps.at(-1)!; k < MOMENTS; k++) {
          moments[k] += modes[k >> 2] * integrals[4 * a + (k & 3)];
        }
      }
    }
  }
  const all = [...entries.values()].flatMap(({ lumps }) => lumps), groups: LumpedGroup[] = [];
  const places = shared(F64, PLACE * all.length), moments = shared(F64, MOMENTS * all.length);
  all.forEach((lump, k) => (places.set(lump.place, PLACE * k), moments.set(lump.moments, MOMENTS * k)));
  let first = 0;
  for (const { aggregate, zone, lumps: { length } } of entries.values()) {
    const size = Math.ceil(length / Math.ceil(length / GROUP_SIZE));
    for (let done = 0; done < length; done += size) {
      groups.push({ aggregate, zone, first: first + done, count: Math.min(size, length - done) });
    }
    first += length;
  }
  return { groups, places, moments };
}

/** Where R[j][l] is among the kernels. */
const TENSOR = [0, 5, 4, 5, 1, 3, 4, 3, 2];

/**
 * Adds the 3 x 3 block of one pair of modes, by the form in simd/assembly/pair.ts. `sum(kernel, p, q)` is the double
 * sum of a kernel with moment p of the test mode and q of the trial mode, where 3 is the value.
 */
function addForm(
  sum: (kernel: number, p: number, q: number) => number,
  testTraction: boolean,
  trialTraction: boolean,
  nu: number,
  scale: number,
  out: Float64Array,
  at: number,
): void {
  const beta = 0.25 / (1 - nu),
    alpha = (3 - 4 * nu) * beta,
    plain = (p: number, q: number): number => sum(0, p, q) + sum(1, p, q) + sum(2, p, q);
  // A unit vector e_i enters as the traction itself, or as m = c x e_i: triples of direction, moment and sign.
  const parts = (traction: boolean, i: number): number[][] =>
    traction ? [[i, 3, 1]] : [[(i + 1) % 3, (i + 2) % 3, 1], [(i + 2) % 3, (i + 1) % 3, -1]];
  const tractions = +testTraction + +trialTraction,
    kelvin = [-4, 2, -1][tractions],
    diagonal = [2, -1, 0][tractions] + kelvin * alpha;
  const identity = tractions === 0
    ? 2 * (plain(0, 0) + plain(1, 1) + plain(2, 2))
    : tractions === 1
    ? sum(testTraction ? 6 : 7, 3, 3)
    : 0;
  for (let i = 0; i < 3; i++) {
    for (let k = 0; k < 3; k++) {
      let value = (i === k ? identity : 0) - (tractions === 0 ? plain(i, k) : 0);
      for (const [j, p, s] of parts(testTraction, i)) {
        for (const [l, q, t] of parts(trialTraction, k)) {
          value += s * t * (kelvin * beta * sum(TENSOR[3 * j + l], p, q) + (j === l ? diagonal * plain(p, q) : 0));
        }
      }
      out[at + 3 * i + k] += scale * value;
    }
  }
}

const formMatrices = new Map<string, [number, number, number][]>();

/** `addForm` as a sparse matrix: each entry of the block, the place of a sum among those of a pair, and its factor. */
function formMatrix(testTraction: boolean, trialTraction: boolean, nu: number): [number, number, number][] {
  const key = `${testTraction} ${trialTraction} ${nu}`;
  if (formMatrices.has(key)) return formMatrices.get(key)!;
  const entries: [number, number, number][] = [];
  for (let n = 0; n < 8 * 16; n++) {
    const column = new Float64Array(9), kernel = n >> 4, p = n >> 2 & 3, q = n & 3;
    addForm(
      (...asked) => +(asked.join() === [kernel, p, q].join()),
      testTraction,
      trialTraction,
      nu,
      0.25 / Math.PI,
      column,
      0,
    );
    column.forEach((factor, entry) =>
      factor !== 0 && entries.push([entry, MOMENTS * (MOMENTS * kernel + p) + q, factor])
    );
  }
  return formMatrices.set(key, entries).get(key)!;
}

/** One task for each group in `tests`, against the groups of its zone up to itself. */
export const sumLumped: Job<
  { system: SystemMessage; space: CoarseSpace; lumped: Lumped; tests: Int32Array },
  CoarseBlock[]
> = defineJob(
  import.meta.url,
  "sumLumped",
  ({ system, space, lumped: { groups, places, moments }, tests }) => (task) => {
    const test = groups[tests[task]],
      rows = roundUp(test.count, 4),
      testTraction = space.isTraction[test.aggregate] === 1;
    const { lumpedKernels } = simd.routines("f64"),
      gemm = gemmFor("f64", false),
      blocks = new Map<number, CoarseBlock>();
    const [own, left, kernels, fields, sums] = [
      PLACE * rows,
      MOMENTS * rows,
      8 * rows * GROUP_SIZE,
      8 * rows * MOMENTS,
      8 * MOMENTS ** 2,
    ].map((length) => simd.array(F64, length));
    own.set(places.subarray(PLACE * test.first, PLACE * (test.first + test.count)));
    for (let p = 0; p < test.count; p++) {
      for (let k = 0; k < MOMENTS; k++) left[k * rows + p] = moments[MOMENTS * (test.first + p) + k];
    }
    for (const trial of groups.slice(0, tests[task] + 1).filter(({ zone }) => zone === test.zone)) {
      const stride = roundUp(trial.count, 2),
        trialTraction = space.isTraction[trial.aggregate] === 1,
        used = testTraction === trialTraction ? 6 : 8;
      withScratch(() => {
        const others = simd.array(F64, PLACE * stride),
          right = simd.array(F64, moments.subarray(MOMENTS * trial.first, MOMENTS * (trial.first + trial.count)));
        for (let p = 0; p < trial.count; p++) {
          for (let k = 0; k < PLACE; k++) others[k * stride + p] = places[PLACE * (trial.first + p) + k];
        }
        lumpedKernels(rows, own.byteOffset, stride, others.byteOffset, kernels.byteOffset);
        gemm(used * rows, MOMENTS, trial.count, 1, kernels, stride, right, MOMENTS, fields.fill(0), MOMENTS);
      });
      sums.fill(0);
      for (let k = 0; k < used; k++) {
        gemm(
          MOMENTS,
          MOMENTS,
          rows,
          1,
          left,
          rows,
          fields.subarray(k * rows * MOMENTS),
          MOMENTS,
          sums.subarray(k * MOMENTS ** 2),
          MOMENTS,
        );
      }
      if (!blocks.has(trial.aggregate)) {
        blocks.set(trial.aggregate, {
          test: test.aggregate,
          trial: trial.aggregate,
          values: new Float64Array(9 * MODES * MODES),
        });
      }
      const { values } = blocks.get(trial.aggregate)!, share = trial === test ? 0.5 : 1;
      for (const [entry, from, factor] of formMatrix(testTraction, trialTraction, system.panels.nu[test.zone])) {
        for (let a = 0; a < MODES; a++) {
          for (let b = 0; b < MODES; b++) {
            values[9 * (MODES * a + b) + entry] += share * factor * sums[from + 4 * (MOMENTS * a + b)];
          }
        }
      }
    }
    return [...blocks.values()];
  },
);
