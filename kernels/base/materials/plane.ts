/** Plane states of a material, in the components xx, yy and sqrt 2 xy. The plane z = 0 must be one of symmetry. */
import { ConvergenceError } from "../errors.ts";
import { IN_PLANE } from "./mandel.ts";
import {
  type Material,
  newResponse,
  type PointLaw,
  type Response,
  type State,
  type StepConditions,
} from "./material.ts";

/** `full` holds all six components, and shares its state with the plane response. */
export interface PlaneResponse extends Response {
  full: Response;
}

export interface PlaneMaterial extends PointLaw {
  material: Material;
  /** The plane form of a 6 x 6 tangent. */
  restrict(tangent: Float64Array): Float64Array;
}

export function newPlaneResponse(plane: PlaneMaterial): PlaneResponse {
  const full = newResponse(plane.material);
  return { ...newResponse(plane), state: full.state, full };
}

/** The response of any law to a strain in its own components, given in all six. */
export function fullResponse(law: PointLaw, strain: ArrayLike<number>, before: State, step: StepConditions): Response {
  const plane = "material" in law ? newPlaneResponse(law as PlaneMaterial) : undefined, out = plane ?? newResponse(law);
  law.update(strain, before, step, out);
  return plane?.full ?? out;
}

/** The part of a 6 x 6 map in some components, with zz held or, if `free`, condensed out. */
function restrict(
  map: Float64Array,
  components: readonly number[],
  free: boolean,
  out: Float64Array = new Float64Array(components.length ** 2),
): Float64Array {
  for (let k = 0, n = components.length; k < n * n; k++) {
    const i = components[k / n | 0], j = components[k % n];
    out[k] = map[6 * i + j] - (free ? map[6 * i + 2] * map[12 + j] / map[14] : 0);
  }
  return out;
}

const MAX_ITERATIONS = 100;
/** The stress across the plane that counts as zero, over the stiffness times the strain. */
const PLANE_STRESS_TOLERANCE = 1e-14;

/** A law in some of the six components. The strain is zero in the others, but for zz if it is `free` of stress. */
export function restrictLaw(material: Material, components: readonly number[], free = false): PlaneMaterial {
  const { stiffness, rateDependent } = material, total = new Float64Array(6), own = newResponse(material);
  const update: PointLaw["update"] = (strain, before, step, out) => {
    const full = (out as PlaneResponse).full ?? own;
    total[2] = free ? before[2] : 0;
    for (let k = 0; k < components.length; k++) {
      const i = components[k];
      total[i] = strain[k];
      if (free) total[2] -= stiffness[12 + i] / stiffness[14] * (strain[k] - before[i]);
    }
    material.update(total, before, step, full);
    const small = free ? PLANE_STRESS_TOLERANCE * stiffness[14] * Math.hypot(...total, before[2]) : Infinity;
    // Newton's method on the strain across the plane, kept inside the bracket that it has found.
    for (let k = 0, low = -Infinity, high = Infinity; Math.abs(full.stress[2]) > small; k++) {
      if (k === MAX_ITERATIONS) throw new ConvergenceError("The material law found no state of plane stress.");
      if (full.stress[2] > 0) high = total[2];
      else low = total[2];
      const next = total[2] - full.stress[2] / (full.tangent[14] > 0 ? full.tangent[14] : stiffness[14]);
      total[2] = next > low && next < high ? next : (low + high) / 2;
      material.update(total, before, step, full);
    }
    for (let k = 0; k < components.length; k++) out.stress[k] = full.stress[components[k]];
    restrict(full.tangent, components, free, out.tangent);
    out.state.set(full.state), out.inelastic = full.inelastic;
  };
  return {
    material,
    stiffness: restrict(stiffness, components, free),
    rateDependent,
    restrict: (tangent) => restrict(tangent, components, free),
    initialState: material.initialState,
    update,
  };
}

export function planeStrain(material: Material): PlaneMaterial {
  return restrictLaw(material, IN_PLANE);
}

export function planeStress(material: Material): PlaneMaterial {
  return restrictLaw(material, IN_PLANE, true);
}
