/**
 * Fast Fourier transforms of any length, in double precision. Complex arrays hold (re, im) pairs.
 * Forward is X[k] = sum_j x[j] exp(-2 pi i j k / n); the inverse has the other sign and divides by n.
 */
import { F64 } from "../arrays.ts";
import { withScratch } from "../simd/scratch.ts";
import { fftModule, planTile, type Tile, TILE_ROWS } from "./tile.ts";

export { fastLength } from "./tile.ts";

const { gatherRows, scatterRows, gatherColumns, scatterColumns, splitSpectra, joinSpectra } = fftModule.routines("f64");
/** Numbers that joinSpectra may read past the end of a spectrum. */
const OVERREAD = 6;

/** Transforms rows in scratch memory, without scaling: forward for sign 1, backward for -1. */
function transformRows(tile: Tile, address: number, n: number, rows: number, sign: number): void {
  for (let row = 0; row < rows; row += TILE_ROWS) {
    const count = Math.min(TILE_ROWS, rows - row), first = address + 16 * n * row;
    gatherRows(tile.input, first, n, count, sign);
    scatterRows(tile.run(), first, n, count, sign);
  }
}

/** Transforms complex sequences of one length in place. An array may hold any number of them, one after another. */
export class ComplexFft {
  #open: () => Tile;

  constructor(readonly length: number) {
    this.#open = planTile(length);
  }

  forward(values: Float64Array): Float64Array {
    return this.#transform(values, 1);
  }

  inverse(values: Float64Array): Float64Array {
    this.#transform(values, -1);
    for (let i = 0, scale = 1 / this.length; i < values.length; i++) values[i] *= scale;
    return values;
  }

  #transform(values: Float64Array, sign: number): Float64Array {
    return withScratch(() => {
      const size = 2 * this.length, tile = this.#open(), work = fftModule.array(F64, TILE_ROWS * size);
      for (let start = 0; start < values.length; start += work.length) {
        const part = values.subarray(start, start + work.length);
        work.set(part);
        transformRows(tile, work.byteOffset, this.length, part.length / size, sign);
        part.set(work.subarray(0, part.length));
      }
      return values;
    });
  }
}

/**
 * Transforms real grids of ny rows of nx values. A spectrum has the rows ky = 0 to floor(ny / 2), each of nx complex
 * numbers; the other rows follow by symmetry. A spectrum that is not symmetric is inverted as its symmetric part.
 */
export class RealFft2d {
  /** Complex numbers in a spectrum. */
  readonly modes: number;
  #alongX: () => Tile;
  #alongY: () => Tile;
  /** Grids of one row share a tile, which a single one would leave mostly empty. */
  #lines?: ComplexFft;

  constructor(readonly nx: number, readonly ny: number) {
    this.modes = nx * ((ny >> 1) + 1);
    this.#alongX = planTile(nx);
    this.#alongY = nx === ny ? this.#alongX : planTile(ny);
    if (ny === 1) this.#lines = new ComplexFft(nx);
  }

  /** Transforms one grid, or several that follow one another. */
  forward(grids: Float64Array, spectra?: Float64Array): Float64Array {
    const size = this.nx * this.ny,
      count = grids.length / size,
      result = spectra ?? new Float64Array(2 * this.modes * count);
    if (this.#lines) {
      for (let i = 0; i < grids.length; i++) result[2 * i] = grids[i], result[2 * i + 1] = 0;
      return this.#lines.forward(result);
    }
    this.#withWork(({ grid, spectrum, forward }) => {
      for (let k = 0; k < count; k++) {
        grid.set(grids.subarray(k * size, (k + 1) * size));
        forward();
        result.set(spectrum, k * spectrum.length);
      }
    });
    return result;
  }

  inverse(spectra: Float64Array, grids?: Float64Array): Float64Array {
    const size = 2 * this.modes,
      count = spectra.length / size,
      result = grids ?? new Float64Array(this.nx * this.ny * count);
    if (this.#lines) {
      const values = this.#lines.inverse(spectra.slice());
      for (let i = 0; i < result.length; i++) result[i] = values[2 * i];
      return result;
    }
    this.#withWork(({ grid, spectrum, inverse }) => {
      for (let k = 0; k < count; k++) {
        spectrum.set(spectra.subarray(k * size, (k + 1) * size));
        inverse();
        result.set(grid, k * grid.length);
      }
    });
    return result;
  }

  /** Multiplies each mode of a grid by a real number: a periodic convolution. `result` may be `values`. */
  filter(
    values: Float64Array,
    symbol: Float64Array,
    result: Float64Array = new Float64Array(values.length),
  ): Float64Array {
    this.#withWork(({ grid, spectrum, forward, inverse }) => {
      grid.set(values);
      forward();
      for (let k = 0; k < symbol.length; k++) spectrum[2 * k] *= symbol[k], spectrum[2 * k + 1] *= symbol[k];
      inverse();
      result.set(grid);
    });
    return result;
  }

  #withWork(
    work: (space: { grid: Float64Array; spectrum: Float64Array; forward(): void; inverse(): void }) => void,
  ): void {
    withScratch(() => {
      const { nx, ny, modes } = this, width = 2 * TILE_ROWS;
      const columns = this.#alongY(), rows = nx === ny ? columns : this.#alongX();
      const grid = fftModule.array(F64, nx * ny),
        spectrum = fftModule.array(F64, 2 * modes + OVERREAD).subarray(0, 2 * modes);
      work({
        grid,
        spectrum,
        forward(): void {
          for (let x = 0; x < nx; x += width) {
            gatherColumns(columns.input, grid.byteOffset + 8 * x, ny, nx, Math.min(width, nx - x));
            splitSpectra(columns.run(), spectrum.byteOffset + 16 * x, ny, nx, Math.min(width, nx - x));
          }
          transformRows(rows, spectrum.byteOffset, nx, modes / nx, 1);
        },
        inverse(): void {
          transformRows(rows, spectrum.byteOffset, nx, modes / nx, -1);
          for (let x = 0; x < nx; x += width) {
            joinSpectra(columns.input, spectrum.byteOffset + 16 * x, ny, nx, Math.min(width, nx - x));
            scatterColumns(columns.run(), grid.byteOffset + 8 * x, ny, nx, Math.min(width, nx - x), 1 / (nx * ny));
          }
        },
      });
    });
  }
}

/** The plain twin of ComplexFft.forward for one sequence: the defining sum. */
export function plainTransform(values: Float64Array): Float64Array {
  const n = values.length / 2, result = new Float64Array(2 * n);
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < n; j++) {
      const angle = -2 * Math.PI * (j * k % n) / n, c = Math.cos(angle), s = Math.sin(angle);
      result[2 * k] += c * values[2 * j] - s * values[2 * j + 1];
      result[2 * k + 1] += s * values[2 * j] + c * values[2 * j + 1];
    }
  }
  return result;
}
