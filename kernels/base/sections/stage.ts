/** What the stages of torsion, Airy functions, tangent zones, rings and thermoplasticity have in common. */
import { formatCsv } from "../csv.ts";
import { InputError } from "../errors.ts";
import type { Curve } from "../figures.ts";
import { loadMaterial, type Material, type MaterialSpec } from "../materials/mod.ts";
import {
  type Checkpoint,
  Inbox,
  type Message,
  type Messages,
  resultFile,
  type Stage,
  type StageContext,
  warning,
} from "../message.ts";
import type { GeometrySpec, RegionSpec } from "../plane/specs.ts";
import { fileOf, type ProblemMessage } from "../problem.ts";
import {
  type Fields,
  type Leg,
  march,
  type MarchState,
  type SteppedModel,
  type StepResult,
  type Target,
} from "../stepping/mod.ts";
import { formatPoint } from "../vector.ts";

/** The keys that these analyses share. */
export interface SteppedProblem<Place = [number, number]> extends GeometrySpec {
  materials: Record<string, MaterialSpec>;
  zones: (RegionSpec & { material: string })[];
  probes?: Place[];
  steps?: Leg[];
}

export interface StepOutput {
  row: number[];
  /** For each probe, a value for each of `probeColumns`. */
  probes: number[][];
  /** For each condition: its number, the force on its surface and the moment about the origin. */
  forces?: number[][];
  fields: Fields;
  /** A point where the material flows although no cell lies beyond it. */
  overrun?: ArrayLike<number>;
}

/** A model that also reports on probes and on its cells. */
export interface ProbedModel<State = unknown> extends Omit<SteppedModel<State>, "accept"> {
  probeColumns: string[];
  accept(target: Target): StepOutput;
  summary(): Record<string, unknown>;
  /** Why the run ended early, if not at a limit load. */
  failure?(): string | undefined;
  /** Pairs of columns of the history to plot, x and then y, beside the load curve. */
  curves?: [string, string][];
}

/** The columns that every such history has, from the equivalent inelastic strain and the volume of each point. */
export const FLOW_COLUMNS = ["plastic_strain", "plastic_volume"];

export function flowRow(equivalents: ArrayLike<number>, volumes: ArrayLike<number>): number[] {
  let most = 0, volume = 0;
  for (let p = 0; p < equivalents.length; p++) {
    if (equivalents[p] > 0) most = Math.max(most, equivalents[p]), volume += volumes[p];
  }
  return [most, volume];
}

/** The material of each entry of `zones`. */
export function zoneMaterials(message: ProblemMessage<SteppedProblem<unknown>>): Promise<Material[]> {
  return Promise.all(message.problem.zones.map(({ material }) => {
    const spec = message.problem.materials[material];
    return loadMaterial(spec, `materials.${material}`, spec.module ? fileOf(message, spec.module) : undefined);
  }));
}

/** Checks the input, and returns what builds the model, which may take long. */
export type Preparation = (inbox: Inbox, context: StageContext) => Builder | Promise<Builder>;
type Builder = () => ProbedModel;

/** Each row of `probes` and `forces` opens with the numbers of its step and of its probe or condition. */
type Findings = { steps: number; probes: number[][]; forces: number[][]; warned: boolean };
type Saved = { own: unknown; findings: Findings };

/** probes.csv for the last step, and probe_history.csv for all. Each row opens with the numbers of its step and probe. */
export function* probeTables(points: number[][], columns: string[], rows: number[][]): Iterable<Message> {
  if (rows.length === 0) return;
  const last = rows.slice(-points.length).map(([, probe, ...values]) => [...points[probe - 1], ...values]);
  yield resultFile("probes.csv", formatCsv([...["x", "y", "z"].slice(0, points[0].length), ...columns], last));
  yield resultFile("probe_history.csv", formatCsv(["step", "probe", ...columns], rows));
}

/** Under displacement control the load curve says nothing of yield, but the forces do. */
function* forceCurves(forces: number[][], loads: number[]): Iterable<Curve> {
  const conditions = [...Map.groupBy(forces, ([, condition]) => condition)];
  for (const [yLabel, names, first] of [["force", ["fx", "fy"], 2], ["moment", ["mz"], 4]] as const) {
    const series = conditions.flatMap(([condition, own]) =>
      names.map((name, i) => ({
        name: `${name} of condition ${condition}`,
        x: [0, ...loads],
        y: [0, ...own.map((row) => row[first + i])],
      }))
    ).filter(({ y }) => y.some((value) => value !== 0));
    if (series.length > 0) yield { type: "curve", title: `Reaction ${yLabel}`, xLabel: "load factor", yLabel, series };
  }
}

/** A stage that sends "checked" once its input has passed, and then marches through the problem's `steps`. */
export function steppingStage(name: string, module: string, prepare: Preparation): Stage {
  async function* run(input: Messages, context: StageContext): Messages {
    const inbox = new Inbox(name);
    yield* inbox.read(input, ["checkpoint"]);
    const { probes = [], steps = [{ load: 1 }] } = inbox.need<ProblemMessage<SteppedProblem>>("problem").problem;
    const build = await prepare(inbox, context);
    yield { type: "checked" };
    context.progress("integrating");
    const model = build(), { columns } = model;
    const resume = inbox.all<Checkpoint<MarchState<Saved>>>("checkpoint").findLast(({ stage }) => stage === name);
    let findings: Findings = { steps: 0, probes: [], forces: [], warned: false }, rows = resume?.state.rows ?? [];
    const stepped: SteppedModel<Saved> = {
      columns,
      attempt: (target) => model.attempt(target),
      accept(target): StepResult {
        const { row, probes, forces = [], fields, overrun } = model.accept(target), step = findings.steps + 1;
        const messages = !overrun || findings.warned ? [] : [warning(
          `Yield has reached the edge of the cells near ${formatPoint(overrun)}, at the load factor ${+target.load
            .toPrecision(6)} ` +
            `(step ${step}). The material outside the cells stays elastic, so the body is too stiff from here on: add cells.`,
        )];
        findings = {
          steps: step,
          probes: [...findings.probes, ...probes.map((values, k) => [step, k + 1, ...values])],
          forces: [...findings.forces, ...forces.map((values) => [step, ...values])],
          warned: findings.warned || messages.length > 0,
        };
        return { row, fields, messages };
      },
      save: () => ({ own: model.save(), findings }),
      restore: (saved) => (model.restore(saved.own), findings = saved.findings),
    };
    const options = { stage: name, context, resume, title: "Plastic zone", summary: () => model.summary() };
    for await (const message of march(stepped, steps, options)) {
      if (message.type === "checkpoint") rows = (message as Checkpoint<MarchState>).state.rows;
      yield message;
    }
    const failure = model.failure?.();
    if (failure) yield { type: "summary", values: { failure } };
    const column = (name: string): number[] =>
      rows.map((row) => name === "time" ? row[1] : row.at(columns.indexOf(name) - columns.length)!);
    for (const [xLabel, yLabel] of rows.length > 0 ? model.curves ?? [] : []) {
      const series = [{ name: yLabel, x: column(xLabel), y: column(yLabel) }];
      yield { type: "curve", title: `${yLabel} against ${xLabel}`, xLabel, yLabel, series } satisfies Curve;
    }
    yield* forceCurves(findings.forces, rows.map((row) => row[2]));
    yield* probeTables(probes, model.probeColumns, findings.probes);
    if (findings.forces.length > 0) {
      yield resultFile("forces.csv", formatCsv(["step", "condition", "fx", "fy", "mz"], findings.forces));
    }
  }
  return { name, module, run };
}

/** Refuses dense matrices of this many numbers if they would not fit. */
export function requireMemory(numbers: number, context: StageContext, advice: string): void {
  if (8 * numbers <= context.maxMemory) return;
  const gigabytes = (bytes: number): string => (bytes / 1e9).toPrecision(2);
  throw new InputError(
    `The matrices need ${gigabytes(8 * numbers)} GB, but the run may use ${gigabytes(context.maxMemory)} GB. ${advice}`,
  );
}
