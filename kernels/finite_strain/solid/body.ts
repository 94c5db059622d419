/** The surface of a solid, its loads, and the points inside it. */
import { NODAL_BASES, type Space } from "../../base/collocation/spaces.ts";
import type { Place } from "../../base/collocation/mod.ts";
import { Patch, SHAPES, STRIDE, type Surface } from "../../base/elements.ts";
import { InputError } from "../../base/errors.ts";
import { type Model, modelPoint, userPoint } from "../../base/model.ts";
import type { ProblemMessage } from "../../base/problem.ts";
import { fillWithPoints, type Seed } from "../../base/scattered/fill.ts";
import { distance, dot, formatPoint, plus, unit, type Vector, vectorAt } from "../../base/vector.ts";
import { ZoneFinder } from "../../base/zone_finder.ts";
import { readInteriorPoints } from "../interior_points.ts";
import { type FaceLoads, requireLength, resolveLoads } from "../loads.ts";
import type { FiniteStrainProblem } from "../spec.ts";

/** The elements round a node that have the same loads and much the same normal, and so one traction. */
export interface Sheet {
  node: number;
  normal: Vector;
  loads: FaceLoads;
}

export interface SolidBody {
  /** Its coordinates are the user's: those of the surface's nodes, and then those of the interior points. */
  surface: Surface;
  faces: number[][];
  loads: FaceLoads[];
  /** For each node of the surface: where it lies on its elements. */
  places: Place[][];
  /** Each probe, with its place if it is on the surface. */
  probes: { position: Vector; place?: Place }[];
  sheets: Sheet[];
  /** The sheet of each node of each element. */
  fluxes: Space;
}

/** The cosine of the angle between two normals beyond which an edge lies between them. */
const SMOOTH = Math.cos(Math.PI / 9);

export function solidBody(message: ProblemMessage<FiniteStrainProblem>, model: Model): SolidBody {
  const { problem } = message, { kinds } = model;
  if (model.zones.length > 1) {
    throw new InputError(`zones: the body must be in one piece, but has ${model.zones.length}.`);
  }
  const finder = new ZoneFinder(model), numbers = new Map<number, number>(), coordinates: number[] = [];
  const probes = (problem.probes ?? []).map((probe, k) => {
    requireLength(probe, 3, `probes[${k + 1}]`);
    const { zone, foot } = finder.locate(modelPoint(model, probe));
    if (zone >= 0) return { position: probe as Vector, place: foot };
    throw new InputError(`probes[${k + 1}]: the point ${formatPoint(probe)} is outside the body.`);
  });
  const nodes = Int32Array.from(model.nodes, (node) =>
    node < 0 ? node : numbers.get(node) ??
      numbers.set(node, coordinates.push(...userPoint(model, vectorAt(model.coordinates, node))) / 3 - 1).get(node)!);
  const faces = Array.from(kinds, (kind, e) => [...nodes.subarray(STRIDE * e, STRIDE * e + SHAPES[kind].nodeCount)]);
  const loads = resolveLoads(
    { coordinates, dimension: 3, faces },
    problem.conditions,
    (k) => model.cases[0].conditions[k].elements,
  );
  const places = Array.from(numbers, (): Place[] => []),
    sheetsAt = places.map((): number[] => []),
    sheets: Sheet[] = [];
  const indices = new Int32Array(nodes.length).fill(-1), spacings = places.map(() => 0), patch = new Patch();
  const normals = places.map((): Vector => [0, 0, 0]), creased = new Set<number>();
  faces.forEach((face, element) => {
    const { corners, quadratic, nodes: local } = patch.load(model, element).shape,
      at = (a: number): Vector => vectorAt(coordinates, face[a % corners]);
    let spacing = 0;
    for (let a = 0; a < corners; a++) spacing += distance(at(a), at(a + 1)) / (corners * (quadratic ? 2 : 1));
    face.forEach((node, a) => {
      const [u, v] = local[a], { normal } = patch.at(u, v), key = loads[element].conditions.join();
      const level = sheetsAt[node].filter((k) => dot(unit(sheets[k].normal), normal) > SMOOTH);
      if (level.length < sheetsAt[node].length) creased.add(node);
      let sheet = level.find((k) => sheets[k].loads.conditions.join() === key);
      if (sheet === undefined) {
        sheetsAt[node].push(sheet = sheets.push({ node, normal: [0, 0, 0], loads: loads[element] }) - 1);
      }
      sheets[sheet].normal = plus(sheets[sheet].normal, normal), indices[STRIDE * element + a] = sheet;
      normals[node] = plus(normals[node], normal);
      spacings[node] += (spacing - spacings[node]) / places[node].push({ element, u, v });
    });
  });
  for (const sheet of sheets) sheet.normal = unit(sheet.normal);
  const depth = (point: Vector): number => {
    const local = modelPoint(model, point), foot = finder.locator.nearest(local)!;
    return (finder.locator.facing(local, foot)!.inFront ? -1 : 1) * foot.distance * model.length;
  };
  const seeds = spacings.map((spacing, node): Seed => (
    { position: vectorAt(coordinates, node), spacing, normal: creased.has(node) ? undefined : unit(normals[node]) }
  ));
  const spacing = problem.points?.spacing ?? spacings.reduce((sum, own) => sum + own) / spacings.length;
  const interior = readInteriorPoints(message, 3, model.length, depth) ??
    fillWithPoints(seeds, 3, spacing, depth, "points.spacing");
  return {
    surface: { coordinates: Float64Array.from(coordinates.concat(interior.flat())), kinds, nodes },
    faces,
    loads,
    places,
    probes,
    sheets,
    fluxes: { count: sheets.length, indices, bases: Array.from(kinds, (kind) => NODAL_BASES[kind]) },
  };
}
