/** J_0(x) to J_order(x) for x > 0, by Miller's backward recurrence, scaled so that J_0 + 2 J_2 + 2 J_4 + ... = 1. */
export function besselJ(order: number, x: number): Float64Array {
  const values = new Float64Array(order + 1), reach = Math.max(order, x);
  let above = 0, value = 1e-100, sum = 0;
  // From this far above both the order and the argument, the error of the start dies out to rounding.
  for (let k = Math.ceil(reach + 12 * Math.cbrt(reach) + 10); k >= 0; k--) {
    if (k <= order) values[k] = value;
    if (k % 2 === 0) sum += k === 0 ? value : 2 * value;
    const below = 2 * k / x * value - above;
    above = value, value = below;
    if (Math.abs(value) < 1e100) continue;
    above *= 1e-100, value *= 1e-100, sum *= 1e-100;
    for (let j = k; j <= order; j++) values[j] *= 1e-100;
  }
  return values.map((each) => each / sum);
}
