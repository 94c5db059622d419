/** The plain twin of the SIMD pair integral: the symmetric Galerkin form at one pair of points, as it is written. */
import { evaluate, Patch, slopeU, slopeV } from "../../kernels/base/elements.ts";
import { cross, dot, minus, norm, plus, times } from "../../kernels/base/vector.ts";

const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], ZERO = [0, 0, 0];

/** Each function of a panel times each unit vector: its u, t, and curl c with a = direction (x) c. */
function functionsAt(panels, panel, u, v) {
  const patch = new Patch().load(panels, panel).at(u, v),
    { shape, jacobian, tangentU, tangentV } = patch,
    sign = panels.sign[panel];
  const list = Array.from({ length: shape.nodeCount + shape.tractionCount }, (_, a) => {
    if (a >= shape.nodeCount) {
      return { u: 0, c: ZERO, t: jacobian * evaluate(shape.tractions, a - shape.nodeCount, u, v) };
    }
    const c = minus(
      times(tangentV, slopeU(shape.functions, a, u, v)),
      times(tangentU, slopeV(shape.functions, a, u, v)),
    );
    return { u: jacobian * evaluate(shape.functions, a, u, v), c: times(c, sign), t: 0 };
  });
  return { x: patch.position, n: times(patch.normal, sign), list };
}

/** Adds the weighted integrand to a block laid out as PairIntegrator's. */
export function addPlainPair(block, panels, test, trial, u, v, trialU, trialV, weight) {
  const p = functionsAt(panels, test, u, v),
    q = functionsAt(panels, trial, trialU, trialV),
    nu = panels.nu[panels.zone[test]];
  const r = minus(p.x, q.x), d = norm(r), G = weight / (4 * Math.PI * d);
  const kelvin = (a, b) => G * ((3 - 4 * nu) * dot(a, b) + dot(a, r) * dot(b, r) / d ** 2) / (4 * (1 - nu));
  p.list.forEach((f, a) =>
    q.list.forEach((g, b) => {
      for (let k = 0; k < 9; k++) {
        const e = AXES[k / 3 | 0],
          h = AXES[k % 3],
          m = cross(f.c, e),
          n = cross(g.c, h),
          s = times(e, f.t),
          t = times(h, g.t);
        const curls = 2 * dot(e, h) * dot(f.c, g.c) - dot(e, f.c) * dot(h, g.c) + 2 * dot(m, n) - dot(s, n) - dot(m, t);
        const layers = dot(e, h) * (f.t * g.u * dot(q.n, r) - f.u * g.t * dot(p.n, r)) / d ** 2;
        block[9 * (13 * a + b) + k] += G * (curls + layers) - kelvin(plus(s, m, -2), plus(t, n, -2));
      }
    })
  );
}
