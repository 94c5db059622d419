/** What the point kernels of this folder share: SIMD direct sums, and the bookkeeping of leaves. */
import type { Reals } from "../arrays.ts";
import { CHANNELS, type Expansions } from "../multipole/expansions.ts";
import { type PassData, preparePass } from "../multipole/passes.ts";
import { CELL, FIRST, GROUP, pointCount } from "../multipole/plan.ts";
import { simd } from "../simd/mod.ts";
import { SimdModule } from "../simd/scratch.ts";
import * as exports from "./simd.wasm";

type Sum = "chargeSum" | "kelvinSum" | "scalarLayerSum";
const sums = new SimdModule<Sum>(exports);

/** One leaf as a kernel sees it. `places`, `sources` and `fields` hold a record for each point, `values` CHANNELS. */
export interface Leaf {
  count: number;
  /** The offset from the leaf's centre, and the normal. */
  places: Reals;
  values: Reals;
  expansions: Expansions;
  /** The kernel's constant for the leaf's group. */
  parameter: number;
}

export interface PointKernel {
  sum: Sum;
  /** The scalars of one source, and of the field at one target. */
  sourceSize: number;
  fieldSize: number;
  /** Adds the sources to a multipole expansion. `values` starts at zero. */
  expand(leaf: Leaf, sources: Reals, multipole: Reals): void;
  /** Adds the field of a local expansion. */
  evaluate(leaf: Leaf, local: Reals, fields: Reals): void;
}

/** The extra data of such a pass is the constant of each group. */
export type KernelPass = PassData<Float64Array>;

export function prepareKernel(kernel: PointKernel): (data: KernelPass) => (task: number) => void {
  return preparePass<Float64Array>(({ plan, sources, fields, extra }, expansions, capacity) => {
    const { precision, sources: from, targets: to = from } = plan, { sourceSize, fieldSize } = kernel;
    const values = simd.reals(precision, CHANNELS * capacity), sum = sums.routines(precision)[kernel.sum];
    const [targetRows, fieldRows, places, strengths] = [6, fieldSize, 6, sourceSize].map((width) =>
      sums.reals(precision, width * capacity)
    );
    const part = (array: Reals, width: number, { cells }: typeof from, cell: number): Reals =>
      array.subarray(
        width * cells[CELL * cell + FIRST],
        width * (cells[CELL * cell + FIRST] + pointCount(cells, cell)),
      );
    const leafOf = (tree: typeof from, cell: number): Leaf => ({
      count: pointCount(tree.cells, cell),
      places: part(tree.places, 6, tree, cell),
      values,
      expansions,
      parameter: extra[tree.cells[CELL * cell + GROUP]],
    });
    return {
      expand: (
        leaf,
        multipole,
      ) => (values.fill(0), kernel.expand(leafOf(from, leaf), part(sources, sourceSize, from, leaf), multipole)),
      begin(leaf, local): void {
        const own = leafOf(to, leaf), out = part(fields, fieldSize, to, leaf).fill(0);
        own.places.forEach((value, k) => targetRows[k % 6 * capacity + (k / 6 | 0)] = value);
        fieldRows.fill(0);
        if (local) kernel.evaluate(own, local, out);
      },
      addDirect(leaf, source): void {
        const a = to.balls, b = from.balls, t = 4 * leaf, s = 4 * source;
        places.set(part(from.places, 6, from, source)), strengths.set(part(sources, sourceSize, from, source));
        sum(
          pointCount(to.cells, leaf),
          capacity,
          targetRows.byteOffset,
          a[t] - b[s],
          a[t + 1] - b[s + 1],
          a[t + 2] - b[s + 2],
          pointCount(from.cells, source),
          places.byteOffset,
          strengths.byteOffset,
          fieldRows.byteOffset,
          extra[to.cells[CELL * leaf + GROUP]],
        );
      },
      finish(leaf): void {
        const out = part(fields, fieldSize, to, leaf);
        for (let k = 0; k < out.length; k++) out[k] += fieldRows[k % fieldSize * capacity + (k / fieldSize | 0)];
      },
    };
  });
}
