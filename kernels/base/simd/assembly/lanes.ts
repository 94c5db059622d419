// Vector arithmetic on T = f32 (four lanes) or f64 (two). The optimiser inlines all of it.

export function lanes<T>(): i32 {
  return 16 / sizeof<T>();
}
export function all<T>(value: f64): v128 {
  return v128.splat<T>(<T> value);
}
export function add<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}
export function sub<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}
export function mul<T>(a: v128, b: v128): v128 {
  return v128.mul<T>(a, b);
}
/** a b + c */
export function fma<T>(a: v128, b: v128, c: v128): v128 {
  return v128.relaxed_madd<T>(a, b, c);
}
/** c - a b */
export function fms<T>(a: v128, b: v128, c: v128): v128 {
  return v128.relaxed_nmadd<T>(a, b, c);
}
export function dot<T>(a0: v128, a1: v128, a2: v128, b0: v128, b1: v128, b2: v128): v128 {
  return v128.relaxed_madd<T>(a0, b0, v128.relaxed_madd<T>(a1, b1, v128.mul<T>(a2, b2)));
}
/** 1 / sqrt(square), and zero where the square is zero. */
export function inverseRoot<T>(square: v128): v128 {
  return v128.and(v128.div<T>(v128.splat<T>(1), v128.sqrt<T>(square)), v128.gt<T>(square, v128.splat<T>(0)));
}
/** The sum of the lanes. */
export function total<T>(a: v128): f64 {
  if (sizeof<T>() == 8) return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
  const half = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 2, 3));
  return <f64> (f32x4.extract_lane(half, 0) + f32x4.extract_lane(half, 1));
}
/** Scalar number `index` of an array, in every lane. */
export function splat<T>(array: usize, index: i32): v128 {
  return v128.load_splat<T>(array + index * sizeof<T>());
}
export function addTo<T>(address: usize, value: v128): void {
  v128.store(address, v128.add<T>(v128.load(address), value));
}
