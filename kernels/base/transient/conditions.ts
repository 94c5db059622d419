import type { Mesh } from "../mesh.ts";
import { type Line, type LineModel, PlaneConditions, type PlaneConditionSpec, selectOuterLines } from "../plane/mod.ts";
import type { History, HistorySpec } from "./history.ts";

export type TimedConditionSpec = PlaneConditionSpec & { history?: HistorySpec };

/** The conditions of a plane body, each with a history of its own. Formulas may use x, y and t. */
export class TimedConditions {
  /** For each element, 1 if ux is prescribed plus 2 if uy is. */
  readonly held: Uint8Array;
  /** For each element and component, the conditions that give it a value other than zero. */
  #terms: { values: PlaneConditions; history: History }[][];

  constructor(mesh: Mesh, model: LineModel, specs: TimedConditionSpec[], historyOf: (condition: number) => History) {
    const held = this.held = new PlaneConditions(mesh, model, { conditions: specs }, ["t"]).held;
    this.#terms = Array.from({ length: 2 * held.length }, () => []);
    specs.forEach((spec, k) => {
      // The others stay without their values, so that messages give this one its own number.
      const conditions = specs.map((other) => other === spec ? spec : { surface: other.surface });
      const term = { values: new PlaneConditions(mesh, model, { conditions }, ["t"]), history: historyOf(k) };
      const { displacement = [spec.ux, spec.uy], traction = [0, 0], pressure = 0 } = spec;
      for (const e of selectOuterLines(mesh, model, spec.surface, `conditions[${k + 1}].surface`)) {
        for (let i = 0; i < 2; i++) {
          if (displacement[i] !== undefined) this.#terms[2 * e + i] = displacement[i] === 0 ? [] : [term];
          else if (!(held[e] >> i & 1) && (traction[i] !== 0 || pressure !== 0)) this.#terms[2 * e + i].push(term);
        }
      }
    });
  }

  isZero(element: number, component: number): boolean {
    return this.#terms[2 * element + component].length === 0;
  }

  /** The displacement if it is held, and otherwise the traction: at a time, or its mean since the time `from`. */
  valueAt(
    element: number,
    at: Pick<Line, "x" | "y" | "nx" | "ny">,
    component: number,
    time: number,
    from = time,
  ): number {
    let sum = 0;
    for (const { values, history } of this.#terms[2 * element + component]) {
      const factor = from === time ? history.at(time) : history.mean(from, time);
      sum += factor * values.valueAt(element, at, component, [(from + time) / 2]);
    }
    return sum;
  }
}
