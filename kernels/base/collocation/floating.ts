import { symmetricEigen } from "../dense/small.ts";
import { DisjointSets } from "../disjoint_sets.ts";
import { evaluate, Patch, SHAPES, STRIDE } from "../elements.ts";
import { surfaceRule } from "../gauss.ts";
import { cross, minus, plus, type Vector, vectorAt } from "../vector.ts";
import type { Body, Layout } from "./layout.ts";

/** A motion of a bounded body that no condition stops: a constant value or, with three components, a rigid motion. */
export interface FreeMotion {
  zones: Set<number>;
  at(position: Vector): number[];
  /** The integral of the motion against each entry of a state. */
  moments: Float64Array;
}

/** A motion is free if the held nodes resist it by less than this share of the stiffest motion. */
const FREE = 1e-10;

export function freeMotions(
  body: Body,
  { components, values, fluxes, stateSize }: Layout,
  held: Uint8Array,
): FreeMotion[] {
  const { back, front, zones, boundaryCount } = body, sets = new DisjointSets(zones.length), patch = new Patch();
  for (let e = 0; e < boundaryCount; e++) if (front[e] >= 0) sets.join(back[e], front[e]);
  const count = components === 3 ? 6 : components;
  return [...Map.groupBy(zones.keys(), (zone) => sets.find(zone)).values()].flatMap((members) => {
    if (members.some((zone) => zones[zone].unbounded)) return [];
    const own = new Set(members), elements = [...held.keys()].filter((e) => own.has(back[e]) && front[e] < 0);
    const centre = vectorAt(body.coordinates, body.nodes[STRIDE * elements[0]]), gram = new Float64Array(count * count);
    const move = (mode: ArrayLike<number>, x: Vector): number[] =>
      components === 3 ? plus(vectorAt(mode, 0), cross(vectorAt(mode, 1), minus(x, centre))) : Array.from(mode);
    const units = Array.from({ length: count }, (_, p) => Array.from({ length: count }, (_, q) => +(p === q)));
    for (const e of elements.filter((e) => held[e])) {
      for (const node of body.nodes.subarray(STRIDE * e, STRIDE * e + SHAPES[body.kinds[e]].corners)) {
        const moves = units.map((mode) => move(mode, vectorAt(body.coordinates, node)));
        for (let i = 0; i < components; i++) {
          if (held[e] >> i & 1) {
            gram.forEach((_, k) => gram[k] += moves[k % count][i] * moves[Math.floor(k / count)][i]);
          }
        }
      }
    }
    const modes = symmetricEigen(count, gram);
    return modes.filter(({ value }) => value <= FREE * modes.at(-1)!.value).map(({ vector }) => {
      const moments = new Float64Array(stateSize), at = (x: Vector): number[] => move(vector, x);
      for (const e of elements) {
        const { corners, functions, nodeCount } = patch.load(body, e).shape;
        patch.integrate(surfaceRule(corners, 5), (u, v, area) => {
          const motion = at(patch.position);
          for (let a = 0; a < nodeCount; a++) {
            const weight = area * evaluate(functions, a, u, v), flux = fluxes.indices[STRIDE * e + a];
            for (const index of [values.indices[STRIDE * e + a], ...flux < 0 ? [] : [values.count + flux]]) {
              motion.forEach((value, i) => moments[components * index + i] += weight * value);
            }
          }
        });
      }
      return { zones: own, at, moments };
    });
  });
}
