// Translations of solid harmonic expansions. multipole/harmonics.ts states the basis and builds the tables.
// An expansion is one row of 16 channels for each harmonic, and the lanes run over the channels.
import { add, all, fma, fms, lanes, mul, splat, sub } from "./lanes";

const MAX_ORDER = 30, ROWS = (MAX_ORDER + 1) * (MAX_ORDER + 1);
const first = memory.data(ROWS * 128, 16), second = memory.data(ROWS * 128, 16);
const inScale = memory.data(8 * (MAX_ORDER + 1), 16), outScale = memory.data(8 * (MAX_ORDER + 1), 16);

/**
 * out = S in, for the first `rows` rows of a sparse matrix S, using the columns below `limit` only.
 * S is row starts (i32), then at `entries` records of 16 bytes: column (i32), and the value (T) at byte 8.
 */
export function applyRows<T>(starts: usize, entries: usize, rows: i32, limit: i32, input: usize, out: usize): void {
  const width: usize = 16 * sizeof<T>();
  for (let half: usize = 0; half < width; half += 64) {
    const from = input + half;
    let to = out + half;
    for (let row = 0; row < rows; row++, to += width) {
      let s0 = all<T>(0), s1 = s0, s2 = s0, s3 = s0;
      const end = entries + 16 * load<i32>(starts + 4 * row, 4);
      for (let entry = entries + 16 * load<i32>(starts + 4 * row); entry < end; entry += 16) {
        const column = load<i32>(entry);
        if (column >= limit) break;
        const value = v128.load_splat<T>(entry, 8), p = from + column * width;
        s0 = fma<T>(value, v128.load(p), s0), s1 = fma<T>(value, v128.load(p, 16), s1);
        s2 = fma<T>(value, v128.load(p, 32), s2), s3 = fma<T>(value, v128.load(p, 48), s3);
      }
      v128.store(to, s0), v128.store(to, s1, 16), v128.store(to, s2, 32), v128.store(to, s3, 48);
    }
  }
}

/** Turns an expansion about z, and multiplies degree n by scales[n] unless `scales` is zero. */
function turn<T>(order: i32, cosine: f64, sine: f64, scales: usize, input: usize, out: usize): void {
  const width: usize = 16 * sizeof<T>();
  let c: f64 = 1, s: f64 = 0;
  for (let m = 0; m <= order; m++) {
    for (let n = m; n <= order; n++) {
      const scale = scales ? load<f64>(scales + 8 * n) : 1, vc = all<T>(c * scale), vs = all<T>(s * scale);
      const even = (n * n + n + m) * width, odd = (n * n + n - m) * width;
      for (let half: usize = 0; half < width; half += 64) {
        const pa = input + even + half, pb = input + odd + half, qa = out + even + half, qb = out + odd + half;
        let a = v128.load(pa), b = v128.load(pb);
        v128.store(qa, fms<T>(vs, b, mul<T>(vc, a))), v128.store(qb, fma<T>(vs, a, mul<T>(vc, b)));
        a = v128.load(pa, 16), b = v128.load(pb, 16);
        v128.store(qa, fms<T>(vs, b, mul<T>(vc, a)), 16), v128.store(qb, fma<T>(vs, a, mul<T>(vc, b)), 16);
        a = v128.load(pa, 32), b = v128.load(pb, 32);
        v128.store(qa, fms<T>(vs, b, mul<T>(vc, a)), 32), v128.store(qb, fma<T>(vs, a, mul<T>(vc, b)), 32);
        a = v128.load(pa, 48), b = v128.load(pb, 48);
        v128.store(qa, fms<T>(vs, b, mul<T>(vc, a)), 48), v128.store(qb, fma<T>(vs, a, mul<T>(vc, b)), 48);
      }
    }
    const next = c * cosine - s * sine;
    s = s * cosine + c * sine, c = next;
  }
}

/**
 * Adds a translated expansion to `out`: align (x, y, z) with the axis, apply the axial matrix, and turn back.
 * Degree n is scaled by inRatio^n before the axial matrix, and by factor outRatio^n after it.
 * Channel 15 is a moment of channels 12 to 14 about the centre, so it gains shift (x, y, z) . channels.
 * `swap` and `axial` each point to the two addresses of a sparse matrix.
 */
export function translate<T>(
  order: i32,
  swap: usize,
  axial: usize,
  x: f64,
  y: f64,
  z: f64,
  inRatio: f64,
  outRatio: f64,
  factor: f64,
  shift: f64,
  input: usize,
  out: usize,
): void {
  const rows = (order + 1) * (order + 1), size = sizeof<T>();
  const flat = Math.sqrt(x * x + y * y), length = Math.sqrt(flat * flat + z * z);
  const cosPhi = flat > 0 ? x / flat : 1, sinPhi = flat > 0 ? y / flat : 0;
  const cosTheta = length > 0 ? z / length : 1, sinTheta = length > 0 ? flat / length : 0;
  let before: f64 = 1, after = factor;
  for (let n = 0; n <= order; n++, before *= inRatio, after *= outRatio) {
    store<f64>(inScale + 8 * n, before), store<f64>(outScale + 8 * n, after);
  }
  const starts = load<usize>(swap), entries = load<usize>(swap, 4);
  turn<T>(order, cosPhi, -sinPhi, inScale, input, first);
  applyRows<T>(starts, entries, rows, rows, first, second);
  turn<T>(order, cosTheta, sinTheta, 0, second, second);
  applyRows<T>(starts, entries, rows, rows, second, first);
  applyRows<T>(load<usize>(axial), load<usize>(axial, 4), rows, rows, first, second);
  applyRows<T>(starts, entries, rows, rows, second, first);
  turn<T>(order, cosTheta, -sinTheta, 0, first, first);
  applyRows<T>(starts, entries, rows, rows, first, second);
  turn<T>(order, cosPhi, sinPhi, outScale, second, second);
  const sx = <T> (shift * x), sy = <T> (shift * y), sz = <T> (shift * z);
  for (let row = 0, p = second, q = out; row < rows; row++, p += 16 * size, q += 16 * size) {
    for (let j: usize = 0; j < 16 * size; j += 16) v128.store(q + j, add<T>(v128.load(q + j), v128.load(p + j)));
    const moment = sx * load<T>(p + 12 * size) + sy * load<T>(p + 13 * size) + sz * load<T>(p + 14 * size);
    store<T>(q + 15 * size, <T> (load<T>(q + 15 * size) + moment));
  }
}

/** Writes the harmonics of `count` points (rows x, y, z of that length, a multiple of 4), a row for each harmonic. */
export function harmonics<T>(order: i32, count: i32, points: usize, recurrence: usize, out: usize): void {
  const row = count * sizeof<T>();
  for (let i = 0; i < count; i += lanes<T>(), points += 16, out += 16) {
    const x = v128.load(points), y = v128.load(points + row), z = v128.load(points + 2 * row);
    const square = fma<T>(x, x, fma<T>(y, y, mul<T>(z, z)));
    let real = all<T>(1), imaginary = all<T>(0);
    for (let m = 0; m <= order; m++) {
      let current = splat<T>(recurrence, 2 * (m * m + 2 * m)), previous = all<T>(0);
      for (let n = m; n <= order; n++) {
        if (n > m) {
          const k = 2 * (n * n + n + m), ahead = mul<T>(splat<T>(recurrence, k), mul<T>(z, current));
          const next = fms<T>(splat<T>(recurrence, k + 1), mul<T>(square, previous), ahead);
          previous = current, current = next;
        }
        v128.store(out + (n * n + n - m) * row, mul<T>(current, imaginary));
        v128.store(out + (n * n + n + m) * row, mul<T>(current, real));
      }
      const next = sub<T>(mul<T>(real, x), mul<T>(imaginary, y));
      imaginary = fma<T>(real, y, mul<T>(imaginary, x)), real = next;
    }
  }
}
