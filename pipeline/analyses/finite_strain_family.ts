import type { Analyses } from "./analysis.ts";

export const analyses: Analyses = { "finite-strain": () => import("./finite_strain.ts") };
