import { InputError } from "./errors.ts";
import type { Group, Mesh } from "./mesh.ts";
import type { Selection } from "./problem.ts";

const NOUNS = ["point", "line", "surface", "volume"];
/** The most groups that an error lists. */
const LISTED = 40;

function describe({ name, number }: Group): string {
  return name === undefined ? `${number}` : JSON.stringify(name) + (number === undefined ? "" : ` (${number})`);
}

/** The elements of the groups of one dimension that a key selects, without repeats. */
export function selectElements(mesh: Mesh, dimension: number, selection: Selection, place: string): number[] {
  const candidates = mesh.groups.filter((group) => group.dimension === dimension), found = new Set<number>();
  for (const wanted of [selection].flat()) {
    let groups = candidates.filter(({ name }) => name === wanted);
    if (groups.length === 0) groups = candidates.filter(({ number }) => String(number) === String(wanted));
    if (groups.length === 0) {
      const known = candidates.slice(0, LISTED).map(describe).join(", ") + (candidates.length > LISTED ? ", ..." : "");
      const other = mesh.groups.find(({ name }) => name === wanted), noun = NOUNS[dimension];
      throw new InputError(
        `${place}: the mesh has no ${noun} group ${JSON.stringify(wanted)}${
          other ? `; that is a ${NOUNS[other.dimension]} group` : ""
        }. ` +
          (known ? `Its ${noun} groups are ${known}.` : `It has no ${noun} groups.`),
      );
    }
    for (const group of groups) for (const element of group.elements) found.add(element);
  }
  return [...found];
}
