import { F64, shared } from "../base/arrays.ts";
import { loadBlock, type NearBlockMessage, type SparseBlock } from "../base/galerkin/sparse_block.ts";
import { defineJob, type Job, type Pool } from "../base/pool/mod.ts";
import type { SlotVector, SystemMessage } from "../base/system.ts";
import { componentCount, rotate, rotationTo, twinBatches } from "./twins.ts";

/** The stored part of the operator. */
export interface NearMatrix {
  blocks: SparseBlock[];
  /** The self block of each flat crack that is its own twin. */
  selfBlocks: Map<number, SparseBlock>;
  batches: number[][];
  /** Where each block's share of a product starts in `shares`. Blocks overlap, so their shares are summed afterwards. */
  offsets: number[];
  shares: Float64Array;
}

export function gatherNearMatrix(
  { panels }: SystemMessage,
  messages: NearBlockMessage[],
  owns: (panel: number) => boolean = () => true,
): NearMatrix {
  const blocks = messages.filter(({ crack }) => crack === undefined), offsets = [0];
  for (const { slots } of blocks) offsets.push(offsets.at(-1)! + 3 * slots.length);
  const selfBlocks = new Map(messages.flatMap((block) => block.crack === undefined ? [] : [[block.crack, block]]));
  return {
    blocks,
    selfBlocks,
    batches: twinBatches(panels.flatCracks, owns),
    offsets,
    shares: shared(F64, offsets.at(-1)!),
  };
}

export const multiplyNear: Job<
  { system: SystemMessage; near: NearMatrix; vector: SlotVector; product: SlotVector },
  void
> = defineJob(
  import.meta.url,
  "multiplyNear",
  ({ system: { panels: { flatCracks } }, near, vector, product }) => (task) => {
    if (task < near.blocks.length) {
      const { slots } = near.blocks[task], { x, y, multiply } = loadBlock(near.blocks[task]);
      for (let s = 0; s < slots.length; s++) for (let i = 0; i < 3; i++) x[3 * s + i] = vector[3 * slots[s] + i];
      multiply();
      return near.shares.set(y, near.offsets[task]);
    }
    const batch = near.batches[task - near.blocks.length],
      { twin: index } = flatCracks[batch[0]],
      twin = flatCracks[index];
    const { x, y, multiply } = loadBlock(near.selfBlocks.get(index)!), count = componentCount(twin);
    for (const crack of batch.map((k) => flatCracks[k])) {
      const rotation = rotationTo(crack, twin);
      rotate(rotation, false, 1, count, vector, 3 * crack.firstSlot, x, 0);
      multiply();
      rotate(rotation, true, crack.radii[0] / twin.radii[0], count, y, 0, product, 3 * crack.firstSlot);
    }
  },
);

/** Overwrites `product` with the near matrix times `vector`. Both must be shared. */
export async function nearProduct(
  pool: Pool,
  system: SystemMessage,
  near: NearMatrix,
  vector: SlotVector,
  product: SlotVector,
): Promise<void> {
  product.fill(0);
  await pool.run(multiplyNear, { system, near, vector, product }, near.blocks.length + near.batches.length);
  const { blocks, offsets, shares } = near;
  blocks.forEach(({ slots }, b) => {
    for (let s = 0, from = offsets[b]; s < slots.length; s++) {
      for (let i = 0; i < 3; i++) product[3 * slots[s] + i] += shares[from++];
    }
  });
}
