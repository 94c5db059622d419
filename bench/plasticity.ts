/** `deno run -A bench/plasticity.ts [--full | CASE...]`: the figures of docs/plasticity.md. It needs CalculiX as `ccx`. */
import { runCalculix } from "./plasticity/calculix.ts";
import {
  differences,
  type Divisions,
  finiteStripProblem,
  formatShares,
  MEASURES,
  solveStrip,
  stripProblem,
} from "./plasticity/strip.ts";

/** CalculiX on the divisions 14, 8, 2. Refining across the ligament or through the thickness moves these by 0.1% at most. */
const REFERENCE = [0.87371, 0.33999, 0.75002, 0.35428, -0.29288, -0.075016];

async function betti(problem: { analysis: string }): Promise<string> {
  const start = performance.now(),
    { values, summary } = await solveStrip(problem),
    { user, system } = process.cpuUsage();
  return `${formatShares(differences(values, REFERENCE))}; ${((performance.now() - start) / 1e3).toFixed(1)} s, ` +
    `${((user + system) / 1e6).toFixed(1)} CPU s, ${(Number(summary.peak_memory_bytes) / 1e9).toFixed(2)} GB; ` +
    `${summary.unknowns} unknowns, ${summary.cells} cells, ${summary.iterations} iterations, ${summary.cell_products} products`;
}

async function calculix(divisions: Divisions): Promise<string> {
  const { values, seconds, cpu } = await runCalculix(divisions, navigator.hardwareConcurrency);
  return `${formatShares(differences(values, REFERENCE))}; ${seconds.toFixed(1)} s, ${cpu.toFixed(1)} CPU s`;
}

const cells = (divisions: Divisions): Promise<string> => betti(stripProblem(divisions, divisions, "hex20"));

const QUICK: Record<string, () => Promise<string>> = {
  "calculix-3-4-1": () => calculix([3, 4, 1]),
  "calculix-6-8-2": () => calculix([6, 8, 2]),
  "cells-6-6-2": () => cells([6, 6, 2]),
  "finite-elements-5-6-2": () => betti(finiteStripProblem([5, 6, 2])),
};
const CASES: typeof QUICK = {
  ...QUICK,
  "calculix-14-8-2": () => calculix([14, 8, 2]),
  "cells-10-10-3": () => cells([10, 10, 3]),
  "linear-cells-20160": () => betti(stripProblem([6, 6, 2], [24, 28, 15], "hex8")),
};

const [first, ...others] = Deno.args;
if (first in CASES && others.length === 0) console.log(`${first}: ${await CASES[first]()}`);
else {
  const names = first === undefined ? Object.keys(QUICK) : first === "--full" ? Object.keys(CASES) : Deno.args;
  const unknown = names.find((name) => !(name in CASES));
  if (unknown) throw new Error(`There is no case "${unknown}". The cases are ${Object.keys(CASES).join(", ")}.`);
  console.log(`Differences from the reference: ${MEASURES.join("; ")}`);
  // Each case has a process of its own, so that its time and memory are its own.
  for (const name of names) {
    await new Deno.Command(Deno.execPath(), { args: ["run", "-A", import.meta.filename!, name] }).spawn().status;
  }
}
