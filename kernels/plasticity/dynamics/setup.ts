/** From a problem to its checked body, cells and time step. */
import { CellSpace } from "../../base/cell_operator/cell_space.ts";
import { boundaryRows, nodeSites, StoredCells } from "../../base/cell_operator/collocated.ts";
import { PlaneBody } from "../../base/cell_operator/plane_body.ts";
import { Cell, checkCells } from "../../base/cells/mod.ts";
import { MAX_LU_SIZE } from "../../base/dense/general.ts";
import { InputError } from "../../base/errors.ts";
import { loadMaterial, planeStrain, planeStress } from "../../base/materials/mod.ts";
import type { Mesh } from "../../base/mesh.ts";
import { buildLineModel, PlaneOperator, type Point, zoneKernels } from "../../base/plane/mod.ts";
import { fileOf, type ProblemMessage } from "../../base/problem.ts";
import { TimedConditions } from "../../base/transient/conditions.ts";
import { readHistory } from "../../base/transient/history.ts";
import { PROBE_COLUMNS } from "../../base/transient/messages.ts";
import { chooseTimeStep, type Planned, stepCount } from "../../base/transient/steps.ts";
import { distance, vectorAt } from "../../base/vector.ts";
import { CellFinder } from "../cell_finder.ts";
import { cellFields } from "../fields.ts";
import { PROBE_COLUMNS as CELL_COLUMNS, probesOf } from "../probes.ts";
import type { Parts } from "./model.ts";
import type { PlasticDynamicsProblem } from "./problem.ts";
import { Reciprocity } from "./reciprocity.ts";

/** The relative error of the integrals over cells. */
const QUADRATURE = 1e-7;
/** The cells must have the body's area to this share. */
const COVERAGE = 1e-2;
/** In times that the pressure wave takes from node to node in the largest cell. From the study in docs/dynamics.md. */
export const STEP_RANGE = { least: 1.2, usual: 1.3, most: 4 };

export interface DynamicSetup extends Planned {
  /** Density times the speed of the pressure wave. */
  impedance: number;
  /** What the conditions prescribe at a step, as stresses or as impedance times velocity. */
  loads(step: number): Float64Array;
  /** Does the costly part. */
  parts(): Parts;
}

/** The longest distance from node to node along the side of a cell. */
function spacingOf({ mesh, cellCount }: CellSpace): number {
  const cell = new Cell();
  let spacing = 0;
  for (let c = 0; c < cellCount; c++) {
    const { points, shape: { corners, quadratic } } = cell.load(mesh, c);
    for (let a = 0; a < corners; a++) {
      spacing = Math.max(
        spacing,
        distance(vectorAt(points, a), vectorAt(points, (a + 1) % corners)) / (quadratic ? 2 : 1),
      );
    }
  }
  return spacing;
}

export async function setUp(source: ProblemMessage<PlasticDynamicsProblem>, mesh: Mesh): Promise<DynamicSetup> {
  const { problem } = source, { plane, duration, conditions: specs = [], probes = [] } = problem;
  const name = problem.zones[0].material, spec = problem.materials[name], { E, nu, density } = spec;
  const model = buildLineModel(mesh, problem), elements = [...model.cells];
  if (model.zones.length > 1) {
    throw new InputError(`zones: the lines bound ${model.zones.length} separate bodies, but this analysis takes one.`);
  }
  checkCells(mesh, elements);
  const kernels = zoneKernels(model, { ...problem, materials: { [name]: { E, nu } } }),
    space = new CellSpace(mesh, elements, model.cellZones, 2);
  const speed = Math.sqrt(kernels[0].stiffness[0] / density), crossing = spacingOf(space) / speed;
  if (elements.length === 0) {
    throw new InputError("mesh: there are no cells. They carry the inertia, so fill the whole body with them.");
  }
  const { timeStep, warnings } = chooseTimeStep(problem, STEP_RANGE, crossing);
  const steps = stepCount(duration, timeStep), span = { end: steps * timeStep, timeStep };
  const conditions = new TimedConditions(
    mesh,
    model,
    specs,
    (k) => readHistory(specs[k].history, `conditions[${k + 1}].history`, source, span),
  );
  const operator = new PlaneOperator(model, kernels, conditions.held), { list } = operator.slots;
  const area = list.reduce((sum, { x, nx, weight }) => sum + (x - list[0].x) * nx * weight, 0);
  const filled = space.weights.reduce((sum, weight) => sum + weight, 0) / area;
  if (Math.abs(filled - 1) > COVERAGE) {
    throw new InputError(
      `mesh: the cells fill ${
        (100 * filled).toFixed(1)
      }% of the body. They carry the inertia, so they must fill all of it.`,
    );
  }
  const unknowns = 2 * space.nodeCount;
  if (unknowns + 3 > MAX_LU_SIZE) {
    throw new InputError(`The cells give ${unknowns} unknowns, but this analysis may have ${MAX_LU_SIZE - 3}.`);
  }
  const supports = specs.map(({ surface, ux, uy, displacement = [ux, uy] }) => {
    const [x, y] = displacement.map((value) => value === undefined ? undefined : 0);
    return { surface, ux: x, uy: y };
  });
  const body = new PlaneBody(mesh, model, kernels, [{ conditions: supports }]);
  const material = await loadMaterial(
    spec,
    `materials.${name}`,
    spec.module === undefined ? undefined : fileOf(source, spec.module),
  );
  const law = plane === "stress" ? planeStress(material) : planeStrain(material);
  const cells = (): StoredCells => new StoredCells(body, space, QUADRATURE);
  const bytes = 32 * operator.size ** 2 + 40 * unknowns ** 2 + StoredCells.bytes(body, space);
  const readers = probesOf(
    { body, space, unknowns, bytes, tolerance: QUADRATURE, noise: 0, operator: cells },
    new CellFinder(space),
    probes,
    [law],
  );
  const probeColumns = [...PROBE_COLUMNS, "szz", "plastic_strain"];
  const known = (time: number): Float64Array =>
    Float64Array.from(
      list.flatMap((slot) => [0, 1].map((i) => time > 0 ? conditions.valueAt(slot.element, slot, i, time) : 0)),
    );
  const impedance = density * speed;
  return {
    plan: { type: "time-plan", steps, timeStep, tips: [], tipColumns: [], probes, probeColumns, mesh: space.mesh },
    unknowns,
    bytes,
    warnings,
    impedance,
    loads(step) {
      const before = known((step - 1) * timeStep);
      return known(step * timeStep).map((value, k) =>
        conditions.held[list[k >> 1].element] >> k % 2 & 1 ? impedance * (value - before[k]) / timeStep : value
      );
    },
    parts() {
      const sites = nodeSites(space), nodes = sites.map(({ position: [x, y] }): Point => [x, y]);
      return {
        ...{ space, law, density, timeStep, known },
        shortestStep: Math.min(timeStep, STEP_RANGE.least * crossing),
        cells: cells(),
        reciprocity: new Reciprocity(operator, boundaryRows(body, sites), nodes),
        results: (snapshot) => ({
          tips: new Float64Array(0),
          probes: Float64Array.from(readers.flatMap((read) => {
            const values = read(snapshot);
            return probeColumns.map((column) => values[CELL_COLUMNS.indexOf(column)]).with(
              -1,
              Math.max(0, values.at(-1)!),
            );
          })),
          fields: cellFields(body, space, snapshot).pointFields,
        }),
      };
    },
  };
}
