import type { z } from "zod";
import type { Stage } from "../../kernels/base/message.ts";

/** Further keys of the elastostatic problem, and the stages that they call for. */
export interface Extension<P> {
  /** Keys to add or replace: at the top level, and in each crack, each zone, each material and the solver. */
  keys: Partial<Record<"problem" | "crack" | "zone" | "material" | "solver", z.ZodRawShape>>;
  check?(problem: P, context: z.RefinementCtx): void;
  files?(problem: P): string[];
  /** Given the chain so far, the chain for this problem. */
  chain?(problem: P, stages: Stage[]): Promise<Stage[]>;
}
