/** Marches a model through a load history, with cutback, checkpoints and the results that every such analysis gives. */
import { formatCsv, formatNumber } from "../csv.ts";
import { ConvergenceError } from "../errors.ts";
import type { Curve, View } from "../figures.ts";
import { type Checkpoint, type Message, type Messages, resultFile, type StageContext } from "../message.ts";
import { formatSeries, formatVtu } from "../vtk.ts";

/** The load factor goes linearly to `load`, which it reaches at `time`: by default 1 after the leg before. */
export interface Leg {
  load: number;
  time?: number;
  increments?: number;
}

/** The end of a step. */
export interface Target {
  load: number;
  time: number;
  dt: number;
}

export interface Attempt {
  converged: boolean;
  iterations: number;
  residual: number;
}

export type Fields = Pick<View, "mesh" | "pointFields" | "cellFields">;

export interface StepResult {
  /** A value for each of the model's columns. */
  row: number[];
  fields?: Fields;
  messages?: Message[];
}

export interface SteppedModel<State = unknown> {
  /** Its columns of history.csv, which follow step, time, load, iterations and residual. */
  columns: string[];
  /** Tries to reach the target from the last accepted step. A ConvergenceError counts as a failed attempt. */
  attempt(target: Target): Promise<Attempt> | Attempt;
  /** Makes the last attempt the state that the next starts from. */
  accept(target: Target): Promise<StepResult> | StepResult;
  /** The accepted state, as plain data that later steps do not change. */
  save(): State;
  restore(state: State): void;
}

/** What a checkpoint holds. */
export interface MarchState<State = unknown> {
  leg: number;
  /** How many of the leg's increments are done, and the share of one that the next step tries. */
  done: number;
  share: number;
  rows: number[][];
  series: { time: number; file: string }[];
  cutbacks: number;
  fields?: Fields;
  model: State;
}

export interface MarchOptions<State = unknown> {
  stage: string;
  context: Pick<StageContext, "progress" | "signal">;
  /** The stage's checkpoint from its input, if there is one. */
  resume?: Checkpoint<MarchState<State>>;
  /** The column that the load is plotted against: by default the model's first. */
  abscissa?: string;
  /** The title of the view of the last step. */
  title?: string;
  /** More entries for the summary, asked for at the end. */
  summary?(): Record<string, unknown>;
}

export const DEFAULT_INCREMENTS = 10;
/** A step is halved this often before the run gives up, which finds a limit load to 1 / 256 of an increment. */
const MAX_HALVINGS = 8;
const OWN_COLUMNS = ["step", "time", "load", "iterations", "residual"];

async function tryStep(model: SteppedModel, target: Target): Promise<Attempt> {
  try {
    return await model.attempt(target);
  } catch (error) {
    if (error instanceof ConvergenceError) return { converged: false, iterations: 0, residual: Infinity };
    throw error;
  }
}

/** Sends steps/NNNN.vtu and a checkpoint after each step; then history.csv, steps.pvd, figures and the summary. */
export async function* march<State>(model: SteppedModel<State>, legs: Leg[], options: MarchOptions<State>): Messages {
  const { stage, context, resume } = options;
  const at: Omit<MarchState, "model"> = resume
    ? { ...resume.state, rows: [...resume.state.rows], series: [...resume.state.series] }
    : { leg: 0, done: 0, share: 1, rows: [], series: [], cutbacks: 0 };
  if (resume) model.restore(resume.state.model);
  const ends = [{ load: 0, time: 0 }];
  for (const { load, time } of legs) ends.push({ load, time: time ?? ends.at(-1)!.time + 1 });
  let failure: string | undefined, justCut = false;
  while (at.leg < legs.length && !failure) {
    context.signal.throwIfAborted();
    const { increments = DEFAULT_INCREMENTS } = legs[at.leg], from = ends[at.leg], to = ends[at.leg + 1];
    // Shortened steps still land on every increment that was asked for.
    const next = Math.min(at.done + at.share, Math.floor(at.done) + 1), part = next / increments;
    const target = {
      load: (1 - part) * from.load + part * to.load,
      time: (1 - part) * from.time + part * to.time,
      dt: (next - at.done) / increments * (to.time - from.time),
    };
    context.progress(`step ${at.rows.length + 1}, load ${formatNumber(target.load)}`);
    const { converged, iterations, residual } = await tryStep(model, target);
    if (!converged) {
      at.share = (next - at.done) / 2, at.cutbacks++, justCut = true;
      if (at.share >= 2 ** -MAX_HALVINGS) continue;
      const [, time = 0, load = 0] = at.rows.at(-1) ?? [];
      failure =
        `No equilibrium was found beyond the load factor ${+load.toPrecision(6)} (time ${+time.toPrecision(6)}), ` +
        `even with a step ${
          2 ** MAX_HALVINGS
        } times shorter: it is probably the limit load. The steps up to it are kept.`;
      break;
    }
    const { row, fields, messages = [] } = await model.accept(target), step = at.rows.length + 1;
    at.rows.push([step, target.time, target.load, iterations, residual, ...row]);
    yield* messages;
    if (fields) {
      const file = `steps/${String(step).padStart(4, "0")}.vtu`;
      at.series.push({ time: target.time, file }), at.fields = fields;
      yield resultFile(file, formatVtu(fields.mesh, fields.pointFields, fields.cellFields));
    }
    at.done = next, at.share = justCut ? at.share : Math.min(1, 2 * at.share), justCut = false;
    if (next === increments) at.leg++, at.done = 0, at.share = 1;
    yield {
      type: "checkpoint",
      stage,
      state: { ...at, rows: [...at.rows], series: [...at.series], model: model.save() },
    };
  }
  yield* closingResults(model.columns, at, options, failure);
}

function* closingResults(
  ownColumns: string[],
  { rows, series, fields, cutbacks }: Omit<MarchState, "model">,
  { abscissa = ownColumns[0], title = "Last step", summary }: MarchOptions,
  failure?: string,
): Iterable<Message> {
  const columns = [...OWN_COLUMNS, ...ownColumns];
  const column = (name: string): number[] => rows.map((row) => row[columns.indexOf(name)]);
  yield resultFile("history.csv", formatCsv(columns, rows));
  if (series.length > 0) {
    // ParaView shows one file for each time, so a history with sudden loads is numbered by step.
    const distinct = series.every(({ time }, k) => k === 0 || time > series[k - 1].time);
    yield resultFile(
      "steps.pvd",
      formatSeries(distinct ? series : series.map(({ file }, k) => ({ time: k + 1, file }))),
    );
  }
  if (rows.length > 0 && abscissa) {
    const line = { name: "load factor", x: [0, ...column(abscissa)], y: [0, ...column("load")] };
    yield { type: "curve", title: "Load curve", xLabel: abscissa, yLabel: line.name, series: [line] } satisfies Curve;
  }
  if (fields) yield { type: "view", title, ...fields } satisfies View;
  yield {
    type: "summary",
    values: {
      ...summary?.(),
      steps: rows.length,
      cutbacks,
      last_load: column("load").at(-1) ?? 0,
      iterations: column("iterations").reduce((sum, count) => sum + count, 0),
      residual: column("residual").reduce((most, residual) => Math.max(most, residual), 0),
      converged: !failure,
      ...failure && { failure },
    },
  };
}
