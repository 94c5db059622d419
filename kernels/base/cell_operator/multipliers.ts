import { symmetricEigen } from "../dense/small.ts";
import { continuumTangent, type Material, type PlaneMaterial } from "../materials/mod.ts";
import { type FieldStep, temperatureAt } from "./material_points.ts";
import { NewtonDriver } from "./newton.ts";
import { type FlowModes, TangentSystem } from "./tangent_system.ts";

/**
 * The variable stiffness iteration. With the continuum tangent, D = C n (C n)' / (n' C n + H) has rank one, so each
 * yielded point has one unknown: its plastic multiplier. It converges linearly, to the same state as Newton's method.
 */
export class MultiplierDriver extends NewtonDriver {
  protected override system(step: FieldStep): TangentSystem {
    const { points } = this, n = points.components, modes: FlowModes = { points: [], left: [], right: [], signs: [] };
    for (const p of points.active) {
      const law = points.laws[p] as Material | PlaneMaterial, { stress, state } = points.respond(p, this.strain, step);
      const solid = continuumTangent("material" in law ? law.material : law, stress, state, temperatureAt(step, p));
      const tangent = "material" in law ? law.restrict(solid) : solid;
      const { value, vector } = symmetricEigen(n, law.stiffness.map((entry, k) => entry - tangent[k]))
        .reduce((best, pair) => Math.abs(pair.value) > Math.abs(best.value) ? pair : best);
      const root = Math.sqrt(Math.abs(value)), sign = value < 0 ? -1 : 1;
      modes.points.push(p), modes.signs!.push(sign);
      for (const entry of vector) modes.left.push(sign * root * entry), modes.right.push(root * entry);
    }
    return new TangentSystem(this.operator, modes);
  }
}
