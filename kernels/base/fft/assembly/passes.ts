// Stockham passes over a tile of eight sequences. An entry of a tile is four blocks of [re, re, im, im]: 128 bytes.
// A pass of radix r makes target[q + s (r p + k)] = w^(p k) sum_j source[q + s (p + j m)] exp(-2 pi i j k / r) for
// p < m and q < s, where w = exp(-2 pi i / (r m)) is entry s of `roots`, the r m s roots of unity as (re, im).
import { add, all, fma, fms, mul, splat, sub } from "../../simd/assembly/lanes";

const ENTRY = 128, BLOCK = 32;

function put(address: usize, re: v128, im: v128): void {
  v128.store(address, re);
  v128.store(address, im, 16);
}

/** Stores (re + i im)(c + i s). */
function putTurned(address: usize, re: v128, im: v128, c: v128, s: v128): void {
  v128.store(address, v128.relaxed_nmadd<f64>(im, s, f64x2.mul(re, c)));
  v128.store(address, v128.relaxed_madd<f64>(re, s, f64x2.mul(im, c)), 16);
}

/** Stores e + i f as output k, and e - i f as output l, each turned by its power of root number `root`. */
function putMirrored(
  target: usize,
  run: i32,
  roots: usize,
  root: i32,
  k: i32,
  l: i32,
  er: v128,
  ei: v128,
  fr: v128,
  fi: v128,
): void {
  const c = splat<f64>(roots, 2 * root * k), s = splat<f64>(roots, 2 * root * k + 1);
  inline.always(putTurned(target + k * run, sub<f64>(er, fi), add<f64>(ei, fr), c, s));
  const d = splat<f64>(roots, 2 * root * l), t = splat<f64>(roots, 2 * root * l + 1);
  inline.always(putTurned(target + l * run, add<f64>(er, fi), sub<f64>(ei, fr), d, t));
}

export function radix2(source: usize, target: usize, roots: usize, m: i32, s: i32): void {
  const run = s * ENTRY, leg = run * m;
  for (let p = 0; p < m; p++, target += run) {
    const c = splat<f64>(roots, 2 * p * s), d = splat<f64>(roots, 2 * p * s + 1);
    for (const end = source + run; source < end; source += BLOCK, target += BLOCK) {
      const ar = v128.load(source), ai = v128.load(source, 16);
      const br = v128.load(source + leg), bi = v128.load(source + leg, 16);
      put(target, add<f64>(ar, br), add<f64>(ai, bi));
      inline.always(putTurned(target + run, sub<f64>(ar, br), sub<f64>(ai, bi), c, d));
    }
  }
}

export function radix3(source: usize, target: usize, roots: usize, m: i32, s: i32): void {
  const run = s * ENTRY, leg = run * m, half = all<f64>(0.5), sine = all<f64>(0.8660254037844386);
  for (let p = 0; p < m; p++, target += 2 * run) {
    const c1 = splat<f64>(roots, 2 * p * s), s1 = splat<f64>(roots, 2 * p * s + 1);
    const c2 = splat<f64>(roots, 4 * p * s), s2 = splat<f64>(roots, 4 * p * s + 1);
    for (const end = source + run; source < end; source += BLOCK, target += BLOCK) {
      const ar = v128.load(source), ai = v128.load(source, 16);
      const br = v128.load(source + leg), bi = v128.load(source + leg, 16);
      const cr = v128.load(source + 2 * leg), ci = v128.load(source + 2 * leg, 16);
      const sr = add<f64>(br, cr), si = add<f64>(bi, ci), dr = sub<f64>(br, cr), di = sub<f64>(bi, ci);
      const er = fms<f64>(half, sr, ar), ei = fms<f64>(half, si, ai);
      put(target, add<f64>(ar, sr), add<f64>(ai, si));
      inline.always(putTurned(target + run, fma<f64>(sine, di, er), fms<f64>(sine, dr, ei), c1, s1));
      inline.always(putTurned(target + 2 * run, fms<f64>(sine, di, er), fma<f64>(sine, dr, ei), c2, s2));
    }
  }
}

export function radix4(source: usize, target: usize, roots: usize, m: i32, s: i32): void {
  const run = s * ENTRY, leg = run * m;
  for (let p = 0; p < m; p++, target += 3 * run) {
    const c1 = splat<f64>(roots, 2 * p * s), s1 = splat<f64>(roots, 2 * p * s + 1);
    const c2 = splat<f64>(roots, 4 * p * s), s2 = splat<f64>(roots, 4 * p * s + 1);
    const c3 = splat<f64>(roots, 6 * p * s), s3 = splat<f64>(roots, 6 * p * s + 1);
    for (const end = source + run; source < end; source += BLOCK, target += BLOCK) {
      const ar = v128.load(source), ai = v128.load(source, 16);
      const cr = v128.load(source + 2 * leg), ci = v128.load(source + 2 * leg, 16);
      const er = add<f64>(ar, cr), ei = add<f64>(ai, ci), fr = sub<f64>(ar, cr), fi = sub<f64>(ai, ci);
      const br = v128.load(source + leg), bi = v128.load(source + leg, 16);
      const dr = v128.load(source + 3 * leg), di = v128.load(source + 3 * leg, 16);
      const gr = add<f64>(br, dr), gi = add<f64>(bi, di), hr = sub<f64>(br, dr), hi = sub<f64>(bi, di);
      put(target, add<f64>(er, gr), add<f64>(ei, gi));
      inline.always(putTurned(target + run, add<f64>(fr, hi), sub<f64>(fi, hr), c1, s1));
      inline.always(putTurned(target + 2 * run, sub<f64>(er, gr), sub<f64>(ei, gi), c2, s2));
      inline.always(putTurned(target + 3 * run, sub<f64>(fr, hi), add<f64>(fi, hr), c3, s3));
    }
  }
}

export function radix5(source: usize, target: usize, roots: usize, m: i32, s: i32): void {
  const run = s * ENTRY, leg = run * m;
  const cos1 = all<f64>(0.30901699437494745), cos2 = all<f64>(-0.8090169943749475);
  const sin1 = all<f64>(0.9510565162951535), sin2 = all<f64>(0.5877852522924731);
  for (let p = 0; p < m; p++, target += 4 * run) {
    for (const end = source + run; source < end; source += BLOCK, target += BLOCK) {
      const ar = v128.load(source), ai = v128.load(source, 16);
      const br = v128.load(source + leg), bi = v128.load(source + leg, 16);
      const er = v128.load(source + 4 * leg), ei = v128.load(source + 4 * leg, 16);
      const outerR = add<f64>(br, er), outerI = add<f64>(bi, ei), ur = sub<f64>(br, er), ui = sub<f64>(bi, ei);
      const cr = v128.load(source + 2 * leg), ci = v128.load(source + 2 * leg, 16);
      const dr = v128.load(source + 3 * leg), di = v128.load(source + 3 * leg, 16);
      const innerR = add<f64>(cr, dr), innerI = add<f64>(ci, di), vr = sub<f64>(cr, dr), vi = sub<f64>(ci, di);
      put(target, add<f64>(ar, add<f64>(outerR, innerR)), add<f64>(ai, add<f64>(outerI, innerI)));
      inline.always(
        putMirrored(
          target,
          run,
          roots,
          p * s,
          1,
          4,
          fma<f64>(cos1, outerR, fma<f64>(cos2, innerR, ar)),
          fma<f64>(cos1, outerI, fma<f64>(cos2, innerI, ai)),
          fms<f64>(sin1, ur, f64x2.neg(mul<f64>(sin2, vr))),
          fms<f64>(sin1, ui, f64x2.neg(mul<f64>(sin2, vi))),
        ),
      );
      inline.always(
        putMirrored(
          target,
          run,
          roots,
          p * s,
          2,
          3,
          fma<f64>(cos2, outerR, fma<f64>(cos1, innerR, ar)),
          fma<f64>(cos2, outerI, fma<f64>(cos1, innerI, ai)),
          fms<f64>(sin2, ur, mul<f64>(sin1, vr)),
          fms<f64>(sin2, ui, mul<f64>(sin1, vi)),
        ),
      );
    }
  }
}

/** Any odd radix r. Outputs k and r - k share their sums over the pairs of inputs j and r - j. */
export function radixOdd(source: usize, target: usize, roots: usize, m: i32, s: i32, r: i32): void {
  const run = s * ENTRY, leg = run * m;
  for (let p = 0; p < m; p++, target += (r - 1) * run) {
    for (const end = source + run; source < end; source += BLOCK, target += BLOCK) {
      for (let k = 0; 2 * k < r; k++) {
        let er = v128.load(source), ei = v128.load(source, 16), fr = all<f64>(0), fi = all<f64>(0);
        for (let j = 1, turn = k; 2 * j < r; j++, turn += turn + k >= r ? k - r : k) {
          const a = source + j * leg, b = source + (r - j) * leg;
          const ar = v128.load(a), ai = v128.load(a, 16), br = v128.load(b), bi = v128.load(b, 16);
          const c = splat<f64>(roots, 2 * turn * m * s), d = splat<f64>(roots, 2 * turn * m * s + 1);
          er = fma<f64>(c, add<f64>(ar, br), er), ei = fma<f64>(c, add<f64>(ai, bi), ei);
          fr = fma<f64>(d, sub<f64>(ar, br), fr), fi = fma<f64>(d, sub<f64>(ai, bi), fi);
        }
        inline.always(putMirrored(target, run, roots, p * s, k, k == 0 ? 0 : r - k, er, ei, fr, fi));
      }
    }
  }
}

/** Multiplies entry k < n by factors[k], after its imaginary part by `sign`, and zeroes the entries up to `length`. */
export function multiplyEntries(tile: usize, factors: usize, n: i32, length: i32, sign: f64): void {
  for (let k = 0; k < n; k++) {
    const c = splat<f64>(factors, 2 * k), s = splat<f64>(factors, 2 * k + 1);
    for (const end = tile + ENTRY; tile < end; tile += BLOCK) {
      inline.always(putTurned(tile, v128.load(tile), mul<f64>(all<f64>(sign), v128.load(tile, 16)), c, s));
    }
  }
  memory.fill(tile, 0, (length - n) * ENTRY);
}
