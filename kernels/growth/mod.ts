/** Fatigue growth: a stage that runs the solver's stages once for each step. */
import { ConvergenceError, InputError } from "../base/errors.ts";
import type { FractureProblem, GrowthSpec } from "../base/fracture_problem.ts";
import { type CrackResult, crackResults, measureCrack } from "../base/intensity.ts";
import {
  type Checkpoint,
  Inbox,
  type Message,
  type Messages,
  type Stage,
  type StageContext,
  type Summary,
  warning,
} from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { keepWorkers } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { SolutionMessage, SystemMessage } from "../base/system.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import { advanceBand, type Drive, drivesOf } from "./advance.ts";
import { frontLength, type GrowingCrack, meshBand, neighbour, tipOf } from "./band.ts";
import { Body, groupName, restate, type Side } from "./body.ts";
import { firstModel, runInner } from "./chain.ts";
import { closingResults, frontFile, type FrontLines, frontLines } from "./history.ts";
import { cyclesFor } from "./law.ts";
import { cutMouths, shadowsOf } from "./mouth.ts";
import { Obstacles } from "./obstacles.ts";
import { seedCrack } from "./seed.ts";
import { planStep, type Stop } from "./step_size.ts";

/** The cracks before a solve, and all that came before. It is plain data. */
interface State {
  cracks: GrowingCrack[];
  sizes: number[];
  cycles: number;
  iterations: number;
  rows: number[][];
  fronts: FrontLines[];
  /** The warning for the first front that had too few edges. */
  coarse?: string;
  /** The step that led here: its cycles at the opening rates, those rates, the node that limited it, and the greatest K. */
  last?: { span: number; rates: number[]; lead: number; K: number };
}

/** What does not change as the cracks grow. */
interface Ground {
  message: ProblemMessage<FractureProblem>;
  body: Body;
  points: Vector[];
  mouths: Side[];
  entries: number[];
}

/** Twice the area over the length of the fronts: the radius of a penny, or of a half-penny at a surface. */
function sizeOf({ bands }: GrowingCrack, { area }: CrackResult): number {
  return bands.length > 0 ? 2 * area / bands.reduce((sum, band) => sum + frontLength(band), 0) : 0;
}

function problemAt(
  { message, body, entries, ...fixed }: Ground,
  { cracks, sizes }: State,
): ProblemMessage<FractureProblem> {
  const points = [...fixed.points], mouths = [...fixed.mouths], { problem } = message;
  const surfaces = cracks.map(({ core, bands }, k) =>
    core.concat(bands.flatMap((band) => {
      const made = meshBand(band, sizes[k], points, (sheet, point) => body.nearest(sheet, point).position);
      mouths.push(...made.mouths);
      return made.elements;
    }))
  );
  const specs = entries.map((entry, k) => ({
    surface: groupName("crack", k),
    pressure: problem.cracks![entry].pressure ?? 0,
  }));
  const edges = cracks.flatMap(({ bands }) => bands).flatMap((band) =>
    band.rays.flatMap((_, k): [Vector, Vector][] =>
      k % 2 ? [[tipOf(neighbour(band, k, -1)), tipOf(neighbour(band, k, 1))]] : []
    )
  );
  const faces = cutMouths(body, points, [...mouths, ...shadowsOf(body, points, edges, mouths)]);
  const restated = restate(problem, body.model, points, faces, surfaces);
  return { ...message, problem: { ...restated, cracks: specs } };
}

/** A correction beyond this share of a node's advance means that rates change too fast to extrapolate. */
const MAX_DEBT = 0.5;

/** A front has too few edges if smoothing changes a K by more than this share of the crack's greatest. */
const MAX_RIPPLE = 0.04;

/** What postprocessing needs of a solve. */
const KEPT = ["problem", "model", "system", "solution", "summary", "warning"];

/** Solves one step, and returns the messages to keep. The first passes on those by which `betti check` knows it is valid. */
async function* solveStep(
  stages: Stage[],
  problem: Message,
  context: StageContext,
  first: boolean,
): AsyncGenerator<Message, Inbox> {
  const inbox = new Inbox("growth"), split = stages.findIndex(({ name }) => name === "krylov"), early: Message[] = [];
  const head = split < 0 ? stages : stages.slice(0, split);
  for await (const message of runInner(head, [problem], context)) {
    if (first && ["summary", "loads"].includes(message.type)) yield message;
    early.push(message);
  }
  for await (const message of runInner(stages.slice(head.length), early.splice(0), context)) {
    if (message.type === "timing") yield message;
    if (KEPT.includes(message.type)) inbox.add(message);
  }
  const failure = inbox.all<Summary>("summary").find(({ values }) => values.converged === false);
  if (failure) throw new ConvergenceError(String(failure.values.failure));
  return inbox;
}

/**
 * Now that the rates at the end of the last step are known, counts its cycles. Each node owes the difference between
 * the trapezoid rule and what it was given, which makes the steps second-order with one solve each.
 */
function settle(state: State, drives: Drive[]): void {
  if (!state.last) return;
  const { span, rates, lead } = state.last, advance = span * rates[lead], now = drives[lead].rate;
  state.cycles += cyclesFor(advance, rates[lead], now);
  drives.forEach(({ ray, rate }, k) => ray.debt = now > 0 ? advance * (rate / now - rates[k] / rates[lead]) / 2 : 0);
}

/** Records a solved step, and then either moves the fronts or says why not. */
function grow(body: Body, spec: GrowthSpec, state: State, inbox: Inbox): Stop | undefined {
  const { model } = inbox.need<ModelMessage>("model"), { panels } = inbox.need<SystemMessage>("system");
  const results = crackResults(model, panels, inbox.need<SolutionMessage>("solution")),
    step = state.fronts.length,
    { last } = state;
  const drives = state.cracks.map(({ bands }, k) => {
    const values = results[k].fronts.flatMap((front) => front.values);
    return bands.map((band) => drivesOf(band, values, ({ zone }) => model.zones[zone].nu, spec));
  });
  const all = drives.flat(2), K = all.reduce((most, drive) => Math.max(most, drive.K), 0);
  settle(state, all);
  state.sizes = state.cracks.map((crack, k) => sizeOf(crack, results[k]));
  state.fronts.push(frontLines(results, state.cycles));
  drives.forEach((fronts, k) => {
    const own = fronts.flat(), factors = own.length > 0 ? own.map((drive) => drive.K) : [NaN];
    const advance = Math.max(0, ...own.map(({ ray }) => ray.advance));
    state.rows.push([step, k + 1, state.cycles, results[k].area, advance, Math.min(...factors), Math.max(...factors)]);
    const rough = own.find(({ ripple }) => ripple > MAX_RIPPLE * Math.max(...factors));
    if (!rough) return;
    state.coarse ??=
      `From step ${step}, K of crack ${k + 1} changes too fast for the edges of its front near ${
        formatPoint(tipOf(rough.ray))
      }. ` +
      "Raise its refinement, or refine its mesh.";
  });
  const trend = last ? (K - last.K) / last.span * all[last.lead].rate / last.rates[last.lead] : 0;
  const plan = planStep(spec, { ...state, drives, obstacles: new Obstacles(body, model), step, trend });
  if ("reason" in plan) return plan;
  const { max_advance = Infinity } = spec;
  const distanceOf = ({ ray, rate }: Drive): number => {
    const plain = plan.span * rate, debt = Math.max(-MAX_DEBT * plain, Math.min(MAX_DEBT * plain, ray.debt));
    return Math.min(max_advance - ray.advance, plain + debt);
  };
  state.cracks.forEach(({ bands }, k) =>
    bands.forEach((band, f) => advanceBand(body, band, drives[k][f], drives[k][f].map(distanceOf)))
  );
  state.last = { span: plan.span, rates: all.map(({ rate }) => rate), lead: all.indexOf(plan.lead), K };
}

/** Reads "problem"; adds the history of growth, and all that `stages` give for the last step. The first is meshing. */
export function growthStage(stages: Stage[]): Stage {
  async function* run(input: Messages, context: StageContext): Messages {
    const inbox = new Inbox("growth");
    yield* inbox.read(input, ["checkpoint"]);
    const message = inbox.need<ProblemMessage<FractureProblem>>("problem");
    const { model, entries } = yield* firstModel(stages[0], message, context),
      body = new Body(model),
      points = [...body.points];
    const seeds = model.cracks.map((crack) => seedCrack(body, crack, points)), cracks = seeds.map(({ crack }) => crack);
    const ground = { message, body, points, entries, mouths: seeds.flatMap(({ mouths }) => mouths) };
    const closed = new Float64Array(3 * model.carrierCount),
      sizes = cracks.map((crack, k) => sizeOf(crack, measureCrack(model, model.cracks[k], closed)));
    const resumed = inbox.all<Checkpoint<State>>("checkpoint").findLast(({ stage }) => stage === "growth");
    const state: State = structuredClone(resumed?.state) ??
      { cracks, sizes, cycles: 0, iterations: 0, rows: [], fronts: [] };
    using _workers = keepWorkers();
    let solved: Inbox | undefined, stop: Stop | undefined;
    while (!stop) {
      const step = state.fronts.length,
        own = { ...context, progress: (text: string) => context.progress(`step ${step}, ${text}`) };
      context.signal.throwIfAborted();
      try {
        solved = yield* solveStep(stages, problemAt(ground, state), own, !solved);
      } catch (error) {
        if (step === 0 || !(error instanceof InputError || error instanceof ConvergenceError)) throw error;
        stop = {
          reason: "failed",
          text: `Step ${step} could not be solved, and the steps before it are kept: ${error.message}`,
        };
        break;
      }
      for (const { values } of solved.all<Summary>("summary")) state.iterations += Number(values.iterations ?? 0);
      stop = grow(body, message.problem.growth!, state, solved);
      yield frontFile(step, state.fronts[step]);
      if (!stop) yield { type: "checkpoint", stage: "growth", state: structuredClone(state) } satisfies Checkpoint;
    }
    yield* KEPT.flatMap((type) => solved?.all(type) ?? []);
    yield* closingResults(state.rows, state.fronts, stop.text);
    if (state.coarse) yield warning(state.coarse);
    if (["threshold", "obstacle", "max_steps"].includes(stop.reason)) yield warning(`Growth stopped. ${stop.text}`);
    const { cycles, iterations, fronts } = state,
      failure = stop.reason === "failed" && { converged: false, failure: stop.text };
    yield {
      type: "summary",
      values: { cycles, steps: fronts.length - 1, iterations, stop: stop.reason, stop_text: stop.text, ...failure },
    } satisfies Summary;
  }
  return { name: "growth", run };
}
