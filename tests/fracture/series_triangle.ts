/** The front triangle of Xie and Zhou (2020), against which the solver's own is measured. */
import { invertSmall } from "../../kernels/base/dense/small.ts";

/** 1, x, x^2, sqrt s, x sqrt s and s, where s is zero on the given edge and x runs along it. */
function terms(edge, u, v) {
  const [x, s] = [[u, v], [u, 1 - u - v], [v, u]][edge], root = Math.sqrt(Math.max(0, s));
  return [1, x, x * x, root, x * root, s];
}

/** The basis whose nodes lie k / 2 from the edges, in the paper's order. `coefficients` has a row for each function. */
export function seriesTriangle(edge, k) {
  const c = 1 / 2 - k / 4, nodes = [[1 - k, k / 2], [k / 2, 1 - k], [k / 2, k / 2], [c, c], [k / 2, c], [c, k / 2]];
  const inverse = invertSmall(6, nodes.flatMap(([u, v]) => terms(edge, u, v)));
  const coefficients = nodes.map((_, a) => nodes.map((_, j) => inverse[6 * j + a]));
  return {
    nodes,
    coefficients,
    rooted: true,
    evaluate(u, v, out) {
      const own = terms(edge, u, v);
      coefficients.forEach((row, a) => out[a] = row.reduce((sum, value, j) => sum + value * own[j], 0));
    },
  };
}
