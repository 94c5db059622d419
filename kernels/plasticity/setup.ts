/** From a problem to its elastic body, its cells and their operator. */
import { accuracyFor, DEFAULT_TOLERANCE } from "../base/accuracy.ts";
import type { Body, CellOperator } from "../base/cell_operator/body.ts";
import { CellSpace } from "../base/cell_operator/cell_space.ts";
import { StoredCells } from "../base/cell_operator/collocated.ts";
import { withFullNodes } from "../base/cell_operator/full_nodes.ts";
import type { PlanePattern } from "../base/cell_operator/plane_body.ts";
import { Cell, checkCells, elementsOfDimension, type MeshMessage } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import { isInelastic, type MaterialSpec } from "../base/materials/mod.ts";
import type { Mesh } from "../base/mesh.ts";
import type { Inbox, StageContext } from "../base/message.ts";
import { type ModelMessage, modelPoint, userPoint } from "../base/model.ts";
import type { Pool } from "../base/pool/mod.ts";
import type { LoadsMessage, SystemMessage } from "../base/system.ts";
import { formatPoint, vectorAt } from "../base/vector.ts";
import { isGalerkin, type LoadSpec, patternsOf, type PlasticityProblem } from "./problem.ts";

export interface Setup {
  body: Body;
  space: CellSpace;
  unknowns: number;
  bytes: number;
  /** The relative error of quadrature. */
  tolerance: number;
  /** The least relative residual that the operator's rounding allows. */
  noise: number;
  /** Does the costly part. */
  operator(): CellOperator;
}

/** Strain is a difference of displacements, so their integrals are held to this share of the solver's tolerance. */
const QUADRATURE_SHARE = 0.1, PLANE_QUADRATURE_SHARE = 1e-3;
/** Past this many bytes of stored columns, products through the multipole method are as fast. */
const MAX_STORED_BYTES = 5e8;
/** Measured: what the matrix-free operator takes for each cell node. */
const MULTIPOLE_NODE_BYTES = 4e4;
const SINGLE_PRECISION_NOISE = 1e-5;

export function materialOf(problem: PlasticityProblem, body: Body, zone: number): { name: string; spec: MaterialSpec } {
  const name = problem.zones[body.zoneSources[zone]].material;
  return { name, spec: problem.materials[name] };
}

/** The cells that the analysis uses, in the body's coordinates. */
function spaceOf(problem: PlasticityProblem, body: Body, given: Mesh): CellSpace {
  const coordinates = given.coordinates.slice(), mesh = { ...given, coordinates }, cell = new Cell();
  for (let node = 0; 3 * node < coordinates.length; node++) {
    coordinates.set(modelPoint(body, vectorAt(coordinates, node)).fill(0, body.dimension), 3 * node);
  }
  const all = elementsOfDimension(mesh, body.dimension), kept: number[] = [], zones: number[] = [];
  checkCells(given, all);
  for (const element of all) {
    const { position } = cell.load(mesh, element).at(...cell.shape.centre), { zone } = body.locate(position);
    if (zone < 0) {
      const where = formatPoint(userPoint(body, position).slice(0, body.dimension));
      throw new InputError(`mesh: the cell at ${where} is outside the body.`);
    }
    const { finite_elements } = problem.zones[body.zoneSources[zone]], { spec } = materialOf(problem, body, zone);
    if (isInelastic(spec) || finite_elements || problem.analysis === "axisymmetric-inelastic") {
      kept.push(element), zones.push(zone);
    }
  }
  const finite = body.zoneSources.flatMap((source, zone) => problem.zones[source].finite_elements ? zone : []);
  if (kept.length > 0) {
    // Only collocation takes strain from the nodes of its cells.
    const [own, cells] = isGalerkin(problem) ? [mesh, kept] : [withFullNodes(mesh, kept), [...kept.keys()]];
    return new CellSpace(
      own,
      cells,
      Int32Array.from(zones),
      body.dimension,
      new Set(finite),
      problem.plane === "axisymmetric",
    );
  }
  throw new InputError(
    all.length === 0
      ? "mesh: there are no cells. Mesh the region that may yield with triangles or quadrilaterals in a plane, or with solids."
      : "materials: no cell lies in a material that can yield or creep. Give it yield_stress, creep, hart or module.",
  );
}

/** A condition that holds the same components, and prescribes nothing but zeros. */
function unloaded({ surface, displacement, ux, uy }: LoadSpec): LoadSpec {
  return {
    surface,
    ux: (displacement ?? ux) === undefined ? undefined : 0,
    uy: (displacement ?? uy) === undefined ? undefined : 0,
  };
}

async function planeSetup(problem: PlasticityProblem, mesh: Mesh, tolerance: number): Promise<Setup> {
  const { buildLineModel, zoneKernels } = await import("../base/plane/mod.ts");
  const { PlaneBody } = await import("../base/cell_operator/plane_body.ts");
  const plane = problem.plane!,
    model = buildLineModel(mesh, { ...problem, plane }),
    { count, ofCondition } = patternsOf(problem);
  const materials = Object.fromEntries(
    Object.entries(problem.materials).map(([name, { E, nu, orthotropic }]) => [name, { E, nu, orthotropic }]),
  );
  const patterns = Array.from({ length: count }, (_, pattern) => ({
    conditions: (problem.conditions ?? []).map((spec, k) => ofCondition[k] === pattern ? spec : unloaded(spec)),
    ...pattern === 0 &&
      { remote_stress: problem.remote_stress, bodyForces: problem.zones.map(({ body_force }) => body_force) },
  }));
  const body = new PlaneBody(
    mesh,
    model,
    zoneKernels(model, { ...problem, materials, plane }),
    patterns as PlanePattern[],
  );
  const space = spaceOf(problem, body, mesh),
    { unknowns } = body,
    bytes = 32 * unknowns ** 2 + StoredCells.bytes(body, space);
  return { body, space, unknowns, bytes, tolerance, noise: 0, operator: () => new StoredCells(body, space, tolerance) };
}

export async function setUp(
  problem: PlasticityProblem,
  inbox: Inbox,
  context: StageContext,
  pool: Pool,
): Promise<Setup> {
  const { mesh } = inbox.need<MeshMessage>("mesh"),
    { tolerance: asked = DEFAULT_TOLERANCE, far_field = "auto" } = problem.solver ?? {};
  if (problem.plane) return planeSetup(problem, mesh, PLANE_QUADRATURE_SHARE * asked);
  const { CollocatedSolid, SolidBody } = await import("../base/cell_operator/solid_body.ts");
  const { model } = inbox.need<ModelMessage>("model"), tolerance = QUADRATURE_SHARE * asked;
  const report = (text: string, share: number): void => {
    context.signal.throwIfAborted();
    context.progress(`${text}, ${Math.floor(100 * share)}%`);
  };
  if (isGalerkin(problem)) {
    const { GalerkinCells } = await import("../base/cell_operator/galerkin/mod.ts");
    const body = new SolidBody(model, tolerance), space = spaceOf(problem, body, mesh);
    const cells = new GalerkinCells(
      body,
      space,
      inbox.need<SystemMessage>("system"),
      inbox.need<LoadsMessage>("loads").cases,
    );
    return {
      body,
      space,
      unknowns: cells.unknowns,
      bytes: cells.bytes,
      tolerance,
      noise: 0,
      operator: () => cells.assemble(report),
    };
  }
  const body = new CollocatedSolid(model, tolerance, (share) => report("integrating the boundary", share));
  const space = spaceOf(problem, body, mesh),
    stored = StoredCells.bytes(body, space),
    common = { body, space, tolerance, unknowns: body.unknowns };
  if (far_field === "direct" || (far_field === "auto" && stored <= MAX_STORED_BYTES)) {
    return {
      ...common,
      bytes: body.collocation.bytes + stored,
      noise: 0,
      operator: () => new StoredCells(body, space, tolerance),
    };
  }
  const { MultipoleCells } = await import("../base/cell_operator/multipole/mod.ts"), accuracy = accuracyFor(asked);
  return {
    ...common,
    bytes: body.collocation.bytes + MULTIPOLE_NODE_BYTES * space.nodeCount,
    noise: accuracy.precision === "f32" ? SINGLE_PRECISION_NOISE : 0,
    operator: () => new MultipoleCells(pool, accuracy, body, space),
  };
}
