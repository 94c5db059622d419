/** The cell integral of the gradient equation, int [U_ij,km (s0 - s)_jk + U_ij,m b_j] dV, where s is s0 at the source. */
import { listAt } from "../../base/arrays.ts";
import { cellShape } from "../../base/cells/mod.ts";
import { POINT_WIDTH } from "./cells.ts";
import type { Configuration } from "./operator.ts";
import type { Foot } from "./rim.ts";

/** In radii of a quadrature box. The kernel 1 / r^2 needs more room than that of the displacement. */
const SEPARATION = 3;
/** The initial stress, and the body force. */
const SOURCE_WIDTH = 6;

export class CellSources {
  /** The sources at each group of quadrature points, which serve every later source point. */
  #tables = new WeakMap<Float64Array, Float64Array>();
  /** The last cell that each node is in. The middle node of an edge is in one only. */
  #cellOf: Int32Array;

  /** `sources` holds SOURCE_WIDTH entries for each node. */
  constructor(private configuration: Configuration, private sources: number[][]) {
    const { kinds, elements } = configuration.cells;
    this.#cellOf = new Int32Array(sources.length);
    kinds.forEach((_, cell) => listAt(elements, cell).forEach((node) => this.#cellOf[node] = cell));
  }

  /** `initial` is the initial stress at the point. */
  inside([x, y]: number[], initial: number[]): number[] {
    const sum = [0, 0, 0, 0];
    this.configuration.quadratures.forEach((quadrature, cell) =>
      quadrature.visit(x, y, -1, (points) => this.#add(cell, points, x, y, initial, sum), SEPARATION)
    );
    return sum;
  }

  /** The initial stress at a point within an edge, and the integral. */
  onBoundary({ edge, s }: Foot): { initial: number[]; integral: number[] } {
    const { cells, edges, lines } = this.configuration, [start, end, middle] = edges[edge].nodes;
    const cell = this.#cellOf[middle], nodes = listAt(cells.elements, cell), { x, y } = lines[edge].at(s);
    const [a, b] = [start, end].map((node) => cellShape(cells.kinds[cell]).nodes[nodes.indexOf(node)]);
    const [u, v] = a.map((value, i) => value + s * (b[i] - value));
    const initial = [...this.#tabulate(cell, Float64Array.of(x, y, 0, u, v, 0, 0, 0, 0)).subarray(0, 4)];
    return { initial, integral: this.inside([x, y], initial) };
  }

  #tabulate(cell: number, points: Float64Array): Float64Array {
    const { kinds, elements } = this.configuration.cells,
      shape = cellShape(kinds[cell]),
      nodes = listAt(elements, cell);
    const table = new Float64Array(SOURCE_WIDTH * points.length / POINT_WIDTH), shapes = new Float64Array(nodes.length);
    for (let p = 0, at = 0; p < points.length; p += POINT_WIDTH, at += SOURCE_WIDTH) {
      shape.evaluate(points[p + 3], points[p + 4], 0, shapes);
      for (let a = 0; a < nodes.length; a++) {
        for (let m = 0, own = this.sources[nodes[a]]; m < SOURCE_WIDTH; m++) table[at + m] += shapes[a] * own[m];
      }
    }
    return this.#tables.set(points, table), table;
  }

  #add(cell: number, points: Float64Array, x: number, y: number, initial: number[], sum: number[]): void {
    const { scale, kappa } = this.configuration, table = this.#tables.get(points) ?? this.#tabulate(cell, points);
    for (let p = 0, at = 0; p < points.length; p += POINT_WIDTH, at += SOURCE_WIDTH) {
      const dx = points[p] - x, dy = points[p + 1] - y, inverse = 1 / (dx * dx + dy * dy);
      const xx = table[at] - initial[0], xy = table[at + 1] - initial[1], fx = table[at + 4];
      const yx = table[at + 2] - initial[2], yy = table[at + 3] - initial[3], fy = table[at + 5];
      // With d = (dx, dy), a = s d / r^2, b = d s / r^2 and c = d . a, the integrand is scale / r^2 times
      // s_mi - kappa s_im + (tr s + f . d - 2 c) delta_im + g_i d_m + d_i h_m, with g and h as below.
      const ax = (xx * dx + xy * dy) * inverse, ay = (yx * dx + yy * dy) * inverse, c = ax * dx + ay * dy;
      const bx = (xx * dx + yx * dy) * inverse, by = (xy * dx + yy * dy) * inverse;
      const diagonal = xx + yy + fx * dx + fy * dy - 2 * c, radial = (4 * c - 2 * diagonal) * inverse;
      const gx = kappa * (2 * ax - fx) - 2 * bx + radial * dx, gy = kappa * (2 * ay - fy) - 2 * by + radial * dy;
      const hx = fx - 2 * (ax + bx), hy = fy - 2 * (ay + by), weight = points[p + 2] * scale * inverse;
      sum[0] += weight * ((1 - kappa) * xx + diagonal + (gx + hx) * dx);
      sum[1] += weight * (yx - kappa * xy + gx * dy + dx * hy);
      sum[2] += weight * (xy - kappa * yx + gy * dx + dy * hx);
      sum[3] += weight * ((1 - kappa) * yy + diagonal + (gy + hy) * dy);
    }
  }
}
