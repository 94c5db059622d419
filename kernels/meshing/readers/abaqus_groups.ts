/** Turns a deck's element sets, surfaces and node sets into groups. */
import { listAt } from "../../base/arrays.ts";
import { dimensionOf, type Mesh } from "../../base/mesh.ts";
import { quoted } from "../../base/text.ts";
import { elementsOfDimension, freeSides, SideAdder, sidesOf } from "../sides.ts";
import { faceCorners } from "./abaqus_elements.ts";
import type { Line } from "./lines.ts";

/** Sets by name, in any letter case. The sets of an instance are called INSTANCE.SET. */
export class NamedSets<T> {
  #sets = new Map<string, { name: string; short: string; members: Set<T> }>();

  open(instance: string, short: string): Set<T> {
    const name = instance ? `${instance}.${short}` : short, key = name.toUpperCase();
    if (!this.#sets.has(key)) this.#sets.set(key, { name, short, members: new Set() });
    return this.#sets.get(key)!.members;
  }

  find(instance: string, name: string): Set<T> | undefined {
    return (this.#sets.get(`${instance}.${name}`.toUpperCase()) ?? this.#sets.get(name.toUpperCase()))?.members;
  }

  /** Each set with its names. Its short name covers all instances, unless the assembly has a set of that name. */
  *entries(): Generator<[string[], Set<T>]> {
    for (const { name, short, members } of this.#sets.values()) {
      yield [this.#sets.has(short.toUpperCase()) ? [name] : [name, short], members];
    }
  }
}

/** A data line of *SURFACE: elements and the label of their face, or nodes and the label NODES. */
export interface SurfaceEntry {
  members: number[];
  face: string;
  line: Line;
}

export function addGroups(
  mesh: Mesh,
  elementSets: NamedSets<number>,
  nodeSets: NamedSets<number>,
  surfaces: NamedSets<SurfaceEntry>,
): Mesh {
  const { kinds, elements } = mesh, solids = elementsOfDimension(mesh, 3), shells = elementsOfDimension(mesh, 2);
  const flat = solids.length === 0 && elements.items.every((node) => mesh.coordinates[3 * node + 2] === 0);
  const dimension = flat ? 1 : 2, cells = flat ? shells : solids, adder = new SideAdder(mesh, dimension);
  const taken = new Set<string>();
  const enter = (names: string[], members: number[]): void => {
    for (const element of members) {
      const own = dimensionOf(adder.builder.kinds[element]);
      if (own === dimension) taken.add(names[0].toUpperCase());
      for (const name of names) groups(own, name).add(element);
    }
  };
  const found = new Map<string, Set<number>>();
  const groups = (own: number, name: string): Set<number> =>
    found.get(own + name) ?? found.set(own + name, new Set()).get(own + name)!;
  let skin: { nodes: number[]; element: number }[] | undefined, loose: number[] | undefined;
  const outer = (): NonNullable<typeof skin> => skin ??= [...freeSides(mesh, cells).values()];
  // A node set stands for the outer faces and the shell elements that it covers, or failing those, the inner faces.
  const covered = (nodes: Set<number>): number[] => {
    const has = (node: number): boolean => nodes.has(node);
    const near = [
      ...outer().filter((side) => side.nodes.every(has)).map((side) => adder.add(side.nodes)),
      ...(loose ??= elementsOfDimension(mesh, dimension)).filter((e) => listAt(elements, e).every(has)),
    ];
    if (near.length > 0 || nodes.size <= dimension) return near;
    return cells.filter((e) => listAt(elements, e).some(has)).flatMap((e) => sidesOf(kinds[e], listAt(elements, e)))
      .filter((side) => side.every(has)).map((side) => adder.add(side));
  };
  const facesOfEntry = ({ members, face, line }: SurfaceEntry): number[] => {
    if (face === "NODES") return covered(new Set(members));
    const whole = members.filter((e) => dimensionOf(kinds[e]) <= dimension);
    const own = members.filter((e) => dimensionOf(kinds[e]) > dimension), chosen = new Set(own);
    if (face === "") {
      return [
        ...whole,
        ...outer().filter((side) => chosen.has(side.element)).map((side) => adder.add(side.nodes)),
      ];
    }
    return whole.concat(own.flatMap((e) => {
      if (flat && /^S(POS|NEG)$/.test(face)) return [e];
      const nodes = listAt(elements, e),
        corners = faceCorners(kinds[e], Number(face.match(/^[SE](\d)$/)?.[1])) ??
          line.fail(`these elements have no face ${quoted(face)}`);
      const wanted = new Set(corners.map((a) => nodes[a]));
      return sidesOf(kinds[e], nodes).filter((side) =>
        wanted.size > dimension && side.slice(0, wanted.size).every((node) => wanted.has(node))
      )
        .map((side) => adder.add(side));
    }));
  };
  for (const [names, members] of elementSets.entries()) enter(names, [...members]);
  for (const [names, entries] of surfaces.entries()) for (const entry of entries) enter(names, facesOfEntry(entry));
  for (const [names, nodes] of nodeSets.entries()) if (!taken.has(names[0].toUpperCase())) enter(names, covered(nodes));
  for (const [key, members] of found) {
    const list = adder.builder.group(Number(key[0]), key.slice(1));
    for (const element of members) list.push(element);
  }
  return adder.builder.build();
}
