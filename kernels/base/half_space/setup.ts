/** What the stages on a half-space do before they solve. */
import { InputError } from "../errors.ts";
import { loadMaterial, type Material, type MaterialSpec } from "../materials/mod.ts";
import type { Message } from "../message.ts";
import { fileOf, type ProblemMessage } from "../problem.ts";

export type Materials = Record<string, MaterialSpec>;

export interface SolverSpec {
  tolerance?: number;
  max_iterations?: number;
}

export const DEFAULT_TOLERANCE = 1e-6;
/** The type of the message that says that all input has been checked. */
export const CHECKED = "half_space_checked";
/** The runtime and its modules. */
const BASE_BYTES = 2e8;

/** The summary of a problem's size and the message CHECKED. It refuses a problem that will not fit. */
export function checked(unknowns: number, bytes: number, available: number): Message[] {
  const needed = Math.round(BASE_BYTES + bytes),
    [wanted, limit] = [needed, available].map((n) => (n / 1e9).toPrecision(3));
  if (needed > available) {
    throw new InputError(
      `This grid needs about ${wanted} GB of memory, and the limit is ${limit} GB. Coarsen it or raise --max-memory.`,
    );
  }
  return [{ type: "summary", values: { unknowns, estimated_memory_bytes: needed } }, { type: CHECKED }];
}

export function namedMaterial(message: ProblemMessage<{ materials: Materials }>, name: string): Promise<Material> {
  const spec = message.problem.materials[name];
  return loadMaterial(spec, `materials.${name}`, spec.module === undefined ? undefined : fileOf(message, spec.module));
}
