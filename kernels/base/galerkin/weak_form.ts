import { evaluate, type Patch, STRIDE } from "../elements.ts";
import { surfaceRule } from "../gauss.ts";
import type { Panels, SlotVector } from "../system.ts";
import type { Vector } from "../vector.ts";

/**
 * Adds the integrals of a vector field against one panel's displacement or traction functions.
 * The patch must hold the panel; it is at (u, v) when the field is asked for.
 */
export function addWeakForm(
  panels: Panels,
  panel: number,
  patch: Patch,
  against: "displacement" | "traction",
  field: (u: number, v: number) => Vector,
  out: SlotVector,
): void {
  const { shape } = patch, traction = against === "traction", functions = traction ? shape.tractions : shape.functions;
  // A crack's elements are flat or small, but there may be a million of them.
  const degree = panel >= panels.meshedCount || !shape.quadratic ? 5 : 8;
  patch.integrate(surfaceRule(shape.corners, degree), (u, v, area) => {
    const value = field(u, v);
    for (let a = 0; a < (traction ? shape.tractionCount : shape.nodeCount); a++) {
      const slot = traction ? panels.tractionSlot[panel] + a : panels.slots[STRIDE * panel + a];
      if (slot < 0) continue;
      const weight = area * evaluate(functions, a, u, v);
      out[3 * slot] += weight * value[0],
        out[3 * slot + 1] += weight * value[1],
        out[3 * slot + 2] += weight * value[2];
    }
  });
}
