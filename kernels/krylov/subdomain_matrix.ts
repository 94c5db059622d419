/** The principal submatrices of the global system: the stored near field plus the point sums, pair by pair. */
import {
  createSymmetric,
  factorInParallel,
  factorSymmetric,
  rowStart,
  type SymmetricMatrix,
} from "../base/dense/symmetric.ts";
import { listAt, type Lists } from "../base/arrays.ts";
import { SHAPES } from "../base/elements.ts";
import { Assembler } from "../base/galerkin/assembler.ts";
import type { SparseBlock } from "../base/galerkin/sparse_block.ts";
import { defineJob, type Job, type Pool } from "../base/pool/mod.ts";
import { withScratch } from "../base/simd/mod.ts";
import { type SystemMessage, tiedSlots } from "../base/system.ts";
import type { Anchor } from "./anchors.ts";
import type { NearMatrix } from "./near_product.ts";
import type { Subdomain } from "./partition.ts";

/** Pairs of functions in one batch of point sums. Each takes about a hundred bytes until it is added. */
const PAIRS_PER_BATCH = 400_000;
/** From this size on, all threads work on one subdomain together. */
const PARALLEL_SIZE = 2500;

/** Adds (H + H') to a matrix. Component k of the block's slots adds `weights[k]` times itself to row `rows[k]`, if any. */
export function scatter(
  { starts, columns, values }: SparseBlock,
  rows: Int32Array,
  weights: Float64Array,
  matrix: SymmetricMatrix,
  other = { rows, weights },
): void {
  const out = matrix.values,
    offsets = Float64Array.from(other.rows, rowStart),
    targets = other.rows,
    factors = other.weights;
  for (let k = 0; k < 3 * (starts.length - 1); k++) {
    const row = rows[k], first = starts[k / 3 | 0], count = starts[(k / 3 | 0) + 1] - first;
    if (row < 0) continue;
    const offset = rowStart(row), weight = weights[k];
    for (let j = 0, from = 9 * first + 3 * count * (k % 3); j < count; j++) {
      for (let c = 3 * columns[first + j], end = c + 3; c < end; c++, from++) {
        const column = targets[c];
        if (column < 0) continue;
        const value = weight * factors[c] * values[from];
        if (column < row) out[offset + column] += value;
        else out[offsets[c] + row] += column === row ? 2 * value : value;
      }
    }
  }
}

/** Builds the matrix of one subdomain. */
class SubdomainMatrix {
  readonly matrix: SymmetricMatrix;
  #rowOf: Map<number, number>;
  #tied: Map<number, number[]>;

  constructor(private system: SystemMessage, subdomain: Subdomain) {
    this.matrix = createSymmetric(subdomain.unknowns.length, system.accuracy.precision);
    this.#rowOf = new Map(Array.from(subdomain.unknowns, (unknown, row) => [unknown, row]));
    this.#tied = tiedSlots(system.unknowns);
  }

  add(block: SparseBlock): void {
    const { index, factor } = this.system.unknowns, { slots } = block;
    // A tied slot is one unknown minus another, so a block with ties is added term by term.
    const terms = (slots.some((slot) => this.#tied.has(slot)) ? [0, 1] : [0]).map((term) => {
      const rows = new Int32Array(3 * slots.length).fill(-1), weights = new Float64Array(rows.length);
      slots.forEach((own, s) => {
        const slot = this.#tied.get(own)?.[term] ?? (term ? -1 : own);
        for (let i = 0; i < 3 && slot >= 0; i++) {
          rows[3 * s + i] = this.#rowOf.get(index[3 * slot + i]) ?? -1,
            weights[3 * s + i] = term ? -factor[slot] : factor[slot];
        }
      });
      return { rows, weights };
    });
    for (const { rows, weights } of terms) for (const other of terms) scatter(block, rows, weights, this.matrix, other);
  }

  addAnchor({ unknowns, vectors }: Anchor): void {
    const members = Array.from(unknowns, (unknown, k) => [this.#rowOf.get(unknown) ?? -1, k]).filter(([row]) =>
      row >= 0
    ).sort((a, b) => a[0] - b[0]);
    const rows = Int32Array.from(members, ([row]) => row), { values } = this.matrix;
    const parts = vectors.map((vector) => Float64Array.from(members, ([, k]) => vector[k]));
    rows.forEach((row, i) => {
      for (const part of parts) {
        for (let j = 0, start = rowStart(row), own = part[i]; j <= i; j++) values[start + rows[j]] += own * part[j];
      }
    });
  }
}

/** Runs of a subdomain's panels, as indices into its list, whose point sums make one sparse block each. */
function batchesOf(
  { panels: { zone, dense, kinds } }: SystemMessage,
  { panels }: Subdomain,
): [number, number, number][] {
  const batches: [number, number, number][] = [], { nodeCount, tractionCount } = SHAPES[kinds[panels[0]]];
  const most = PAIRS_PER_BATCH / (nodeCount + tractionCount) ** 2;
  for (let first = 0, end = 0, zoneStart = 0; first < panels.length; first = end) {
    if (zone[panels[first]] !== zone[panels[zoneStart]]) zoneStart = first;
    do end++; while (
      end < panels.length && zone[panels[end]] === zone[panels[first]] &&
      (end - first) * (end - zoneStart) < most
    );
    if (!dense[zone[panels[first]]]) batches.push([zoneStart, first, end]);
  }
  return batches;
}

function pointSums(
  assembler: Assembler,
  { panels }: Subdomain,
  [zoneStart, first, end]: [number, number, number],
): SparseBlock {
  return assembler.assemble(
    panels.subarray(first, end),
    (panel) => panels.subarray(zoneStart, panels.indexOf(panel) + 1),
    "points",
  );
}

export const sumPoints: Job<
  { system: SystemMessage; subdomain: Subdomain; batches: [number, number, number][]; buffers: SharedArrayBuffer[] },
  SparseBlock
> = defineJob(
  import.meta.url,
  "sumPoints",
  ({ system, subdomain, batches, buffers }) => (task) => {
    const memory = (bytes: number): ArrayBufferLike =>
      bytes <= buffers[task].byteLength ? buffers[task] : new ArrayBuffer(bytes);
    return pointSums(new Assembler(system.panels, system.accuracy, memory), subdomain, batches[task]);
  },
);

/** What the matrices of a preconditioner are formed from. */
export interface Formation {
  system: SystemMessage;
  near: NearMatrix;
  anchors: Anchor[];
  factor: boolean;
  partners: Lists;
  /** Where the work is divided among ranks: 1 for the panels whose near field is stored here. */
  stored?: Uint8Array;
}

function startMatrix({ system, near, anchors, partners, stored }: Formation, subdomain: Subdomain): SubdomainMatrix {
  const builder = new SubdomainMatrix(system, subdomain), { panels } = subdomain;
  for (const block of near.blocks) {
    const [first, end] = block.panels;
    if (first <= panels.at(-1)! && end > panels[0] && panels.some((panel) => panel >= first && panel < end)) {
      builder.add(block);
    }
  }
  // What other ranks store is integrated again, which costs less than asking for it would.
  const members = new Set(panels),
    { zone, dense } = system.panels,
    elsewhere = panels.filter((panel) => stored?.[panel] === 0);
  for (const tests of Map.groupBy(elsewhere, (panel, k) => `${zone[panel]} ${k >> 7}`).values()) {
    const partnersOf = (panel: number): Int32Array => listAt(partners, panel).filter((other) => members.has(other));
    builder.add(
      withScratch(() =>
        new Assembler(system.panels, system.accuracy).assemble(
          tests,
          partnersOf,
          dense[zone[tests[0]]] ? "exact" : "correction",
        )
      ),
    );
  }
  for (const anchor of anchors) builder.addAnchor(anchor);
  return builder;
}

export const formSmallMatrices: Job<Formation & { subdomains: Subdomain[] }, SymmetricMatrix> = defineJob(
  import.meta.url,
  "formSmallMatrices",
  (data) => {
    const assembler = new Assembler(data.system.panels, data.system.accuracy);
    return (task) => {
      const subdomain = data.subdomains[task], builder = startMatrix(data, subdomain);
      for (const batch of batchesOf(data.system, subdomain)) builder.add(pointSums(assembler, subdomain, batch));
      if (data.factor) factorSymmetric(builder.matrix);
      return builder.matrix;
    };
  },
);

/** The matrix of each subdomain, factored if asked. */
export async function formMatrices(pool: Pool, data: Formation, subdomains: Subdomain[]): Promise<SymmetricMatrix[]> {
  const small = subdomains.filter(({ unknowns }) => unknowns.length < PARALLEL_SIZE), { system } = data;
  const formed = await pool.run(formSmallMatrices, { ...data, subdomains: small }, small.length);
  const matrices = new Map(small.map((subdomain, k) => [subdomain, formed[k]]));
  // Batches return in buffers that are used again: copies between threads would pile up as garbage.
  const large = subdomains.filter((candidate) => !matrices.has(candidate)), length = large.length && 4 * pool.threads;
  const buffers = Array.from({ length }, () => new SharedArrayBuffer(80 * PAIRS_PER_BATCH));
  for (const subdomain of large) {
    const builder = startMatrix(data, subdomain), all = batchesOf(system, subdomain);
    while (all.length > 0) {
      const batches = all.splice(0, buffers.length);
      for (const block of await pool.run(sumPoints, { system, subdomain, batches, buffers }, batches.length)) {
        builder.add(block);
      }
    }
    if (data.factor) await factorInParallel(pool, builder.matrix);
    matrices.set(subdomain, builder.matrix);
  }
  return subdomains.map((subdomain) => matrices.get(subdomain)!);
}
