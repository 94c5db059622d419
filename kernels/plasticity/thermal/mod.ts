/** Transient thermoelasticity and thermoplasticity in 3D. Heat conduction needs no cells. */
import type { CollocatedCells } from "../../base/cell_operator/collocated.ts";
import { NewtonDriver } from "../../base/cell_operator/newton.ts";
import type { CollocatedSolid } from "../../base/cell_operator/solid_body.ts";
import { elementsOfDimension, type MeshMessage } from "../../base/cells/mod.ts";
import { InputError } from "../../base/errors.ts";
import type { Curve } from "../../base/figures.ts";
import { elementBalls } from "../../base/locator.ts";
import { createMaterial, isInelastic } from "../../base/materials/mod.ts";
import {
  type Checkpoint,
  Inbox,
  type Message,
  type Messages,
  type Stage,
  type StageContext,
  warning,
} from "../../base/message.ts";
import { type Model, type ModelMessage, modelPoint } from "../../base/model.ts";
import { Pool } from "../../base/pool/mod.ts";
import type { ProblemMessage } from "../../base/problem.ts";
import { probeTables, requireMemory } from "../../base/sections/stage.ts";
import { march, type MarchState } from "../../base/stepping/mod.ts";
import type { Symmetric } from "../../base/vector.ts";
import { CellFinder } from "../cell_finder.ts";
import { Coverage } from "../coverage.ts";
import { loadLaw } from "../laws.ts";
import { PROBE_COLUMNS, probesOf } from "../probes.ts";
import type { PlasticityProblem } from "../problem.ts";
import { setUp } from "../setup.ts";
import { tablesOf } from "../tables.ts";
import { bareProbes, bareSetup } from "./bare.ts";
import { ageRange, Conduction } from "./conduction.ts";
import { HeatBoundary } from "./heat_boundary.ts";
import { Ages } from "./heat_kernel.ts";
import { cellFaces, HeatLoad } from "./heat_load.ts";
import { HeatMarch } from "./heat_march.ts";
import { ThermalModel, type ThermalState } from "./model.ts";
import { stepTimes, type ThermalProblem } from "./problem.ts";

const NAME = "thermoplastic";
/** Quadrature resolves the heat that spreads in half a step if it reaches this share of an element's radius. */
const LEAST_REACH = 0.15;

function* shortStepWarning(model: Model, diffusivity: number, youngest: number): Iterable<Message> {
  const radius = elementBalls(model).reduce((most, value, k) => k % 4 === 3 ? Math.max(most, value) : most, 0);
  const least = 2 * (LEAST_REACH * radius / 2) ** 2 / diffusivity;
  if (2 * youngest >= least) return;
  yield warning(
    `Time steps below ${+least.toPrecision(
      2,
    )} are too short for the largest boundary element, so temperatures lose accuracy. ` +
      "Lengthen the steps, or refine the boundary.",
  );
}

function temperatureCurve(rows: number[][]): Curve {
  const x = rows.map((row) => row[1]),
    series = ["least", "greatest"].map((name, k) => ({ name, x, y: rows.map((row) => row.at(k - 2)!) }));
  return { type: "curve", title: "Temperature", xLabel: "time", yLabel: "temperature", series };
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox(NAME);
  yield* inbox.read(input, ["checkpoint"]);
  using pool = new Pool(context);
  const { model } = inbox.need<ModelMessage>("model"), cells = inbox.need<MeshMessage>("mesh");
  // Later "problem" messages restate the first for the meshing stage.
  const [given] = inbox.all<ProblemMessage<ThermalProblem>>("problem"),
    { problem: thermal } = given ?? inbox.need("problem");
  const problem: PlasticityProblem = { ...thermal, analysis: "plasticity" },
    { material: name } = thermal.zones[0],
    spec = thermal.materials[name];
  const { conductivity, heat_capacity, plastic_heating: heating = 0 } = spec,
    { initial_temperature = 0, steps = [{ load: 1 }] } = thermal;
  if (model.zones.length > 1) {
    throw new InputError(`zones: the body must be connected, but it is in ${model.zones.length} pieces.`);
  }
  const times = stepTimes(steps),
    boundary = new HeatBoundary(model, thermal.conditions ?? [], conductivity, initial_temperature);
  if (times.length === 0) throw new InputError("steps: no step takes any time, so no heat flows.");
  if (!heat_capacity && !boundary.anchored) {
    throw new InputError(
      `conditions: steady conduction needs a temperature or convection on some surface; or give materials.${name}.heat_capacity.`,
    );
  }
  boundary.mapAt(times[0]);
  const flows = isInelastic(spec) && elementsOfDimension(cells.mesh, 3).length > 0;
  const setup = flows ? await setUp(problem, inbox, context, pool) : bareSetup(model), { space } = setup;
  const body = setup.body as CollocatedSolid,
    law = await loadLaw({ ...given, problem }, name, spec),
    finder = new CellFinder(space);
  // Stress on the boundary has a part that comes from the temperature there.
  const isothermal = body.surfaceStress.bind(body), points = problem.probes ?? [];
  body.surfaceStress = (state, position) => {
    const { stress } = heat.load.onSurface(heat.fields, position);
    return isothermal(state, position).map((value, k) => value + stress[k]) as Symmetric;
  };
  const probes = flows
    ? probesOf(setup, finder, points, [createMaterial({ E: spec.E, nu: spec.nu })])
    : bareProbes(body, points);
  const diffusivity = heat_capacity && conductivity / heat_capacity / model.length ** 2,
    sources = flows && heating > 0 ? cellFaces(space) : undefined;
  const ages = diffusivity ? new Ages(...ageRange(times)).values.length : 1,
    width = boundary.nodes.length + (sources ? space.cellCount : 0);
  const numbers = setup.bytes / 8 +
    (sources ? 2 : 1) * ages * width * (4 * boundary.values.count + 4 * space.nodeCount);
  requireMemory(numbers, context, "Use fewer boundary elements or cells.");
  if (diffusivity) yield* shortStepWarning(model, diffusivity, ageRange(times)[0]);
  const sizes = {
    unknowns: setup.unknowns + boundary.values.count,
    cells: space.cellCount,
    material_points: space.pointCount,
  };
  yield { type: "summary", values: { ...sizes, estimated_memory_bytes: Math.round(8 * numbers) } };
  yield { type: "checked" };

  const progress = (text: string): void => (context.signal.throwIfAborted(), context.progress(text));
  const operator = setup.operator() as CollocatedCells, elastic = [];
  for (let pattern = 0; pattern < body.patterns; pattern++) elastic.push(await operator.elastic(pattern));
  const conduction = new Conduction({ surface: model, boundary, sources, times, diffusivity });
  const places = points.map((point) => {
    const position = modelPoint(body, point);
    return { position, inCells: finder.find({ position, zone: 0 }, body.locate(position).onBoundary).length > 0 };
  });
  const load = new HeatLoad(conduction, { body, operator, boundary, material: spec, probes: places }, progress);
  const heat = new HeatMarch(conduction, load, times, sources ? space.cellCount : 0, model.length ** 2 / conductivity);
  const driver = new NewtonDriver(operator, law.point, {
    tolerance: problem.solver?.step_tolerance ?? Math.max(1e-8, setup.noise),
    onIteration: () => context.signal.throwIfAborted(),
  });
  const stepped = new ThermalModel({
    ...{ problem, body, space, operator, elastic, driver, heat, heating, probes },
    material: law.material,
    initialTemperature: initial_temperature,
    coverage: new Coverage(setup, finder, [law]),
  });
  const resume = inbox.all<Checkpoint<MarchState<ThermalState>>>("checkpoint").findLast(({ stage }) => stage === NAME);
  let rows = resume?.state.rows ?? [];
  for await (const message of march(stepped, steps, { stage: NAME, context, resume, title: "Last step" })) {
    if (message.type === "checkpoint") rows = (message as Checkpoint<MarchState>).state.rows;
    yield message;
  }
  if (rows.length > 0) yield temperatureCurve(rows);
  yield* tablesOf(problem, { ...stepped.findings, probes: [] });
  yield* probeTables(points, [...PROBE_COLUMNS, "temperature"], stepped.findings.probes);
}

/** Reads "mesh" and "model". Adds "checked", then the results. */
const thermoplastic: Stage = { name: NAME, module: import.meta.url, run };
export default thermoplastic;
