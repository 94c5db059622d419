// Direct sums between point sources and targets, times 4 pi. ../point_kernel.ts states their layout.
// Targets and their fields are rows of `stride` scalars; sources are records. (dx, dy, dz) is added to the targets.
import { add, addTo, all, dot, fma, fms, inverseRoot, lanes, mul, splat, sub } from "../../simd/assembly/lanes";

const PLACE = 6;

/** Sources: a charge q. Fields: q / r and its gradient. */
export function chargeSum<T>(
  count: i32,
  stride: i32,
  targets: usize,
  dx: f64,
  dy: f64,
  dz: f64,
  sourceCount: i32,
  places: usize,
  sources: usize,
  fields: usize,
): void {
  const row = stride * sizeof<T>();
  for (let i = 0; i < count; i += lanes<T>(), targets += 16, fields += 16) {
    const x = add<T>(v128.load(targets), all<T>(dx)), y = add<T>(v128.load(targets + row), all<T>(dy));
    const z = add<T>(v128.load(targets + 2 * row), all<T>(dz));
    let value = all<T>(0), byX = value, byY = value, byZ = value;
    for (let j = 0, p = places; j < sourceCount; j++, p += PLACE * sizeof<T>()) {
      const r0 = sub<T>(x, splat<T>(p, 0)), r1 = sub<T>(y, splat<T>(p, 1)), r2 = sub<T>(z, splat<T>(p, 2));
      const g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2)), term = mul<T>(g, splat<T>(sources, j));
      const slope = mul<T>(term, mul<T>(g, g));
      value = add<T>(value, term);
      byX = fms<T>(slope, r0, byX), byY = fms<T>(slope, r1, byY), byZ = fms<T>(slope, r2, byZ);
    }
    addTo<T>(fields, value),
      addTo<T>(fields + row, byX),
      addTo<T>(fields + 2 * row, byY),
      addTo<T>(fields + 3 * row, byZ);
  }
}

/**
 * Sources: a force f. Fields: u = (1 - beta) f / r + beta r (r . f) / r^3, and its strain xx, yy, zz, yz, xz, xy, which
 * is the symmetric part of r w plus beta (r . f) / r^3 on the diagonal, with w = ((2 beta - 1) f - 3 beta r (r . f) / r^2) / r^3.
 */
export function kelvinSum<T>(
  count: i32,
  stride: i32,
  targets: usize,
  dx: f64,
  dy: f64,
  dz: f64,
  sourceCount: i32,
  places: usize,
  sources: usize,
  fields: usize,
  beta: f64,
): void {
  const row = stride * sizeof<T>(), half = all<T>(0.5);
  for (let i = 0; i < count; i += lanes<T>(), targets += 16, fields += 16) {
    const x = add<T>(v128.load(targets), all<T>(dx)), y = add<T>(v128.load(targets + row), all<T>(dy));
    const z = add<T>(v128.load(targets + 2 * row), all<T>(dz));
    let u0 = all<T>(0), u1 = u0, u2 = u0, xx = u0, yy = u0, zz = u0, yz = u0, xz = u0, xy = u0;
    for (let j = 0, p = places, s = sources; j < sourceCount; j++, p += PLACE * sizeof<T>(), s += 3 * sizeof<T>()) {
      const r0 = sub<T>(x, splat<T>(p, 0)), r1 = sub<T>(y, splat<T>(p, 1)), r2 = sub<T>(z, splat<T>(p, 2));
      const f0 = splat<T>(s, 0), f1 = splat<T>(s, 1), f2 = splat<T>(s, 2);
      const g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2)), square = mul<T>(g, g), cube = mul<T>(g, square);
      const along = mul<T>(mul<T>(dot<T>(r0, r1, r2, f0, f1, f2), all<T>(beta)), cube),
        single = mul<T>(g, all<T>(1 - beta));
      u0 = fma<T>(along, r0, fma<T>(single, f0, u0)), u1 = fma<T>(along, r1, fma<T>(single, f1, u1));
      u2 = fma<T>(along, r2, fma<T>(single, f2, u2));
      const direct = mul<T>(cube, all<T>(2 * beta - 1)), radial = mul<T>(mul<T>(along, square), all<T>(3));
      const w0 = fms<T>(radial, r0, mul<T>(direct, f0)), w1 = fms<T>(radial, r1, mul<T>(direct, f1));
      const w2 = fms<T>(radial, r2, mul<T>(direct, f2));
      xx = add<T>(xx, fma<T>(r0, w0, along)),
        yy = add<T>(yy, fma<T>(r1, w1, along)),
        zz = add<T>(zz, fma<T>(r2, w2, along));
      yz = fma<T>(r1, w2, fma<T>(r2, w1, yz)),
        xz = fma<T>(r0, w2, fma<T>(r2, w0, xz)),
        xy = fma<T>(r0, w1, fma<T>(r1, w0, xy));
    }
    addTo<T>(fields, u0), addTo<T>(fields + row, u1), addTo<T>(fields + 2 * row, u2);
    addTo<T>(fields + 3 * row, xx), addTo<T>(fields + 4 * row, yy), addTo<T>(fields + 5 * row, zz);
    addTo<T>(fields + 6 * row, mul<T>(half, yz)), addTo<T>(fields + 7 * row, mul<T>(half, xz));
    addTo<T>(fields + 8 * row, mul<T>(half, xy));
  }
}

/** Sources: a flux t, a value u and a surface curl a. Fields, with G = 1 / r: u dG/dn_y - G t, t dG/dn_x and G a. */
export function scalarLayerSum<T>(
  count: i32,
  stride: i32,
  targets: usize,
  dx: f64,
  dy: f64,
  dz: f64,
  sourceCount: i32,
  places: usize,
  sources: usize,
  fields: usize,
): void {
  const row = stride * sizeof<T>();
  for (let i = 0; i < count; i += lanes<T>(), targets += 16, fields += 16) {
    const x = add<T>(v128.load(targets), all<T>(dx)), y = add<T>(v128.load(targets + row), all<T>(dy));
    const z = add<T>(v128.load(targets + 2 * row), all<T>(dz));
    const n0 = v128.load(targets + 3 * row), n1 = v128.load(targets + 4 * row), n2 = v128.load(targets + 5 * row);
    let layers = all<T>(0), adjoint = layers, a0 = layers, a1 = layers, a2 = layers;
    for (let j = 0, p = places, s = sources; j < sourceCount; j++, p += PLACE * sizeof<T>(), s += 5 * sizeof<T>()) {
      const r0 = sub<T>(x, splat<T>(p, 0)), r1 = sub<T>(y, splat<T>(p, 1)), r2 = sub<T>(z, splat<T>(p, 2));
      const g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2)),
        square = mul<T>(g, g),
        single = mul<T>(g, splat<T>(s, 0));
      const atSource = mul<T>(dot<T>(r0, r1, r2, splat<T>(p, 3), splat<T>(p, 4), splat<T>(p, 5)), square);
      layers = fma<T>(atSource, mul<T>(g, splat<T>(s, 1)), sub<T>(layers, single));
      adjoint = fms<T>(mul<T>(dot<T>(r0, r1, r2, n0, n1, n2), square), single, adjoint);
      a0 = fma<T>(g, splat<T>(s, 2), a0), a1 = fma<T>(g, splat<T>(s, 3), a1), a2 = fma<T>(g, splat<T>(s, 4), a2);
    }
    addTo<T>(fields, layers), addTo<T>(fields + row, adjoint);
    addTo<T>(fields + 2 * row, a0), addTo<T>(fields + 3 * row, a1), addTo<T>(fields + 4 * row, a2);
  }
}
