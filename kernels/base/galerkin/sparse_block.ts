import { I32, type Precision, type Reals } from "../arrays.ts";
import { simd } from "../simd/mod.ts";

/**
 * A piece H of a symmetric matrix over slots, which stands for H + H'. It numbers its slots locally, those with rows
 * first. Row r has a 3 x 3 block for each of the columns from starts[r] up to starts[r + 1]; its values start at
 * 9 starts[r], and are three scalar rows in turn.
 */
export type SparseBlock = {
  /** The first of the panels that made its rows, and one past the last. */
  panels: [number, number];
  slots: Int32Array;
  starts: Int32Array;
  columns: Int32Array;
  values: Reals;
};

/** A piece of the near field. With `crack`, it is the self block of that flat crack and of all its twins. */
export type NearBlockMessage = { type: "near_block"; crack?: number } & SparseBlock;

export function precisionOf(values: Reals): Precision {
  return values instanceof Float32Array ? "f32" : "f64";
}

/** Copies a block to scratch memory. `multiply` then sets y = (H + H') x, both in the block's local numbering. */
export function loadBlock(block: SparseBlock): { x: Reals; y: Reals; multiply(): void } {
  const precision = precisionOf(block.values),
    size = 3 * block.slots.length,
    { sparseProduct } = simd.routines(precision);
  const [x, y, work] = [size, size, 2 * size + 32].map((length) => simd.reals(precision, length));
  const starts = simd.array(I32, block.starts), columns = simd.array(I32, block.columns);
  const addresses = [starts, columns, simd.reals(precision, block.values), x, y, work].map((array) => array.byteOffset);
  return {
    x,
    y,
    multiply(): void {
      y.fill(0);
      sparseProduct(block.starts.length - 1, ...addresses);
    },
  };
}
