/** The keys that the dynamic analyses share. */
import { z } from "zod";
import { planeCondition, planeGeometryKeys, point } from "./plane_schema.ts";
import { commonKeys, positive } from "./schema_parts.ts";

export const history = z.union([
  z.string(),
  z.array(z.tuple([z.number(), z.number()])).min(1),
  z.strictObject({ ramp: positive }),
  z.strictObject({ table: z.string() }),
]).optional();

export const densityKeys = { density: positive };

export const dynamicKeys = {
  ...commonKeys,
  ...planeGeometryKeys,
  plane: z.enum(["stress", "strain"]),
  duration: positive,
  time_step: positive.optional(),
  probes: z.array(point).optional(),
  conditions: z.array(
    planeCondition.safeExtend({ history }).refine(
      (value) => Object.keys(value).length > (value.history === undefined ? 0 : 2),
      "give displacement, ux, uy, traction or pressure",
    ),
  ).optional(),
};
