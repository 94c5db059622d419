/** The slots of a scalar problem: a value of u at each node of each zone, and du/dn, outwards, on each panel. */
import { F64, I32, shared, U8 } from "../../base/arrays.ts";
import { SHAPES, STRIDE } from "../../base/elements.ts";
import { elementBalls } from "../../base/locator.ts";
import type { Model } from "../../base/model.ts";
import type { Panels } from "../../base/system.ts";

export function scalarPanels(model: Model): Panels {
  const views = [...model.back.keys()].flatMap((e) => [[e, model.back[e], 1], [e, model.front[e], -1]])
    .filter(([, zone]) => zone >= 0).sort((a, b) => a[1] - b[1]);
  const [element, zone, sign] = [0, 1, 2].map((k) => shared(I32, views.map((view) => view[k]))), count = views.length;
  const nodes = shared(I32, STRIDE * count),
    slots = shared(I32, STRIDE * count).fill(-1),
    tractionSlot = shared(I32, count);
  const kinds = shared(U8, element.map((e) => model.kinds[e])), slotOf = new Map<number, number>();
  let slotCount = 0;
  element.forEach((e, panel) => {
    nodes.set(model.nodes.subarray(STRIDE * e, STRIDE * (e + 1)), STRIDE * panel);
    for (let a = 0; a < SHAPES[kinds[panel]].nodeCount; a++) {
      const key = zone[panel] * model.carrierCount + model.carriers[STRIDE * e + a];
      if (!slotOf.has(key)) slotOf.set(key, slotCount++);
      slots[STRIDE * panel + a] = slotOf.get(key)!;
    }
    tractionSlot[panel] = slotCount, slotCount += SHAPES[kinds[panel]].tractionCount;
  });
  const surface = { coordinates: shared(F64, model.coordinates), kinds, nodes }, zoneCount = model.zones.length;
  const unused = {
    meshedCount: count,
    flatCracks: [],
    nu: new Float64Array(zoneCount),
    dense: new Uint8Array(zoneCount),
  };
  return { ...surface, ...unused, element, zone, sign, balls: elementBalls(surface), slots, tractionSlot, slotCount };
}

export function valueSlots({ kinds, slots }: Panels, panel: number): Int32Array {
  return slots.subarray(STRIDE * panel, STRIDE * panel + SHAPES[kinds[panel]].nodeCount);
}

export function fluxSlots({ kinds, tractionSlot }: Panels, panel: number): number[] {
  return Array.from({ length: SHAPES[kinds[panel]].tractionCount }, (_, a) => tractionSlot[panel] + a);
}
