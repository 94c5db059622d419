import { measureEnclosure } from "../base/enclosure.ts";
import { InputError } from "../base/errors.ts";
import { dimensionOf } from "../base/mesh.ts";
import type { Zone } from "../base/model.ts";
import type { Problem, ZoneSpec } from "../base/problem.ts";
import { refuseDegenerate } from "./degenerate.ts";
import type { Facets } from "./facets.ts";
import { selectElements } from "../base/groups.ts";
import { connectedPieces, type Oriented, Shell } from "./orientation.ts";

/** Connected zones, and for each facet that bounds one, the zones behind and in front of it. */
export interface Zoning {
  /** With moduli in the user's units. */
  zones: Zone[];
  sides: Map<number, { back: number; front: number }>;
}

/** The closed surfaces of one entry of `zones`, each oriented consistently, though not yet in or out. */
function piecesOf(facets: Facets, spec: ZoneSpec, cracks: Set<number>, place: string): Oriented[] {
  const { mesh } = facets, whole = spec.surfaces === undefined && spec.volume === undefined;
  const solids = whole
    ? [...mesh.kinds.keys()].filter((e) => dimensionOf(mesh.kinds[e]) === 3)
    : spec.volume === undefined
    ? []
    : selectElements(mesh, 3, spec.volume, `${place}.volume`);
  const skin = solids.length > 0 ? facets.skin(solids) : undefined;
  const members = skin
    ? [...skin.keys()]
    : facets.surfaces(spec.surfaces, `${place}.surfaces`).filter((facet) => !cracks.has(facet));
  if (members.length === 0 && !spec.unbounded) {
    throw new InputError(`${place}: no surface bounds this zone. Give a mesh, or set unbounded = true.`);
  }
  refuseDegenerate(facets, members, place);
  const edges = facets.edges(members), faulty = [...edges.values()].filter((uses) => uses.length % 2 === 1);
  if (faulty.length > 0) {
    const [{ from, to }, ...others] = faulty[0];
    throw new InputError(
      `${place}: the surface does not close. ${faulty.length} edges are at fault; the one at ${
        facets.where(from, to)
      } ` +
        (others.length
          ? `joins ${others.length + 1} elements. List the surfaces of each zone, without those inside it.`
          : "belongs to one element only. If nodes there nearly coincide, raise weld."),
    );
  }
  return connectedPieces(facets, members, edges, place, skin);
}

export function findZones(facets: Facets, problem: Problem, cracks: Set<number>): Zoning {
  const pieces = problem.zones.map((spec, k) => piecesOf(facets, spec, cracks, `zones[${k + 1}]`)),
    surface = facets.snapshot();
  const zones: Zone[] = [], sides: Zoning["sides"] = new Map(), owners = new Map<Shell, number>();
  problem.zones.forEach((spec, source) => {
    const { E, nu } = problem.materials[spec.material], place = `zones[${source + 1}]`;
    const addZone = (unbounded: boolean): number => zones.push({ source, mu: E / (2 * (1 + nu)), nu, unbounded }) - 1;
    const outside = spec.unbounded ? addZone(true) : -1,
      shells = pieces[source].map((piece) => new Shell(surface, piece));
    const around = new Map(
      shells.map((shell) => [
        shell,
        shells.filter((other) => other !== shell && Math.abs(other.winding(shell.sample())) > 0.5),
      ]),
    );
    // Going inwards, shells alternately start a piece of the material and open a hole in it.
    for (const shell of shells.toSorted((a, b) => around.get(a)!.length - around.get(b)!.length)) {
      const depth = around.get(shell)!.length,
        parent = around.get(shell)!.find((other) => around.get(other)!.length === depth - 1);
      const isHole = (depth + +!!spec.unbounded) % 2 === 1,
        zone = isHole ? owners.get(parent!) ?? outside : addZone(false);
      const { volume, area } = measureEnclosure(surface, shell.facets.keys(), (facet) => shell.facets.get(facet)!);
      const first = shell.facets.keys().next().value!;
      if (!(Math.abs(volume) > 1e-9 * area ** 1.5) || zone < 0) {
        throw new InputError(
          `${place}: the surface at ${
            facets.where(...facets.nodes[first])
          } encloses no volume, or passes through another.`,
        );
      }
      owners.set(shell, zone);
      for (const [facet, sign] of shell.facets) {
        const outward = volume < 0 === isHole ? sign : -sign, entry = sides.get(facet) ?? { back: -1, front: -1 };
        const side = outward > 0 ? "back" : "front";
        if (entry[side] >= 0) throw overlap(zones, zone, entry[side], facets.where(...facets.nodes[facet]));
        shell.facets.set(facet, outward), sides.set(facet, { ...entry, [side]: zone });
      }
    }
  });
  refuseOverlaps(facets, { zones, sides }, owners);
  for (const [facet, { back, front }] of sides) {
    if (back >= 0) continue;
    facets.flip(facet);
    sides.set(facet, { back: front, front: -1 });
  }
  return { zones, sides };
}

function overlap(zones: Zone[], a: number, b: number, where: string): InputError {
  const [first, second] = [a, b].map((zone) => zones[zone].source + 1).sort();
  return new InputError(
    `zones[${first}] and zones[${second}] overlap at ${where}, or touch there without sharing elements. ` +
      "A surface between two zones must be listed in both.",
  );
}

/** A free surface of one zone may not lie inside another. */
function refuseOverlaps(facets: Facets, { zones, sides }: Zoning, owners: Map<Shell, number>): void {
  for (const [shell, zone] of owners) {
    const free = shell.facets.keys().find((facet) => Math.min(sides.get(facet)!.back, sides.get(facet)!.front) < 0);
    if (free === undefined) continue;
    const windings = zones.map(({ unbounded }) => +unbounded), point = shell.sample(free);
    for (const [other, owner] of owners) if (owner !== zone) windings[owner] += other.winding(point);
    const inside = windings.findIndex((winding, other) => other !== zone && winding > 0.25);
    if (inside >= 0) throw overlap(zones, zone, inside, facets.where(...facets.nodes[free]));
  }
}
