// The inner loop of the history sum. ../run_sum.ts has its plain twin.
import { addTo, fma } from "../../../base/simd/assembly/lanes";

function flush(sums: usize, lanes: v128): void {
  addTo<f64>(sums, f64x2.promote_low_f32x4(lanes));
  addTo<f64>(sums + 16, f64x2.promote_low_f32x4(v128.shuffle<f32>(lanes, lanes, 2, 3, 2, 3)));
}

/** sums[16 r + b] += weights[2 l + r] values[l stride + b] over l < count, for r < 2 and b < 16. Sums are f64. */
export function addRun(weights: usize, count: i32, values: usize, stride: i32, sums: usize): void {
  let a0 = f32x4.splat(0), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
  for (; count > 0; count--, weights += 8, values += 4 * stride) {
    const first = v128.load_splat<f32>(weights), second = v128.load_splat<f32>(weights, 4);
    let x = v128.load(values);
    a0 = fma<f32>(first, x, a0), b0 = fma<f32>(second, x, b0);
    x = v128.load(values, 16);
    a1 = fma<f32>(first, x, a1), b1 = fma<f32>(second, x, b1);
    x = v128.load(values, 32);
    a2 = fma<f32>(first, x, a2), b2 = fma<f32>(second, x, b2);
    x = v128.load(values, 48);
    a3 = fma<f32>(first, x, a3), b3 = fma<f32>(second, x, b3);
  }
  flush(sums, a0), flush(sums + 32, a1), flush(sums + 64, a2), flush(sums + 96, a3);
  flush(sums + 128, b0), flush(sums + 160, b1), flush(sums + 192, b2), flush(sums + 224, b3);
}
