import { join } from "node:path";
import { InputError } from "../kernels/base/errors.ts";
import { readTable } from "../kernels/base/table.ts";
import { readInput } from "../pipeline/load_problem.ts";
import type { Results } from "../pipeline/results.ts";
import { solve } from "../pipeline/solve.ts";
import type { Command } from "./arguments.ts";
import { RUN_FLAGS, runOptions } from "./run_flags.ts";
import { clearProgress } from "./terminal.ts";

/** The folders at or below a folder that hold a problem.toml. */
function problemFolders(folder: string): string[] {
  let entries: Deno.DirEntry[];
  try {
    entries = [...Deno.readDirSync(folder)].sort((a, b) => a.name.localeCompare(b.name));
  } catch {
    throw new InputError(`${folder} is not a folder that can be read.`);
  }
  const below = entries.filter((entry) => entry.isDirectory && !entry.name.startsWith(".")).flatMap((entry) =>
    problemFolders(join(folder, entry.name))
  );
  return entries.some(({ name }) => name === "problem.toml") ? [folder, ...below] : below;
}

/** One line for each expectation that fails, and the largest error as a share of its tolerance. */
export function compare(
  results: Results,
  expectedBytes: Uint8Array,
  file: string,
): { failures: string[]; worst: number; count: number } {
  const expected = readTable(expectedBytes, file),
    [files, rows, columns] = ["file", "row", "column"].map((name) => expected.texts(name));
  const values = expected.numbers("value"), tolerances = expected.numbers("tolerance"), failures: string[] = [];
  const tables = new Map([...new Set(files)].map((name) => [name, results.table(name)]));
  if (values.length === 0) throw new InputError(`${file} has no rows.`);
  let worst = 0;
  values.forEach((value, k) => {
    const cells = tables.get(files[k])!.map((row) => row[columns[k]]), pick = rows[k] === "min" ? Math.min : Math.max;
    const found = ["min", "max"].includes(rows[k]) && cells.length
      ? cells.reduce((a, b) => pick(a, b))
      : cells[Number(rows[k]) - 1];
    const error = Math.abs(found - value);
    worst = Math.max(worst, error === 0 ? 0 : error / tolerances[k]);
    if (!(error <= tolerances[k])) {
      failures.push(
        `${files[k]} row ${rows[k]} ${columns[k]}: found ${found ?? "nothing"}, expected ${value} +- ${tolerances[k]}`,
      );
    }
  });
  return { failures, worst, count: values.length };
}

const verify: Command = {
  usage: "verify [FOLDER...]",
  summary: "Solve each problem.toml at or below the folders, and compare the results with its expected.csv.",
  flags: RUN_FLAGS,
  operands: [0, Infinity],
  async run(operands, flags, signal): Promise<number> {
    const folders = (operands.length ? operands : ["."]).flatMap(problemFolders),
      options = await runOptions(flags, signal);
    if (folders.length === 0) {
      throw new InputError(`There is no problem.toml at or below ${operands.join(", ") || "this folder"}.`);
    }
    let failed = 0;
    for (const folder of folders) {
      let failures: string[], note = "";
      try {
        const file = join(folder, "expected.csv"),
          expected = await readInput(file),
          results = await solve(join(folder, "problem.toml"), options);
        const { worst, count, ...outcome } = compare(results, expected, file);
        failures = outcome.failures;
        note = ` (${count} values, worst at ${(100 * worst).toFixed(0)}% of its tolerance, ${
          results.summary.seconds.total.toFixed(1)
        } s)`;
      } catch (error) {
        signal.throwIfAborted();
        failures = [(error as Error).message];
      }
      clearProgress();
      console.log(
        "%s",
        [`${failures.length ? "FAIL" : "ok  "} ${folder}${note}`, ...failures.slice(0, 20)].join("\n     "),
      );
      failed += +(failures.length > 0);
    }
    console.log(`${folders.length - failed} passed, ${failed} failed`);
    return failed > 0 ? 1 : 0;
  },
};
export default verify;
