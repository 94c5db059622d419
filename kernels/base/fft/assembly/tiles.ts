// Copies between grids and the tiles of passes.ts. Complex grids hold (re, im) pairs, row by row.
// A tile takes 8 complex rows, or 16 real columns: each block has two columns as real parts and two as imaginary parts.
import { add, all, mul, sub } from "../../simd/assembly/lanes";

const ENTRY = 128, BLOCK = 32;

function low(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}
function high(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Takes `rows` rows of n complex numbers, with imaginary parts times `sign`. */
export function gatherRows(tile: usize, grid: usize, n: i32, rows: i32, sign: f64): void {
  for (let row = 0; row < rows; row += 2) {
    const first = grid + 16 * n * row, second = row + 1 < rows ? first + 16 * n : first;
    for (let k = 0, at = tile + 16 * row; k < n; k++, at += ENTRY) {
      const a = v128.load(first + 16 * k), b = v128.load(second + 16 * k);
      v128.store(at, low(a, b));
      v128.store(at, mul<f64>(all<f64>(sign), high(a, b)), 16);
    }
  }
}

/** The reverse of gatherRows. */
export function scatterRows(tile: usize, grid: usize, n: i32, rows: i32, sign: f64): void {
  for (let row = 0; row < rows; row += 2) {
    const first = grid + 16 * n * row, second = row + 1 < rows ? first + 16 * n : first;
    for (let k = 0, at = tile + 16 * row; k < n; k++, at += ENTRY) {
      const re = v128.load(at), im = mul<f64>(all<f64>(sign), v128.load(at, 16));
      v128.store(second + 16 * k, high(re, im));
      v128.store(first + 16 * k, low(re, im));
    }
  }
}

/** Takes real columns of length n from a grid `width` wide. It reads up to three numbers past a row's end. */
export function gatherColumns(tile: usize, grid: usize, n: i32, width: i32, columns: i32): void {
  for (let k = 0; k < n; k++, tile += ENTRY, grid += 8 * width) {
    for (let at = 0; at < 8 * columns; at += BLOCK) {
      v128.store(tile + at, v128.load(grid + at));
      v128.store(tile + at, v128.load(grid + at, 16), 16);
    }
  }
}

/** The reverse of gatherColumns, for the conjugate of the tile times `scale`. */
export function scatterColumns(tile: usize, grid: usize, n: i32, width: i32, columns: i32, scale: f64): void {
  const whole = columns & ~3;
  for (let k = 0; k < n; k++, tile += ENTRY, grid += 8 * width) {
    for (let at = 0; at < 8 * whole; at += BLOCK) {
      v128.store(grid + at, mul<f64>(all<f64>(scale), v128.load(tile + at)));
      v128.store(grid + at, mul<f64>(all<f64>(-scale), v128.load(tile + at, 16)), 16);
    }
    for (let c = whole; c < columns; c++) store<f64>(grid + 8 * c, (c & 2 ? -scale : scale) * load<f64>(tile + 8 * c));
  }
}

/** From Z, the transform of a + i b, writes A = (Z[k] + conj Z[n - k]) / 2 and B = (Z[k] - conj Z[n - k]) / 2i. */
export function splitSpectra(tile: usize, grid: usize, n: i32, width: i32, columns: i32): void {
  const half = all<f64>(0.5);
  for (let k = 0; 2 * k <= n; k++, grid += 16 * width) {
    const here = tile + k * ENTRY, mirror = tile + (k == 0 ? 0 : n - k) * ENTRY;
    for (let c = 0; c < columns; c += 4) {
      const zr = mul<f64>(half, v128.load(here + 8 * c)), zi = mul<f64>(half, v128.load(here + 8 * c, 16));
      const mr = mul<f64>(half, v128.load(mirror + 8 * c)), mi = mul<f64>(half, v128.load(mirror + 8 * c, 16));
      const ar = add<f64>(zr, mr), ai = sub<f64>(zi, mi), br = add<f64>(zi, mi), bi = sub<f64>(mr, zr);
      v128.store(grid + 16 * c, low(ar, ai));
      if (c + 1 < columns) v128.store(grid + 16 * c, high(ar, ai), 16);
      if (c + 2 < columns) v128.store(grid + 16 * c, low(br, bi), 32);
      if (c + 3 < columns) v128.store(grid + 16 * c, high(br, bi), 48);
    }
  }
}

/** The reverse of splitSpectra, giving conj Z. It reads up to three complex numbers past a row's end. */
export function joinSpectra(tile: usize, grid: usize, n: i32, width: i32, columns: i32): void {
  for (let k = 0; 2 * k <= n; k++, grid += 16 * width) {
    const here = tile + k * ENTRY, mirror = tile + (k == 0 ? 0 : n - k) * ENTRY;
    // An entry that is its own mirror image is real.
    const keep = all<f64>(here == mirror ? 0 : 1);
    for (let c = 0; c < columns; c += 4) {
      const at = grid + 16 * c, a0 = v128.load(at), a1 = v128.load(at, 16);
      const b0 = v128.load(at, 32), b1 = v128.load(at, 48);
      const ar = low(a0, a1), ai = mul<f64>(keep, high(a0, a1)), br = low(b0, b1), bi = mul<f64>(keep, high(b0, b1));
      v128.store(here + 8 * c, sub<f64>(ar, bi));
      v128.store(here + 8 * c, f64x2.neg(add<f64>(ai, br)), 16);
      v128.store(mirror + 8 * c, add<f64>(ar, bi));
      v128.store(mirror + 8 * c, sub<f64>(ai, br), 16);
    }
  }
}
