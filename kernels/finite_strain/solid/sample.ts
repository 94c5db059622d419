/** Results of a solid. */
import type { Place } from "../../base/collocation/mod.ts";
import { evaluate, Patch, STRIDE } from "../../base/elements.ts";
import { surfaceRule } from "../../base/gauss.ts";
import { determinant, type HyperelasticPoint } from "../../base/materials/hyperelastic.ts";
import { PAIRS } from "../../base/materials/mandel.ts";
import { dot, plus, times, type Vector, vectorAt } from "../../base/vector.ts";
import type { FaceResult, Snapshot } from "../formulation.ts";
import type { SolidBody } from "./body.ts";

/** Enough for the product of a quadratic traction and the area of a curved element. */
export const FORCE_DEGREE = 5;

export function deformationGradient(displacementGradient: Float64Array): Float64Array {
  return displacementGradient.map((value, m) => value + +(m % 4 === 0));
}

export function samplePoint(
  displacement: Vector,
  gradient: Float64Array,
  law: HyperelasticPoint,
  meanStress?: number,
): Snapshot["probes"][0] {
  const F = deformationGradient(gradient), P = law.at(F, [], meanStress).stress;
  const stress = PAIRS.map(([i, j]) => dot(vectorAt(P, i), vectorAt(F, j)) / determinant(F));
  return { displacement, stress, gradient: [...F], plasticStrain: 0 };
}

/** The displacement at a place of the surface. */
export function surfaceDisplacement(
  { surface }: SolidBody,
  displacements: Float64Array,
  { element, u, v }: Place,
): Vector {
  return [...new Patch().load({ ...surface, coordinates: displacements }, element).at(u, v).position];
}

/** `tractions` holds the nominal traction of each sheet. */
export function sampleFaces(
  { surface, loads, fluxes }: SolidBody,
  displacements: Float64Array,
  tractions: Float64Array,
): FaceResult[] {
  const before = new Patch(), after = new Patch();
  const deformed = { ...surface, coordinates: displacements.map((value, k) => value + surface.coordinates[k]) };
  return loads.map((own, e) => {
    const result: FaceResult = { loads: own, force: [0, 0, 0], normalForce: 0, area: 0, normal: [0, 0, 0] },
      { shape } = after.load(deformed, e);
    before.load(surface, e).integrate(surfaceRule(shape.corners, FORCE_DEGREE), (u, v, area) => {
      let force: Vector = [0, 0, 0];
      for (let a = 0; a < shape.nodeCount; a++) {
        force = plus(
          force,
          times(vectorAt(tractions, fluxes.indices[STRIDE * e + a]), area),
          evaluate(shape.functions, a, u, v),
        );
      }
      result.force = plus(result.force, force), result.normalForce += dot(force, after.at(u, v).normal);
      const deformedArea = area * after.jacobian / before.jacobian;
      result.area += deformedArea, result.normal = plus(result.normal, after.normal, deformedArea);
    });
    return { ...result, normal: times(result.normal, 1 / result.area) };
  });
}
