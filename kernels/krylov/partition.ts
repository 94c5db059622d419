import { groupBy, listAt, type Lists } from "../base/arrays.ts";
import { bisect } from "../base/box_tree.ts";
import { CUT_BLOCK, denseBudget, LARGEST_BLOCK } from "../base/dense/budget.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { slotsOf } from "../base/galerkin/assembler.ts";
import { BLOCK_ROW } from "../base/galerkin/pair_integrator.ts";
import { type SystemMessage, tiedSlots } from "../base/system.ts";

/** Unknowns whose matrix is formed and factored together. */
export interface Subdomain {
  /** Tractions first: eliminating them leaves the displacements a definite matrix. */
  unknowns: Int32Array;
  /** 1 for the unknowns that it answers for. The others overlap its neighbours. */
  owned: Uint8Array;
  /** Every panel on which one of the unknowns acts, in ascending order. */
  panels: Int32Array;
  /** Whether it is a piece of a larger surface. */
  cut: boolean;
}

/** Up to this many unknowns, one factorisation of everything is faster than iterating between surfaces. */
const ONE_BLOCK = 4000;

/** The unknowns that act on each meshed panel, through ties too. */
export function panelUnknowns({ panels, unknowns }: SystemMessage): Lists {
  const { index } = unknowns, slots = new Int32Array(BLOCK_ROW), tied = tiedSlots(unknowns);
  return groupBy(panels.meshedCount, (emit) => {
    for (let panel = 0; panel < panels.meshedCount; panel++) {
      for (let a = 0, count = slotsOf(panels, panel, slots); a < count; a++) {
        for (const slot of slots[a] < 0 ? [] : tied.get(slots[a]) ?? [slots[a]]) {
          for (let i = 0; i < 3; i++) if (index[3 * slot + i] >= 0) emit(panel, index[3 * slot + i]);
        }
      }
    }
  });
}

/** The unknowns of each connected surface. Surfaces close enough to share near pairs join, while they fit one block. */
function connectedSurfaces(system: SystemMessage, acting: Lists, partners: Lists): Int32Array[] {
  const { meshedCount, nodes, coordinates } = system.panels, count = system.unknowns.isTraction.length;
  const sets = new DisjointSets(count), lead = (panel: number): number => listAt(acting, panel)[0] ?? -1;
  const atNode = new Int32Array(coordinates.length / 3).fill(-1);
  for (let panel = 0; panel < meshedCount; panel++) {
    const first = lead(panel);
    if (first < 0) continue;
    for (const unknown of listAt(acting, panel)) sets.join(first, unknown);
    for (const node of nodes.subarray(9 * panel, 9 * panel + 3)) {
      sets.join(first, atNode[node] < 0 ? atNode[node] = first : atNode[node]);
    }
  }
  const sizes = new Int32Array(count);
  for (let unknown = 0; unknown < count; unknown++) {
    if (count <= ONE_BLOCK) sets.join(0, unknown);
    sizes[sets.find(unknown)]++;
  }
  for (let panel = 0; panel < meshedCount; panel++) {
    for (const other of listAt(partners, panel)) {
      if (lead(panel) < 0 || lead(other) < 0) continue;
      const a = sets.find(lead(panel)), b = sets.find(lead(other)), sum = sizes[a] + sizes[b];
      if (a !== b && sum <= LARGEST_BLOCK) sets.join(a, b), sizes[sets.find(a)] = sum;
    }
  }
  const lists = groupBy(count, (emit) => sizes.forEach((_, unknown) => emit(sets.find(unknown), unknown)));
  return [...sizes.keys()].map((key) => listAt(lists, key)).filter((list) => list.length > 0);
}

/** Cuts a set into compact pieces of at most `size` items. */
export function cutIntoClusters(items: Int32Array, positions: Float64Array, size: number): Int32Array[] {
  if (items.length <= size) return [items];
  const split = bisect(items, 0, items.length, positions);
  return [items.subarray(0, split), items.subarray(split)].flatMap((part) => cutIntoClusters(part, positions, size));
}

/**
 * Whole surfaces where their factors fit the budget, and overlapping pieces of the others.
 * With `leaves`, every surface is cut, and the pieces do not overlap.
 */
export function findSubdomains(system: SystemMessage, partners: Lists, leaves: boolean): Subdomain[] {
  const { isTraction, positions } = system.unknowns, acting = panelUnknowns(system);
  const panelsOf = groupBy(isTraction.length, (emit) => {
    for (let panel = 0; panel < system.panels.meshedCount; panel++) {
      for (const unknown of listAt(acting, panel)) emit(unknown, panel);
    }
  });
  const reached = (lists: Lists, keys: Int32Array): Int32Array => {
    const found = new Set<number>();
    for (const key of keys) for (let k = lists.starts[key]; k < lists.starts[key + 1]; k++) found.add(lists.items[k]);
    return Int32Array.from(found).sort();
  };
  const subdomain = (own: Int32Array, cut: boolean): Subdomain => {
    const all = cut && !leaves ? reached(acting, reached(panelsOf, own)) : own.slice(), owned = new Set(own);
    const unknowns = all.sort((a, b) => isTraction[b] - isTraction[a] || a - b);
    return {
      unknowns,
      owned: Uint8Array.from(unknowns, (unknown) => +owned.has(unknown)),
      panels: reached(panelsOf, unknowns),
      cut,
    };
  };
  let room = 1.5 * denseBudget(isTraction.length);
  return connectedSurfaces(system, acting, partners).sort((a, b) => a.length - b.length).flatMap((surface) => {
    const fits = surface.length <= LARGEST_BLOCK && (room -= surface.length ** 2 / 2) >= 0;
    if (surface.length <= CUT_BLOCK || (fits && !leaves)) return [subdomain(surface, false)];
    return cutIntoClusters(surface, positions, CUT_BLOCK).map((piece) => subdomain(piece, true));
  });
}
