/** Plane plasticity under tractions, by the Airy stress function. */
import { listAt } from "../base/arrays.ts";
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { type DriverState, NewtonDriver } from "../base/cell_operator/newton.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { MAX_LU_SIZE, multiplyVector } from "../base/dense/general.ts";
import { invertSmall } from "../base/dense/small.ts";
import { InputError } from "../base/errors.ts";
import { IN_PLANE, type Material, planeStrain, planeStress } from "../base/materials/mod.ts";
import type { Mesh } from "../base/mesh.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes, edgesOfCell } from "../base/sections/cell_nodes.ts";
import * as fields from "../base/sections/point_fields.ts";
import { chordsOf, encloses, nearestOn, pointAt } from "../base/sections/polygons.ts";
import * as stepping from "../base/sections/stage.ts";
import { type Panel, panelsOf } from "./contours.ts";
import { AiryOperator } from "./operator.ts";
import { displacementRows, stressRows } from "./readings.ts";

export interface AiryProblem extends stepping.SteppedProblem {
  plane: "stress" | "strain";
  conditions?: plane.PlaneConditionSpec[];
  solver?: { tolerance?: number };
}

function polygonsOf(mesh: Mesh): plane.Point[][][] {
  return Array.from(
    mesh.kinds,
    (_, cell) =>
      edgesOfCell(mesh, cell).flatMap((edge) => chordsOf(mesh, edge)).map((chord) =>
        chord.map((node) => pointAt(mesh, node))
      ),
  );
}

/** Multiplies each run of three entries, `step` apart, by a symmetric 3 x 3 matrix. */
function transform(values: Float64Array, first: number, step: number, matrix: Float64Array): void {
  const a = values[first], b = values[first + step], c = values[first + 2 * step];
  for (let i = 0; i < 3; i++) {
    values[first + i * step] = matrix[3 * i] * a + matrix[3 * i + 1] * b + matrix[3 * i + 2] * c;
  }
}

function airyModel(
  problem: AiryProblem,
  { panels, nodes, probes, material }: { panels: Panel[]; nodes: CellNodes; probes: plane.Site[]; material: Material },
): stepping.ProbedModel<DriverState> {
  const law = (problem.plane === "stress" ? planeStress : planeStrain)(material),
    compliance = invertSmall(3, law.stiffness);
  const modulus = 1 / compliance[0], cells = polygonsOf(nodes.mesh), size = 3 * cells.length, width = size + 1;
  const operator = new AiryOperator(panels, cells), { stress, areas } = operator;
  // The stress-free strain is C^-1 s0, and the total strain C^-1 (stress + s0).
  const toCause = compliance.map((value) => value * modulus), matrix = new Float64Array(size * size);
  const elastic = new Float64Array(size).map((_, i) => stress[i * width]);
  for (let i = 0; i < size; i++) {
    matrix.set(stress.subarray(i * width + 1, (i + 1) * width), i * size);
    for (let j = 0; j < size; j += 3) transform(matrix, i * size + j, 1, toCause);
    matrix[i * size + i] += 1;
  }
  for (let i = 0; i < size; i += 3) {
    transform(elastic, i, 1, compliance);
    for (let j = 0; j < size; j++) transform(matrix, i * size + j, size, compliance);
  }
  const driver = new NewtonDriver(
    { ...denseInfluence(cells.length, 3, matrix), symmetricWeights: areas },
    law,
    problem.solver,
  );
  const sites = [...nodes.sites, ...probes].map(({ point, feet }) => ({ point, onBoundary: feet.length > 0 }));
  const motion = displacementRows(operator, sites, { modulus, mu: material.stiffness[35] / 2 });
  const readers = probes.map((site) => {
    const touches = (chords: plane.Point[][]): boolean =>
      encloses(chords, site.point) ||
      chords.some((chord) =>
        nearestOn(chord, site.point).distance < 0.06 * Math.hypot(chord[1][0] - chord[0][0], chord[1][1] - chord[0][1])
      );
    const holders = [...cells.keys()].filter((cell) => touches(cells[cell]));
    return { holders, rows: holders.length ? undefined : stressRows(operator, site.point) };
  });
  const onBorder = (cell: number): boolean => listAt(nodes.mesh.elements, cell).some((node) => nodes.border.has(node));
  return {
    columns: ["displacement", ...stepping.FLOW_COLUMNS],
    probeColumns: fields.PLANE_PROBE_COLUMNS,
    attempt: ({ load, dt }) => driver.attempt(elastic.map((value) => load * value), { dt }),
    accept({ load }): stepping.StepOutput {
      driver.accept();
      const { points } = driver,
        causes = Float64Array.from([load, ...points.initialStress]),
        equivalents = fields.equivalentsOf(points);
      for (let i = 1; i < width; i += 3) transform(causes, i, 1, toCause);
      const moved = multiplyVector(motion, causes), count = nodes.sites.length;
      const whole = (inPlane: Float64Array, cell: number, inelasticZ: number): Float64Array => {
        const full = fields.expand(inPlane, cell, IN_PLANE), { E, nu } = problem.materials[problem.zones[0].material];
        if (problem.plane === "strain") full[2] = nu! * (full[0] + full[1]) - E! * inelasticZ;
        return full;
      };
      const stresses = cells.map((_, cell) => whole(points.stress, cell, points.state(cell)[2]));
      const rows = readers.map(({ holders, rows }, k) => {
        const mean = (of: (cell: number) => number): number =>
          holders.reduce((sum, cell) => sum + of(cell) / holders.length, 0);
        const own = rows
          ? whole(multiplyVector(rows, causes), 0, 0)
          : new Float64Array(6).map((_, i) => mean((cell) => stresses[cell][i]));
        return fields.planeProbe(moved.subarray(2 * (count + k)), own, mean((cell) => equivalents[cell]));
      });
      const most = sites.reduce((found, _, p) => Math.max(found, Math.hypot(moved[2 * p], moved[2 * p + 1])), 0);
      const cellFields = fields.stressFields(stresses, equivalents), spilt = points.active.find(onBorder);
      return {
        row: [most, ...stepping.flowRow(equivalents, areas)],
        probes: rows,
        fields: { mesh: nodes.mesh, pointFields: [fields.planeDisplacement(moved, count)], cellFields },
        overrun: spilt === undefined ? undefined : cells[spilt][0][0],
      };
    },
    save: () => driver.save(),
    restore: (state) => driver.restore(state),
    summary: () => ({ unknowns: 2 * panels.length + size }),
  };
}

/** Reads "problem" and "mesh"; adds the results of each step. */
export default stepping.steppingStage("airy", import.meta.url, async (inbox, context) => {
  const message = inbox.need<ProblemMessage<AiryProblem>>("problem"), { problem } = message;
  const { mesh } = inbox.need<MeshMessage>("mesh"), model = plane.buildLineModel(mesh, problem);
  if (model.zones.length > 1) {
    throw new InputError(`zones: the body must be connected, but it is in ${model.zones.length} pieces.`);
  }
  if (model.cells.length === 0) throw new InputError("mesh: there are no cells. Put them where the material yields.");
  const panels = panelsOf(model, new plane.PlaneConditions(mesh, model, problem));
  if (2.1 * panels.length > MAX_LU_SIZE) {
    throw new InputError(
      `mesh: the boundary makes ${panels.length} panels, which is too many. Use fewer elements on it.`,
    );
  }
  const [material] = await stepping.zoneMaterials(message), nodes = new CellNodes(mesh, model);
  const probes = new plane.PlaneLocator(model).probes(problem.probes), width = 3 * model.cells.length;
  stepping.requireMemory(
    (width + 2 * panels.length) * (2 * width + 10 * (nodes.sites.length + panels.length)),
    context,
    "Use fewer cells.",
  );
  return () => airyModel(problem, { panels, nodes, probes, material });
});
