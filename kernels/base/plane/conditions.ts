/** Boundary conditions on the lines of a model. */
import { listAt } from "../arrays.ts";
import { InputError } from "../errors.ts";
import { compileFormula, type Evaluator, type Formula } from "../formula.ts";
import { selectElements } from "../groups.ts";
import type { Mesh } from "../mesh.ts";
import type { Selection } from "../problem.ts";
import { formatPoint } from "../vector.ts";
import { edgeKey, type Line, type LineModel } from "./line.ts";
import type { PlaneConditionSpec, PlaneCrackSpec } from "./specs.ts";

/** The model's elements for the line groups of a condition, which must lie on the outer boundary. "*" is all of it. */
export function selectOuterLines(mesh: Mesh, model: LineModel, selection: Selection, place: string): number[] {
  const { edges, front, boundaryCount, coordinates, axisymmetric, length } = model, all = [...front.keys()];
  if (selection === "*") {
    if (!front.includes(-1)) throw new InputError(`${place}: the body has no outer boundary.`);
    return all.filter((e) => front[e] < 0);
  }
  const byEdge = Map.groupBy(all, (e) => edges[e]);
  const found = selectElements(mesh, 1, selection, place).flatMap((line) => {
    const [a, b] = listAt(mesh.elements, line), own = byEdge.get(edgeKey(a, b));
    if (own && front[own[0]] < 0) return own;
    if (axisymmetric && Math.max(coordinates[3 * a], coordinates[3 * b]) <= 1e-9 * length) return [];
    const what = !own ? "bounds no zone" : own[0] < boundaryCount ? "is an interface between zones" : "is a crack";
    const where = formatPoint(coordinates.subarray(3 * a, 3 * a + 2));
    throw new InputError(`${place}: conditions belong on the outer boundary, but the line at ${where} ${what}.`);
  });
  return [...new Set(found)];
}

type Load = { traction: Evaluator[]; pressure: Evaluator };

/** Loads on the same line add up. Of two displacements of the same component, the later holds. */
export class PlaneConditions {
  /** For each element, 1 if ux is prescribed plus 2 if uy is. */
  readonly held: Uint8Array;
  #displacements: (Evaluator | undefined)[][];
  #loads: Load[][];

  /** Formulas may use x, y and the further `variables`, such as the time. */
  constructor(
    mesh: Mesh,
    model: LineModel,
    problem: { conditions?: PlaneConditionSpec[]; cracks?: PlaneCrackSpec[] },
    variables: string[] = [],
  ) {
    const compile = (formula: Formula, place: string): Evaluator =>
      compileFormula(formula, ["x", "y", ...variables], place);
    const loadOf = ({ traction = [0, 0], pressure = 0 }: Omit<PlaneConditionSpec, "surface">, place: string): Load => ({
      traction: traction.map((formula) => compile(formula, `${place}.traction`)),
      pressure: compile(pressure, `${place}.pressure`),
    });
    this.held = new Uint8Array(model.back.length);
    this.#displacements = Array.from(model.back, () => []), this.#loads = Array.from(model.back, () => []);
    const resolved = (problem.conditions ?? []).map((spec, k) => {
      const place = `conditions[${k + 1}]`, elements = selectOuterLines(mesh, model, spec.surface, `${place}.surface`);
      (spec.displacement ?? [spec.ux, spec.uy]).forEach((formula, i) => {
        if (formula === undefined) return;
        const value = compile(formula, place);
        for (const e of elements) this.held[e] |= 1 << i, this.#displacements[e][i] = value;
      });
      return { spec, place, elements };
    });
    for (const { spec, place, elements } of resolved) {
      const { traction = [0, 0], pressure = 0 } = spec, load = loadOf(spec, place);
      const loaded = (traction[0] === 0 ? 0 : 1) + (traction[1] === 0 ? 0 : 2);
      if (elements.some((e) => (this.held[e] & loaded) !== 0 || (pressure !== 0 && this.held[e] === 3))) {
        throw new InputError(`${place}: this loads a line in a direction in which a condition holds it.`);
      }
      for (const e of elements) this.#loads[e].push(load);
    }
    for (const { source, firstElement, endElement } of model.cracks) {
      const load = loadOf(problem.cracks?.[source] ?? {}, `cracks[${source + 1}]`);
      for (let e = firstElement; e < endElement; e++) this.#loads[e].push(load);
    }
  }

  /**
   * Component i of what is prescribed at a point of an element: the displacement if it is held, and otherwise the
   * traction, stress times normal. A pressure p gives -p n, on a crack too. `values` are those of the further variables.
   */
  valueAt(
    element: number,
    { x, y, nx, ny }: Pick<Line, "x" | "y" | "nx" | "ny">,
    i: number,
    values: number[] = [],
  ): number {
    const at = [x, y, ...values];
    return this.#displacements[element][i]?.(at) ??
      this.#loads[element].reduce(
        (sum, { traction, pressure }) => sum + traction[i](at) - pressure(at) * (i ? ny : nx),
        0,
      );
  }
}
