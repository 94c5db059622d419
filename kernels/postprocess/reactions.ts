import { range } from "../base/arrays.ts";
import type { Cell } from "../base/csv.ts";
import { evaluateVector } from "../base/elements.ts";
import type { Solved } from "../base/fields/mod.ts";
import { surfaceRule } from "../base/gauss.ts";
import { userPoint } from "../base/model.ts";
import { PanelField } from "../base/multipole/elastic_sources.ts";
import { cross, times } from "../base/vector.ts";
import { namedSurfaces } from "./surface.ts";

export const REACTION_COLUMNS = ["surface", "area", "fx", "fy", "fz", "mx", "my", "mz"];
const WIDTH = REACTION_COLUMNS.length - 1;

/**
 * The force that acts on the body through the outer part of each surface, and its moment about the user's origin:
 * for each named surface, then for that of each condition, then for the whole outer boundary as "*".
 */
export function reactionRows({ model, system: { panels }, loads, solution }: Solved): Cell[][] {
  const sums = new Float64Array(WIDTH * model.boundaryCount),
    field = new PanelField(panels, solution),
    { patch } = field;
  const isOuter = (e: number): boolean => e < model.boundaryCount && model.front[e] < 0;
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    const e = panels.element[panel], toStress = model.stress * Math.sqrt(model.zones[model.back[e]].mu);
    if (!isOuter(e)) continue;
    field.load(panel).patch.integrate(surfaceRule(patch.shape.corners, 5), (u, v, share) => {
      const area = share * model.length ** 2, force = times(evaluateVector(field.traction, u, v), toStress * area);
      [area, ...force, ...cross(userPoint(model, patch.position), force)].forEach((value, k) =>
        sums[WIDTH * e + k] += value
      );
    });
  }
  return [
    ...namedSurfaces(model),
    ...loads.conditions.map(({ place, elements }) => ({ name: place, elements })),
    { name: "*", elements: range(0, model.boundaryCount) },
  ].filter(({ elements }) => elements.some(isOuter)).map(({ name, elements }) => [
    name,
    ...Array.from({ length: WIDTH }, (_, k) => elements.reduce((sum, e) => sum + sums[WIDTH * e + k], 0)),
  ]);
}
