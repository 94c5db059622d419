/** Dense symmetric matrices, and their factors L S L' with S = +-1. Saddle-point matrices need no pivoting for that. */
import { type Precision, type Reals, realType, roundUp, shared } from "../arrays.ts";
import { defineJob, type Job, type Pool } from "../pool/mod.ts";
import { simd, withScratch } from "../simd/mod.ts";
import { type Gemm, gemmFor } from "./blas.ts";

/** Rows in a strip: a multiple of the product kernel's 4 x 8 tile, small enough to waste little on one crack. */
const TILE = 48;
/** Strips that a sweep eliminates together, so that each lower strip is copied in once for all of them. */
const PANEL = 8;
/** From this size on, a native BLAS repays the time to load it. */
const NATIVE_SIZE = 1500;

/**
 * The lower triangle in strips of TILE rows, each row-major and reaching to the end of its diagonal tile, and after
 * them the signs S. Once factored, diagonal tiles hold the inverses of those of L.
 */
export interface SymmetricMatrix {
  size: number;
  precision: Precision;
  values: Reals;
}

function stripStart(strip: number): number {
  return TILE * TILE * strip * (strip + 1) / 2;
}

/** Where the entry (row, 0) is. Entries (row, column <= row) follow it. */
export function rowStart(row: number): number {
  const strip = Math.floor(row / TILE);
  return stripStart(strip) + (row - TILE * strip) * TILE * (strip + 1);
}

export function createSymmetric(size: number, precision: Precision): SymmetricMatrix {
  const padded = roundUp(size, TILE), values = shared(realType(precision), stripStart(padded / TILE) + padded);
  for (let row = size; row < padded; row++) values[rowStart(row) + row] = 1;
  return { size, precision, values };
}

/** Eliminates with the strips of one panel. It lasts as long as the enclosing `withScratch`. */
class Sweep {
  #strip: Reals;
  #tile: Reals;
  /** For each pivot strip j: S L_j' before its diagonal tile, and then L_jj^-T S. */
  #pivots: Reals[] = [];
  #signs: Reals;
  #gemm: Gemm;

  constructor(private matrix: SymmetricMatrix, private first: number) {
    const { size, precision, values } = matrix, width = TILE * (first + PANEL);
    this.#strip = simd.reals(precision, TILE * width);
    this.#tile = simd.reals(precision, TILE * TILE);
    this.#signs = values.subarray(stripStart(Math.ceil(size / TILE)));
    this.#gemm = gemmFor(precision, size >= NATIVE_SIZE);
  }

  /** Takes a finished strip as the next pivot. */
  addPivot(j: number): void {
    const length = TILE * (j + 1), pivot = simd.reals(this.matrix.precision, TILE * length), signs = this.#signs;
    const { values } = this.matrix, start = stripStart(j);
    for (let from = 0; from < length; from += TILE) {
      for (let row = 0; row < TILE; row++) {
        for (let k = from; k < from + TILE; k++) {
          pivot[TILE * k + row] = values[start + row * length + k] * signs[k < TILE * j ? k : TILE * j + row];
        }
      }
    }
    this.#pivots.push(pivot);
  }

  /** Turns the tiles of strip i under the pivots taken so far into those of L. */
  eliminate(i: number): void {
    const { values } = this.matrix,
      strip = this.#strip,
      tile = this.#tile,
      length = TILE * (i + 1),
      start = stripStart(i);
    const done = TILE * this.first, width = done + TILE * this.#pivots.length;
    for (let row = 0; row < TILE; row++) {
      strip.set(values.subarray(start + row * length, start + row * length + width), row * width);
    }
    this.#pivots.forEach((pivot, p) => {
      const column = done + TILE * p;
      for (let row = 0, at = column; row < TILE; row++, at += width) {
        for (let k = 0; k < TILE; k++) tile[TILE * row + k] = strip[at + k], strip[at + k] = 0;
      }
      if (column > 0) this.#gemm(TILE, TILE, column, -1, strip, width, pivot, TILE, tile, TILE);
      this.#gemm(TILE, TILE, TILE, 1, tile, TILE, pivot.subarray(TILE * column), TILE, strip.subarray(column), width);
    });
    for (let row = 0; row < TILE; row++) {
      values.set(strip.subarray(row * width + done, (row + 1) * width), start + row * length + done);
    }
  }

  /** Finishes the strips of the panel itself. */
  factorPanel(): void {
    const { values, size } = this.matrix, tile = this.#tile, signs = this.#signs;
    for (let j = this.first; j < Math.min(this.first + PANEL, size / TILE); j++) {
      this.eliminate(j);
      this.addPivot(j);
      const column = TILE * j,
        pivot = this.#pivots.at(-1)!,
        at = (row: number): number => rowStart(column + row) + column;
      for (let row = 0; row < TILE; row++) tile.set(values.subarray(at(row), at(row) + TILE), TILE * row);
      if (j > 0) this.#gemm(TILE, TILE, column, -1, this.#strip, column, pivot, TILE, tile, TILE);
      const inverse = invertFactor(tile, signs.subarray(column));
      for (let row = 0; row < TILE; row++) {
        values.set(inverse.subarray(TILE * row, TILE * (row + 1)), at(row));
        for (let k = 0; k < TILE; k++) pivot[TILE * (column + k) + row] = inverse[TILE * row + k] * signs[column + row];
      }
    }
  }
}

const lower = new Float64Array(TILE * TILE), inverse = new Float64Array(TILE * TILE);

/** Factors one tile, writes its signs, and returns the inverse of its L. */
function invertFactor(tile: Reals, signs: Reals): Float64Array {
  inverse.fill(0);
  for (let i = 0; i < TILE; i++) {
    const row = TILE * i;
    for (let j = 0; j <= i; j++) {
      let sum = tile[row + j];
      for (let k = 0; k < j; k++) sum -= lower[row + k] * lower[TILE * j + k] * signs[k];
      if (j < i) lower[row + j] = sum * signs[j] / lower[TILE * j + j];
      // A pivot lost in rounding is replaced by the rounding's own size.
      else {signs[i] = sum < 0 ? -1 : 1,
          lower[row + i] = Math.sqrt(Math.abs(sum) || 1e-7 * Math.abs(tile[row + i]) || 1);}
    }
    inverse[row + i] = 1 / lower[row + i];
    for (let k = 0; k < i; k++) {
      for (let j = 0, factor = lower[row + k] / lower[row + i]; j <= k; j++) {
        inverse[row + j] -= factor * inverse[TILE * k + j];
      }
    }
  }
  return inverse;
}

/** Factors in place, on this thread. */
export function factorSymmetric(matrix: SymmetricMatrix): void {
  for (let first = 0; first < matrix.size / TILE; first += PANEL) {
    withScratch(() => {
      const sweep = new Sweep(matrix, first);
      sweep.factorPanel();
      for (let i = first + PANEL; i < matrix.size / TILE; i++) sweep.eliminate(i);
    });
  }
}

export const eliminateStrips: Job<{ matrix: SymmetricMatrix; first: number }, void> = defineJob(
  import.meta.url,
  "eliminateStrips",
  ({ matrix, first }) => {
    const sweep = new Sweep(matrix, first);
    for (let j = first; j < first + PANEL; j++) sweep.addPivot(j);
    return (task) => sweep.eliminate(first + PANEL + task);
  },
);

/** Factors in place, on all threads. */
export async function factorInParallel(pool: Pool, matrix: SymmetricMatrix): Promise<void> {
  for (let first = 0, strips = Math.ceil(matrix.size / TILE); first < strips; first += PANEL) {
    withScratch(() => new Sweep(matrix, first).factorPanel());
    await pool.run(eliminateStrips, { matrix, first }, Math.max(0, strips - first - PANEL));
  }
}

/** A matrix up to this size is copied to scratch memory once, and a larger one strip by strip at each use. */
const RESIDENT_ENTRIES = 2 ** 22;

/** Works on the vector `x` in place: `solve` with a factored matrix, `multiply` with one that is not. */
export function loadSymmetric(
  { size, precision, values }: SymmetricMatrix,
): { x: Reals; solve(): void; multiply(): void } {
  const strips = Math.ceil(size / TILE),
    { gemv, gemvTransposed } = simd.routines(precision),
    bytes = values.BYTES_PER_ELEMENT;
  const resident = values.length <= RESIDENT_ENTRIES,
    copy = simd.reals(precision, resident ? values : TILE * TILE * strips);
  const x = simd.reals(precision, TILE * strips),
    y = simd.reals(precision, TILE * strips),
    signs = values.subarray(stripStart(strips));
  const address = (i: number): number => {
    if (!resident) copy.set(values.subarray(stripStart(i), stripStart(i + 1)));
    return copy.byteOffset + (resident ? bytes * stripStart(i) : 0);
  };
  return {
    x,
    solve(): void {
      y.fill(0);
      for (let i = 0; i < strips; i++) {
        const strip = address(i), before = TILE * i, own = bytes * before;
        gemv(TILE, before, -1, strip, before + TILE, y.byteOffset, x.byteOffset + own);
        gemv(TILE, TILE, 1, strip + own, before + TILE, x.byteOffset + own, y.byteOffset + own);
      }
      for (let k = 0; k < y.length; k++) y[k] *= signs[k];
      x.fill(0);
      for (let i = strips - 1; i >= 0; i--) {
        const strip = address(i), before = TILE * i, own = bytes * before;
        gemvTransposed(TILE, TILE, 1, strip + own, before + TILE, y.byteOffset + own, x.byteOffset + own);
        gemvTransposed(TILE, before, -1, strip, before + TILE, x.byteOffset + own, y.byteOffset);
      }
    },
    multiply(): void {
      for (let row = 0; row < y.length; row++) y[row] = -values[rowStart(row) + row] * x[row];
      for (let i = 0; i < strips; i++) {
        const strip = address(i), length = TILE * (i + 1), own = bytes * TILE * i;
        gemv(TILE, length, 1, strip, length, x.byteOffset, y.byteOffset + own);
        gemvTransposed(TILE, length, 1, strip, length, x.byteOffset + own, y.byteOffset);
      }
      x.set(y);
    },
  };
}
