import type { Analyses } from "./analysis.ts";

export const analyses: Analyses = {
  potential: async () => ({ default: (await import("./potential.ts")).potential }),
  acoustic: async () => ({ default: (await import("./potential.ts")).acoustic }),
  "plane-elastostatic": () => import("./plane_elastostatic.ts"),
};
