import { F64, I32, range, shared, U8 } from "../base/arrays.ts";
import { boxesOfBalls, buildBoxTree } from "../base/box_tree.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import { elementBalls } from "../base/locator.ts";
import type { Model } from "../base/model.ts";
import type { FlatCrack, Panels } from "../base/system.ts";

/** Up to this many panels, storing a zone's whole matrix is as cheap as summing over its points. */
const DENSE_ZONE_PANELS = 200;

/** Each zone's view of the elements, without slots so far. With `allowDense` off, every zone keeps a far field. */
export function buildPanels(model: Model, allowDense: boolean): Panels {
  const balls = elementBalls(model), flat = model.cracks.filter((crack) => crack.ellipse);
  const meshed = [...range(0, model.boundaryCount)];
  for (const { ellipse, firstElement, endElement } of model.cracks) {
    for (let e = firstElement; e < endElement && !ellipse; e++) meshed.push(e);
  }
  const byZone = model.zones.map((): [number, number][] => []);
  for (const e of buildBoxTree(boxesOfBalls(balls), Int32Array.from(meshed)).order) {
    if (e < model.boundaryCount) byZone[model.back[e]].push([e, 1]);
    if (model.front[e] >= 0) byZone[model.front[e]].push([e, -1]);
  }
  const meshedCount = byZone.reduce((sum, list) => sum + list.length, 0);
  const count = meshedCount + model.kinds.length - meshed.length;
  const panels: Panels = {
    coordinates: shared(F64, model.coordinates),
    kinds: shared(U8, count),
    nodes: shared(I32, STRIDE * count),
    element: shared(I32, count),
    zone: shared(I32, count),
    sign: shared(I32, count),
    balls: shared(F64, 4 * count),
    slots: shared(I32, STRIDE * count).fill(-1),
    tractionSlot: shared(I32, count).fill(-1),
    slotCount: 0,
    meshedCount,
    flatCracks: [],
    nu: Float64Array.from(model.zones, (zone) => zone.nu),
    dense: Uint8Array.from(byZone, (list) => +(allowDense && list.length <= DENSE_ZONE_PANELS)),
  };
  let next = 0;
  const add = (e: number, zone: number, sign: number): void => {
    panels.kinds[next] = model.kinds[e], panels.element[next] = e, panels.zone[next] = zone, panels.sign[next] = sign;
    for (let k = 0; k < STRIDE; k++) panels.nodes[STRIDE * next + k] = model.nodes[STRIDE * e + k];
    for (let k = 0; k < 4; k++) panels.balls[4 * next + k] = balls[4 * e + k];
    next++;
  };
  byZone.forEach((list, zone) => list.forEach(([e, sign]) => add(e, zone, sign)));
  const twins = new Map<string, number>();
  for (const { ellipse, firstElement, endElement } of flat) {
    const zone = model.back[firstElement], { radii, refinement } = ellipse!;
    const key = `${(radii[1] / radii[0]).toPrecision(12)} ${refinement} ${panels.nu[zone]}`;
    if (!twins.has(key)) twins.set(key, panels.flatCracks.length);
    panels.flatCracks.push(
      { ...ellipse!, firstPanel: next, firstSlot: 0, twin: twins.get(key)!, proxyDegree: 0 } satisfies FlatCrack,
    );
    panels.dense[zone] = 0;
    for (let e = firstElement; e < endElement; e++) add(e, zone, -1);
  }
  return panels;
}

/** Numbers the slots, zone by zone in the order of the panels. Returns the ties between them. */
export function assignSlots(model: Model, panels: Panels, hasTraction: Uint8Array): Int32Array {
  const slotOf = new Int32Array(model.carrierCount), zoneOf = new Int32Array(model.carrierCount).fill(-1);
  const ties: number[] = [], crackStarts = new Map(panels.flatCracks.map((crack) => [crack.firstPanel, crack]));
  let next = 0;
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const e = panels.element[panel],
      zone = panels.zone[panel],
      { nodeCount, tractionCount } = SHAPES[panels.kinds[panel]];
    if (crackStarts.has(panel)) crackStarts.get(panel)!.firstSlot = next;
    for (let a = 0; a < nodeCount; a++) {
      const carrier = model.carriers[STRIDE * e + a];
      if (carrier < 0) continue;
      if (zoneOf[carrier] !== zone) zoneOf[carrier] = zone, slotOf[carrier] = next++;
      panels.slots[STRIDE * panel + a] = slotOf[carrier];
    }
    if (e < model.boundaryCount && hasTraction[e]) panels.tractionSlot[panel] = next, next += tractionCount;
    const lastOfZone = panel < panels.meshedCount &&
      (panel + 1 === panels.meshedCount || panels.zone[panel + 1] !== zone);
    for (let t = 0; lastOfZone && t < model.ties.length; t += 3) {
      if (zoneOf[model.ties[t]] === zone) ties.push(...model.ties.subarray(t, t + 3).map((carrier) => slotOf[carrier]));
    }
  }
  panels.slotCount = next;
  return Int32Array.from(ties);
}
