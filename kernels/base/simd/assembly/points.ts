// Direct sums between point sources and targets, times 4 pi. multipole/elastic_sources.ts names the entries.
// Targets and their fields are rows of `stride` scalars; sources are records. (dx, dy, dz) is added to the targets.
import { add, addTo, all, dot, fma, fms, inverseRoot, lanes, mul, splat, sub } from "./lanes";

const PLACE = 6, SOURCE = 18;

/** Field rows 0 to 8: G times the curl entries. Rows 9 to 11: r (r . g) / |r|^3. */
export function curlSum<T>(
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
    // Two loops, since twelve sums and the geometry do not fit the sixteen vector registers.
    let k0 = all<T>(0), k1 = k0, k2 = k0;
    for (
      let j = 0, p = places, s = sources;
      j < sourceCount;
      j++, p += PLACE * sizeof<T>(), s += SOURCE * sizeof<T>()
    ) {
      const r0 = sub<T>(x, splat<T>(p, 0)), r1 = sub<T>(y, splat<T>(p, 1)), r2 = sub<T>(z, splat<T>(p, 2));
      const g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2));
      const along = mul<T>(
        mul<T>(dot<T>(r0, r1, r2, splat<T>(s, 9), splat<T>(s, 10), splat<T>(s, 11)), g),
        mul<T>(g, g),
      );
      v128.store(inverses + 16 * j, g);
      k0 = fma<T>(along, r0, k0), k1 = fma<T>(along, r1, k1), k2 = fma<T>(along, r2, k2);
    }
    addTo<T>(fields + 9 * row, k0), addTo<T>(fields + 10 * row, k1), addTo<T>(fields + 11 * row, k2);
    let f0 = all<T>(0), f1 = f0, f2 = f0, f3 = f0, f4 = f0, f5 = f0, f6 = f0, f7 = f0, f8 = f0;
    for (let j = 0, s = sources; j < sourceCount; j++, s += SOURCE * sizeof<T>()) {
      const g = v128.load(inverses + 16 * j);
      f0 = fma<T>(g, splat<T>(s, 0), f0), f1 = fma<T>(g, splat<T>(s, 1), f1), f2 = fma<T>(g, splat<T>(s, 2), f2);
      f3 = fma<T>(g, splat<T>(s, 3), f3), f4 = fma<T>(g, splat<T>(s, 4), f4), f5 = fma<T>(g, splat<T>(s, 5), f5);
      f6 = fma<T>(g, splat<T>(s, 6), f6), f7 = fma<T>(g, splat<T>(s, 7), f7), f8 = fma<T>(g, splat<T>(s, 8), f8);
    }
    addTo<T>(fields, f0), addTo<T>(fields + row, f1), addTo<T>(fields + 2 * row, f2);
    addTo<T>(fields + 3 * row, f3), addTo<T>(fields + 4 * row, f4), addTo<T>(fields + 5 * row, f5);
    addTo<T>(fields + 6 * row, f6), addTo<T>(fields + 7 * row, f7), addTo<T>(fields + 8 * row, f8);
  }
}

/** The most sources that one call may take. */
export const MAX_SOURCES = 2048;
const inverses = memory.data(16 * MAX_SOURCES, 16);

/** Field rows 12 to 14: G t. Rows 15 to 17: u dG/dn_y. Rows 18 to 20: t dG/dn_x. */
export function layerSum<T>(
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
    let f0 = all<T>(0), f1 = f0, f2 = f0, f3 = f0, f4 = f0, f5 = f0, f6 = f0, f7 = f0, f8 = f0;
    for (
      let j = 0, p = places, s = sources;
      j < sourceCount;
      j++, p += PLACE * sizeof<T>(), s += SOURCE * sizeof<T>()
    ) {
      const r0 = sub<T>(x, splat<T>(p, 0)), r1 = sub<T>(y, splat<T>(p, 1)), r2 = sub<T>(z, splat<T>(p, 2));
      const g = inverseRoot<T>(dot<T>(r0, r1, r2, r0, r1, r2)), square = mul<T>(g, g);
      const atSource = mul<T>(mul<T>(dot<T>(r0, r1, r2, splat<T>(p, 3), splat<T>(p, 4), splat<T>(p, 5)), g), square);
      const atTarget = mul<T>(mul<T>(dot<T>(r0, r1, r2, n0, n1, n2), g), square);
      f3 = fma<T>(atSource, splat<T>(s, 15), f3), f4 = fma<T>(atSource, splat<T>(s, 16), f4);
      f5 = fma<T>(atSource, splat<T>(s, 17), f5);
      let t = splat<T>(s, 12);
      f0 = fma<T>(g, t, f0), f6 = fms<T>(atTarget, t, f6), t = splat<T>(s, 13);
      f1 = fma<T>(g, t, f1), f7 = fms<T>(atTarget, t, f7), t = splat<T>(s, 14);
      f2 = fma<T>(g, t, f2), f8 = fms<T>(atTarget, t, f8);
    }
    addTo<T>(fields + 12 * row, f0), addTo<T>(fields + 13 * row, f1), addTo<T>(fields + 14 * row, f2);
    addTo<T>(fields + 15 * row, f3), addTo<T>(fields + 16 * row, f4), addTo<T>(fields + 17 * row, f5);
    addTo<T>(fields + 18 * row, f6), addTo<T>(fields + 19 * row, f7), addTo<T>(fields + 20 * row, f8);
  }
}

/**
 * The kernels between lumped panels, as 8 matrices of `count` rows and `stride` columns: r r / |r|^3 (xx, yy, zz, yz,
 * xz, xy), dG/dn_y and dG/dn_x. Tests are records of position, normal and reach; trials are rows of the same.
 * A pair closer than the sum of its reaches gets zeros.
 */
export function lumpedKernels<T>(count: i32, tests: usize, stride: i32, trials: usize, out: usize): void {
  const row = stride * sizeof<T>(), matrix = count * row;
  for (let i = 0; i < count; i++, tests += 7 * sizeof<T>()) {
    for (let j = 0, y = trials; j < stride; j += lanes<T>(), y += 16, out += 16) {
      const r0 = sub<T>(splat<T>(tests, 0), v128.load(y)), r1 = sub<T>(splat<T>(tests, 1), v128.load(y + row));
      const r2 = sub<T>(splat<T>(tests, 2), v128.load(y + 2 * row)), square = dot<T>(r0, r1, r2, r0, r1, r2);
      const reach = add<T>(splat<T>(tests, 6), v128.load(y + 6 * row));
      const g = v128.and(inverseRoot<T>(square), v128.ge<T>(square, mul<T>(reach, reach)));
      const cube = mul<T>(g, mul<T>(g, g)), s0 = mul<T>(r0, cube), s1 = mul<T>(r1, cube), s2 = mul<T>(r2, cube);
      v128.store(out, mul<T>(s0, r0)), v128.store(out + matrix, mul<T>(s1, r1));
      v128.store(out + 2 * matrix, mul<T>(s2, r2)), v128.store(out + 3 * matrix, mul<T>(s1, r2));
      v128.store(out + 4 * matrix, mul<T>(s0, r2)), v128.store(out + 5 * matrix, mul<T>(s0, r1));
      v128.store(
        out + 6 * matrix,
        dot<T>(s0, s1, s2, v128.load(y + 3 * row), v128.load(y + 4 * row), v128.load(y + 5 * row)),
      );
      v128.store(
        out + 7 * matrix,
        v128.neg<T>(dot<T>(s0, s1, s2, splat<T>(tests, 3), splat<T>(tests, 4), splat<T>(tests, 5))),
      );
    }
  }
}
