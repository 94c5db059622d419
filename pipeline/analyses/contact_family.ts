import type { Analyses } from "./analysis.ts";

export const analyses: Analyses = {
  contact: async () => ({ default: (await import("./contact.ts")).contact }),
  wear: async () => ({ default: (await import("./contact.ts")).wear }),
  eigenstrain: () => import("./eigenstrain.ts"),
  "moving-load": () => import("./moving_load.ts"),
};
