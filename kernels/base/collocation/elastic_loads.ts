import { Patch, STRIDE } from "../elements.ts";
import { compileFormula } from "../formula.ts";
import { type LoadCase, type Model, remoteTranslation, userPoint } from "../model.ts";
import type { Layout } from "./layout.ts";

/** 1 for each boundary element on which any of the load cases has a traction or a pressure. */
export function loadedElements({ boundaryCount, cases }: Pick<Model, "boundaryCount" | "cases">): Uint8Array {
  const loaded = new Uint8Array(boundaryCount);
  for (const { elements, traction, pressure } of cases.flatMap(({ conditions }) => conditions)) {
    if ([...traction, pressure].some((value) => value !== 0)) elements.forEach((e) => loaded[e] = 1);
  }
  return loaded;
}

/** A state with the displacements and tractions that a load case prescribes, in the model's units. */
export function prescribedState(model: Model, { values, fluxes, stateSize }: Layout, loads: LoadCase): Float64Array {
  const state = new Float64Array(stateSize), patch = new Patch(), shift = remoteTranslation(model, loads);
  for (const { place, elements, displacement, traction, pressure } of loads.conditions) {
    const [push, ...pulls] = [pressure, ...traction].map((formula) => compileFormula(formula, ["x", "y", "z"], place));
    const moves = displacement.map((formula) =>
      formula === null ? null : compileFormula(formula, ["x", "y", "z"], place)
    );
    for (const e of elements) {
      const { nodes, corners } = patch.load(model, e).shape, middle = 1 / (6 - corners);
      nodes.forEach(([u, v], a) => {
        const x = userPoint(model, patch.at(u, v).position), flux = fluxes.indices[STRIDE * e + a];
        // A hair inside the element, a formula that jumps at its edge takes the element's own side.
        const inside = userPoint(model, patch.at(u + 1e-6 * (middle - u), v + 1e-6 * (middle - v)).position);
        for (let i = 0; i < 3; i++) {
          const move = moves[i];
          if (move) state[3 * values.indices[STRIDE * e + a] + i] = (move(x) - shift[i]) / model.length;
          if (flux < 0) continue;
          state[3 * (values.count + flux) + i] += (pulls[i](inside) - push(inside) * patch.normal[i]) / model.stress;
        }
      });
    }
  }
  return state;
}
