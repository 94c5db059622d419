import type { z } from "zod";
import type { Stage } from "../../kernels/base/message.ts";

/** One value of the key `analysis`: its keys, the files that they name, and its chain of stages. */
export interface Analysis<P = unknown> {
  schema: z.ZodType<P>;
  /** The files that a problem names, as it names them. */
  files(problem: P): string[];
  chain(problem: P): Promise<Stage[]>;
  /** The type of the message by which all input has been checked. `betti check` stops there. */
  checkedBy: string;
}

/** Analyses by name, each loaded only when a problem asks for it. */
export type Analyses = Record<string, () => Promise<{ default: Analysis }>>;

/** The default exports of stage modules, in order. */
export async function stagesOf(...modules: Promise<{ default: Stage }>[]): Promise<Stage[]> {
  return (await Promise.all(modules)).map((module) => module.default);
}
