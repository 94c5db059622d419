/** Elastoplastic torsion of a prismatic bar. */
import { addScaled, innerProduct, listAt } from "../base/arrays.ts";
import { CellSpace } from "../base/cell_operator/cell_space.ts";
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { type DriverState, NewtonDriver } from "../base/cell_operator/newton.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { MAX_LU_SIZE } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import { type Material, restrictLaw } from "../base/materials/mod.ts";
import { KIND } from "../base/mesh.ts";
import { buildLineModel, type LineModel, PlaneLocator, type Point, type Site } from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes, locateInCells } from "../base/sections/cell_nodes.ts";
import { beyondYield, unlessCollapsed } from "../base/sections/limits.ts";
import { equivalentsOf, expand, planeMesh, stressFields } from "../base/sections/point_fields.ts";
import * as stepping from "../base/sections/stage.ts";
import { torsionOperator } from "./operator.ts";

export interface TorsionProblem extends stepping.SteppedProblem {
  twist?: number;
  torque?: number;
  solver?: { method?: "warping" | "stress-function"; step_tolerance?: number };
}

/** xz and yz among the Mandel components. Strain in them is g / sqrt 2, and stress is sqrt 2 times the shear stress. */
const SHEARS = [4, 3];
/** A closed wall without hardening can slip anywhere. This trace of stiffness keeps Newton's matrix regular. */
const TRACE = 1e-5;

/** The boundary as a mesh, for a section without cells, and the sites of its nodes. */
function outlineOf(model: LineModel): { sites: Site[]; elements: [number, number[]][] } {
  const locator = new PlaneLocator(model), used = [...new Set(model.nodes)].filter((node) => node >= 0);
  const sites = used.map((node) => locator.locate([...model.coordinates.subarray(3 * node, 3 * node + 2)] as Point));
  const elements = Array.from(model.back, (_, e): [number, number[]] => {
    const own = [...model.nodes.subarray(3 * e, 3 * e + 3)].filter((node) => node >= 0);
    return [own.length === 3 ? KIND.line3 : KIND.line2, own.map((node) => used.indexOf(node))];
  });
  return { sites, elements };
}

interface Section {
  model: LineModel;
  nodes: CellNodes;
  space: CellSpace;
  probes: Site[];
  material: Material;
}

/** The shear stresses and the plastic strain at a point, as the mean of what some cells extrapolate to it. */
function extrapolate(
  space: CellSpace,
  cells: number[],
  [x, y]: Point,
  stress: Float64Array,
  equivalents: Float64Array,
): number[] {
  const sum = new Float64Array(4);
  for (const cell of cells) {
    space.values(cell, [x, y, 0]).forEach((value, k) => {
      const p = space.pointStarts[cell] + k, own = [stress[2 * p] * Math.SQRT1_2, stress[2 * p + 1] * Math.SQRT1_2];
      addScaled(sum, value / cells.length, Float64Array.of(...own, equivalents[p], Math.hypot(...own)));
    });
  }
  // Where the stress turns sharply its components overshoot, but its size does not.
  const scale = Math.min(1, Math.abs(sum[3]) / Math.hypot(sum[0], sum[1])) || 0;
  return [scale * sum[0], scale * sum[1], Math.max(0, sum[2])];
}

function torsionModel(
  problem: TorsionProblem,
  { model, nodes, space, probes, material }: Section,
): stepping.ProbedModel<DriverState> {
  const warping = problem.solver?.method !== "stress-function",
    mu = material.stiffness[35] / 2,
    count = space.pointCount;
  const bare = outlineOf(model), cells = [...space.zones.keys()], holders = nodes.sites.map((): number[] => []);
  for (const cell of cells) for (const node of listAt(nodes.mesh.elements, cell)) holders[node].push(cell);
  const uncovered = bare.sites.filter(({ point }) => !locateInCells(nodes.mesh, cells, point));
  const sites = [...nodes.sites, ...uncovered, ...probes], firstProbe = sites.length - probes.length;
  for (const { point } of sites.slice(holders.length)) {
    const found = locateInCells(nodes.mesh, cells, point);
    holders.push(found ? [found.cell] : []);
  }
  const { strains, readings, torque, boundaryUnknowns } = torsionOperator(model, space, sites, warping);
  // Under a given torque, the twist follows from the initial stress: a = (torque / mu - torque row . s) / J.
  const coupling = torque.subarray(1).map((value) => problem.torque === undefined ? 0 : -value / torque[0]);
  const unitTwist = problem.twist ?? problem.torque! / (mu * torque[0]);
  const matrix = new Float64Array(4 * count * count);
  strains.forEach((row, i) =>
    coupling.forEach((value, j) => matrix[2 * count * i + j] = ((1 - TRACE) * row[1 + j] + row[0] * value) / (2 * mu))
  );
  const driver = new NewtonDriver(denseInfluence(count, 2, matrix), restrictLaw(material, SHEARS), {
    tolerance: problem.solver?.step_tolerance,
  });
  const mesh = count ? nodes.mesh : planeMesh(bare.sites.map(({ point }) => point), bare.elements);
  const name = warping ? "warping" : "stress_function";
  return {
    columns: ["twist", "torque", "shear_max", ...stepping.FLOW_COLUMNS],
    probeColumns: ["sxz", "syz", name, "plastic_strain"],
    curves: [["twist", "torque"]],
    async attempt({ load, dt }) {
      const attempt = await driver.attempt(
        Float64Array.from(strains, (row) => row[0] * load * unitTwist * Math.SQRT1_2),
        { dt },
      );
      return unlessCollapsed(attempt, driver, (p) => ({ material, stress: expand(driver.points.stress, p, SHEARS) }));
    },
    accept({ load }): stepping.StepOutput {
      driver.accept();
      const { points } = driver, lost = points.initialStress.map((value) => value * Math.SQRT1_2 / mu);
      const causes = Float64Array.from([load * unitTwist + innerProduct(coupling, lost), ...lost]);
      const equivalents = equivalentsOf(points);
      const flowed = (cell: number): boolean =>
        equivalents.subarray(space.pointStarts[cell], space.pointStarts[cell + 1]).some((value) => value > 0);
      const results = readings.map(([value, x, y], k) => {
        const [sx, sy, strain] = holders[k].some(flowed)
          ? extrapolate(space, holders[k], sites[k].point, points.stress, equivalents)
          : [mu * innerProduct(x, causes), mu * innerProduct(y, causes), 0];
        return [sx, sy, (warping ? 1 : mu) * innerProduct(value, causes), strain];
      });
      const shown = results.slice(0, mesh.coordinates.length / 3);
      const most = results.slice(0, firstProbe).reduce((found, [x, y]) => Math.max(found, Math.hypot(x, y)), 0);
      const stresses = shown.map(([x, y]) => expand([x * Math.SQRT2, y * Math.SQRT2], 0, SHEARS));
      const pointFields = stressFields(stresses, Float64Array.from(shown, (row) => row[3]));
      pointFields.push({ name, components: 1, values: Float64Array.from(shown, (row) => row[2]) });
      // Yield starts on the boundary, so it may also start where there are no cells at all.
      const overrun = sites.slice(0, firstProbe).find((_, k) =>
        holders[k].length === 0
          ? beyondYield(material, expand(results[k].map((value) => value * Math.SQRT2), 0, SHEARS))
          : nodes.border.has(k) && results[k][3] > 0
      );
      return {
        row: [causes[0], mu * innerProduct(torque, causes), most, ...stepping.flowRow(equivalents, space.weights)],
        probes: results.slice(firstProbe),
        fields: { mesh, pointFields, cellFields: [] },
        overrun: overrun?.point,
      };
    },
    save: () => driver.save(),
    restore: (state) => driver.restore(state),
    summary: () => ({ unknowns: boundaryUnknowns + 2 * count, torsion_constant: torque[0] }),
  };
}

/** Reads "problem" and "mesh"; adds the results of each step. */
export default stepping.steppingStage("torsion", import.meta.url, async (inbox, context) => {
  const message = inbox.need<ProblemMessage<TorsionProblem>>("problem"), { problem } = message;
  const { mesh } = inbox.need<MeshMessage>("mesh"), model = buildLineModel(mesh, problem);
  if (model.zones.length > 1) {
    throw new InputError(`zones: a bar has one connected section, but this one is in ${model.zones.length} pieces.`);
  }
  if (3 * model.back.length > MAX_LU_SIZE) {
    throw new InputError(
      `mesh: a section may have ${
        Math.floor(MAX_LU_SIZE / 3)
      } boundary elements, but this one has ${model.back.length}.`,
    );
  }
  const [material] = await stepping.zoneMaterials(message), probes = new PlaneLocator(model).probes(problem.probes);
  const nodes = new CellNodes(mesh, model),
    space = new CellSpace(nodes.mesh, [...nodes.cellZones.keys()], nodes.cellZones, 2);
  const columns = 2 * space.pointCount;
  stepping.requireMemory(columns * (3 * columns + 6 * nodes.sites.length), context, "Use fewer cells.");
  return () => torsionModel(problem, { model, nodes, space, probes, material });
});
