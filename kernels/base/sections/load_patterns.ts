/** The conditions of a plane body, sorted by the factor that scales them. */
import { addScaled } from "../arrays.ts";
import type { Table } from "../materials/mod.ts";
import { segment } from "../materials/resistance.ts";
import type { Mesh } from "../mesh.ts";
import { type LineModel, PlaneConditions, type PlaneConditionSpec } from "../plane/mod.ts";

/** `history` is the condition's own factor against time, in place of the load factor. */
export type TimedCondition = PlaneConditionSpec & { history?: Table };

export interface LoadPatterns {
  /** First those that follow the load factor, and then each that has a history. All hold the same components. */
  patterns: PlaneConditions[];
  factorsAt(at: { load: number; time: number }): number[];
}

/** The same condition, with every value zero. */
function unloaded({ surface, displacement, ux, uy }: TimedCondition): PlaneConditionSpec {
  const [x, y] = (displacement ?? [ux, uy]).map((value) => value === undefined ? undefined : 0);
  return { surface, ux: x, uy: y };
}

export function loadPatterns(mesh: Mesh, model: LineModel, conditions: TimedCondition[] = []): LoadPatterns {
  const timed = conditions.filter(({ history }) => history);
  const patterns = [undefined, ...timed].map((own) =>
    new PlaneConditions(mesh, model, {
      conditions: conditions.map((spec) => (own ? spec === own : !spec.history) ? spec : unloaded(spec)),
    })
  );
  return {
    patterns,
    factorsAt: ({ load, time }) => [load, ...timed.map(({ history }) => segment(history!, time).value)],
  };
}

/** The sum of a field for each pattern, times its factor. */
export function superpose(fields: Float64Array[], factors: number[]): Float64Array {
  const sum = new Float64Array(fields[0].length);
  fields.forEach((field, pattern) => addScaled(sum, factors[pattern], field));
  return sum;
}
