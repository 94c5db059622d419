/** Times fatigue growth of 27 cracks and an anisotropic crack of 200 elements. Give a number to set the threads. */
import process from "node:process";
import type { FractureProblem } from "../kernels/base/fracture_problem.ts";
import { solve } from "../pipeline/solve.ts";

const threads = Number(Deno.args.find((argument) => /^\d+$/.test(argument)) ?? navigator.hardwareConcurrency);
const zones = [{ material: "solid", unbounded: true }];

const fibres: FractureProblem = {
  materials: { solid: { stiffness: [14, 7, 6, 0, 0, 0, 14, 6, 0, 0, 0, 160, 0, 0, 0, 7, 0, 0, 7, 0, 3.5] } },
  zones,
  cracks: [{ center: [0, 0, 0], normal: [1, 0, 0], radius: Math.PI / 4, pressure: 1, refinement: 2 }],
};

const cases: Record<string, FractureProblem> = {
  "anisotropic crack, 192 discontinuous elements": fibres,
  "anisotropic crack, 192 continuous elements": { ...fibres, solver: { crack_elements: "continuous" } },
  "20 growth steps of 27 cracks": {
    materials: { solid: { E: 1, nu: 0.3 } },
    zones,
    cracks: [{ center: [0, 0, 0], normal: "random", radius: 1, array: { count: [3, 3, 3], step: [20, 20, 20] } }],
    remote_stress: { xx: 0.5, yy: 0.5, zz: 1 },
    growth: { C: 1, m: 3, max_steps: 20 },
  },
};

for (const [name, problem] of Object.entries(cases)) {
  const before = process.cpuUsage(),
    { summary, table } = await solve({ ...problem, analysis: "elastostatic" }, { threads });
  const { user, system } = process.cpuUsage(before), [{ K1_min, K1_max }] = table("cracks.csv");
  const outcome = problem.growth
    ? `${summary.steps} steps`
    : `K1 from ${K1_min.toFixed(4)} to ${K1_max.toFixed(4)} (exact: 0.7578, 1.2614)`;
  console.log(
    `${name}: ${summary.unknowns} unknowns, ${summary.seconds.total.toFixed(1)} s, ${
      ((user + system) / 1e6).toFixed(1)
    } CPU s, ${outcome}`,
  );
}
