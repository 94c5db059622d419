import { z } from "zod";
import { CHECKED } from "../../kernels/base/half_space/setup.ts";
import type { EigenstrainProblem } from "../../kernels/eigenstrain/mod.ts";
import { formula, vector } from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import { checkedMaterial, faultsOf, halfSpaceKeys, sharedKeys } from "./half_space_schema.ts";

const eigenstrain: Analysis<EigenstrainProblem> = {
  schema: z.strictObject({
    ...sharedKeys,
    analysis: z.literal("eigenstrain"),
    half_space: z.strictObject({ ...halfSpaceKeys, free_surface: z.boolean().optional() }),
    eigenstrain: z.strictObject({
      isotropic: formula,
      xx: formula,
      yy: formula,
      zz: formula,
      yz: formula,
      xz: formula,
      xy: formula,
    }).partial().optional(),
    load: z.strictObject({ pressure: formula, shear: z.tuple([formula, formula]) }).partial().optional(),
    probes: z.array(vector).optional(),
  }).superRefine(({ materials, half_space: body, eigenstrain, load }, context) => {
    const fault = faultsOf(context);
    checkedMaterial(materials, ["half_space"], body.material, ["isotropic", "elastic"], fault);
    if (Object.keys({ ...eigenstrain, ...load }).length === 0) fault([], "give an eigenstrain or a load");
    if (load && body.free_surface === false) fault(["load"], "it needs a free surface");
  }),
  files: () => [],
  chain: () => stagesOf(import("../../kernels/eigenstrain/mod.ts")),
  checkedBy: CHECKED,
};
export default eigenstrain;
