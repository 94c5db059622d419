/** Elastoplastic torsion of a prismatic bar. */
import { innerProduct } from "../base/arrays.ts";
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { type DriverState, NewtonDriver } from "../base/cell_operator/newton.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { MAX_LU_SIZE } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import type { Material } from "../base/materials/mod.ts";
import { KIND } from "../base/mesh.ts";
import { buildLineModel, type LineModel, PlaneLocator, type Point, type Site } from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes } from "../base/sections/cell_nodes.ts";
import { beyondYield, unlessCollapsed } from "../base/sections/limits.ts";
import { restrictLaw } from "../base/materials/mod.ts";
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

function torsionModel(
  problem: TorsionProblem,
  { model, nodes, probes, material }: { model: LineModel; nodes: CellNodes; probes: Site[]; material: Material },
): stepping.ProbedModel<DriverState> {
  const warping = problem.solver?.method !== "stress-function",
    mu = material.stiffness[35] / 2,
    count = nodes.sites.length;
  const bare = outlineOf(model), bareShares = bare.sites.map((site) => nodes.sharesAt(site));
  const sites = [...nodes.sites, ...bare.sites, ...probes], firstProbe = count + bare.sites.length;
  const { rows, torque, boundaryUnknowns } = torsionOperator(model, nodes, sites, warping);
  // Under a given torque, the twist follows from the initial stress: a = (torque / mu - torque row . s) / J.
  const coupling = torque.subarray(1).map((value) => problem.torque === undefined ? 0 : -value / torque[0]);
  const unitTwist = problem.twist ?? problem.torque! / (mu * torque[0]);
  const strains = rows.slice(0, count).flatMap(([x, y]) => [x, y]), matrix = new Float64Array(4 * count * count);
  strains.forEach((row, i) =>
    coupling.forEach((value, j) => matrix[2 * count * i + j] = (row[1 + j] + row[0] * value) / (2 * mu))
  );
  const driver = new NewtonDriver(denseInfluence(count, 2, matrix), restrictLaw(material, SHEARS), {
    tolerance: problem.solver?.step_tolerance,
  });
  const shares = [...bareShares, ...probes.map((site) => nodes.sharesAt(site))];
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
      const results = rows.map(([x, y, value], p) => {
        const own: [number, number][] = p < count ? [[p, 1]] : shares[p - count];
        const mean = (of: (point: number) => number): number =>
          own.reduce((sum, [point, share]) => sum + share * of(point), 0);
        const shear = [x, y].map((row, i) =>
          own.length ? mean((point) => points.stress[2 * point + i]) * Math.SQRT1_2 : mu * innerProduct(row, causes)
        );
        return [
          ...shear,
          (warping ? 1 : mu) * innerProduct(value, causes),
          Math.max(0, mean((point) => equivalents[point])),
        ];
      });
      const shown = results.slice(0, mesh.coordinates.length / 3);
      const most = results.slice(0, firstProbe).reduce((found, [x, y]) => Math.max(found, Math.hypot(x, y)), 0);
      const stresses = shown.map(([x, y]) => expand([x * Math.SQRT2, y * Math.SQRT2], 0, SHEARS));
      const pointFields = stressFields(stresses, Float64Array.from(shown, (row) => row[3]));
      pointFields.push({ name, components: 1, values: Float64Array.from(shown, (row) => row[2]) });
      // Yield starts on the boundary, so it may also start where there are no cells at all.
      const uncovered = bare.sites.find((_, k) =>
        shares[k].length === 0 &&
        beyondYield(material, expand(results[count + k].map((v) => v * Math.SQRT2), 0, SHEARS))
      );
      return {
        row: [causes[0], mu * innerProduct(torque, causes), most, ...stepping.flowRow(equivalents, nodes.volumes)],
        probes: results.slice(firstProbe),
        fields: { mesh, pointFields, cellFields: [] },
        overrun: nodes.overrun(points.active) ?? uncovered?.point,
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
  const nodes = new CellNodes(mesh, model);
  stepping.requireMemory(22 * nodes.sites.length ** 2, context, "Use fewer cells.");
  return () => torsionModel(problem, { model, nodes, probes, material });
});
