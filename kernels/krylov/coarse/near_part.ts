/** The coarse matrix's share from pairs of panels that are too close to be lumped. */
import { type BoxTree, searchBall } from "../../base/box_tree.ts";
import { Assembler } from "../../base/galerkin/assembler.ts";
import type { SparseBlock } from "../../base/galerkin/sparse_block.ts";
import { defineJob, type Job } from "../../base/pool/mod.ts";
import type { SystemMessage } from "../../base/system.ts";
import type { NearMatrix } from "../near_product.ts";
import { type CoarseBlock, type CoarseSpace, MODES, slotTerms, type Term } from "./space.ts";

export const PANELS_PER_TASK = 128;

/** Z' H Z for a sparse block. */
function project({ slots, starts, columns, values }: SparseBlock, termsOf: (slot: number) => Term[]): CoarseBlock[] {
  const terms = Array.from(slots, termsOf), blocks = new Map<number, CoarseBlock>();
  for (let row = 0; row + 1 < starts.length; row++) {
    const first = starts[row], count = starts[row + 1] - first, sums = new Map<number, Float64Array>();
    for (let j = 0; j < count && terms[row].length > 0; j++) {
      for (const [trial, modes] of terms[columns[first + j]]) {
        const sum = sums.get(trial) ?? sums.set(trial, new Float64Array(9 * MODES)).get(trial)!;
        for (let k = 0; k < 9; k++) {
          const value = values[9 * first + 3 * (count * (k / 3 | 0) + j) + k % 3];
          for (let m = 0; m < MODES; m++) sum[9 * m + k] += modes[m] * value;
        }
      }
    }
    for (const [test, modes] of terms[row]) {
      for (const [trial, sum] of sums) {
        const key = test * 2 ** 20 + trial;
        const block = blocks.get(key) ??
          blocks.set(key, { test, trial, values: new Float64Array(9 * MODES * MODES) }).get(key)!;
        for (let m = 0; m < MODES; m++) {
          for (let k = 0; k < sum.length; k++) block.values[sum.length * m + k] += modes[m] * sum[k];
        }
      }
    }
  }
  return [...blocks.values()];
}

export interface NearPart {
  system: SystemMessage;
  space: CoarseSpace;
  near: NearMatrix;
  /** The panels to take as tests, and a tree over all panels of the space, with each ball grown by `reach`. */
  tests: Int32Array;
  tree: BoxTree;
  reach: number;
}

/** First the stored corrections, then the point sums of the close pairs, which together make those pairs exact. */
export const projectNear: Job<NearPart, CoarseBlock[]> = defineJob(
  import.meta.url,
  "projectNear",
  ({ system, space, near, tests, tree, reach }) => {
    const { balls, zone, dense } = system.panels,
      assembler = new Assembler(system.panels, system.accuracy),
      termsOf = slotTerms(system, space);
    const closeTo = (panel: number): number[] => {
      const found: number[] = [], [x, y, z, radius] = balls.subarray(4 * panel);
      searchBall(tree, [x, y, z], reach * radius, (other) => {
        const square = (x - balls[4 * other]) ** 2 + (y - balls[4 * other + 1]) ** 2 + (z - balls[4 * other + 2]) ** 2;
        if (
          other <= panel && zone[other] === zone[panel] && square < (reach * radius + reach * balls[4 * other + 3]) ** 2
        ) found.push(other);
      });
      return dense[zone[panel]] ? [] : found;
    };
    return (task) => {
      const first = PANELS_PER_TASK * (task - near.blocks.length);
      return project(
        first < 0
          ? near.blocks[task]
          : assembler.assemble(tests.subarray(first, first + PANELS_PER_TASK), closeTo, "points"),
        termsOf,
      );
    };
  },
);
