import type { Analyses } from "./analysis.ts";

export const ANALYSES: Analyses = {
  elastostatic: () => import("./elastostatic.ts"),
};
