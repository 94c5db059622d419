import { F64, range, shared } from "../base/arrays.ts";
import {
  createSymmetric,
  factorSymmetric,
  loadSymmetric,
  rowStart,
  type SymmetricMatrix,
} from "../base/dense/symmetric.ts";
import { defineJob, type Job, type Pool } from "../base/pool/mod.ts";
import type { SystemMessage } from "../base/system.ts";

import type { NearMatrix } from "./near_product.ts";
import type { Subdomain } from "./partition.ts";
import { type Formation, formMatrices, scatter } from "./subdomain_matrix.ts";
import { componentCount, rotate, rotationTo } from "./twins.ts";

/** The diagonal blocks of the global system: one for each subdomain, and one for each shape of flat crack. */
export interface DiagonalBlocks {
  factored: boolean;
  subdomains: Subdomain[];
  matrices: SymmetricMatrix[];
  crackMatrices: Map<number, SymmetricMatrix>;
}

export const formCrackMatrices: Job<
  { system: SystemMessage; near: NearMatrix; twins: number[]; factor: boolean },
  SymmetricMatrix
> = defineJob(
  import.meta.url,
  "formCrackMatrices",
  ({ system, near, twins, factor }) => (task) => {
    const block = near.selfBlocks.get(twins[task])!,
      size = 3 * block.slots.length,
      matrix = createSymmetric(size, system.accuracy.precision);
    scatter(block, range(0, size), new Float64Array(size).fill(1), matrix);
    if (factor) factorSymmetric(matrix);
    return matrix;
  },
);

export async function formDiagonalBlocks(
  pool: Pool,
  data: Formation,
  subdomains: Subdomain[],
): Promise<DiagonalBlocks> {
  const twins = [...data.near.selfBlocks.keys()],
    cracks = await pool.run(formCrackMatrices, { ...data, twins }, twins.length);
  const crackMatrices = new Map(twins.map((twin, k) => [twin, cracks[k]]));
  return pool.keep({
    factored: data.factor,
    subdomains,
    matrices: await formMatrices(pool, data, subdomains),
    crackMatrices,
  });
}

export const applyDiagonal: Job<
  { system: SystemMessage; near: NearMatrix; blocks: DiagonalBlocks; vector: Float64Array; result: Float64Array },
  void
> = defineJob(
  import.meta.url,
  "applyDiagonal",
  ({ system: { panels: { flatCracks }, unknowns: { index, factor } }, near, blocks, vector, result }) => (task) => {
    const { subdomains, factored } = blocks, action = factored ? "solve" : "multiply";
    if (task < subdomains.length) {
      // The largest come last in the list, and should start first.
      const which = subdomains.length - 1 - task,
        { unknowns, owned } = subdomains[which],
        matrix = loadSymmetric(blocks.matrices[which]);
      unknowns.forEach((unknown, row) => matrix.x[row] = vector[unknown]);
      matrix[action]();
      return unknowns.forEach((unknown, row) => owned[row] && (result[unknown] = matrix.x[row]));
    }
    const batch = near.batches[task - subdomains.length].map((k) => flatCracks[k]), twin = flatCracks[batch[0].twin];
    const matrix = loadSymmetric(blocks.crackMatrices.get(batch[0].twin)!),
      { x } = matrix,
      count = componentCount(twin);
    for (const crack of batch) {
      const rotation = rotationTo(crack, twin),
        first = index[3 * crack.firstSlot],
        size = crack.radii[0] / twin.radii[0];
      const weigh = (): void => {
        for (let k = 0; k < count; k++) {
          x[k] *= factored ? 1 / factor[crack.firstSlot + (k / 3 | 0)] : factor[crack.firstSlot + (k / 3 | 0)];
        }
      };
      rotate(rotation, false, 1, count, vector, first, x, 0);
      weigh();
      matrix[action]();
      weigh();
      rotate(rotation, true, factored ? 1 / size : size, count, x, 0, result, first);
    }
  },
);

/** Solves with the blocks if they are factored, and multiplies by them if not. */
export function diagonalMap(
  pool: Pool,
  system: SystemMessage,
  near: NearMatrix,
  blocks: DiagonalBlocks,
): (vector: Float64Array) => Promise<Float64Array> {
  const [input, result] = [0, 1].map(() => shared(F64, system.unknowns.count));
  return async (vector) => {
    input.set(vector);
    await pool.run(
      applyDiagonal,
      { system, near, blocks, vector: input, result },
      blocks.subdomains.length + near.batches.length,
    );
    return result.slice();
  };
}

/** The diagonal of blocks that are not factored. */
export function diagonalOf(
  { panels: { flatCracks }, unknowns: { count, index, factor } }: SystemMessage,
  blocks: DiagonalBlocks,
): Float64Array {
  const diagonal = new Float64Array(count);
  blocks.subdomains.forEach(({ unknowns }, k) =>
    unknowns.forEach((unknown, row) => diagonal[unknown] = blocks.matrices[k].values[rowStart(row) + row])
  );
  for (const crack of flatCracks.filter(({ twin }) => blocks.crackMatrices.has(twin))) {
    const twin = flatCracks[crack.twin],
      r = rotationTo(crack, twin),
      { values } = blocks.crackMatrices.get(crack.twin)!;
    for (let k = 0; k < componentCount(crack); k++) {
      const i = k % 3, base = k - i, scale = factor[crack.firstSlot + base / 3] ** 2 * crack.radii[0] / twin.radii[0];
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b <= a; b++) {
          diagonal[index[3 * crack.firstSlot] + k] += (a === b ? 1 : 2) * scale * r[3 * a + i] * r[3 * b + i] *
            values[rowStart(base + a) + base + b];
        }
      }
    }
  }
  return diagonal;
}
