import type { Analyses } from "./analysis.ts";

export const analyses: Analyses = { plasticity: () => import("./plasticity.ts") };
