/** A uniform stress at infinity. The unbounded zone resists only the displacement beyond that of this stress. */
import { multiplyVector } from "../base/dense/general.ts";
import { solveSmall } from "../base/dense/small.ts";
import type { Point } from "../base/plane/mod.ts";
import type { StressSpec } from "../base/problem.ts";
import type { Zone } from "./zone.ts";
import { meanStrainOf } from "./zone_stiffness.ts";

export class RemoteField {
  /** xx, yy and sqrt 2 xy. */
  readonly stress: number[];
  /** At the nodes of the zone. */
  readonly nodal: Float64Array;
  #strain: Float64Array;

  constructor(readonly zone: Zone, { xx = 0, yy = 0, xy = 0 }: StressSpec = {}) {
    this.stress = [xx, yy, Math.SQRT2 * xy], this.#strain = solveSmall(3, zone.law.stiffness, this.stress);
    this.nodal = Float64Array.from(
      zone.patch.points,
      (_, k) => this.at(zone.patch.points.slice(k - k % 2, k - k % 2 + 2) as Point)[k % 2],
    );
  }

  /** Its displacement. */
  at([x, y]: Point): number[] {
    const [xx, yy, shear] = this.#strain;
    return [xx * x + shear * y * Math.SQRT1_2, yy * y + shear * x * Math.SQRT1_2];
  }

  /** Adds its nodal forces to those of the whole body. */
  addForces(forces: Float64Array): void {
    const { patch, elastic } = this.zone, { rows } = meanStrainOf(patch), n = patch.points.length;
    multiplyVector(elastic.stiffness, this.nodal).forEach((force, k) => {
      forces[2 * patch.nodes[k >> 1] + k % 2] += this.stress.reduce(
        (sum, stress, c) => sum - stress * rows[c * n + k],
        force,
      );
    });
  }
}
