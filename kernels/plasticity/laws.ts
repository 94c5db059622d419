/** The law of each zone, as the cells use it. */
import { InputError } from "../base/errors.ts";
import {
  IN_PLANE,
  IN_RING,
  loadMaterial,
  type Material,
  type MaterialSpec,
  type PointLaw,
  restrictLaw,
} from "../base/materials/mod.ts";
import { fileOf, type ProblemMessage } from "../base/problem.ts";
import type { PlasticityProblem } from "./problem.ts";

export interface Law {
  material: Material;
  /** The material itself, or its plane state. */
  point: PointLaw;
}

/** `spec` stands in for the problem's material of that name. */
export async function loadLaw(
  message: ProblemMessage<PlasticityProblem>,
  name: string,
  spec: MaterialSpec,
): Promise<Law> {
  const { plane, solver } = message.problem, place = `materials.${name}`;
  const material = await loadMaterial(
    spec,
    place,
    spec.module === undefined ? undefined : fileOf(message, spec.module),
  );
  if (solver?.iteration === "multipliers" && (material.rateDependent || (spec.module && !material.surface))) {
    throw new InputError(
      `solver.iteration: "multipliers" needs a yield surface and no rate, which ${place} does not have.`,
    );
  }
  const components = plane === "axisymmetric" ? IN_RING : IN_PLANE;
  return { material, point: plane ? restrictLaw(material, components, plane === "stress") : material };
}
