// The direct sum of point forces and dipoles. `addPointField` in ../point_kernel.ts is the plain twin.
import { add, addTo, all, dot, fma, fms, lanes, mul, splat, sub } from "../../../simd/assembly/lanes";

const PLACE = 6, RECORD = 10;

/** Targets and their fields are three rows of `stride` scalars; sources are records. (dx, dy, dz) is added to targets. */
export function dipoleSum<T>(
  count: i32,
  stride: i32,
  targets: usize,
  dx: f64,
  dy: f64,
  dz: f64,
  sourceCount: i32,
  places: usize,
  sources: usize,
  nu: f64,
  fields: usize,
): void {
  const row = stride * sizeof<T>(), beta = all<T>(0.25 / (1 - nu)), turn = all<T>(2 - 4 * nu);
  for (let i = 0; i < count; i += lanes<T>(), targets += 16, fields += 16) {
    const x = add<T>(v128.load(targets), all<T>(dx)), y = add<T>(v128.load(targets + row), all<T>(dy));
    const z = add<T>(v128.load(targets + 2 * row), all<T>(dz));
    let u0 = all<T>(0), u1 = u0, u2 = u0;
    for (
      let j = 0, p = places, s = sources;
      j < sourceCount;
      j++, p += PLACE * sizeof<T>(), s += RECORD * sizeof<T>()
    ) {
      const r0 = sub<T>(splat<T>(p, 0), x), r1 = sub<T>(splat<T>(p, 1), y), r2 = sub<T>(splat<T>(p, 2), z);
      const g = v128.div<T>(all<T>(1), v128.sqrt<T>(v128.pmax<T>(dot<T>(r0, r1, r2, r0, r1, r2), splat<T>(s, 9))));
      const square = mul<T>(g, g), cube = mul<T>(square, g);
      const s0 = dot<T>(r0, r1, r2, splat<T>(s, 3), splat<T>(s, 8), splat<T>(s, 7));
      const s1 = dot<T>(r0, r1, r2, splat<T>(s, 8), splat<T>(s, 4), splat<T>(s, 6));
      const s2 = dot<T>(r0, r1, r2, splat<T>(s, 7), splat<T>(s, 6), splat<T>(s, 5));
      const f0 = splat<T>(s, 0), f1 = splat<T>(s, 1), f2 = splat<T>(s, 2);
      const trace = add<T>(add<T>(splat<T>(s, 3), splat<T>(s, 4)), splat<T>(s, 5));
      const radial = mul<T>(
        cube,
        fms<T>(
          mul<T>(all<T>(3), square),
          dot<T>(r0, r1, r2, s0, s1, s2),
          add<T>(trace, dot<T>(r0, r1, r2, f0, f1, f2)),
        ),
      );
      const across = mul<T>(turn, cube), along = fma<T>(turn, g, g);
      u0 = fma<T>(along, f0, fms<T>(across, s0, fma<T>(radial, r0, u0)));
      u1 = fma<T>(along, f1, fms<T>(across, s1, fma<T>(radial, r1, u1)));
      u2 = fma<T>(along, f2, fms<T>(across, s2, fma<T>(radial, r2, u2)));
    }
    addTo<T>(fields, mul<T>(beta, u0));
    addTo<T>(fields + row, mul<T>(beta, u1));
    addTo<T>(fields + 2 * row, mul<T>(beta, u2));
  }
}
