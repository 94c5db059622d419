/** The forward transform of one tile: eight sequences side by side, laid out as assembly/passes.ts describes. */
import { F64 } from "../arrays.ts";
import { SimdModule } from "../simd/scratch.ts";
import * as exports from "./simd.wasm";

export const fftModule: SimdModule<
  | `radix${2 | 3 | 4 | 5 | "Odd"}`
  | `${"gather" | "scatter"}${"Rows" | "Columns"}`
  | `${"split" | "join"}Spectra`
  | "multiplyEntries"
> = new SimdModule(exports);

/** Complex sequences in a tile. */
export const TILE_ROWS = 8;
/** Above this prime factor, a convolution with a chirp is faster than a direct pass. */
const LARGEST_RADIX = 61;

/** Scratch memory for one length. `run` transforms the tile at `input` and returns the address of the result. */
export interface Tile {
  input: number;
  run(): number;
}

/** The least length of at least n whose only prime factors are 2 and 3. These transform fastest. */
export function fastLength(n: number): number {
  let best = Infinity;
  for (let odd = 1; odd < 3 * n; odd *= 3) {
    let length = odd;
    while (length < n) length *= 2;
    best = Math.min(best, length);
  }
  return best;
}

function radices(n: number): number[] {
  const found: number[] = [];
  for (; n % 4 === 0; n /= 4) found.push(4);
  for (let radix = 2; n > 1; radix++) for (; n % radix === 0; n /= radix) found.push(radix);
  return found;
}

/** exp(-2 pi i turns(k)) for k < n, as (re, im) pairs. */
function phases(n: number, turns: (k: number) => number): Float64Array {
  return Float64Array.from({ length: 2 * n }, (_, i) => (i % 2 ? Math.sin : Math.cos)(-2 * Math.PI * turns(i >> 1)));
}

/** Prepares transforms of length n. The function that it returns takes scratch memory. */
export function planTile(n: number): () => Tile {
  const factors = radices(n);
  if (factors.some((radix) => radix > LARGEST_RADIX)) return planChirp(n);
  const roots = phases(n, (k) => k / n), { radix2, radix3, radix4, radix5, radixOdd } = fftModule.routines("f64");
  const passes = factors.map((radix) => [radix2, radix3, radix4, radix5][radix - 2] ?? radixOdd);
  return () => {
    const table = fftModule.array(F64, roots).byteOffset;
    const [input, spare] = [0, 1].map(() => fftModule.array(F64, 2 * TILE_ROWS * n).byteOffset);
    return {
      input,
      run(): number {
        let source = input;
        for (let pass = 0, done = 1; pass < passes.length; done *= factors[pass++]) {
          const target = source === input ? spare : input;
          passes[pass](source, target, table, n / done / factors[pass], done, factors[pass]);
          source = target;
        }
        return source;
      },
    };
  };
}

/** Bluestein's method: X = c ((c x) * conj c) with c[k] = exp(-i pi k^2 / n), by transforms of a fast length. */
function planChirp(n: number): () => Tile {
  const length = fastLength(2 * n - 1), open = planTile(length), chirp = phases(n, (k) => k * k % (2 * n) / (2 * n));
  const { gatherRows, scatterRows, multiplyEntries } = fftModule.routines("f64");
  let filter: Float64Array | undefined;
  return () => {
    const { input, run } = open(), weights = fftModule.array(F64, filter ?? 2 * length);
    if (!filter) {
      for (let i = 0; i < 2 * n; i++) {
        weights[i] = weights[(2 * length - i + 2 * (i % 2)) % (2 * length)] = chirp[i] / length;
      }
      gatherRows(input, weights.byteOffset, length, 1, -1);
      scatterRows(run(), weights.byteOffset, length, 1, -1);
      filter = weights.slice();
    }
    const table = fftModule.array(F64, chirp).byteOffset, memory = new Uint8Array(weights.buffer);
    return {
      input,
      run(): number {
        multiplyEntries(input, table, n, length, 1);
        // The inverse transform is the forward one between two conjugations.
        const spectrum = run();
        multiplyEntries(spectrum, weights.byteOffset, length, length, -1);
        memory.copyWithin(input, spectrum, spectrum + 16 * TILE_ROWS * length);
        const result = run();
        multiplyEntries(result, table, n, n, -1);
        return result;
      },
    };
  };
}
