/** The field of a scalar solution on panels and inside zones, in the model's lengths. */
import { evaluate, Patch, slopeU, slopeV, STRIDE } from "../../base/elements.ts";
import { integrateNear } from "../../base/fields/near_rule.ts";
import { defineJob, type Job } from "../../base/pool/mod.ts";
import type { Panels } from "../../base/system.ts";
import { cross, plus, times, type Vector } from "../../base/vector.ts";

/** u and its outward slope t on one panel at a time. */
export class ScalarField {
  readonly patch = new Patch();
  /** The polynomials of u and of t. */
  readonly polynomials = new Float64Array(18);
  sign = 1;

  constructor(private panels: Panels, private slots: Float64Array) {}

  load(panel: number): this {
    const { panels, slots, polynomials } = this,
      { functions, nodeCount, tractions, tractionCount } = this.patch.load(panels, panel).shape;
    polynomials.fill(0), this.sign = panels.sign[panel];
    for (let k = 0; k < 9 * nodeCount; k++) {
      polynomials[k % 9] += functions[k] * slots[panels.slots[STRIDE * panel + (k / 9 | 0)]];
    }
    for (let k = 0; k < 9 * tractionCount; k++) {
      polynomials[9 + k % 9] += tractions[k] * slots[panels.tractionSlot[panel] + (k / 9 | 0)];
    }
    return this;
  }

  /** u and its gradient. */
  at(u: number, v: number): [number, ...Vector] {
    const { polynomials } = this, { tangentU, tangentV, normal, jacobian } = this.patch.at(u, v);
    const curl = plus(times(tangentV, slopeU(polynomials, 0, u, v)), tangentU, -slopeV(polynomials, 0, u, v));
    return [
      evaluate(polynomials, 0, u, v),
      ...plus(times(cross(curl, normal), 1 / jacobian), normal, this.sign * evaluate(polynomials, 1, u, v)),
    ];
  }
}

export interface InnerPoints {
  panels: Panels;
  slots: Float64Array;
  tolerance: number;
  points: Vector[];
  zones: number[];
}

/**
 * For each point, u = V t - W u and its gradient. That of the double layer W is taken by parts, as the curl of the
 * single layer of n x grad u, so that no kernel is more singular than 1 / r^2.
 */
export const innerField: Job<InnerPoints, number[]> = defineJob(
  import.meta.url,
  "innerField",
  ({ panels, slots, tolerance, points, zones }) => {
    const field = new ScalarField(panels, slots),
      { patch, polynomials } = field,
      r = new Float64Array(3),
      curl = new Float64Array(3);
    return (task) => {
      const point = points[task], sums = [0, 0, 0, 0];
      const add = (u: number, v: number, weight: number): void => {
        const { position, normal, tangentU, tangentV, jacobian } = patch.at(u, v);
        const byU = field.sign * slopeU(polynomials, 0, u, v), byV = field.sign * slopeV(polynomials, 0, u, v);
        for (let i = 0; i < 3; i++) r[i] = point[i] - position[i], curl[i] = byU * tangentV[i] - byV * tangentU[i];
        const square = r[0] * r[0] + r[1] * r[1] + r[2] * r[2], g = weight / (4 * Math.PI * Math.sqrt(square));
        const charge = jacobian * evaluate(polynomials, 1, u, v),
          facing = field.sign * (r[0] * normal[0] + r[1] * normal[1] + r[2] * normal[2]);
        sums[0] += g * (charge - jacobian * evaluate(polynomials, 0, u, v) * facing / square);
        for (let i = 0; i < 3; i++) {
          const j = (i + 1) % 3, k = (i + 2) % 3;
          sums[1 + i] -= g / square * (charge * r[i] - r[j] * curl[k] + r[k] * curl[j]);
        }
      };
      panels.zone.forEach((zone, panel) =>
        zone === zones[task] &&
        integrateNear(field.load(panel).patch, point, panels.balls[4 * panel + 3], tolerance, add)
      );
      return sums;
    };
  },
);
