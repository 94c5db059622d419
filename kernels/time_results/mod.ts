import { type Cell, formatCsv } from "../base/csv.ts";
import type { Curve, View } from "../base/figures.ts";
import { Inbox, type Message, type Messages, resultFile, type Stage, warning } from "../base/message.ts";
import type { TimeEnd, TimePlan, TimeStep } from "../base/transient/messages.ts";
import { formatSeries, formatVtu } from "../base/vtk.ts";

/** A longer march writes every second, third, ... step to the series. The tables have every step. */
const MAX_FRAMES = 200;
/** A plot with more lines than this cannot be read. */
const MAX_LINES = 12;
/** A crack counts as pressed shut when K1 falls below minus this share of the largest K. */
const OVERLAP = 0.05;

/** Numbers for each step from 0 at each of several places. */
class Histories {
  constructor(readonly times: number[], readonly columns: string[], private values: Float64Array[]) {}

  of(place: number, column: string): number[] {
    return this.values.map((step) => step[place * this.columns.length + this.columns.indexOf(column)]);
  }

  /** A row for each time and place. */
  table(keys: string[], places: Cell[][]): Uint8Array {
    const width = this.columns.length;
    return formatCsv(
      ["time", ...keys, ...this.columns],
      this.values.flatMap((step, n) =>
        places.map((place, k) => [this.times[n], ...place, ...step.subarray(k * width, (k + 1) * width)])
      ),
    );
  }

  curve(title: string, yLabel: string, names: string[], columns: string[]): Curve {
    const series = names.slice(0, Math.ceil(MAX_LINES / columns.length)).flatMap((name, k) =>
      columns.map((column) => ({ name: `${column}, ${name}`, x: this.times, y: this.of(k, column) }))
    );
    return { type: "curve", title, xLabel: "time", yLabel, series };
  }
}

function indexOfLargest(values: number[]): number {
  return values.reduce((best, value, k) => value > values[best] ? k : best, 0);
}

function* tipResults({ tips }: TimePlan, histories: Histories): Iterable<Message> {
  const keys = ["crack", "tip", "x", "y"],
    places = tips.map(({ crack, position }, k) => [crack + 1, k + 1, ...position]);
  yield resultFile("tips.csv", histories.table(keys, places));
  const peaks = tips.map((_, k) => {
    const opening = histories.of(k, "K1"), sliding = histories.of(k, "K2").map(Math.abs);
    const first = indexOfLargest(opening), second = indexOfLargest(sliding);
    return [opening[first], histories.times[first], Math.min(...opening), sliding[second], histories.times[second]];
  });
  yield resultFile(
    "peaks.csv",
    formatCsv(
      [...keys, "K1_max", "K1_max_time", "K1_min", "K2_abs_max", "K2_abs_max_time"],
      peaks.map((peak, k) => [...places[k], ...peak]),
    ),
  );
  const shut = peaks.findIndex(([most, , least, sliding]) => least < -OVERLAP * Math.max(most, sliding, -least));
  if (shut >= 0) {
    yield warning(`K1 turns negative at tip ${shut + 1}: the faces overlap there, since contact is not modelled.`);
  }
  for (const factor of ["K1", "K2"]) {
    const columns = histories.columns.filter((column) => column.startsWith(factor));
    yield histories.curve(`${factor} at each tip`, factor, tips.map((_, k) => `tip ${k + 1}`), columns);
  }
}

function* probeResults({ probes, probeColumns }: TimePlan, histories: Histories): Iterable<Message> {
  yield resultFile("probes.csv", histories.table(["probe", "x", "y"], probes.map((point, k) => [k + 1, ...point])));
  const names = probes.map((_, k) => `probe ${k + 1}`);
  for (const [letter, quantity] of [["u", "displacement"], ["s", "stress"], ["p", "plastic strain"]]) {
    const columns = probeColumns.filter((column) => column.startsWith(letter));
    if (columns.length > 0) yield histories.curve(`Probes: ${quantity}`, quantity, names, columns);
  }
}

async function* run(input: Messages): Messages {
  const inbox = new Inbox("time-results"), frames: TimeStep[] = [];
  const tips: Float64Array[] = [], probes: Float64Array[] = [];
  for await (const message of input) {
    if (message.type !== "time-step") {
      inbox.add(message);
      yield message;
      continue;
    }
    const step = message as TimeStep, { steps } = inbox.need<TimePlan>("time-plan");
    tips[step.step] = step.tips, probes[step.step] = step.probes;
    if (step.step % Math.ceil(steps / MAX_FRAMES) === 0 || step.step === steps) frames.push(step);
  }
  const plan = inbox.need<TimePlan>("time-plan"), { goodSteps, failure } = inbox.need<TimeEnd>("time-end");
  const times = Array.from({ length: goodSteps + 1 }, (_, step) => step * plan.timeStep);
  const histories = (places: unknown[], columns: string[], values: Float64Array[]): Histories =>
    new Histories(
      times,
      columns,
      times.map((_, step) => values[step] ?? new Float64Array(places.length * columns.length)),
    );
  if (plan.tips.length > 0) yield* tipResults(plan, histories(plan.tips, plan.tipColumns, tips));
  if (plan.probes.length > 0) yield* probeResults(plan, histories(plan.probes, plan.probeColumns, probes));
  const good = frames.filter(({ step }) => step <= goodSteps);
  const series = good.map(({ step }) => ({ time: times[step], file: `steps/${String(step).padStart(5, "0")}.vtu` }));
  for (const [k, { fields }] of good.entries()) yield resultFile(series[k].file, formatVtu(plan.mesh, fields));
  if (good.length > 0) {
    yield resultFile("steps.pvd", formatSeries(series));
    const title = `At time ${+series.at(-1)!.time.toPrecision(6)}`;
    yield { type: "view", title, mesh: plan.mesh, pointFields: good.at(-1)!.fields, cellFields: [] } satisfies View;
  }
  const values = { steps: goodSteps, time_step: plan.timeStep, converged: !failure, ...failure && { failure } };
  yield { type: "summary", values };
}

/** Reads "time-plan", each "time-step" and "time-end"; adds the tables, the plots and the ParaView series. */
const timeResults: Stage = { name: "time-results", module: import.meta.url, run };
export default timeResults;
