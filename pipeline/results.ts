import { ConvergenceError } from "../kernels/base/errors.ts";
import { type Figure, isFigure } from "../kernels/base/figures.ts";
import type { Messages, ResultFile, Summary, Warning } from "../kernels/base/message.ts";
import type { ProblemMessage } from "../kernels/base/problem.ts";
import { readTable } from "../kernels/base/table.ts";
import { peakMemory } from "./machine.ts";
import type { Timing } from "./profile.ts";
import { formatReport } from "./report/mod.ts";

export const RESULT_FORMAT = 1;

/** The content of summary.json. Analyses add entries of their own. */
export interface RunSummary {
  format: number;
  unknowns: number;
  iterations: number;
  residual: number;
  converged: boolean;
  warnings: string[];
  /** The other result files of the run. */
  files: string[];
  peak_memory_bytes: number;
  /** By stage, with `total`. */
  seconds: Record<string, number>;
  [entry: string]: unknown;
}

/** What a run gives. */
export interface Results {
  summary: RunSummary;
  /** The result files by name, summary.json and report.html among them. */
  files: Map<string, Uint8Array>;
  /** The rows of a result table such as "cracks.csv", by column name. Cells that are not numbers are NaN. */
  table(name: string): Record<string, number>[];
}

/** Reads a chain's output to its end. `started` is when the run began, by performance.now(). */
export async function collectResults(
  messages: Messages,
  started = performance.now(),
  onWarning?: (text: string) => void,
): Promise<Results & { timings: Timing[] }> {
  const files = new Map<string, Uint8Array>(),
    timings: Timing[] = [],
    warnings: string[] = [],
    seconds: Record<string, number> = {};
  const values: Summary["values"] = {}, figures: Figure[] = [];
  const warn = (text: string): void => void (warnings.push(text), onWarning?.(text));
  let title: string | undefined;
  for await (const message of messages) {
    if (message.type === "problem") {
      const { problem, source } = message as ProblemMessage<{ title?: string }>;
      title ??= problem.title ?? source;
    }
    if (isFigure(message)) figures.push(message);
    if (message.type === "file") files.set((message as ResultFile).name, (message as ResultFile).bytes);
    if (message.type === "summary") Object.assign(values, (message as Summary).values);
    if (message.type === "timing") timings.push(message as Timing);
    if (message.type === "warning") warn((message as Warning).text);
  }
  for (const timing of timings) seconds[timing.stage] = (seconds[timing.stage] ?? 0) + timing.seconds;
  seconds.total = (performance.now() - started) / 1000;
  const peak = Math.max(peakMemory(), ...timings.map((timing) => timing.peak_memory_bytes));
  const summary: RunSummary = {
    format: RESULT_FORMAT,
    unknowns: 0,
    iterations: 0,
    residual: 0,
    converged: true,
    ...values,
    warnings,
    files: [],
    peak_memory_bytes: peak,
    seconds,
  };
  try {
    files.set("report.html", await formatReport(title ?? "Results", summary, figures));
  } catch (error) {
    // A solve is worth more than its pictures.
    warn(`report.html was left out: ${(error as Error).message}`);
  }
  summary.files = [...files.keys()];
  seconds.total = (performance.now() - started) / 1000;
  files.set("summary.json", new TextEncoder().encode(JSON.stringify(summary, null, 2) + "\n"));
  const table = (name: string): Record<string, number>[] => {
    if (!files.has(name)) {
      throw new Error(`There is no result "${name}". The results are ${[...files.keys()].join(", ")}.`);
    }
    const { headers, rows } = readTable(files.get(name)!, name);
    return rows.map((row) =>
      Object.fromEntries(headers.map((header, k) => [header, row[k] === "" ? NaN : Number(row[k])]))
    );
  };
  return { summary, files, table, timings };
}

export function requireConvergence({ summary }: Results): void {
  if (!summary.converged) throw new ConvergenceError(String(summary.failure ?? "The solve did not converge."));
}
