import type { MeshMessage } from "../base/cells/mod.ts";
import { formatCsv } from "../base/csv.ts";
import { InputError } from "../base/errors.ts";
import type { View } from "../base/figures.ts";
import {
  type Checkpoint,
  Inbox,
  type Messages,
  resultFile,
  type Stage,
  type StageContext,
  type Summary,
} from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { march, type MarchState } from "../base/stepping/mod.ts";
import type { Formulation } from "./formulation.ts";
import { Path } from "./path.ts";
import { deformedView, forceCurve, PROBE_COLUMNS } from "./results.ts";
import type { FiniteStrainProblem, Method } from "./spec.ts";

const NAME = "finite-strain";

/** The discrete problem of a plane mesh, or of a surface model. */
export async function formulate(
  message: ProblemMessage<FiniteStrainProblem>,
  body: MeshMessage | ModelMessage,
): Promise<{ method: Method; formulation: Formulation }> {
  const { problem } = message, solid = body.type === "model", material = problem.materials[problem.zones[0].material];
  const method = problem.method ??
    (solid ? "point-interpolation" : material.law ? "petrov-galerkin" : "local-integral");
  if (solid !== (method === "point-interpolation")) {
    throw new InputError(
      `method: "${method}" is for ${solid ? "plane bodies, but this one is solid" : "solids, but this body is plane"}.`,
    );
  }
  const meshless = !solid && method !== "field-boundary", { points = {}, solver = {} } = problem;
  const unfit = Object.entries({
    j_integrals: !meshless && problem.j_integrals,
    "points.secondary": !meshless && points.secondary,
    "solver.mixed": !meshless && solver.mixed,
    "points.degree": !meshless && points.degree,
    "points.support": !meshless && points.support,
    "solver.bifurcation": solid && solver.bifurcation !== "ignore" && solver.bifurcation,
    plane: solid && problem.plane,
  }).find(([, given]) => given);
  if (unfit) throw new InputError(`${unfit[0]}: it does not go with the method "${method}".`);
  if (solid) {
    return { method, formulation: new (await import("./solid/mod.ts")).PointInterpolation(message, body.model) };
  }
  const plane = await (await import("./plane/body.ts")).planeBody(
    message,
    body.mesh,
    solver.mixed !== false,
  );
  const formulation = meshless
    ? (await import("./meshless/mod.ts")).meshless(plane, method === "local-integral")
    : new (await import("./field_boundary/mod.ts")).FieldBoundary(plane);
  return { method, formulation };
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox(NAME);
  yield* inbox.read(input, ["checkpoint"]);
  const message = inbox.need<ProblemMessage<FiniteStrainProblem>>("problem"), { problem } = message;
  context.progress("placing points");
  const { method, formulation } = await formulate(
    message,
    inbox.all<ModelMessage>("model")[0] ?? inbox.need<MeshMessage>("mesh"),
  );
  const facts = { method, unknowns: formulation.size, nodes: formulation.motionAt.length, stress_measure: "Cauchy" };
  yield { type: "summary", values: facts } satisfies Summary;
  yield { type: "discretised" };
  const bifurcation = problem.solver?.bifurcation ?? (method === "field-boundary" ? "follow" : "ignore");
  const path = new Path(formulation, problem, bifurcation, context.signal);
  const resume = inbox.all<Checkpoint<MarchState<ReturnType<Path["save"]>>>>("checkpoint").findLast(({ stage }) =>
    stage === NAME
  );
  const options = { stage: NAME, context, resume, title: "Deformed shape, with the Cauchy stress" };
  for await (const result of march(path, problem.steps ?? [{ load: 1 }], options)) {
    if (result.type !== "summary") {
      yield result.type === "view" ? deformedView(result as View) : result;
      continue;
    }
    const { values } = result as Summary, { rows, load, probes, bifurcations } = path.state;
    if (rows.length > 0) yield forceCurve(problem, formulation.dimension, rows);
    yield resultFile("probes.csv", formatCsv(PROBE_COLUMNS, probes));
    if (bifurcation !== "ignore") yield resultFile("bifurcations.csv", formatCsv(["step", "load"], bifurcations));
    const failure =
      `No equilibrium was found beyond the load factor ${+load.toPrecision(6)}, even with a much shorter step: ` +
      `${path.cause}. The steps up to that load are kept.`;
    yield values.converged ? result : { type: "summary", values: { ...values, failure } };
  }
}

/** Reads "problem", and a plane "mesh" or a "model"; adds "discretised" once all input is checked, and then the results. */
const finiteStrain: Stage = { name: NAME, module: import.meta.url, run };
export default finiteStrain;
