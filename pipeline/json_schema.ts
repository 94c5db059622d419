import { z } from "zod";
import { ANALYSES } from "./analyses/mod.ts";

/**
 * The JSON Schema of problem files, in draft 7, which editors know best. It is made from the validators, so it cannot
 * fall behind them. Rules that tie keys together are left to `betti check`.
 */
export async function formatSchema(): Promise<string> {
  const names = Object.keys(ANALYSES);
  const cases = await Promise.all(names.map(async (name) => {
    const { $schema: _, ...own } = z.toJSONSchema((await ANALYSES[name]()).default.schema, {
      target: "draft-7",
      io: "input",
      unrepresentable: "any",
      // A mesh built from arrays has no form in a file, nor has the value of a key that must be absent.
      override: ({ zodSchema, jsonSchema }) =>
        void (["custom", "undefined"].includes(zodSchema._zod.def.type) && (jsonSchema.not = {})),
    });
    return {
      if: { properties: { analysis: { const: name } }, ...name !== "elastostatic" && { required: ["analysis"] } },
      then: { ...own, properties: own.properties && { $schema: { type: "string" }, ...own.properties } },
    };
  }));
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Betti problem",
    type: "object",
    properties: { analysis: { enum: names, default: "elastostatic" } },
    allOf: cases,
  };
  return JSON.stringify(schema) + "\n";
}
