import { symmetricEigen } from "../dense/small.ts";
import { DisjointSets } from "../disjoint_sets.ts";
import type { LineModel } from "./line.ts";
import type { Slots } from "./slots.ts";

/** A rigid motion of one body that no condition prevents. */
export interface FreeMotion {
  zones: number[];
  at(x: number, y: number): [number, number];
  /** Its two components at each slot of the body's outer boundary, and zero at other slots. */
  values: Float64Array;
}

/** The zones of each body: those that interfaces join. */
export function bodiesOf({ zones, back, front }: LineModel): number[][] {
  const sets = new DisjointSets(zones.length);
  front.forEach((zone, e) => zone >= 0 && sets.join(zone, back[e]));
  return [...Map.groupBy(zones.keys(), (zone) => sets.find(zone)).values()];
}

export function freeMotions({ model, list, held }: Slots): FreeMotion[] {
  return bodiesOf(model).filter((zones) => !zones.some((zone) => model.zones[zone].unbounded)).flatMap((zones) => {
    const isOwn = (element: number): boolean => model.front[element] < 0 && zones.includes(model.back[element]);
    const own = list.filter(({ element }) => isOwn(element)), { x: x0, y: y0 } = own[0];
    const reach = own.reduce((most, { x, y }) => Math.max(most, Math.hypot(x - x0, y - y0)), 0);
    // Row i holds component i of the translations along y and x and of the rotation. A ring has only the first.
    const basis = (x: number, y: number): number[][] => [[0, 1, (y0 - y) / reach], [1, 0, (x - x0) / reach]];
    const n = model.axisymmetric ? 1 : 3, gram = new Float64Array(n * n);
    for (const { element, x, y } of own) {
      basis(x, y).forEach((row, i) => {
        if (held[element] >> i & 1) gram.forEach((_, k) => gram[k] += row[k % n] * row[Math.floor(k / n)]);
      });
    }
    return symmetricEigen(n, gram).filter(({ value }) => value < 1e-11).map(({ vector }): FreeMotion => {
      const at: FreeMotion["at"] = (x, y) =>
        basis(x, y).map((row) => vector.reduce((sum, factor, k) => sum + factor * row[k], 0)) as [number, number];
      const values = Float64Array.from(list.flatMap(({ element, x, y }) => isOwn(element) ? at(x, y) : [0, 0]));
      return { zones, at, values };
    });
  });
}
