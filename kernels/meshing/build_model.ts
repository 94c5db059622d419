import { F64, I32, shared, U8 } from "../base/arrays.ts";
import { referenceDisc } from "../base/disc.ts";
import { STRIDE, type Surface } from "../base/elements.ts";
import { InputError } from "../base/errors.ts";
import type { Mesh } from "../base/mesh.ts";
import { type Crack, type Ellipse, type Model, modelPoint, userPoint } from "../base/model.ts";
import type { Problem } from "../base/problem.ts";
import { distance, formatPoint, type Vector } from "../base/vector.ts";
import { ZoneFinder } from "../base/zone_finder.ts";
import { type Carriers, findCarriers, orientCracks, placeQuarterPoints } from "./crack_surfaces.ts";
import { refuseDegenerate } from "./degenerate.ts";
import { elevate } from "./elevation.ts";
import { Facets } from "./facets.ts";
import { resolveLoadCases } from "./load_cases.ts";
import { findZones, type Zoning } from "./zones.ts";

/** A crack before it has elements: a built-in one in the model's coordinates, or a list of facets. */
type Source = Ellipse | number[];

/** The centre and the diagonal of the box round everything. */
function frameOf({ coordinates }: Mesh, ellipses: Ellipse[]): Pick<Model, "origin" | "length"> {
  const low: Vector = [Infinity, Infinity, Infinity], high: Vector = [-Infinity, -Infinity, -Infinity];
  const include = (value: number, i: number): void =>
    void (low[i] = Math.min(low[i], value), high[i] = Math.max(high[i], value));
  coordinates.forEach((value, k) => include(value, k % 3));
  for (const { centre, radii } of ellipses) {
    centre.forEach((value, i) => (include(value - radii[0], i), include(value + radii[0], i)));
  }
  const length = distance(low, high);
  if (!(length > 0 && length < Infinity)) {
    throw new InputError("The problem has no geometry: give a mesh, shapes or cracks.");
  }
  return { origin: low.map((value, i) => (value + high[i]) / 2) as Vector, length };
}

/** Cracks need middle nodes for their fronts, and elements that share an edge must agree on its nodes. */
function matchOrders(facets: Facets, boundary: number[], cracks: number[]): void {
  const crackNodes = new Set(cracks.flatMap((facet) => facets.nodes[facet]));
  const quadratic = boundary.filter((facet) => facets.nodes[facet].length > 4);
  for (const node of quadratic.flatMap((facet) => facets.nodes[facet])) crackNodes.add(node);
  const touched = boundary.some((facet) =>
    facets.nodes[facet].length <= 4 && facets.nodes[facet].some((node) => crackNodes.has(node))
  );
  elevate(facets, [...touched ? boundary : quadratic, ...cracks]);
}

/** The chosen facets of a snapshot, in order. */
function pick({ coordinates, kinds, nodes }: Surface, chosen: number[]): Surface {
  const own = new Int32Array(STRIDE * chosen.length);
  chosen.forEach((facet, e) => own.set(nodes.subarray(STRIDE * facet, STRIDE * (facet + 1)), STRIDE * e));
  return { coordinates, kinds: Uint8Array.from(chosen, (facet) => kinds[facet]), nodes: own };
}

/** The zone of each crack facet, and of each built-in crack. */
function locateCracks(facets: Facets, { zones, sides }: Zoning, sources: Source[]): Map<number | Ellipse, number> {
  const [back, front] = (["back", "front"] as const).map((side) =>
    Int32Array.from(sides.values(), (entry) => entry[side])
  );
  const finder = new ZoneFinder({
    ...pick(facets.snapshot(), [...sides.keys()]),
    zones,
    back,
    front,
    boundaryCount: sides.size,
  });
  const boundaryNodes = new Set([...sides.keys()].flatMap((facet) => facets.nodes[facet])),
    found = new Map<number | Ellipse, number>();
  sources.forEach((source, k) => {
    const zoneAt = (point: Vector): number => {
      const { zone, foot } = finder.locate(point), where = formatPoint(userPoint(facets.frame, point));
      if (zone >= 0 && !foot) return zone;
      throw new InputError(
        `cracks: crack ${k + 1} lies ${foot ? "on the boundary of a zone" : "outside the body"} at ${where}.`,
      );
    };
    if (!Array.isArray(source)) return found.set(source, zoneAt(source.centre));
    // Only a crack that shares nodes with a boundary can pass from one zone to another.
    const free = !source.some((facet) => facets.nodes[facet].some((node) => boundaryNodes.has(node)));
    for (const facet of source) {
      found.set(facet, (free ? found.get(source[0]) : undefined) ?? zoneAt(facets.middle(facets.nodes[facet])));
    }
  });
  return found;
}

type Elements = Pick<Model, keyof Surface | "back" | "front" | "carriers" | "carrierCount" | "cracks">;

/** Lays out the boundary's elements, and then each crack's. */
function layOut(
  facets: Facets,
  { sides }: Zoning,
  sources: Source[],
  zoneOf: Map<number | Ellipse, number>,
  found: Carriers,
): Elements {
  const surface = facets.snapshot(),
    discs = sources.flatMap((source) => Array.isArray(source) ? [] : [referenceDisc(source.refinement)]);
  const count = sides.size + zoneOf.size + discs.reduce((sum, disc) => sum + disc.kinds.length - 1, 0);
  const coordinates = shared(
    F64,
    discs.reduce((sum, disc) => sum + disc.coordinates.length, surface.coordinates.length),
  );
  const [nodes, carriers, back, front] = [STRIDE, STRIDE, 1, 1].map((width) => shared(I32, width * count)),
    kinds = shared(U8, count);
  let next = 0, nodeCount = surface.coordinates.length / 3, carrierCount = found.count;
  const add = (
    from: Surface & { carriers: Int32Array },
    e: number,
    firstNode: number,
    firstCarrier: number,
    behind: number,
    ahead: number,
  ): void => {
    for (let a = 0; a < STRIDE; a++) {
      const node = from.nodes[STRIDE * e + a], carrier = from.carriers[STRIDE * e + a];
      nodes[STRIDE * next + a] = node < 0 ? -1 : firstNode + node,
        carriers[STRIDE * next + a] = carrier < 0 ? -1 : firstCarrier + carrier;
    }
    kinds[next] = from.kinds[e], back[next] = behind, front[next++] = ahead;
  };
  const meshed = { ...surface, carriers: found.carriers };
  coordinates.set(surface.coordinates);
  for (const [facet, side] of sides) add(meshed, facet, 0, 0, side.back, side.front);
  const cracks = sources.map((source): Crack => {
    const firstElement = next;
    if (Array.isArray(source)) {
      for (const facet of source) add(meshed, facet, 0, 0, zoneOf.get(facet)!, zoneOf.get(facet)!);
      return { firstElement, endElement: next };
    }
    const { centre, axes, radii, refinement } = source, disc = referenceDisc(refinement), zone = zoneOf.get(source)!;
    for (let e = 0; e < disc.kinds.length; e++) add(disc, e, nodeCount, carrierCount, zone, zone);
    for (let k = 0; k < disc.coordinates.length; k += 3, nodeCount++) {
      for (let i = 0; i < 3; i++) {
        coordinates[3 * nodeCount + i] = centre[i] + disc.coordinates[k] * radii[0] * axes[0][i] +
          disc.coordinates[k + 1] * radii[1] * axes[1][i];
      }
    }
    carrierCount += disc.carrierCount;
    return { firstElement, endElement: next, ellipse: source };
  });
  return { coordinates, kinds, nodes, back, front, carriers, carrierCount, cracks };
}

/** `ellipses` holds the built-in cracks of each entry of `cracks`. */
export function buildModel(problem: Problem, mesh: Mesh, ellipses: Ellipse[][]): Model {
  const frame = frameOf(mesh, ellipses.flat()),
    facets = new Facets(mesh, frame),
    crackStarts = [0],
    crackFacets = new Set<number>();
  const sources = (problem.cracks ?? []).flatMap(({ surface }, k): Source[] => {
    const place = `cracks[${k + 1}].surface`, members = surface === undefined ? [] : facets.surfaces(surface, place);
    if (members.some((facet) => crackFacets.has(facet))) {
      throw new InputError(`${place}: this surface is already a crack.`);
    }
    refuseDegenerate(facets, members, place);
    for (const facet of members) crackFacets.add(facet);
    const own = [
      ...orientCracks(facets, members, place),
      ...ellipses[k].map((ellipse): Ellipse => ({
        ...ellipse,
        centre: modelPoint(frame, ellipse.centre),
        radii: [ellipse.radii[0] / frame.length, ellipse.radii[1] / frame.length],
      })),
    ];
    crackStarts.push(crackStarts[k] + own.length);
    return own;
  });
  const zoning = findZones(facets, problem, crackFacets), boundary = [...zoning.sides.keys()];
  if (boundary.length + sources.length === 0) throw new InputError("The mesh has no surface or solid elements.");
  const zoneOf = locateCracks(facets, zoning, sources);
  matchOrders(facets, boundary, [...crackFacets]);
  const carriers = findCarriers(facets, zoning, new Map([...crackFacets].map((facet) => [facet, zoneOf.get(facet)!])));
  placeQuarterPoints(facets, crackFacets, carriers);
  const elements = layOut(facets, zoning, sources, zoneOf, carriers),
    elementOf = new Map(boundary.map((facet, e) => [facet, e]));
  const stress = Math.exp(zoning.zones.reduce((sum, { mu }) => sum + Math.log(mu), 0) / zoning.zones.length);
  const groups = mesh.groups.filter(({ dimension }) => dimension === 2).map(({ name, number, elements: members }) => ({
    name: name ?? String(number),
    elements: Int32Array.from(facets.ofElements(members).flatMap((facet) => elementOf.get(facet) ?? [])),
  }));
  return {
    ...frame,
    ...elements,
    stress,
    zones: zoning.zones.map((zone) => ({ ...zone, mu: zone.mu / stress })),
    boundaryCount: boundary.length,
    ties: Int32Array.from(carriers.ties),
    groups: groups.filter((group) => group.elements.length > 0),
    cases: resolveLoadCases(problem, { facets, elementOf, front: elements.front }, crackStarts),
  };
}
