import { MultiplierDriver } from "../base/cell_operator/multipliers.ts";
import { NewtonDriver } from "../base/cell_operator/newton.ts";
import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import { type Checkpoint, Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import { userPoint } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { TimeControl } from "../base/sections/time_control.ts";
import { march, type MarchState } from "../base/stepping/mod.ts";
import type { Vector } from "../base/vector.ts";
import { CellFinder } from "./cell_finder.ts";
import { Coverage } from "./coverage.ts";
import { loadLaw } from "./laws.ts";
import { type ModelState, type Parts, PlasticModel } from "./model.ts";
import { probesOf } from "./probes.ts";
import type { PlasticityProblem } from "./problem.ts";
import { parameterOf, Sensitivity } from "./sensitivities.ts";
import { materialOf, setUp } from "./setup.ts";
import { creepCurve, tablesOf } from "./tables.ts";
import { TimedModel } from "./timed_model.ts";

const NAME = "plasticity";
/** Newton's method gains digits cheaply. The iteration on multipliers gains them at a steady rate, and needs more steps. */
const ITERATIONS = {
  newton: { Driver: NewtonDriver, tolerance: 1e-8, maxIterations: 25 },
  multipliers: { Driver: MultiplierDriver, tolerance: 1e-5, maxIterations: 60 },
};

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox(NAME);
  yield* inbox.read(input, ["near_block", "near_list", "far_plan", "loads", "system", "checkpoint"]);
  using pool = new Pool(context);
  const given = inbox.all<ProblemMessage<PlasticityProblem>>("problem")[0] ?? inbox.need("problem");
  const timed = given.problem.analysis === "axisymmetric-inelastic";
  const problem: PlasticityProblem = timed ? { ...given.problem, plane: "axisymmetric" } : given.problem;
  const message = { ...given, problem };
  context.progress("placing the cells");
  const setup = await setUp(problem, inbox, context, pool), { body, space, unknowns, bytes } = setup;
  const materials = body.zoneSources.map((_, zone) => materialOf(problem, body, zone)), finder = new CellFinder(space);
  const laws = await Promise.all(materials.map(({ name, spec }) => loadLaw(message, name, spec)));
  const elasticLaws = await Promise.all(
    materials.map(async ({ name, spec: { E, nu, orthotropic } }) =>
      (await loadLaw(message, name, { E, nu, orthotropic })).point
    ),
  );
  const probes = probesOf(setup, finder, problem.probes ?? [], elasticLaws);
  const parameters = await Promise.all(
    (problem.sensitivities ?? []).map((path, k) => parameterOf(message, path, `sensitivities[${k + 1}]`)),
  );
  const heat = compileFormula(problem.temperature ?? 0, ["x", "y", "z", "t"], "temperature");
  if (bytes > context.maxMemory) {
    throw new InputError(
      `The problem needs about ${(bytes / 1e9).toPrecision(2)} GB, but ${
        (context.maxMemory / 1e9).toPrecision(2)
      } GB may be used. ` +
        'Use fewer cells or, in 3D, collocation with solver.far_field = "fmm".',
    );
  }
  const sizes = { unknowns, cells: space.cellCount, material_points: space.pointCount };
  yield { type: "summary", values: { ...sizes, estimated_memory_bytes: Math.round(bytes) } };
  yield { type: "checked" };

  context.progress("the elastic body");
  const operator = setup.operator(), elastic = [];
  for (let pattern = 0; pattern < body.patterns; pattern++) elastic.push(await operator.elastic(pattern));
  const { iteration = "newton", step_tolerance, max_iterations } = problem.solver ?? {},
    defaults = ITERATIONS[iteration];
  const zones = Array.from(space.cellOf, (cell) => space.zones[cell]);
  const driver = new defaults.Driver(operator, zones.map((zone) => laws[zone].point), {
    tolerance: step_tolerance ?? Math.max(defaults.tolerance, setup.noise),
    maxIterations: max_iterations ?? defaults.maxIterations,
    onIteration: () => context.signal.throwIfAborted(),
  });
  const parts: Parts = {
    ...{ problem, body, space, operator, elastic, driver, laws, probes },
    temperature: (position: Vector, time: number) => heat([...userPoint(body, position), time]),
    sensitivities: parameters.map((parameter) =>
      new Sensitivity(parameter, driver, zones.map((zone) => materials[zone].name))
    ),
    coverage: new Coverage(setup, finder, laws),
  };
  const control = timed
    ? new TimeControl(driver, zones.map((zone) => laws[zone].material), problem.solver?.time_tolerance)
    : undefined;
  const model = control ? new TimedModel(parts, control) : new PlasticModel(parts);
  const resume = inbox.all<Checkpoint<MarchState<ModelState>>>("checkpoint").findLast(({ stage }) => stage === NAME);
  const summary = (): Record<string, number> => ({
    ...control && { time_steps: control.taken },
    largest_system: driver.largestSystem,
    cell_products: driver.products,
  });
  const options = { stage: NAME, context, resume, title: "Plastic zone", summary };
  let rows = resume?.state.rows ?? [];
  for await (const message of march(model, problem.steps ?? [{ load: 1 }], options)) {
    if (message.type === "checkpoint") rows = (message as Checkpoint<MarchState>).state.rows;
    yield message;
  }
  if (rows.length > 0 && laws.some(({ material }) => material.rateDependent)) yield creepCurve(rows, model.columns);
  if (control?.failure()) yield { type: "summary", values: { failure: control.failure() } };
  yield* tablesOf(problem, model.findings);
}

/** Reads "mesh", and in 3D "model" and, for the Galerkin method, "system" and "loads". Adds "checked", then the results. */
const plasticity: Stage = { name: NAME, module: import.meta.url, run };
export default plasticity;
