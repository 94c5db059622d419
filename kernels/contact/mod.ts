/** The stage that presses a surface on a periodic half-space: elastic, elastoplastic, or sliding with wear. */
import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import { Isotropic } from "../base/half_space/elasticity.ts";
import { extremes, layersOf, mean, type Plane, type SurfaceGrid } from "../base/half_space/grid.ts";
import { checked, DEFAULT_TOLERANCE, namedMaterial } from "../base/half_space/setup.ts";
import { checkProbes, SUBSURFACE_BYTES } from "../base/half_space/subsurface.ts";
import { VolumeOperator } from "../base/half_space/volume_operator.ts";
import { isInelastic } from "../base/materials/mod.ts";
import {
  type Checkpoint,
  Inbox,
  type Messages,
  type Stage,
  type StageContext,
  type Summary,
  warning,
} from "../base/message.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { type Leg, march, type MarchState, type SteppedModel } from "../base/stepping/mod.ts";
import { ElasticContact } from "./elastic_model.ts";
import { indenterHeights, readGeometry } from "./indenter.ts";
import type { ContactModel, Setting, Snapshot } from "./model.ts";
import { type Control, NormalContact } from "./normal_contact.ts";
import { PlasticContact } from "./plastic_model.ts";
import type { ContactProblem } from "./problem.ts";
import { historyCurves, stateResults } from "./results.ts";
import { WearingContact } from "./wear_model.ts";

const NAME = "contact", DEFAULT_ITERATIONS = 2000, DEFAULT_WEAR_INCREMENTS = 100;
/** For each point of the surface: the solver's vectors and the result files. For each node: a fifth of them yielded. */
const SURFACE_BYTES = 400, PLASTIC_BYTES = 400;
/** Fewer points in contact than this do not resolve a pressure. */
const FEW_POINTS = 5;

/** The last accepted state, and that of the highest load. */
type States = { last: Snapshot; peak?: Snapshot };

function legsOf({ steps, wear, materials, half_space }: ContactProblem): Leg[] {
  if (!wear) return steps ?? [{ load: 1, increments: isInelastic(materials[half_space.material]) ? undefined : 1 }];
  return [{ load: 1, time: 0, increments: 1 }, {
    load: 1,
    time: wear.distance,
    increments: wear.increments ?? DEFAULT_WEAR_INCREMENTS,
  }];
}

/** Under gap control, the load factor 0 is first touch and 1 is the gap that is asked for. */
function controlOf(problem: ContactProblem, grid: SurfaceGrid, heights: Plane): (load: number) => Control {
  const { force, pressure = force! / grid.area, gap } = problem.load;
  if (gap === undefined) return (load) => ({ pressure: load * pressure });
  const touch = extremes(heights)[1] - mean(heights), at = (load: number): number => (1 - load) * touch + load * gap;
  if (gap >= touch) {
    throw new InputError(
      `load.gap: the surfaces first touch at a mean gap of ${+touch.toPrecision(7)}, so ${gap} makes no contact.`,
    );
  }
  legsOf(problem).forEach(({ load }, k) => {
    if (at(load) < 0) throw new InputError(`steps[${k + 1}].load: the factor ${load} asks for a negative mean gap.`);
  });
  return (load) => ({ gap: Math.max(0, at(load)) });
}

async function buildModel(
  message: ProblemMessage<ContactProblem>,
  grid: SurfaceGrid,
  heights: Plane,
  context: StageContext,
): Promise<{ model: ContactModel; setting: Setting }> {
  const { problem } = message,
    { materials, half_space: body, indenter, wear, solver = {} } = problem,
    layers = layersOf(body);
  const [solid, other] = [body.material, indenter.material].map((name) =>
    name === undefined ? undefined : new Isotropic(materials[name])
  );
  const setting: Setting = {
    contact: new NormalContact(grid, 1 / (1 / solid!.contactModulus + (other ? 1 / other.contactModulus : 0))),
    heights,
    control: controlOf(problem, grid, heights),
    limits: {
      tolerance: solver.tolerance ?? DEFAULT_TOLERANCE,
      maxIterations: solver.max_iterations ?? DEFAULT_ITERATIONS,
      watch(iteration, residual): void {
        context.signal.throwIfAborted();
        if (iteration % 10 === 9) context.progress(`iteration ${iteration}, residual ${residual.toExponential(1)}`);
      },
    },
    operator: layers && new VolumeOperator(grid, layers, solid!),
  };
  if (wear) {
    const coefficient = grid.sample(compileFormula(wear.coefficient, ["x", "y"], "wear.coefficient")),
      [least] = extremes(coefficient);
    if (least < 0) throw new InputError(`wear.coefficient: it must not be negative, but falls to ${least}.`);
    const [own, opposite] = [solid, other].map((body) => body ? 1 / (2 * (body.lambda + body.mu)) : 0);
    const law = { coefficient, friction: wear.friction, threshold: wear.threshold ?? 0, mismatch: own - opposite };
    return { setting, model: new WearingContact(setting, law) };
  }
  if (!isInelastic(materials[body.material])) return { setting, model: new ElasticContact(setting) };
  return {
    setting,
    model: new PlasticContact(setting, await namedMaterial(message, body.material), materials[body.material]),
  };
}

/** The model, remembering its state at the highest load so far. */
function withPeak(model: ContactModel): SteppedModel<States> {
  let peak: Snapshot | undefined;
  return {
    columns: model.columns,
    attempt: (target) => model.attempt(target),
    async accept(target) {
      const before = model.save(), result = await model.accept(target);
      // Until the load has fallen, the last state is the highest. Loads that are held differ by their tolerance.
      const highest = peak ?? before;
      peak = mean(model.save().pressure) < mean(highest.pressure) * (1 - 1e-4) ? highest : undefined;
      return result;
    },
    save: () => ({ last: model.save(), peak }),
    restore(states): void {
      model.restore(states.last);
      peak = states.peak;
    },
  };
}

const contact: Stage = {
  name: NAME,
  module: import.meta.url,
  async *run(input, context): Messages {
    const inbox = new Inbox(NAME);
    yield* inbox.read(input, ["checkpoint"]);
    const message = inbox.need<ProblemMessage<ContactProblem>>("problem"), { problem } = message;
    const { grid, map } = await readGeometry(message),
      layers = layersOf(problem.half_space),
      nodes = grid.points * (layers?.count ?? 0);
    const plastic = isInelastic(problem.materials[problem.half_space.material]);
    const [size, ready] = checked(
      grid.points + (plastic ? 6 * nodes : 0),
      SURFACE_BYTES * grid.points + SUBSURFACE_BYTES * nodes +
        (plastic ? PLASTIC_BYTES * nodes + VolumeOperator.memory(grid.points, layers!.count) : 0),
      context.maxMemory,
    );
    if (layers) checkProbes(problem.probes, layers);
    const { heights, warnings } = indenterHeights(problem, grid, map),
      { model, setting } = await buildModel(message, grid, heights, context);
    yield* [...warnings.map(warning), size, ready];

    const resume = inbox.all<Checkpoint<MarchState<States>>>("checkpoint").findLast(({ stage }) => stage === NAME);
    const stepped = withPeak(model);
    let rows = resume?.state.rows ?? [], summary: Summary["values"] = {};
    for await (const sent of march(stepped, legsOf(problem), { stage: NAME, context, resume, abscissa: "" })) {
      if (sent.type === "checkpoint") rows = (sent as Checkpoint<MarchState>).state.rows;
      if (sent.type === "summary") summary = (sent as Summary).values;
      else yield sent;
    }
    yield* historyCurves(model.columns, rows);
    const { last, peak } = stepped.save(), touching = (peak ?? last).pressure.filter((value) => value > 0).length;
    if (touching > 0 && touching < FEW_POINTS) {
      yield warning(`Only ${touching} of the grid's points are in contact at the highest load. Refine the grid.`);
    }
    if (model instanceof PlasticContact && model.reachesBottom) {
      yield warning(
        "The plastic zone reaches the last layer, below which the solid is taken as elastic. Raise half_space.depth.",
      );
    }
    if (rows.length > 0) yield* stateResults(model, setting, problem, "", peak ? " at the last step" : "");
    if (peak) {
      model.restore(peak);
      yield* stateResults(model, setting, problem, "_peak", " at the highest load");
    }
    const where = rows.length ? `beyond step ${rows.length}, and the steps up to it are kept` : "in its first step";
    const failure = `The contact did not converge ${where}. Much shorter steps did not help. ` +
      `Raise solver.max_iterations or solver.tolerance${plastic ? ", or give the material some hardening" : ""}.`;
    yield { type: "summary", values: { ...summary, ...!summary.converged && { failure } } };
  },
};
export default contact;
