import type { Analyses } from "./analysis.ts";

export const analyses: Analyses = {
  elastodynamic: () => import("./elastodynamic.ts"),
  "elastoplastic-dynamic": () => import("./elastoplastic_dynamic.ts"),
};
