import { cornersOf, edgeKey, type Facets } from "./facets.ts";

/** Gives linear facets a node in the middle of each edge, shared with quadratic neighbours where they have one. */
export function elevate(facets: Facets, members: number[]): void {
  const middles = new Map<number, number>(), isLinear = (facet: number): boolean => facets.nodes[facet].length <= 4;
  for (const facet of members.toSorted((a, b) => +isLinear(a) - +isLinear(b))) {
    const nodes = facets.nodes[facet];
    cornersOf(nodes).forEach((from, edge, corners) => {
      const to = corners[(edge + 1) % corners.length], key = edgeKey(from, to);
      nodes[corners.length + edge] ??= middles.get(key) ??
        facets.coordinates.push(...facets.middle([from, to])) / 3 - 1;
      middles.set(key, nodes[corners.length + edge]);
    });
  }
}
