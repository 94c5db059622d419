import { symmetricEigen } from "../base/dense/small.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { SHAPES, STRIDE } from "../base/elements.ts";
import { measureEnclosure } from "../base/enclosure.ts";
import { bodiesOf, type Model } from "../base/model.ts";
import { addWrench } from "../base/rigid.ts";
import type { FloatingPart, Panels } from "../base/system.ts";
import { distance, minus, times, type Vector, vectorAt } from "../base/vector.ts";

/** A motion is free if the supports resist it with less than this share of their greatest resistance. */
const FREE = 1e-10;

/** The boundary panels of each zone, split into closed surfaces. */
export function closedSurfaces(model: Model, panels: Panels): Int32Array[] {
  const sets = new DisjointSets(panels.meshedCount), last = new Int32Array(model.coordinates.length / 3).fill(-1);
  const boundary: number[] = [];
  for (let panel = 0; panel < panels.meshedCount; panel++) {
    if (panels.element[panel] >= model.boundaryCount) continue;
    boundary.push(panel);
    for (let a = 0; a < SHAPES[panels.kinds[panel]].corners; a++) {
      const node = panels.nodes[STRIDE * panel + a];
      if (last[node] >= 0 && panels.zone[last[node]] === panels.zone[panel]) sets.join(panel, last[node]);
      last[node] = panel;
    }
  }
  return [...Map.groupBy(boundary, (panel) => sets.find(panel)).values()].map((list) => Int32Array.from(list));
}

function freeMotions(kind: FloatingPart["kind"], panels: Panels, members: Int32Array, held: Uint8Array): FloatingPart {
  const middle = (panel: number): Vector => vectorAt(panels.balls.subarray(4 * panel), 0);
  const centre = [0, 1, 2].map((i) =>
    members.reduce((sum, panel) => sum + panels.balls[4 * panel + i], 0) / members.length
  ) as Vector;
  const size = members.reduce(
    (most, panel) => Math.max(most, distance(middle(panel), centre) + panels.balls[4 * panel + 3]),
    0,
  );
  const resistance = new Float64Array(36), row = new Float64Array(6);
  for (const panel of members) {
    const bits = held[panels.element[panel]];
    for (let a = 0; a < SHAPES[panels.kinds[panel]].nodeCount && bits; a++) {
      const offset = times(minus(vectorAt(panels.coordinates, panels.nodes[STRIDE * panel + a]), centre), 1 / size);
      for (let i = 0; i < 3; i++) {
        if (!(bits >> i & 1)) continue;
        addWrench(row.fill(0), [+(i === 0), +(i === 1), +(i === 2)], offset);
        for (let k = 0; k < 36; k++) resistance[k] += row[k % 6] * row[k / 6 | 0];
      }
    }
  }
  const modes = symmetricEigen(6, resistance), free = modes.filter(({ value }) => value <= FREE * modes[5].value);
  const motions = free.flatMap(({ vector }) => [...vector].map((value, k) => k < 3 ? value : value / size));
  return { kind, panels: members, motions: Float64Array.from(motions), centre };
}

/** The bodies and closed surfaces that have free rigid motions. */
export function findFloatingParts(
  model: Model,
  panels: Panels,
  surfaces: Int32Array[],
  held: Uint8Array,
): FloatingPart[] {
  const bodies = bodiesOf(model), parts: FloatingPart[] = [];
  const isOuter = (panel: number): boolean => model.front[panels.element[panel]] < 0;
  const unbounded = model.zones.findIndex((zone) => zone.unbounded);
  for (const [body, own] of Map.groupBy(surfaces, (surface) => bodies.find(panels.zone[surface[0]]))) {
    if (unbounded < 0 || bodies.find(unbounded) !== body) {
      parts.push(
        freeMotions("body", panels, Int32Array.from(own.flatMap((surface) => [...surface.filter(isOuter)])), held),
      );
    }
    for (const surface of own.filter((members) => members.every(isOuter))) {
      const isHole = measureEnclosure(panels, surface, (panel) => panels.sign[panel]).volume < 0;
      if (isHole || own.length > 1) parts.push(freeMotions(isHole ? "cavity" : "shell", panels, surface, held));
    }
  }
  return parts.filter((part) => part.motions.length > 0);
}
