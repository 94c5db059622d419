import { listAt } from "./arrays.ts";
import { InputError } from "./errors.ts";
import { dimensionOf, type Group, type Mesh } from "./mesh.ts";
import type { Region, Selection } from "./problem.ts";
import { dot, formatPoint, minus, unit, type Vector, vectorAt } from "./vector.ts";

const NOUNS = ["point", "line", "surface", "volume"];
/** The most groups that an error lists. */
const LISTED = 40;

function describe({ name, number }: Group): string {
  return name === undefined ? `${number}` : JSON.stringify(name) + (number === undefined ? "" : ` (${number})`);
}

/** A node is on a plane within this share of the mesh's size, which allows for coordinates of six digits. */
const ON_PLANE = 2e-6;

function selectRegion(
  { coordinates, kinds, elements }: Mesh,
  dimension: number,
  region: Region,
  place: string,
): number[] {
  const low: Vector = [Infinity, Infinity, Infinity], high: Vector = [-Infinity, -Infinity, -Infinity];
  coordinates.forEach((x, k) => (low[k % 3] = Math.min(low[k % 3], x), high[k % 3] = Math.max(high[k % 3], x)));
  const slack = ON_PLANE * Math.hypot(...minus(high, low)), padded = ([x, y, z = 0]: number[]): Vector => [x, y, z];
  const holds = (node: number): boolean => {
    const x = vectorAt(coordinates, node);
    if ("normal" in region) return Math.abs(dot(minus(x, padded(region.point)), unit(padded(region.normal)))) <= slack;
    return [region.x, region.y, region.z].every((given, i) => {
      const ends = [given ?? x[i]].flat();
      return x[i] >= Math.min(...ends) - slack && x[i] <= Math.max(...ends) + slack;
    });
  };
  const found = [...kinds.keys()].filter((e) =>
    dimensionOf(kinds[e]) === dimension && listAt(elements, e).every(holds)
  );
  if (found.length > 0) return found;
  throw new InputError(
    `${place}: no ${NOUNS[dimension]} element lies wholly in ${JSON.stringify(region)}. ` +
      `The mesh reaches from ${formatPoint(low)} to ${formatPoint(high)}.`,
  );
}

/** The elements of one dimension that a key selects, without repeats. */
export function selectElements(mesh: Mesh, dimension: number, selection: Selection, place: string): number[] {
  const candidates = mesh.groups.filter((group) => group.dimension === dimension), found = new Set<number>();
  for (const wanted of [selection].flat()) {
    if (typeof wanted === "object") {
      for (const element of selectRegion(mesh, dimension, wanted, place)) found.add(element);
      continue;
    }
    let groups = candidates.filter(({ name }) => name === wanted);
    if (groups.length === 0) {
      groups = candidates.filter(({ name }) => name?.toUpperCase() === `${wanted}`.toUpperCase());
    }
    if (groups.length === 0) groups = candidates.filter(({ number }) => String(number) === String(wanted));
    if (groups.length === 0) {
      const known = candidates.slice(0, LISTED).map(describe).join(", ") + (candidates.length > LISTED ? ", ..." : "");
      const other = mesh.groups.find(({ name }) => name === wanted), noun = NOUNS[dimension];
      throw new InputError(
        `${place}: the mesh has no ${noun} group ${JSON.stringify(wanted)}${
          other ? `; that is a ${NOUNS[other.dimension]} group` : ""
        }. ` +
          (known
            ? `Its ${noun} groups are ${known}.`
            : `It has no ${noun} groups; select by position, as in { x = 0 }.`),
      );
    }
    for (const group of groups) for (const element of group.elements) found.add(element);
  }
  return [...found];
}
