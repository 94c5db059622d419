/** What a view draws, as plain arrays. */

/** Among surface elements, by their number of nodes: the kind, and the nodes in turn round the edge. */
const OUTLINES = {
  3: [0, [0, 1, 2]],
  6: [1, [0, 3, 1, 4, 2, 5]],
  4: [2, [0, 1, 2, 3]],
  8: [3, [0, 4, 1, 5, 2, 6, 3, 7]],
  9: [4, [0, 4, 1, 5, 2, 6, 3, 7]],
};
const COMPONENTS = { 2: ["x", "y"], 3: ["x", "y", "z"], 6: ["xx", "yy", "zz", "xy", "yz", "xz"] };

/** Every number that can colour the view. `at` takes an element and a place in `items`. */
export function scalarsOf({ fields, items }) {
  return fields.flatMap(({ name, components: n, values, onPoints }) => {
    const start = (element, place) => n * (onPoints ? items[place] : element);
    const part = (c) => ({
      name: n > 1 ? `${name} ${COMPONENTS[n]?.[c] ?? c + 1}` : name,
      at: (e, p) => values[start(e, p) + c],
    });
    const length = (k) => Math.hypot(values[k], values[k + 1], n === 3 ? values[k + 2] : 0);
    const parts = Array.from({ length: n }, (_, c) => part(c));
    return n === 2 || n === 3 ? [{ name, at: (e, p) => length(start(e, p)) }, ...parts] : parts;
  });
}

/** How each point moves: by its displacement or, on a crack, as the upper face does against the middle of the two. */
export function motionOf({ fields, positions }) {
  const [moved, opened] = ["displacement", "opening"].map((name) =>
    fields.find((field) => field.name === name && field.onPoints && field.components > 1)
  );
  const part = (field, k) =>
    field && k % 3 < field.components ? field.values[field.components * Math.floor(k / 3) + k % 3] : 0;
  return moved || opened ? positions.map((_, k) => part(moved, k) || part(opened, k) / 2 || 0) : undefined;
}

/** The places in `items` of the triangles, edges and lines of the shown elements. Those without a value are "ghosts". */
export function indicesOf({ starts, lineCount }, facets, shown, valued) {
  const lists = { faces: [], ghosts: [], edges: [], lines: [], bareLines: [] };
  for (let e = 0; e < starts.length - 1; e++) {
    if (!shown(e)) continue;
    const first = starts[e], count = starts[e + 1] - first;
    if (e < lineCount) {
      for (const a of count === 2 ? [0, 1] : [0, 2, 2, 1]) lists[valued(e) ? "lines" : "bareLines"].push(first + a);
      continue;
    }
    const [kind, outline] = OUTLINES[count], list = valued(e) ? lists.faces : lists.ghosts;
    for (const facet of facets[kind]) for (const a of facet) list.push(first + a);
    outline.forEach((a, k) => lists.edges.push(first + a, first + outline[(k + 1) % outline.length]));
  }
  return lists;
}
