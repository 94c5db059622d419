// Dense and sparse products. Strides count scalars.
import { addTo, all, fma, lanes, mul, splat, total } from "./lanes";

/** Columns of A taken at a time, so that the strip of B in use stays in the first-level cache. */
const DEPTH = 128;

/** C += alpha A B, with A[i, l] at i aRow + l aColumn. m is a multiple of 4, and n of two vectors. */
export function gemm<T>(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  aRow: i32,
  aColumn: i32,
  b: usize,
  bRow: i32,
  c: usize,
  cRow: i32,
): void {
  const size = sizeof<T>(), down = aRow * size, across = aColumn * size, bStep = bRow * size, cStep = cRow * size;
  for (let first = 0; first < k; first += DEPTH) {
    const depth = min(DEPTH, k - first);
    for (let i = 0; i < m; i += 4) {
      for (let j = 0; j < n; j += 2 * lanes<T>()) {
        let c00 = all<T>(0), c01 = c00, c10 = c00, c11 = c00, c20 = c00, c21 = c00, c30 = c00, c31 = c00;
        let pa = a + i * down + first * across, pb = b + first * bStep + j * size;
        for (let l = depth; l > 0; l--, pa += across, pb += bStep) {
          const b0 = v128.load(pb), b1 = v128.load(pb, 16);
          let x = v128.load_splat<T>(pa);
          c00 = fma<T>(x, b0, c00), c01 = fma<T>(x, b1, c01);
          x = v128.load_splat<T>(pa + down);
          c10 = fma<T>(x, b0, c10), c11 = fma<T>(x, b1, c11);
          x = v128.load_splat<T>(pa + 2 * down);
          c20 = fma<T>(x, b0, c20), c21 = fma<T>(x, b1, c21);
          x = v128.load_splat<T>(pa + 3 * down);
          c30 = fma<T>(x, b0, c30), c31 = fma<T>(x, b1, c31);
        }
        const scale = all<T>(alpha);
        let pc = c + i * cStep + j * size;
        addTo<T>(pc, mul<T>(scale, c00)), addTo<T>(pc + 16, mul<T>(scale, c01)), pc += cStep;
        addTo<T>(pc, mul<T>(scale, c10)), addTo<T>(pc + 16, mul<T>(scale, c11)), pc += cStep;
        addTo<T>(pc, mul<T>(scale, c20)), addTo<T>(pc + 16, mul<T>(scale, c21)), pc += cStep;
        addTo<T>(pc, mul<T>(scale, c30)), addTo<T>(pc + 16, mul<T>(scale, c31));
      }
    }
  }
}

/** y += alpha A x. m and n are multiples of 4. */
export function gemv<T>(m: i32, n: i32, alpha: f64, a: usize, aRow: i32, x: usize, y: usize): void {
  const size = sizeof<T>(), down = aRow * size;
  for (let i = 0; i < m; i += 4, a += 4 * down, y += 4 * size) {
    let s0 = all<T>(0), s1 = s0, s2 = s0, s3 = s0;
    for (let j: usize = 0; j < <usize> (n * size); j += 16) {
      const v = v128.load(x + j), p = a + j;
      s0 = fma<T>(v128.load(p), v, s0), s1 = fma<T>(v128.load(p + down), v, s1);
      s2 = fma<T>(v128.load(p + 2 * down), v, s2), s3 = fma<T>(v128.load(p + 3 * down), v, s3);
    }
    increase<T>(y, alpha * total<T>(s0)), increase<T>(y + size, alpha * total<T>(s1));
    increase<T>(y + 2 * size, alpha * total<T>(s2)), increase<T>(y + 3 * size, alpha * total<T>(s3));
  }
}

/** y += alpha A' x, for A of m rows. m and n are multiples of 4. */
export function gemvTransposed<T>(m: i32, n: i32, alpha: f64, a: usize, aRow: i32, x: usize, y: usize): void {
  const down = aRow * sizeof<T>(), scale = all<T>(alpha);
  for (let i = 0; i < m; i += 4, a += 4 * down) {
    const x0 = mul<T>(scale, splat<T>(x, i)), x1 = mul<T>(scale, splat<T>(x, i + 1));
    const x2 = mul<T>(scale, splat<T>(x, i + 2)), x3 = mul<T>(scale, splat<T>(x, i + 3));
    for (let j: usize = 0; j < <usize> (n * sizeof<T>()); j += 16) {
      const p = a + j, sum = fma<T>(v128.load(p), x0, fma<T>(v128.load(p + down), x1, v128.load(y + j)));
      v128.store(y + j, fma<T>(v128.load(p + 2 * down), x2, fma<T>(v128.load(p + 3 * down), x3, sum)));
    }
  }
}

function increase<T>(address: usize, value: f64): void {
  store<T>(address, <T> (<f64> load<T>(address) + value));
}

/** y += (H + H') x for a block row matrix laid out as SparseBlock states. `work` holds two of its longest rows. */
export function sparseProduct<T>(
  rows: i32,
  starts: usize,
  columns: usize,
  values: usize,
  x: usize,
  y: usize,
  work: usize,
): void {
  const size = sizeof<T>(), triple = 3 * size;
  for (let row = 0; row < rows; row++) {
    const first = load<i32>(starts + 4 * row), count = load<i32>(starts + 4 * row, 4) - first;
    const list = columns + 4 * first, bytes = <usize> (count * triple), back = work + bytes + 32;
    for (let j = 0; j < count; j++) {
      const from = x + load<i32>(list + 4 * j) * triple, to = work + j * triple;
      v128.store(to, v128.load(from));
      if (size == 8) store<f64>(to, load<f64>(from, 16), 16);
    }
    // The last vector of a row runs past its end, where it meets these zeros.
    v128.store(work + bytes, all<T>(0));
    const a = values + first * 3 * triple;
    const x0 = splat<T>(x, 3 * row), x1 = splat<T>(x, 3 * row + 1), x2 = splat<T>(x, 3 * row + 2);
    let s0 = all<T>(0), s1 = s0, s2 = s0;
    for (let j: usize = 0; j < bytes; j += 16) {
      const v = v128.load(work + j), a0 = v128.load(a + j), a1 = v128.load(a + bytes + j);
      const a2 = v128.load(a + 2 * bytes + j);
      s0 = fma<T>(a0, v, s0), s1 = fma<T>(a1, v, s1), s2 = fma<T>(a2, v, s2);
      v128.store(back + j, fma<T>(a0, x0, fma<T>(a1, x1, mul<T>(a2, x2))));
    }
    for (let j = 0; j < count; j++) {
      const to = y + load<i32>(list + 4 * j) * triple, from = back + j * triple;
      store<T>(to, <T> (load<T>(to) + load<T>(from)));
      store<T>(to + size, <T> (load<T>(to + size) + load<T>(from + size)));
      store<T>(to + 2 * size, <T> (load<T>(to + 2 * size) + load<T>(from + 2 * size)));
    }
    const own = y + row * triple;
    increase<T>(own, total<T>(s0)), increase<T>(own + size, total<T>(s1)), increase<T>(own + 2 * size, total<T>(s2));
  }
}
