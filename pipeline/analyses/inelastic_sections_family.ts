import type { Analyses, Analysis } from "./analysis.ts";

function section(name: "torsion" | "airy" | "tangentZones" | "axisymmetricInelastic"): Analyses[string] {
  return async () => ({ default: (await import("./inelastic_sections.ts"))[name] as Analysis });
}

export const analyses: Analyses = {
  torsion: section("torsion"),
  thermoplastic: () => import("./thermoplastic.ts"),
  airy: section("airy"),
  "tangent-zones": section("tangentZones"),
  "axisymmetric-inelastic": section("axisymmetricInelastic"),
};
