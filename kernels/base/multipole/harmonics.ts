/**
 * Real regular solid harmonics S, with degree n and order m at index n^2 + n + m (cosines for m >= 0, sines below),
 * normalised so that 1 / |x - y| = sum S(y) S(x) / |x|^(2 n + 1). Rotations are orthogonal matrices in this basis.
 */
import { gaussRule } from "../gauss.ts";

/** For each row, its columns in ascending order with their values. */
export type SparseRows = [number, number][][];

const recurrences: Float64Array[] = [];

/** Two numbers for each (n, m >= 0): the seed where n = m, and else a, b of S(n) = a z S(n-1) - b r^2 S(n-2). */
export function recurrence(order: number): Float64Array {
  if (recurrences[order]) return recurrences[order];
  const table = new Float64Array(2 * (order + 1) ** 2);
  for (let m = 0, seed = 1; m <= order; m++) {
    if (m > 1) seed *= Math.sqrt((2 * m - 1) / (2 * m));
    table[2 * (m * m + 2 * m)] = seed;
    for (let n = m + 1; n <= order; n++) {
      const root = Math.sqrt(n * n - m * m), k = 2 * (n * n + n + m);
      table[k] = (2 * n - 1) / root, table[k + 1] = Math.sqrt((n - 1) ** 2 - m * m) / root;
    }
  }
  return recurrences[order] = table;
}

/** The plain twin of the SIMD routine `harmonics`, for one point. */
export function plainHarmonics(order: number, x: number, y: number, z: number): Float64Array {
  const table = recurrence(order), values = new Float64Array((order + 1) ** 2), square = x * x + y * y + z * z;
  for (let m = 0, real = 1, imaginary = 0; m <= order; m++) {
    for (let n = m, current = table[2 * (m * m + 2 * m)], previous = 0; n <= order; n++) {
      const k = 2 * (n * n + n + m), next = n > m ? table[k] * z * current - table[k + 1] * square * previous : current;
      if (n > m) previous = current, current = next;
      values[n * n + n - m] = current * imaginary;
      values[n * n + n + m] = current * real;
    }
    const next = real * x - imaginary * y;
    imaginary = real * y + imaginary * x, real = next;
  }
  return values;
}

function build(order: number, row: (n: number, m: number) => [number, number, number][]): SparseRows {
  const rows: SparseRows = [];
  for (let n = 0; n <= order; n++) {
    for (let m = -n; m <= n; m++) {
      const entries = row(n, m).filter(([k, l, value]) => k >= Math.abs(l) && k <= order && Math.abs(value) > 1e-12);
      rows.push(entries.map(([k, l, value]): [number, number] => [k * k + k + l, value]).sort((a, b) => a[0] - b[0]));
    }
  }
  return rows;
}

export function transposed(rows: SparseRows): SparseRows {
  const result: SparseRows = rows.map(() => []);
  rows.forEach((row, i) => row.forEach(([j, value]) => result[j].push([i, value])));
  return result;
}

/** The reflection that exchanges y and z. Between two of them, a turn about z becomes a turn about y. */
export function swapMatrix(order: number): SparseRows {
  const { points, weights } = gaussRule(order + 1), around = 2 * order + 1;
  const sums = Array.from({ length: (order + 1) ** 2 }, () => new Float64Array(around));
  for (let i = 0; i <= order; i++) {
    for (let k = 0; k < around; k++) {
      const z = 2 * points[i] - 1, radius = Math.sqrt(1 - z * z), angle = 2 * Math.PI * k / around;
      const x = radius * Math.cos(angle), y = radius * Math.sin(angle);
      const plain = plainHarmonics(order, x, y, z), swapped = plainHarmonics(order, x, z, y);
      for (let n = 0; n <= order; n++) {
        for (let a = n * n; a < (n + 1) ** 2; a++) {
          const factor = (2 * n + 1) * weights[i] / around * swapped[a];
          for (let b = 0; b <= 2 * n; b++) sums[a][b] += factor * plain[n * n + b];
        }
      }
    }
  }
  return build(order, (n, m) => Array.from({ length: 2 * n + 1 }, (_, b) => [n, b - n, sums[n * n + n + m][b]]));
}

function factorial(n: number): number {
  return n < 0 ? Infinity : n <= 1 ? 1 : n * factorial(n - 1);
}

function alongAxis(order: number, entry: (row: number, column: number, m: number) => number): SparseRows {
  return build(
    order,
    (n, m) => Array.from({ length: order + 1 }, (_, k) => [k, m, k < Math.abs(m) ? 0 : entry(n, k, Math.abs(m))]),
  );
}

function pairNorm(n: number, m: number): number {
  return Math.sqrt(factorial(n + m) * factorial(n - m));
}

/** Multipole to local, for a target one unit up the z axis. */
export function multipoleToLocal(order: number): SparseRows {
  return alongAxis(order, (k, n, m) => (-1) ** (k + m) * factorial(n + k) / (pairNorm(n, m) * pairNorm(k, m)));
}

/** Multipole to multipole, for a child one unit up the z axis. Its transpose is local to local. */
export function childToParent(order: number): SparseRows {
  return alongAxis(order, (n, k, m) => pairNorm(n, m) / (pairNorm(k, m) * factorial(n - k)));
}

/** Row i holds the derivative of S(i) along the axis, in the harmonics of one degree less. */
export function derivativeMatrix(order: number, axis: number): SparseRows {
  return build(order, (n, signed) => {
    const m = Math.abs(signed), side = signed < 0 ? -1 : 1;
    if (axis === 2) return [[n - 1, signed, Math.sqrt(n * n - m * m)]];
    const up = Math.sqrt((n - m) * (n - m - 1)) / 2 * (m === 0 ? Math.SQRT2 : 1);
    const down = Math.sqrt((n + m) * (n + m - 1)) / 2 * (m === 1 ? Math.SQRT2 : 1);
    // d/dx keeps cosines and sines apart, and d/dy exchanges them. There is no sine of order zero.
    const target = axis === 0 ? side : -side, lower = m > 1 || (m === 1 && target > 0) ? down : 0;
    const [raise, drop] = axis === 0 ? [-up, lower] : [-side * up, -side * lower];
    return [[n - 1, target * (m + 1), raise], [n - 1, target * (m - 1), drop]];
  });
}
