/** What the stages of torsion, Airy functions, tangent zones, rings and thermoplasticity have in common. */
import { formatCsv } from "../csv.ts";
import { InputError } from "../errors.ts";
import type { Curve } from "../figures.ts";
import { loadMaterial, type Material, type MaterialSpec } from "../materials/mod.ts";
import {
  type Checkpoint,
  Inbox,
  type Messages,
  resultFile,
  type Stage,
  type StageContext,
  warning,
} from "../message.ts";
import type { GeometrySpec, RegionSpec } from "../plane/specs.ts";
import { fileOf, type ProblemMessage } from "../problem.ts";
import { type Fields, type Leg, march, type MarchState, type SteppedModel, type Target } from "../stepping/mod.ts";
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
  fields: Fields;
  /** A point where the material flows although no cell lies beyond it. */
  overrun?: ArrayLike<number>;
}

/** A model whose probes go into history.csv as NAME_1, NAME_2 and so on and, for the last step, into probes.csv. */
export interface ProbedModel<State = unknown> extends Omit<SteppedModel<State>, "accept"> {
  probeColumns: string[];
  accept(target: Target): StepOutput | Promise<StepOutput>;
  summary(): Record<string, unknown>;
  /** Pairs of columns of the history to plot, x and then y, beside the load curve. */
  curves?: [string, string][];
}

/** The columns that every such history has, from the equivalent inelastic strain and the volume of each point. */
export const FLOW_COLUMNS = ["plastic_strain_max", "plastic_volume"];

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
type Builder = () => ProbedModel | Promise<ProbedModel>;

type Saved = { own: unknown; warned: boolean };

/** A stage that sends "checked" once its input has passed, and then marches through the problem's `steps`. */
export function steppingStage(name: string, module: string, prepare: Preparation): Stage {
  async function* run(input: Messages, context: StageContext): Messages {
    const inbox = new Inbox(name);
    yield* inbox.read(input, ["checkpoint"]);
    const { probes = [], steps = [{ load: 1 }] } =
      inbox.need<ProblemMessage<SteppedProblem<number[]>>>("problem").problem;
    const build = await prepare(inbox, context);
    yield { type: "checked" };
    context.progress("integrating");
    const model = await build(), { probeColumns } = model;
    const columns = [...model.columns, ...probes.flatMap((_, k) => probeColumns.map((name) => `${name}_${k + 1}`))];
    const resume = inbox.all<Checkpoint<MarchState<Saved>>>("checkpoint").findLast(({ stage }) => stage === name);
    let warned = false, rows = resume?.state.rows ?? [];
    const stepped: SteppedModel<Saved> = {
      columns,
      attempt: (target) => model.attempt(target),
      async accept(target) {
        const { row, probes, fields, overrun } = await model.accept(target);
        const messages = !overrun || warned ? [] : [warning(
          `Yield reaches the edge of the cells at ${formatPoint(overrun)}, at the load factor ${+target.load
            .toPrecision(6)} and the time ${+target.time.toPrecision(
              6,
            )}. The material beyond stays elastic: extend the cells.`,
        )];
        warned ||= messages.length > 0;
        return { row: [...row, ...probes.flat()], fields, messages };
      },
      save: () => ({ own: model.save(), warned }),
      restore: (saved) => (model.restore(saved.own), warned = saved.warned),
    };
    const options = { stage: name, context, resume, title: "Plastic zone and stress", summary: () => model.summary() };
    for await (const message of march(stepped, steps, options)) {
      if (message.type === "checkpoint") rows = (message as Checkpoint<MarchState>).state.rows;
      yield message;
    }
    if (rows.length === 0) return;
    const column = (name: string): number[] =>
      rows.map((row) => name === "time" ? row[1] : row.at(columns.indexOf(name) - columns.length)!);
    for (const [xLabel, yLabel] of model.curves ?? []) {
      const series = [{ name: yLabel, x: column(xLabel), y: column(yLabel) }];
      yield { type: "curve", title: `${yLabel} against ${xLabel}`, xLabel, yLabel, series } satisfies Curve;
    }
    if (probes.length === 0) return;
    const last = probes.map((
      point,
      k,
    ) => [...point, ...probeColumns.map((name) => column(`${name}_${k + 1}`).at(-1)!)]);
    yield resultFile("probes.csv", formatCsv([...["x", "y", "z"].slice(0, probes[0].length), ...probeColumns], last));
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

/** Whether a stress, which elasticity gave where there are no cells, lies outside the first yield surface. */
export function beyondYield(material: Material, stress: ArrayLike<number>, temperature = 0): boolean {
  return (material.surface?.(stress, material.initialState(), temperature).ratio ?? 0) > 1;
}
