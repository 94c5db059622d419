/** Plane and axisymmetric elastostatics by collocation. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import { Inbox, type Messages, type Stage, type StageContext, type Summary } from "../base/message.ts";
import {
  buildLineModel,
  PlaneConditions,
  PlaneLocator,
  PlaneOperator,
  stressOf,
  tractionOf,
  zoneKernels,
} from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { PlaneProblem } from "./problem.ts";
import { planeResults } from "./results.ts";
import { ZoneLoads } from "./zone_loads.ts";

/** Elements that cut the corners of a curve leave balanced loads out of balance by up to this share of their size. */
const BALANCE = 2e-3;
/** A direct solve that leaves more than this has met a singular matrix. */
const RESIDUAL = 1e-6;

function incidentField(operator: PlaneOperator, loads: ZoneLoads[]): Float64Array {
  return Float64Array.from(operator.points.flatMap((point) => {
    const { zone, slot, x, y, crack } = point, { expanded } = loads[zone];
    const motion = loads[zone].incidentAt([x, y], crack ? undefined : 2);
    const values = crack
      ? tractionOf(stressOf(operator.kernels[zone], motion, operator.radius(x)), point)
      : [motion[0], motion[1]];
    if (!expanded) return values;
    const caused = multiplyVector(operator.collocate(zone, slot), expanded);
    return values.map((value, i) => value + expanded[4 * slot + i] / 2 - caused[i]);
  }));
}

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("plane-elasticity");
  yield* inbox.read(input);
  const { problem } = inbox.need<ProblemMessage<PlaneProblem>>("problem"), { mesh } = inbox.need<MeshMessage>("mesh");
  const model = buildLineModel(mesh, problem), conditions = new PlaneConditions(mesh, model, problem);
  const operator = new PlaneOperator(model, zoneKernels(model, problem), conditions.held);
  const probes = new PlaneLocator(model).probes(problem.probes), known = operator.known(conditions);
  const loads = model.zones.map((_, zone) => new ZoneLoads(operator, problem, mesh, zone));
  const imbalance = operator.imbalance(
    known,
    (motion) => motion.zones.map((zone) => loads[zone].work(motion)).reduce((a, b) => [a[0] + b[0], a[1] + b[1]]),
  );
  if (imbalance > BALANCE) {
    throw new InputError(
      `conditions: the loads are out of equilibrium by ${
        (100 * imbalance).toPrecision(2)
      }% of their size, and the body is ` +
        "free to move. Balance them, or hold the body with a displacement condition.",
    );
  }
  yield { type: "summary", values: { unknowns: operator.size } } satisfies Summary;
  yield { type: "line_model", model };
  context.progress("integrating and solving");
  const { state, residual } = operator.factor(context).solve(known, incidentField(operator, loads));
  if (!(residual < RESIDUAL)) {
    const failure = `The system is singular: its direct solve leaves a relative residual of ${residual}.`;
    yield { type: "summary", values: { converged: false, failure } } satisfies Summary;
    return;
  }
  context.progress("results");
  yield* planeResults(operator, loads, state, probes);
  yield { type: "summary", values: { residual } } satisfies Summary;
}

/** Reads "problem" and "mesh"; adds "line_model" and the results. */
const planeElasticity: Stage = { name: "plane-elasticity", module: import.meta.url, run };
export default planeElasticity;
