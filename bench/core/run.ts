import { fileURLToPath } from "node:url";
import { readTable, type Table } from "../../kernels/base/table.ts";
import type { RunSummary } from "../../pipeline/results.ts";
import { type Case, writeCase } from "./cases.ts";

export interface Run {
  summary: RunSummary;
  /** The whole process, from before it starts until after it ends. */
  wall: number;
  cracks?: Table;
}

export interface Launch {
  flags?: string[];
  /** A launcher and its arguments, such as mpiexec. */
  prefix?: string[];
  blas?: boolean;
}

/** Solves a case with the command line, in a process of its own. By default, with WebAssembly alone. */
export async function runCase(which: Case, { flags = [], prefix = [], blas = false }: Launch = {}): Promise<Run> {
  const folder = Deno.makeTempDirSync(), cli = fileURLToPath(new URL("../../cli/main.ts", import.meta.url));
  try {
    const [command, ...args] = [
      ...prefix,
      Deno.execPath(),
      "run",
      "-A",
      cli,
      "solve",
      writeCase(which, folder),
      "--out",
      `${folder}/out`,
      ...flags,
    ];
    const started = performance.now();
    const { code, stderr } = await new Deno.Command(command, { args, env: { BETTI_BLAS: blas ? "on" : "off" } })
      .output();
    const wall = (performance.now() - started) / 1000;
    // A solve that does not converge is a result too.
    if (code !== 0 && code !== 3) throw new Error(new TextDecoder().decode(stderr));
    const summary = JSON.parse(Deno.readTextFileSync(`${folder}/out/summary.json`));
    return {
      summary,
      wall,
      cracks: code === 0 ? readTable(Deno.readFileSync(`${folder}/out/cracks.csv`), "cracks.csv") : undefined,
    };
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

export function describeRun(name: string, { summary, wall }: Run): string {
  const gigabytes = (bytes: unknown): string => (Number(bytes) / 1e9).toFixed(2);
  const stages = Object.entries(summary.seconds).slice(0, -1).map(([stage, seconds]) =>
    `${stage} ${seconds.toFixed(1)}`
  );
  return `${name.padEnd(22)} ${summary.unknowns} unknowns, ${wall.toFixed(2)} s, ${
    gigabytes(summary.peak_memory_bytes)
  } GB ` +
    `(estimated ${gigabytes(summary.estimated_memory_bytes)}), ${summary.iterations} iterations${
      summary.converged ? "" : " (not converged)"
    }, ` +
    `${summary.far_field_products} products [${stages.join(", ")}]`;
}
