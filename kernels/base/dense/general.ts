/** Dense row-major matrices in double precision: products, and LU factors with partial pivoting. */
import { F64, roundUp } from "../arrays.ts";
import { simd, withScratch } from "../simd/mod.ts";
import { type Gemm, gemmFor } from "./blas.ts";

/** The largest matrix whose factors fit the scratch memory beside a block of right-hand sides. */
export const MAX_LU_SIZE = 10_000;
/** Recursion stops at the product kernel's width. */
const LEAF = 8;
/** Products and right-hand sides pass through scratch memory in blocks of this many rows or columns. */
const BLOCK = 512;
/** From this many multiplications on, a native BLAS repays the time to load it. */
const NATIVE_WORK = 2e9;

/** A block of a matrix in scratch memory, padded with zeros. */
function loadBlock(
  source: Float64Array,
  stride: number,
  row: number,
  column: number,
  rows: number,
  columns: number,
): Float64Array {
  const width = roundUp(columns, LEAF), block = simd.array(F64, roundUp(rows, LEAF) * width);
  for (let i = 0, from = row * stride + column; i < rows; i++, from += stride) {
    block.set(source.subarray(from, from + columns), i * width);
  }
  return block;
}

/** The product of an m x k and a k x n matrix. */
export function multiply(m: number, k: number, n: number, a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(m * n), gemm = gemmFor("f64", m * n * k > NATIVE_WORK);
  for (let j = 0; j < n; j += BLOCK) {
    withScratch(() => {
      const columns = Math.min(BLOCK, n - j), width = roundUp(columns, LEAF), right = loadBlock(b, n, 0, j, k, columns);
      for (let i = 0; i < m; i += BLOCK) {
        withScratch(() => {
          const rows = Math.min(BLOCK, m - i), out = simd.array(F64, roundUp(rows, LEAF) * width);
          gemm(
            roundUp(rows, LEAF),
            width,
            k,
            1,
            loadBlock(a, k, i, 0, rows, k),
            roundUp(k, LEAF),
            right,
            width,
            out,
            width,
          );
          for (let r = 0; r < rows; r++) product.set(out.subarray(r * width, r * width + columns), (i + r) * n + j);
        });
      }
    });
  }
  return product;
}

/** The product of a matrix and a vector. */
export function multiplyVector(matrix: Float64Array, vector: ArrayLike<number>): Float64Array {
  const n = vector.length, product = new Float64Array(matrix.length / n);
  for (let i = 0; i < product.length; i++) {
    let sum = 0;
    for (let j = 0, row = i * n; j < n; j++) sum += matrix[row + j] * vector[j];
    product[i] = sum;
  }
  return product;
}

/** P A = L U, padded with the identity to `stride` rows and columns. */
export interface Lu {
  size: number;
  stride: number;
  values: Float64Array;
  /** The row of A that is each row of P A. */
  rows: Int32Array;
  /** The sign of the determinant; 0 if a pivot vanished. */
  sign: number;
  /** The smallest pivot over the largest. Near rounding, the matrix is singular. */
  pivotRatio: number;
}

/** B := T^-1 B in rows `first` up to `end`, for the unit lower or the upper triangle T of `a`. */
function solveTriangle(
  gemm: Gemm,
  a: Float64Array,
  stride: number,
  upper: boolean,
  first: number,
  end: number,
  b: Float64Array,
  bStride: number,
  columns: number,
): void {
  if (end - first > LEAF) {
    const middle = first + roundUp((end - first) / 2, LEAF),
      [p, q, r, s] = upper ? [middle, end, first, middle] : [first, middle, middle, end];
    solveTriangle(gemm, a, stride, upper, p, q, b, bStride, columns);
    gemm(
      s - r,
      columns,
      q - p,
      -1,
      a.subarray(r * stride + p),
      stride,
      b.subarray(p * bStride),
      bStride,
      b.subarray(r * bStride),
      bStride,
    );
    return solveTriangle(gemm, a, stride, upper, r, s, b, bStride, columns);
  }
  for (let step = 0; step < LEAF; step++) {
    const i = upper ? end - 1 - step : first + step;
    for (let k = upper ? i + 1 : first; k < (upper ? end : i); k++) {
      for (let j = 0, factor = a[i * stride + k]; j < columns; j++) b[i * bStride + j] -= factor * b[k * bStride + j];
    }
    for (let j = 0, inverse = 1 / a[i * stride + i]; j < columns && upper; j++) b[i * bStride + j] *= inverse;
  }
}

export function factorLu(size: number, matrix: Float64Array): Lu {
  if (size > MAX_LU_SIZE) {
    throw new RangeError(`A dense matrix may have ${MAX_LU_SIZE} rows, but this one has ${size}.`);
  }
  return withScratch(() => {
    const n = roundUp(size, LEAF),
      a = loadBlock(matrix, size, 0, 0, size, size),
      rows = new Int32Array(n).map((_, i) => i);
    const gemm = gemmFor("f64", size ** 3 / 3 > NATIVE_WORK);
    let sign = 1, least = Infinity, most = 0;
    for (let i = size; i < n; i++) a[i * n + i] = 1;
    const eliminate = (k: number, end: number): void => {
      let best = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
      if (best !== k) {
        const row = a.slice(k * n, (k + 1) * n);
        a.copyWithin(k * n, best * n, (best + 1) * n).set(row, best * n);
        [rows[k], rows[best], sign] = [rows[best], rows[k], -sign];
      }
      const pivot = a[k * n + k];
      if (k < size) {
        sign *= Math.sign(pivot), least = Math.min(least, Math.abs(pivot)), most = Math.max(most, Math.abs(pivot));
      }
      for (let i = k + 1; i < n && pivot !== 0; i++) {
        for (let j = k + 1, factor = a[i * n + k] /= pivot; j < end; j++) a[i * n + j] -= factor * a[k * n + j];
      }
    };
    const factor = (first: number, end: number): void => {
      if (end - first <= LEAF) {
        for (let k = first; k < end; k++) eliminate(k, end);
        return;
      }
      const middle = first + roundUp((end - first) / 2, LEAF);
      factor(first, middle);
      solveTriangle(gemm, a, n, false, first, middle, a.subarray(middle), n, end - middle);
      gemm(
        n - middle,
        end - middle,
        middle - first,
        -1,
        a.subarray(middle * n + first),
        n,
        a.subarray(first * n + middle),
        n,
        a.subarray(middle * n + middle),
        n,
      );
      factor(middle, end);
    };
    factor(0, n);
    return { size, stride: n, values: a.slice(), rows, sign, pivotRatio: least / most };
  });
}

/** Solves A X = B, where B has `size` rows and any number of columns. */
export function solveLu({ size, stride, values, rows }: Lu, right: Float64Array): Float64Array {
  const count = right.length / size, x = new Float64Array(right.length);
  for (let i = 0; i < size; i++) x.set(right.subarray(rows[i] * count, (rows[i] + 1) * count), i * count);
  if (count === 1) {
    for (let step = 0; step < 2 * size; step++) {
      const forward = step < size, i = forward ? step : 2 * size - 1 - step;
      let sum = x[i];
      for (let k = forward ? 0 : i + 1, end = forward ? i : size; k < end; k++) sum -= values[i * stride + k] * x[k];
      x[i] = forward ? sum : sum / values[i * stride + i];
    }
    return x;
  }
  withScratch(() => {
    const a = simd.array(F64, values), gemm = gemmFor("f64", size * size * count > NATIVE_WORK);
    for (let j = 0; j < count; j += BLOCK) {
      withScratch(() => {
        const columns = Math.min(BLOCK, count - j),
          width = roundUp(columns, LEAF),
          b = loadBlock(x, count, 0, j, size, columns);
        for (const upper of [false, true]) solveTriangle(gemm, a, stride, upper, 0, stride, b, width, width);
        for (let i = 0; i < size; i++) x.set(b.subarray(i * width, i * width + columns), i * count + j);
      });
    }
  });
  return x;
}
