/** Row-major routines for matrices of up to a few dozen rows. */

/** Solves A X = B by Gaussian elimination with partial pivoting. B has n rows, and any number of columns. */
export function solveSmall(n: number, matrix: ArrayLike<number>, right: ArrayLike<number>): Float64Array {
  const a = Float64Array.from(matrix), x = Float64Array.from(right), width = x.length / n;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[pivot * n + k])) pivot = i;
    swapRows(a, n, k, pivot);
    swapRows(x, width, k, pivot);
    for (let i = 0; i < n; i++) {
      const factor = a[i * n + k] / a[k * n + k];
      if (i === k || factor === 0) continue;
      for (let j = k; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      for (let j = 0; j < width; j++) x[i * width + j] -= factor * x[k * width + j];
    }
  }
  return x.map((value, index) => value / a[Math.floor(index / width) * (n + 1)]);
}

function swapRows(matrix: Float64Array, width: number, a: number, b: number): void {
  for (let j = 0; a !== b && j < width; j++) {
    const value = matrix[a * width + j];
    matrix[a * width + j] = matrix[b * width + j];
    matrix[b * width + j] = value;
  }
}

export function identity(n: number): Float64Array {
  return new Float64Array(n * n).map((_, index) => index % (n + 1) === 0 ? 1 : 0);
}

export function invertSmall(n: number, matrix: ArrayLike<number>): Float64Array {
  return solveSmall(n, matrix, identity(n));
}

/** The eigenvalues of a symmetric matrix in ascending order, each with a unit eigenvector, by Jacobi rotations. */
export function symmetricEigen(n: number, matrix: ArrayLike<number>): { value: number; vector: Float64Array }[] {
  const a = Float64Array.from(matrix), vectors = identity(n);
  const rotate = (m: Float64Array, p: number, q: number, step: number, c: number, s: number): void => {
    for (let k = 0; k < n; k++, p += step, q += step) [m[p], m[q]] = [c * m[p] - s * m[q], s * m[p] + c * m[q]];
  };
  for (let sweep = 0, changed = true; changed && sweep < 50; sweep++) {
    changed = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(a[p * n + q]) <= 1e-16 * (Math.abs(a[p * n + p]) + Math.abs(a[q * n + q]))) continue;
        const angle = Math.atan(2 * a[p * n + q] / (a[q * n + q] - a[p * n + p])) / 2;
        const c = Math.cos(angle), s = Math.sin(angle);
        rotate(a, p * n, q * n, 1, c, s);
        rotate(a, p, q, n, c, s);
        rotate(vectors, p * n, q * n, 1, c, s);
        changed = true;
      }
    }
  }
  return Array.from({ length: n }, (_, i) => ({ value: a[i * n + i], vector: vectors.slice(i * n, (i + 1) * n) }))
    .sort((first, second) => first.value - second.value);
}
