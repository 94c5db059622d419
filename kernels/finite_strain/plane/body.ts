/** A plane body, as its three methods take it. */
import { listAt } from "../../base/arrays.ts";
import { Cell } from "../../base/cells/mod.ts";
import { InputError } from "../../base/errors.ts";
import { Corotated } from "../../base/materials/finite_rotation.ts";
import { type FiniteLaw, PlaneHyperelastic } from "../../base/materials/finite_law.ts";
import { hyperelastic } from "../../base/materials/hyperelastic.ts";
import { loadMaterial } from "../../base/materials/mod.ts";
import type { Mesh } from "../../base/mesh.ts";
import { buildLineModel, selectOuterLines } from "../../base/plane/mod.ts";
import { fileOf, type ProblemMessage } from "../../base/problem.ts";
import { Neighbours } from "../../base/scattered/neighbours.ts";
import { formatPoint, type Vector, vectorAt } from "../../base/vector.ts";
import { COINCIDENT, readInteriorPoints } from "../interior_points.ts";
import { compileBodyForce, type Load, requireLength, resolveLoads } from "../loads.ts";
import type { FiniteStrainProblem } from "../spec.ts";
import { Chords, type Outline, sidesOf } from "./outline.ts";

export interface PlaneBody {
  problem: FiniteStrainProblem;
  /** It holds the boundary's nodes only. */
  outline: Outline;
  /** The points of the problem's table or, unless it gives a spacing, the inner nodes of the mesh's cells. */
  interior?: Vector[];
  /** Those cells, on the outline's nodes followed by the interior ones. */
  cells?: { kind: number; nodes: number[] }[];
  law: FiniteLaw;
  bodyForce?: Load[];
}

/** How far outside a cell, in its own coordinates, a probe may lie: elements only approximate a curved boundary. */
const PROBE_MARGINS = [1e-9, 0.02];

async function planeLaw(message: ProblemMessage<FiniteStrainProblem>, mixed: boolean): Promise<FiniteLaw> {
  const { materials, zones: [{ material: name }], plane } = message.problem,
    spec = materials[name],
    place = `materials.${name}`;
  if (spec.law === undefined) {
    return new Corotated(
      await loadMaterial(spec, place, spec.module ? fileOf(message, spec.module) : undefined),
      mixed,
    );
  }
  const law = hyperelastic(spec), [x, y, z] = law.fibre ?? [0, 0, 0];
  if (z !== 0 && (x !== 0 || y !== 0)) {
    throw new InputError(`${place}.fibre.direction: in a plane body it lies in the plane, or along z.`);
  }
  if (law.bulk === Infinity && !mixed && plane !== "stress") {
    throw new InputError(`${place}: without bulk_modulus it is incompressible, which needs solver.mixed.`);
  }
  return new PlaneHyperelastic(law, plane === "stress", mixed);
}

function refuseTouching(outline: Outline, size: number): void {
  const neighbours = new Neighbours(Float64Array.from(outline.coordinates)), starts = new Set<number>();
  for (const { start } of sidesOf(outline)) {
    const point = vectorAt(outline.coordinates, start);
    if (starts.has(start) || neighbours.within(point, COINCIDENT * size).length > 1) {
      throw new InputError(`The boundary touches itself at ${formatPoint(point.slice(0, 2))}. Give a slit some width.`);
    }
    starts.add(start);
  }
}

export async function planeBody(
  message: ProblemMessage<FiniteStrainProblem>,
  mesh: Mesh,
  mixed: boolean,
): Promise<PlaneBody> {
  const { problem } = message, model = buildLineModel(mesh, { zones: problem.zones });
  if (model.zones.length > 1) {
    throw new InputError(`zones: the body must be in one piece, but has ${model.zones.length}.`);
  }
  problem.probes?.forEach((probe, k) => requireLength(probe, 2, `probes[${k + 1}]`));
  const numbers = new Map<number, number>(), coordinates: number[] = [];
  const renumber = (node: number): number =>
    numbers.get(node) ??
      numbers.set(node, coordinates.push(...model.coordinates.subarray(3 * node, 3 * node + 2), 0) / 3 - 1).get(node)!;
  const faces = Array.from(
    model.back,
    (_, e) => [...model.nodes.subarray(3 * e, 3 * e + 3)].filter((node) => node >= 0).map(renumber),
  );
  const loads = resolveLoads(
    { coordinates, dimension: 2, faces },
    problem.conditions,
    (k, place) => selectOuterLines(mesh, model, problem.conditions[k].surface, place),
  );
  const outline = { coordinates: [...coordinates], edges: faces.map((nodes, e) => ({ nodes, loads: loads[e] })) };
  refuseTouching(outline, model.length);
  const chords = new Chords(outline);
  const body: PlaneBody = {
    problem,
    outline,
    interior: readInteriorPoints(message, 2, model.length, (point) => chords.depth(point)),
    law: await planeLaw(message, mixed),
    bodyForce: compileBodyForce(problem.body_force, 2),
  };
  if (!body.interior && problem.points?.spacing === undefined && model.cells.length > 0) {
    body.cells = Array.from(
      model.cells,
      (e) => ({ kind: mesh.kinds[e], nodes: Array.from(listAt(mesh.elements, e), renumber) }),
    );
    body.interior = [...numbers.values()].slice(outline.coordinates.length / 3).map((node) =>
      vectorAt(coordinates, node)
    );
  }
  return body;
}

/** The cell of each probe, and its coordinates there. */
export function locateProbes(cells: Omit<Mesh, "groups">, probes: number[][]): { cell: number; local: Vector }[] {
  const geometry = new Cell();
  return probes.map((probe, k) => {
    for (const margin of PROBE_MARGINS) {
      for (let cell = 0; cell < cells.kinds.length; cell++) {
        const local = geometry.load(cells, cell).locate(probe, margin);
        if (local) return { cell, local };
      }
    }
    throw new InputError(`probes[${k + 1}]: the point ${formatPoint(probe)} is outside the body.`);
  });
}
