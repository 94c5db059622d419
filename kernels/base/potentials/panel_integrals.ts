import { evaluate, Patch, SHAPES } from "../elements.ts";
import { surfaceRule } from "../gauss.ts";
import type { Panels } from "../system.ts";

/** Integrates over one panel at a time. The flux functions are those of traction too. */
export class PanelIntegrals {
  readonly patch = new Patch();

  constructor(private panels: Panels) {}

  /** The integrals of a field against the panel's flux functions. The patch is at (u, v) when the field is asked for. */
  againstFluxes(panel: number, field: (u: number, v: number) => number): Float64Array {
    const { shape } = this.patch.load(this.panels, panel), sums = new Float64Array(shape.tractionCount);
    this.patch.integrate(surfaceRule(shape.corners, shape.quadratic ? 8 : 4), (u, v, area) => {
      const value = area * field(u, v);
      for (let a = 0; a < sums.length; a++) sums[a] += value * evaluate(shape.tractions, a, u, v);
    });
    return sums;
  }

  /** For each of the panel's value functions, or flux functions, its integrals against the flux functions. */
  mass(panel: number, of: "values" | "fluxes"): Float64Array[] {
    const { functions, nodeCount, tractions, tractionCount } = SHAPES[this.panels.kinds[panel]];
    return Array.from(
      { length: of === "values" ? nodeCount : tractionCount },
      (_, a) => this.againstFluxes(panel, (u, v) => evaluate(of === "values" ? functions : tractions, a, u, v)),
    );
  }
}
