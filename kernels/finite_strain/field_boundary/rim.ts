/** The boundary as the gradient equation sees it: the slope of the displacement and the force, as cubics on each edge. */
import { gaussRule } from "../../base/gauss.ts";
import { type Line, LineRule } from "../../base/plane/mod.ts";
import { lagrangeAt } from "../../base/plane/slots.ts";
import type { Configuration } from "./operator.ts";
import { elasticStress } from "./tensors.ts";

/** Where on an edge the data are given. They may jump from one edge to the next. */
export const STATIONS = gaussRule(4);

/** For each station of each edge: du/ds (x, y), and then the force per unit of s (x, y). */
export type RimData = Float64Array;

/** A point of the boundary: its edge, and its parameter there. */
export interface Foot {
  edge: number;
  s: number;
}

/** The data that the gradient G and the stress C : G - `initial` give where the boundary has the tangent (x, y). */
export function dataOf(lambda: number, G: ArrayLike<number>, [x, y]: number[], initial = [0, 0, 0, 0]): number[] {
  const P = elasticStress(lambda, G).map((value, m) => value - initial[m]);
  return [G[0] * x + G[1] * y, G[2] * x + G[3] * y, P[0] * y - P[1] * x, P[2] * y - P[3] * x];
}

/** The circle through a parabola's three nodes lies this vector times xi^2 (1 - xi^2) from it, with xi = 2 s - 1. */
function roundingOf({ bx, by, cx, cy }: Line): number[] {
  const x = bx + cx, y = by + cy, square = x * x + y * y, sag = (cy * x - cx * y) / (4 * square);
  return [4 * sag ** 3 * y, -4 * sag ** 3 * x];
}

const bubble = (s: number): number => 4 * s * (1 - s) * (2 * s - 1) ** 2;

/**
 * Parabolas meet at slight angles, and the stress along them ripples by more than the error of the elements. So an edge
 * that is not held is rounded into the circle through its nodes. A held edge stays where its displacement is given.
 */
export class Rim {
  /** At each station. */
  readonly tangents: number[][];
  readonly feet: Foot[];
  #roundings: number[][];

  constructor(readonly configuration: Configuration) {
    const { lines, edges } = configuration;
    this.#roundings = lines.map((line, e) => edges[e].loads.displacement.length > 0 ? [0, 0] : roundingOf(line));
    this.feet = lines.flatMap((_, edge) => Array.from(STATIONS.points, (s) => ({ edge, s })));
    this.tangents = this.feet.map((foot) => this.tangent(foot));
  }

  tangent({ edge, s }: Foot): number[] {
    const { bx, by, cx, cy } = this.configuration.lines[edge], [x, y] = this.#roundings[edge], xi = 2 * s - 1;
    const slope = 4 * xi * (1 - 2 * xi * xi);
    return [bx + 2 * s * cx + slope * x, by + 2 * s * cy + slope * y];
  }

  /** Turns and stretches a vector on the parabola as the rounding does the tangent. A pressure stays a pressure. */
  carry(foot: Foot, [u, v]: number[]): number[] {
    const { nx, ny, jacobian } = this.configuration.lines[foot.edge].at(foot.s), [x, y] = this.tangent(foot);
    const along = (nx * y - ny * x) / jacobian, across = -(nx * x + ny * y) / jacobian;
    return [along * u - across * v, across * u + along * v];
  }

  /**
   * The matrix, of four rows, from the data to their integral in the gradient equation. The source is a point inside, or
   * a station, where the integral is a principal value.
   */
  influence(source: Foot | number[]): Float64Array {
    const { lines, kernel } = this.configuration, width = 4 * this.feet.length, rows = new Float64Array(4 * width);
    const rule = new LineRule(), field = new Float64Array(12), bySource = new Float64Array(24);
    const shares = new Float64Array(STATIONS.points.length), foot = Array.isArray(source) ? undefined : source;
    const { x, y } = Array.isArray(source) ? { x: source[0], y: source[1] } : lines[source.edge].at(source.s);
    const [shiftX, shiftY] = foot ? this.#roundings[foot.edge].map((value) => value * bubble(foot.s)) : [0, 0];
    rule.extraPoints = 1;
    lines.forEach((line, edge) => {
      const [roundX, roundY] = this.#roundings[edge];
      edge === foot?.edge ? rule.on(line, foot.s) : rule.near(line, x, y);
      for (let k = 0; k < rule.count; k++) {
        const lift = bubble(rule.u[k]);
        const dx = rule.dx[k] + (lift * roundX - shiftX), dy = rule.dy[k] + (lift * roundY - shiftY);
        kernel.field(dx, dy, 0, field), kernel.gradient(dx, dy, 0, bySource);
        lagrangeAt(STATIONS.points, rule.u[k], shares);
        for (let n = 0; n < 4; n++) {
          const at = 6 * (n >> 1), m = n & 1;
          const a = m ? -field[at + 2] : field[at + 5], b = m ? -field[at + 5] : field[at + 3];
          for (let q = 0, to = n * width + 4 * shares.length * edge; q < shares.length; q++, to += 4) {
            const weight = rule.weights[k] * shares[q];
            rows[to] += weight * a, rows[to + 1] += weight * b;
            rows[to + 2] += weight * bySource[12 * m + at], rows[to + 3] += weight * bySource[12 * m + at + 1];
          }
        }
      }
    });
    return rows;
  }
}
