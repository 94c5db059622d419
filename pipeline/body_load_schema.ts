import { z } from "zod";
import { bodyForceOf, type BodyLoadSpec } from "../kernels/base/body_loads.ts";

export const density = z.number().min(0).optional();
export const newtonDerivative = z.enum(["direct", "indirect"]).optional();

/** Refuses body loads that would silently do nothing, or that an infinite solid cannot bear. */
export function checkBodyLoads(problem: BodyLoadSpec<unknown>, context: z.RefinementCtx): void {
  const fault = (message: string, ...path: (string | number)[]): void =>
    context.addIssue({ code: "custom", path, message });
  problem.zones.forEach(({ material: name, temperature, unbounded }, k) => {
    if (!Object.hasOwn(problem.materials, name)) return;
    const material = problem.materials[name];
    if (problem.gravity && material.density === undefined) fault("gravity needs a density", "materials", name);
    if (temperature && material.expansion === undefined) {
      fault("a zone's temperature needs the expansion of its material", "materials", name);
    }
    if (unbounded && bodyForceOf(problem, k).uniform.some((value) => value !== 0)) {
      fault("an unbounded zone cannot bear a weight or a uniform body force; give it density = 0", "zones", k);
    }
  });
}
