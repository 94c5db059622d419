import type { Summary, Warning } from "../kernels/base/message.ts";
import { loadProblem } from "../pipeline/load_problem.ts";
import { checkProblem } from "../pipeline/solve.ts";
import type { Command } from "./arguments.ts";
import { RUN_FLAGS, runOptions } from "./run_flags.ts";
import { clearProgress, tell } from "./terminal.ts";

const check: Command = {
  usage: "check PROBLEM",
  summary: "Validate a problem, and estimate its unknowns and memory, without solving it.",
  flags: RUN_FLAGS,
  operands: [1, 1],
  async run([path], flags, signal): Promise<void> {
    const loaded = await loadProblem(path), values: Summary["values"] = {};
    for await (const message of checkProblem(loaded, await runOptions(flags, signal))) {
      if (message.type === "summary") Object.assign(values, (message as Summary).values);
      if (message.type === "warning") tell(`warning: ${(message as Warning).text}`);
    }
    clearProgress();
    console.log("%s is valid.", path);
    if (values.unknowns !== undefined) console.log(`unknowns: ${values.unknowns}`);
    if (values.estimated_memory_bytes !== undefined) {
      console.log(`estimated memory: ${(Number(values.estimated_memory_bytes) / 1e9).toFixed(2)} GB`);
    }
  },
};
export default check;
