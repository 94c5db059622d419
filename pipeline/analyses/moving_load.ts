import { z } from "zod";
import { CHECKED } from "../../kernels/base/half_space/setup.ts";
import type { MovingLoadProblem } from "../../kernels/moving_load/problem.ts";
import { materialFiles } from "../material_schema.ts";
import { count, formula, positive } from "../schema_parts.ts";
import { type Analysis, stagesOf } from "./analysis.ts";
import { checkedMaterial, faultsOf, sharedKeys, solver } from "./half_space_schema.ts";

const movingLoad: Analysis<MovingLoadProblem> = {
  schema: z.strictObject({
    ...sharedKeys,
    analysis: z.literal("moving-load"),
    half_plane: z.strictObject({
      material: z.string(),
      size: z.tuple([positive, positive]),
      cells: z.tuple([count.min(3), count]),
    }),
    coatings: z.array(z.strictObject({ material: z.string(), thickness: positive, rows: count.optional() })).optional(),
    load: z.strictObject({
      half_width: positive,
      peak_pressure: positive.optional(),
      pressure: formula.optional(),
      friction: z.number().optional(),
      passes: count.optional(),
    }).refine(
      (load) => (load.peak_pressure === undefined) !== (load.pressure === undefined),
      "give one of peak_pressure and pressure",
    ),
    solver,
  }).superRefine(({ materials, half_plane: body, coatings = [], load }, context) => {
    const fault = faultsOf(context);
    checkedMaterial(materials, ["half_plane"], body.material, ["isotropic"], fault);
    coatings.forEach(({ material, thickness, rows }, k) => {
      const { angle = 0 } = checkedMaterial(materials, ["coatings", k], material, [], fault)?.orthotropic ?? {};
      if (angle % 90 !== 0) {
        fault(["coatings", k, "material"], "in plane strain, its orthotropic angle must be a multiple of 90");
      }
      if (!rows && thickness > body.size[1] / body.cells[1] * count.maxValue!) {
        fault(["coatings", k, "thickness"], `it is more than ${count.maxValue} cells thick`);
      }
    });
    if (body.size[0] <= 2 * load.half_width) {
      fault(["half_plane", "size", 0], `it must exceed the width of the load, ${2 * load.half_width}`);
    }
  }),
  files: ({ materials }) => materialFiles(materials),
  chain: () => stagesOf(import("../../kernels/moving_load/mod.ts")),
  checkedBy: CHECKED,
};
export default movingLoad;
