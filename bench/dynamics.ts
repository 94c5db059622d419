/** `deno run -A bench/dynamics.ts [--full] [--threads N]`: the figures of docs/dynamics.md. --full adds the stability study. */
import { STEP_RANGE } from "../kernels/plasticity/dynamics/setup.ts";
import { peakMemory } from "../pipeline/machine.ts";
import { solve } from "../pipeline/solve.ts";
import { BOUNDED, chenPlate, loneCrack, outcomeOf, rectangle, stabilityCases } from "../tests/dynamics/problems.ts";

const threads = Deno.args.includes("--threads") ? Number(Deno.args[Deno.args.indexOf("--threads") + 1]) : undefined;

async function measure(label: string, problem: Parameters<typeof solve>[0]): Promise<void> {
  const start = performance.now(), before = process.cpuUsage(), { summary, table } = await solve(problem, { threads });
  const { user, system } = process.cpuUsage(before), [peak] = table("peaks.csv");
  console.log(
    `${label}: ${summary.unknowns} unknowns, ${summary.steps} steps, ${
      ((performance.now() - start) / 1e3).toFixed(1)
    } s, ` +
      `${((user + system) / 1e6).toFixed(1)} CPU s, peak ${(peakMemory() / 1e9).toFixed(2)} GB ` +
      `(${(Number(summary.estimated_memory_bytes) / 1e9).toFixed(2)} GB estimated); ` +
      `K1_max ${peak.K1_max.toFixed(3)} at ${peak.K1_max_time.toFixed(2)}, K2_abs_max ${peak.K2_abs_max.toFixed(3)}`,
  );
}

// The largest case comes first, so that the peak of memory is its own.
await measure("Chen's plate, 200 elements", chenPlate(32, 8, { time_step: 0.035, duration: 17.5 }));
for (
  const [method, elements] of [["spectral", 2], ["dual", 12], ["dual", 40], ["traction", 20], ["traction", 80]] as const
) {
  await measure(
    `Lone crack, ${method}${elements > 2 ? `, ${elements} elements` : ""}`,
    loneCrack({ method }, { elements }),
  );
}
await measure("Chen's plate, 32 elements", chenPlate(4, 8, { time_step: 0.3, j_integral: true }));
await measure("Chen's plate, 72 elements", chenPlate(11, 6, { time_step: 0.1, j_integral: true }));

if (Deno.args.includes("--full")) {
  const studies = { dual: [0.15, 0.3, 0.4, 1.5], traction: [0.25, 0.5, 0.75, 1.5] };
  for (const [method, ratios] of Object.entries(studies)) {
    console.log(`Steps kept of 1000, ${method}, for cL dt / h = ${ratios.join(", ")}`);
    for (const [name, { longest, problem }] of Object.entries(stabilityCases(method === "dual" ? 1 : 2))) {
      const kept = [];
      for (const ratio of ratios) {
        const step = ratio * longest;
        kept.push((await outcomeOf({ ...problem, method, time_step: step, duration: 1000 * step })).summary.steps);
      }
      console.log(`  ${name}: ${kept.join(", ")}`);
    }
  }
  console.log("Steps kept of 300, dual reciprocity, for cL dt / h = 0.7, 1, 1.2");
  for (
    const [cells, order] of [["quadrilaterals", 2], ["quadrilaterals", 1], ["triangles", 2], ["triangles", 1]] as const
  ) {
    const outlines = [{ ...rectangle(1, 3, 8 / order, 24 / order), cells, order }], kept = [];
    const { conditions } = stabilityCases(1)["clamped bar"].problem;
    const problem = { ...BOUNDED, analysis: "elastoplastic-dynamic", outlines, conditions };
    const crossing = Number((await outcomeOf({ ...problem, duration: 0.01 })).summary.time_step) / STEP_RANGE.usual;
    for (const step of [0.7, 1, 1.2].map((ratio) => ratio * crossing)) {
      kept.push((await outcomeOf({ ...problem, time_step: step, duration: 300 * step })).summary.steps);
    }
    console.log(`  ${cells} of order ${order}: ${kept.join(", ")}`);
  }
}
