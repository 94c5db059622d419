/**
 * Body forces with known displacements in an isotropic plane: div C : grad u + f e_j = 0. The functions f are the
 * distance from each centre, and then 1, x and y, which make rigid accelerations exact.
 */
import type { Point } from "../../base/plane/specs.ts";

export const POLYNOMIALS = 3;

export class ParticularSolutions {
  readonly count: number;

  /** Lengths are in units of `size`, from the first centre. `lame` is the one of the plane state. */
  constructor(readonly centres: Point[], private size: number, private lame: number, private mu: number) {
    this.count = centres.length + POLYNOMIALS;
  }

  #from(m: number, x: number, y: number): Point {
    const centre = this.centres[m] ?? this.centres[0];
    return [(x - centre[0]) / this.size, (y - centre[1]) / this.size];
  }

  force(m: number, x: number, y: number): number {
    const r = this.#from(m, x, y), degree = m - this.centres.length;
    return degree < 0 ? Math.hypot(r[0], r[1]) : degree === 0 ? 1 : r[degree - 1];
  }

  /** ux, uy, ux_x, uy_x, ux_y and uy_y for the force f_m along j. */
  motion(m: number, j: number, x: number, y: number): number[] {
    const { lame, mu, size } = this,
      r = this.#from(m, x, y),
      degree = m - this.centres.length,
      out = [0, 0, 0, 0, 0, 0];
    if (degree >= 0) {
      // u_j depends on one coordinate k alone, so that modulus u_j'' = -f.
      const k = degree === 0 ? j : degree - 1, modulus = k === j ? lame + 2 * mu : mu, power = degree === 0 ? 2 : 3;
      const slope = -size * r[k] ** (power - 1) / ((power - 1) * modulus);
      out[j] = size * slope * r[k] / power, out[2 + 2 * k + j] = slope;
      return out;
    }
    // u_i = -[(3 - 10 nu / 3) delta_ij R^3 - r_i r_j R] / (30 (1 - nu) mu)
    const nu = lame / (2 * (lame + mu)),
      a = 3 - 10 * nu / 3,
      c = -size / (30 * (1 - nu) * mu),
      R = Math.hypot(r[0], r[1]);
    for (let i = 0; i < 2 && R > 0; i++) {
      out[i] = c * size * R * (a * +(i === j) * R * R - r[i] * r[j]);
      for (let k = 0; k < 2; k++) {
        out[2 + 2 * k + i] = c *
          (R * (3 * a * +(i === j) * r[k] - +(i === k) * r[j] - +(j === k) * r[i]) - r[i] * r[j] * r[k] / R);
      }
    }
    return out;
  }
}
