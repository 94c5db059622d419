/**
 * Derivatives of the Galerkin functional P = z . A z / 2 - load . z as nodes move and the slots z stay as they are.
 * At a solution P is stationary in z, so the first needs no further solve. Only the element integrals that change are
 * differenced, centrally and in double precision.
 */
import { accuracyFor } from "../base/accuracy.ts";
import { innerProduct } from "../base/arrays.ts";
import { STRIDE } from "../base/elements.ts";
import { slotsOf } from "../base/galerkin/assembler.ts";
import { loadVector } from "../base/galerkin/load_vector.ts";
import { BLOCK_ROW, PairIntegrator } from "../base/galerkin/pair_integrator.ts";
import type { Model } from "../base/model.ts";
import { defineJob, type Job } from "../base/pool/mod.ts";
import { withScratch } from "../base/simd/mod.ts";
import type { Panels, SlotVector } from "../base/system.ts";
import type { Mode } from "./modes.ts";

/** Nodes move by this share of the depth of their elements: truncation and quadrature then err about equally. */
const STEP = 0.01;
const FIRST_TOLERANCE = 1e-6, SECOND_TOLERANCE = 1e-7;

export interface Solved {
  model: Model;
  panels: Panels;
  /** For each load case: its solution, and the part of that which was prescribed. */
  cases: { slots: SlotVector; known: SlotVector }[];
  modes: Mode[];
  /** Whether second derivatives will be taken, which needs tighter quadrature. */
  tight: boolean;
}

/** Calls `visit` with each 3 x 3 block of a pair's matrix H, where the pair adds H + H' to A. */
export function visitPairs(
  panels: Panels,
  tolerance: number,
  pairs: Iterable<[number, number]>,
  visit: (row: number, column: number, block: Float64Array, at: number) => void,
): void {
  withScratch(() => {
    const integrator = new PairIntegrator(panels, accuracyFor(tolerance), "f64");
    const rows = new Int32Array(BLOCK_ROW), columns = new Int32Array(BLOCK_ROW);
    for (const [test, trial] of pairs) {
      const height = slotsOf(panels, test, rows), width = slotsOf(panels, trial, columns);
      integrator.integrate(test, trial, "exact");
      for (let a = 0; a < height; a++) {
        for (let b = 0; b < width && rows[a] >= 0; b++) {
          if (columns[b] >= 0) visit(3 * rows[a], 3 * columns[b], integrator.block, 9 * (BLOCK_ROW * a + b));
        }
      }
    }
  });
}

function movedPanels({ nodes, kinds }: Panels, { velocities }: Mode): Set<number> {
  return new Set(
    kinds.keys().filter((panel) =>
      nodes.subarray(STRIDE * panel, STRIDE * (panel + 1)).some((node) => velocities.has(node))
    ),
  );
}

/** The pairs of panels, each once, of which both `first` and `second` move at least one. */
function pairsOf({ zone }: Panels, first: Set<number>, second: Set<number>): [number, number][] {
  const pairs: [number, number][] = [];
  for (const test of first) {
    for (const trial of second.has(test) ? zone.keys() : second) {
      const twice = first.has(trial) && (second.has(test) === second.has(trial) ? trial > test : second.has(trial));
      if (zone[trial] === zone[test] && !twice) pairs.push([test, trial]);
    }
  }
  return pairs;
}

/** The panels with the given numbers, for the integrals over single elements. They make up no whole crack. */
function subset(panels: Panels, chosen: number[]): Panels {
  const pick = <A extends Int32Array | Uint8Array>(values: A, width = 1): A =>
    values.slice(0, width * chosen.length).map((_, k) =>
      values[width * chosen[Math.floor(k / width)] + k % width]
    ) as A;
  const { kinds, nodes, element, zone, sign, slots, tractionSlot } = panels;
  return {
    ...panels,
    flatCracks: [],
    kinds: pick(kinds),
    nodes: pick(nodes, STRIDE),
    element: pick(element),
    zone: pick(zone),
    sign: pick(sign),
    slots: pick(slots, STRIDE),
    tractionSlot: pick(tractionSlot),
    meshedCount: chosen.length,
  };
}

/** The part of P, and of its gradient A z - load, that two modes both change. */
export interface Variation {
  energy: number;
  residual: SlotVector;
}

/** A weighted sum of that part over shapes, each given by its weight and how far each of the two modes has moved. */
function difference(solved: Solved, pair: [Mode, Mode], shapes: [number, number, number][]): Variation[] {
  const { model, cases, tight } = solved, [first, second] = pair.map((mode) => movedPanels(solved.panels, mode));
  const pairs = pairsOf(solved.panels, first, second), both = [...first.intersection(second)];
  const sums = cases.map(({ slots }) => ({ energy: 0, residual: new Float64Array(slots.length) }));
  for (const [weight, ...amounts] of shapes) {
    const coordinates = solved.panels.coordinates.slice(), panels = { ...solved.panels, coordinates };
    pair.forEach(({ velocities }, k) =>
      velocities.forEach((velocity, node) =>
        velocity.forEach((value, i) => coordinates[3 * node + i] += amounts[k] * value)
      )
    );
    visitPairs(panels, tight ? SECOND_TOLERANCE : FIRST_TOLERANCE, pairs, (row, column, block, at) => {
      for (let c = 0; c < cases.length; c++) {
        const { slots } = cases[c], { residual } = sums[c];
        for (let i = 0; i < 3; i++) {
          for (let j = 0; j < 3; j++) {
            const entry = weight * block[at + 3 * i + j];
            residual[row + i] += entry * slots[column + j], residual[column + j] += entry * slots[row + i];
            sums[c].energy += entry * slots[row + i] * slots[column + j];
          }
        }
      }
    });
    if (both.length === 0) continue;
    cases.forEach(({ slots, known }, c) => {
      const load = loadVector(model, { panels: subset(panels, both) }, model.cases[c], known);
      sums[c].energy -= weight * innerProduct(load, slots);
      load.forEach((value, k) => sums[c].residual[k] -= weight * value);
    });
  }
  return sums;
}

/** For each load case, the derivative along one mode. */
export function firstDerivative(solved: Solved, mode: Mode): Variation[] {
  const h = STEP * mode.depth;
  return difference(solved, [mode, mode], [[0.5 / h, h, 0], [-0.5 / h, -h, 0]]);
}

export const firstDerivatives: Job<Solved, Variation[]> = defineJob(
  import.meta.url,
  "firstDerivatives",
  (solved) => (k) =>
    firstDerivative(solved, solved.modes[k]).map(({ energy, residual }) => ({
      energy,
      residual: solved.tight ? residual : new Float64Array(),
    })),
);

/** Task k gives the second derivatives of P by mode k and each mode up to it, for each load case. */
export const secondDerivatives: Job<Solved, number[][]> = defineJob(
  import.meta.url,
  "secondDerivatives",
  (solved) => (k) =>
    solved.modes.slice(0, k + 1).map((other, l) => {
      const mode = solved.modes[k], h = STEP * mode.depth / 2, g = STEP * other.depth / 2, w = 1 / (4 * h * g);
      const shapes: [number, number, number][] = l === k
        ? [[w, h, h], [w, -h, -h], [-2 * w, 0, 0]]
        : [[w, h, g], [w, -h, -g], [-w, h, -g], [-w, -h, g]];
      return difference(solved, [mode, other], shapes).map(({ energy }) => energy);
    }),
);
