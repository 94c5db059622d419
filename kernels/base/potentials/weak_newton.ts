/** The Galerkin integrals N0 and N1 of a Newton potential over the panels of its zones. */
import { evaluate, Patch, SHAPES, STRIDE } from "../elements.ts";
import { type SurfaceRule, surfaceRule } from "../gauss.ts";
import type { Pool } from "../pool/mod.ts";
import type { Panels } from "../system.ts";
import { dot, vectorAt } from "../vector.ts";
import { strainIndex } from "./kernels.ts";
import { type NewtonOptions, newtonPotential } from "./newton.ts";
import type { VolumeSource } from "./volume_source.ts";

/** The flux goes as r log r at an edge of the body. With fewer panels than this, so many lie there that all get a finer rule. */
const FEW_PANELS = 2000;

/**
 * A slot vector with `source.components` values for each slot: the integrals of the potential against the traction
 * functions, and of minus its outward flux or traction against the displacement functions.
 */
export async function weakNewton(
  pool: Pool,
  panels: Panels,
  source: VolumeSource,
  options: NewtonOptions,
): Promise<Float64Array> {
  const { components } = source,
    loaded = new Set(source.zones),
    patch = new Patch(),
    points: number[] = [],
    zones: number[] = [];
  const members = [...panels.zone.keys()].filter((panel) => loaded.has(panels.zone[panel]));
  const rules = SHAPES.map(({ corners, quadratic }): SurfaceRule =>
    surfaceRule(corners, 2 + 2 * +quadratic + 2 * +(members.length < FEW_PANELS))
  );
  const visit = (action: (panel: number, u: number, v: number, area: number) => void): void =>
    members.forEach((panel) =>
      patch.load(panels, panel).integrate(rules[panels.kinds[panel]], (u, v, area) => action(panel, u, v, area))
    );
  visit((panel) => (points.push(...patch.position), zones.push(panels.zone[panel])));
  const fields = await newtonPotential(pool, source, {
    points: Float64Array.from(points),
    zones: Int32Array.from(zones),
  }, options);
  const load = new Float64Array(components * panels.slotCount), size = fields.length / zones.length;
  let next = 0;
  visit((panel, u, v, area) => {
    const field = fields.subarray(size * next++), { normal, shape } = patch, nu = options.nu[panels.zone[panel]];
    for (let i = 0; i < components; i++) {
      const flux = components === 1
        ? dot(vectorAt(field.subarray(1), 0), normal)
        : 2 * normal.reduce((sum, n, k) => sum + n * field[strainIndex(i, k)], 0) +
          2 * nu / (1 - 2 * nu) * (field[3] + field[4] + field[5]) * normal[i];
      for (let a = 0; a < shape.nodeCount; a++) {
        const slot = panels.slots[STRIDE * panel + a];
        if (slot >= 0) {
          load[components * slot + i] -= panels.sign[panel] * area * flux * evaluate(shape.functions, a, u, v);
        }
      }
      for (let a = 0; a < shape.tractionCount && panels.tractionSlot[panel] >= 0; a++) {
        load[components * (panels.tractionSlot[panel] + a) + i] += area * field[i] * evaluate(shape.tractions, a, u, v);
      }
    }
  });
  return load;
}
