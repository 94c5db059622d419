// Galerkin integrals over a pair of elements, for unit shear modulus. tests/core/plain_pair.ts is the plain twin.
// Lanes run over points of the test element. For each trial function the kernels are first summed over the trial
// points into a field; only then are the fields contracted with the test functions.
import { add, addTo, all, dot, fma, fms, inverseRoot, lanes, mul, splat, sub, total } from "./lanes";

/** A rule is three arrays (u, v, weight) of this many scalars. */
export const RULE_CAPACITY = 256;
/** A sample, in vectors: position 3, normal 3, then (curl 3, value) for 9 shapes, then 4 traction shapes. */
const SAMPLE = 46 * 16, SHAPES = 6 * 16, TRACTIONS = 42 * 16;
/** A field, in vectors: A 3, W 9, the double layer 1. There is one for each of the 13 trial functions. */
const FIELD = 13 * 16, FIELDS = 13 * FIELD;
/** Test vectors gathered before a contraction: enough to amortise its lane sums, few enough to stay in cache. */
const BATCH = 12;

const tests = memory.data(BATCH * SAMPLE, 16), fields = memory.data(BATCH * FIELDS, 16);
const trials = memory.data(RULE_CAPACITY / 2 * SAMPLE, 16), kernels = memory.data(RULE_CAPACITY * 9 * 16, 16);
let pending = 0, alpha: f64 = 0, beta: f64 = 0, block: usize = 0, test: usize = 0, trial: usize = 0;

// A side is 5 integers: geometry address, shape table address, displacement shapes, traction shapes, sign.
function shapeCount(side: usize): i32 {
  return load<i32>(side, 8);
}
function tractionCount(side: usize): i32 {
  return load<i32>(side, 12);
}

/** Starts a pair. The f64 block gets 9 entries for each (test function, trial function), 13 trial functions a row. */
export function beginPair(testSide: usize, trialSide: usize, nu: f64, result: usize): void {
  test = testSide, trial = trialSide, block = result, pending = 0;
  beta = 0.25 / (1 - nu), alpha = (3 - 4 * nu) * beta;
  const used = 72 * (shapeCount(trial) + tractionCount(trial));
  for (let a = 0; a < shapeCount(test) + tractionCount(test); a++) memory.fill(block + a * 13 * 72, 0, used);
}

function sample<T>(side: usize, rule: usize, out: usize): void {
  const u = v128.load(rule), v = v128.load(rule + RULE_CAPACITY * sizeof<T>());
  const weight = v128.load(rule + 2 * RULE_CAPACITY * sizeof<T>()), u2 = add<T>(u, u), v2 = add<T>(v, v);
  const table = <usize> load<i32>(side, 4), count = shapeCount(side);
  // Values and both derivatives of x, y, z and the shapes, from their coefficients of u^i v^j.
  let coefficients = <usize> load<i32>(side);
  for (let f = 0; f < 3 + count; f++, coefficients += 9 * sizeof<T>()) {
    if (f == 3) coefficients = table;
    const c = coefficients, c2 = splat<T>(c, 2), c5 = splat<T>(c, 5), c8 = splat<T>(c, 8);
    const c1 = splat<T>(c, 1), c4 = splat<T>(c, 4), c7 = splat<T>(c, 7);
    const p0 = fma<T>(fma<T>(c2, u, c1), u, splat<T>(c, 0)), p1 = fma<T>(fma<T>(c5, u, c4), u, splat<T>(c, 3));
    const p2 = fma<T>(fma<T>(c8, u, c7), u, splat<T>(c, 6)), to = kernels + 48 * f;
    v128.store(to, fma<T>(fma<T>(p2, v, p1), v, p0));
    v128.store(to, fma<T>(fma<T>(fma<T>(c8, u2, c7), v, fma<T>(c5, u2, c4)), v, fma<T>(c2, u2, c1)), 16);
    v128.store(to, fma<T>(p2, v2, p1), 32);
  }
  const a0 = v128.load(kernels, 16), a1 = v128.load(kernels, 64), a2 = v128.load(kernels, 112);
  const b0 = v128.load(kernels, 32), b1 = v128.load(kernels, 80), b2 = v128.load(kernels, 128);
  const n0 = fms<T>(a2, b1, mul<T>(a1, b2)), n1 = fms<T>(a0, b2, mul<T>(a2, b0)), n2 = fms<T>(a1, b0, mul<T>(a0, b1));
  const square = dot<T>(n0, n1, n2, n0, n1, n2), inverse = inverseRoot<T>(square);
  const sign = all<T>(<f64> load<i32>(side, 16)), unit = mul<T>(sign, inverse), signed = mul<T>(sign, weight);
  const area = mul<T>(weight, mul<T>(square, inverse));
  for (let i = 0; i < 3; i++) v128.store(out + 16 * i, v128.load(kernels + 48 * i));
  v128.store(out, mul<T>(n0, unit), 48), v128.store(out, mul<T>(n1, unit), 64), v128.store(out, mul<T>(n2, unit), 80);
  for (let f = 0; f < count; f++) {
    // (n x grad N) dS = (x_v N_u - x_u N_v) du dv
    const from = kernels + 48 * (3 + f), to = out + SHAPES + 64 * f;
    const du = mul<T>(signed, v128.load(from, 16)), dv = mul<T>(signed, v128.load(from, 32));
    v128.store(to, fms<T>(a0, dv, mul<T>(b0, du)));
    v128.store(to, fms<T>(a1, dv, mul<T>(b1, du)), 16);
    v128.store(to, fms<T>(a2, dv, mul<T>(b2, du)), 32);
    v128.store(to, mul<T>(area, v128.load(from)), 48);
  }
  for (let f = 0; f < tractionCount(side); f++) {
    const c = table + 9 * (count + f) * sizeof<T>();
    const value = fma<T>(fma<T>(splat<T>(c, 4), u, splat<T>(c, 3)), v, fma<T>(splat<T>(c, 1), u, splat<T>(c, 0)));
    v128.store(out + TRACTIONS + 16 * f, mul<T>(area, value));
  }
}

// Mode is u8 when each lane has its own trial point, and u16 when all lanes share one.
function read<T, Mode>(address: usize): v128 {
  return sizeof<Mode>() == 1 ? v128.load(address) : v128.load_splat<T>(address);
}
function trialPoint<T>(index: i32): usize {
  return trials + (<u32> index / lanes<T>()) * SAMPLE + (<u32> index % lanes<T>()) * sizeof<T>();
}

/** Appends the fields that `count` trial points make at the pending test vector. */
function gather<T, Mode>(count: i32): void {
  const x = tests + pending * SAMPLE, zero = all<T>(0), layers = tractionCount(test) + tractionCount(trial) > 0;
  for (let j = 0; j < count; j++) {
    // Kernels times 4 pi: R = r r / |r|^3 (xx, yy, zz, yz, xz, xy), G = 1 / |r|, dG/dn_y and dG/dn_x; r = x - y.
    const y = trialPoint<T>(j), k = kernels + 144 * j;
    const r0 = sub<T>(v128.load(x), read<T, Mode>(y)), r1 = sub<T>(v128.load(x, 16), read<T, Mode>(y + 16));
    const r2 = sub<T>(v128.load(x, 32), read<T, Mode>(y + 32)), g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2));
    const square = mul<T>(g, g), s0 = mul<T>(mul<T>(r0, g), square), s1 = mul<T>(mul<T>(r1, g), square);
    const s2 = mul<T>(mul<T>(r2, g), square);
    v128.store(k, mul<T>(s0, r0)), v128.store(k, mul<T>(s1, r1), 16), v128.store(k, mul<T>(s2, r2), 32);
    v128.store(k, mul<T>(s1, r2), 48), v128.store(k, mul<T>(s0, r2), 64), v128.store(k, mul<T>(s0, r1), 80);
    v128.store(k, g, 96);
    if (!layers) continue;
    v128.store(k, dot<T>(s0, s1, s2, read<T, Mode>(y + 48), read<T, Mode>(y + 64), read<T, Mode>(y + 80)), 112);
    v128.store(k, v128.neg<T>(dot<T>(s0, s1, s2, v128.load(x, 48), v128.load(x, 64), v128.load(x, 80))), 128);
  }
  let out = fields + pending * FIELDS;
  const plain = all<T>(2 - 4 * alpha), radial = all<T>(-4 * beta);
  for (let b = 0; b < shapeCount(trial); b++, out += FIELD) {
    // A = sum G c and Z[j][k] = sum R[j] . (c x e_k), for the curl c. Z has no trace.
    let a0 = zero, a1 = zero, a2 = zero, z00 = zero, z01 = zero, z02 = zero, z10 = zero, z11 = zero, z12 = zero;
    let z20 = zero, z21 = zero;
    for (let j = 0; j < count; j++) {
      const y = trialPoint<T>(j) + SHAPES + 64 * b, k = kernels + 144 * j, g = v128.load(k, 96);
      let c = read<T, Mode>(y);
      a0 = fma<T>(g, c, a0), z01 = fma<T>(v128.load(k, 64), c, z01), z02 = fms<T>(v128.load(k, 80), c, z02);
      z11 = fma<T>(v128.load(k, 48), c, z11), z12 = fms<T>(v128.load(k, 16), c, z12);
      z21 = fma<T>(v128.load(k, 32), c, z21);
      c = read<T, Mode>(y + 16);
      a1 = fma<T>(g, c, a1), z00 = fms<T>(v128.load(k, 64), c, z00), z02 = fma<T>(v128.load(k), c, z02);
      z10 = fms<T>(v128.load(k, 48), c, z10), z12 = fma<T>(v128.load(k, 80), c, z12);
      z20 = fms<T>(v128.load(k, 32), c, z20);
      c = read<T, Mode>(y + 32);
      a2 = fma<T>(g, c, a2), z00 = fma<T>(v128.load(k, 80), c, z00), z01 = fms<T>(v128.load(k), c, z01);
      z10 = fma<T>(v128.load(k, 16), c, z10), z11 = fms<T>(v128.load(k, 80), c, z11);
      z20 = fma<T>(v128.load(k, 48), c, z20), z21 = fms<T>(v128.load(k, 64), c, z21);
    }
    // W = (2 - 4 alpha) [A x] - 4 beta Z
    v128.store(out, a0), v128.store(out, a1, 16), v128.store(out, a2, 32);
    v128.store(out, mul<T>(radial, z00), 48), v128.store(out, fms<T>(plain, a2, mul<T>(radial, z01)), 64);
    v128.store(out, fma<T>(plain, a1, mul<T>(radial, z02)), 80);
    v128.store(out, fma<T>(plain, a2, mul<T>(radial, z10)), 96), v128.store(out, mul<T>(radial, z11), 112);
    v128.store(out, fms<T>(plain, a0, mul<T>(radial, z12)), 128);
    v128.store(out, fms<T>(plain, a1, mul<T>(radial, z20)), 144);
    v128.store(out, fma<T>(plain, a0, mul<T>(radial, z21)), 160);
    v128.store(out, fms<T>(radial, add<T>(z00, z11), zero), 176);
    if (tractionCount(test) == 0) continue;
    let layer = zero;
    for (let j = 0; j < count; j++) {
      layer = fma<T>(v128.load(kernels + 144 * j, 112), read<T, Mode>(trialPoint<T>(j) + SHAPES + 64 * b + 48), layer);
    }
    v128.store(out, layer, 192);
  }
  for (let b = 0; b < tractionCount(trial); b++, out += FIELD) {
    let xx = zero, yy = zero, zz = zero, yz = zero, xz = zero, xy = zero, layer = zero;
    for (let j = 0; j < count; j++) {
      const t = read<T, Mode>(trialPoint<T>(j) + TRACTIONS + 16 * b), k = kernels + 144 * j;
      xx = fma<T>(v128.load(k), t, xx), yy = fma<T>(v128.load(k, 16), t, yy), zz = fma<T>(v128.load(k, 32), t, zz);
      yz = fma<T>(v128.load(k, 48), t, yz), xz = fma<T>(v128.load(k, 64), t, xz), xy = fma<T>(v128.load(k, 80), t, xy);
      layer = fma<T>(v128.load(k, 128), t, layer);
    }
    // W = 2 U - G I, with U = alpha G I + beta R. The first entry of A holds G.
    const g = add<T>(xx, add<T>(yy, zz)), diagonal = mul<T>(g, all<T>(2 * alpha - 1)), twice = all<T>(2 * beta);
    yz = mul<T>(twice, yz), xz = mul<T>(twice, xz), xy = mul<T>(twice, xy);
    v128.store(out, g), v128.store(out, layer, 192);
    v128.store(out, fma<T>(twice, xx, diagonal), 48), v128.store(out, xy, 64), v128.store(out, xz, 80);
    v128.store(out, xy, 96), v128.store(out, fma<T>(twice, yy, diagonal), 112), v128.store(out, yz, 128);
    v128.store(out, xz, 144), v128.store(out, yz, 160), v128.store(out, fma<T>(twice, zz, diagonal), 176);
  }
  if (++pending == BATCH) finishPair<T>();
}

/** Adds the lane sums of a and b, times the scale, to two neighbouring entries of the block. */
function addSums<T>(entry: usize, a: v128, b: v128, scale: v128): void {
  let sums: v128;
  if (sizeof<T>() == 8) sums = f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
  else {
    const half = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
    sums = f64x2.promote_low_f32x4(f32x4.add(half, v128.shuffle<f32>(half, half, 2, 3, 2, 3)));
  }
  addTo<f64>(entry, f64x2.mul(sums, scale));
}

/** Contracts the pending fields with the test functions, into the block. */
export function finishPair<T>(): void {
  const zero = all<T>(0), shapes = shapeCount(test), trialShapes = shapeCount(trial);
  for (let b = 0; b < trialShapes + tractionCount(trial); b++) {
    for (let a = 0; a < shapes + tractionCount(test); a++) {
      let e0 = zero, e1 = zero, e2 = zero, e3 = zero, e4 = zero, e5 = zero, e6 = zero, e7 = zero, e8 = zero;
      let diagonal = zero, f = fields + b * FIELD, scale = 0.25 / Math.PI;
      if (a < shapes) {
        // (W_k x c)_i, plus 2 (c . A) d_ik - c_i A_k from a displacement or N dG/dn_x d_ik from a traction
        for (let p = pending, x = tests + SHAPES + 64 * a; p > 0; p--, x += SAMPLE, f += FIELDS) {
          const c0 = v128.load(x), c1 = v128.load(x, 16), c2 = v128.load(x, 32);
          let w = v128.load(f, 48);
          e3 = fms<T>(w, c2, e3), e6 = fma<T>(w, c1, e6), w = v128.load(f, 64);
          e4 = fms<T>(w, c2, e4), e7 = fma<T>(w, c1, e7), w = v128.load(f, 80);
          e5 = fms<T>(w, c2, e5), e8 = fma<T>(w, c1, e8), w = v128.load(f, 96);
          e0 = fma<T>(w, c2, e0), e6 = fms<T>(w, c0, e6), w = v128.load(f, 112);
          e1 = fma<T>(w, c2, e1), e7 = fms<T>(w, c0, e7), w = v128.load(f, 128);
          e2 = fma<T>(w, c2, e2), e8 = fms<T>(w, c0, e8), w = v128.load(f, 144);
          e0 = fms<T>(w, c1, e0), e3 = fma<T>(w, c0, e3), w = v128.load(f, 160);
          e1 = fms<T>(w, c1, e1), e4 = fma<T>(w, c0, e4), w = v128.load(f, 176);
          e2 = fms<T>(w, c1, e2), e5 = fma<T>(w, c0, e5);
          if (b >= trialShapes) {
            diagonal = fma<T>(v128.load(x, 48), v128.load(f, 192), diagonal);
            continue;
          }
          w = v128.load(f), e0 = fms<T>(w, c0, e0), e3 = fms<T>(w, c1, e3), e6 = fms<T>(w, c2, e6);
          diagonal = fma<T>(w, c0, diagonal);
          w = v128.load(f, 16), e1 = fms<T>(w, c0, e1), e4 = fms<T>(w, c1, e4), e7 = fms<T>(w, c2, e7);
          diagonal = fma<T>(w, c1, diagonal);
          w = v128.load(f, 32), e2 = fms<T>(w, c0, e2), e5 = fms<T>(w, c1, e5), e8 = fms<T>(w, c2, e8);
          diagonal = fma<T>(w, c2, diagonal);
        }
        if (b < trialShapes) diagonal = add<T>(diagonal, diagonal);
      } else {
        // -L (W - 2 dG/dn_y I) / 2 from a displacement, and -L (W + G I) / 2 from a traction
        const extra: usize = b < trialShapes ? 192 : 0;
        for (let p = pending, x = tests + TRACTIONS + 16 * (a - shapes); p > 0; p--, x += SAMPLE, f += FIELDS) {
          const t = v128.load(x);
          e0 = fma<T>(t, v128.load(f, 48), e0), e1 = fma<T>(t, v128.load(f, 64), e1);
          e2 = fma<T>(t, v128.load(f, 80), e2), e3 = fma<T>(t, v128.load(f, 96), e3);
          e4 = fma<T>(t, v128.load(f, 112), e4), e5 = fma<T>(t, v128.load(f, 128), e5);
          e6 = fma<T>(t, v128.load(f, 144), e6), e7 = fma<T>(t, v128.load(f, 160), e7);
          e8 = fma<T>(t, v128.load(f, 176), e8), diagonal = fma<T>(t, v128.load(f + extra), diagonal);
        }
        if (b < trialShapes) diagonal = mul<T>(diagonal, all<T>(-2));
        scale *= -0.5;
      }
      const entry = block + 72 * (13 * a + b), factor = f64x2.splat(scale);
      addSums<T>(entry, add<T>(e0, diagonal), e1, factor), addSums<T>(entry + 16, e2, e3, factor);
      addSums<T>(entry + 32, add<T>(e4, diagonal), e5, factor), addSums<T>(entry + 48, e6, e7, factor);
      store<f64>(entry, load<f64>(entry, 64) + scale * total<T>(add<T>(e8, diagonal)), 64);
    }
  }
  pending = 0;
}

/** Adds every point of the test rule against every point of the trial rule. Rules end in weightless padding. */
export function addProductRule<T>(testRule: usize, testCount: i32, trialRule: usize, trialCount: i32): void {
  for (let j = 0; j * lanes<T>() < trialCount; j++) sample<T>(trial, trialRule + 16 * j, trials + j * SAMPLE);
  for (let i = 0; i * lanes<T>() < testCount; i++) {
    sample<T>(test, testRule + 16 * i, tests + pending * SAMPLE);
    gather<T, u16>(trialCount);
  }
}

/** Adds each point of the test rule against the point of the trial rule with the same index. */
export function addPairedRule<T>(testRule: usize, trialRule: usize, count: i32): void {
  for (let i = 0; i * lanes<T>() < count; i++) {
    sample<T>(trial, trialRule + 16 * i, trials);
    sample<T>(test, testRule + 16 * i, tests + pending * SAMPLE);
    gather<T, u8>(1);
  }
}
