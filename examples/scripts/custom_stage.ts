/** Inserts a stage that adds a result file. Run it with: deno run -A examples/scripts/custom_stage.ts */
import { type Messages, solve, type Stage } from "../../mod.ts";

const convergenceTable: Stage = {
  name: "convergence-table",
  async *run(input): Messages {
    for await (const message of input) {
      yield message;
      if (message.type !== "solution") continue;
      const rows = (message.residuals as number[]).map((residual, k) => `${k + 1},${residual}\n`);
      yield {
        type: "file",
        name: "convergence.csv",
        bytes: new TextEncoder().encode(`iteration,residual\n${rows.join("")}`),
      };
    }
  },
};

const results = await solve({
  materials: { rock: { E: 1, nu: 0.3 } },
  zones: [{ material: "rock", unbounded: true }],
  cracks: [{ center: [0, 0, 0], normal: "random", radius: 1, array: { count: [2, 2, 2], step: [3, 3, 3] } }],
  remote_stress: { zz: 1 },
}, {
  chain: (stages) => stages.flatMap((stage) => stage.name === "krylov" ? [stage, convergenceTable] : [stage]),
  onProgress: ({ stage, text }) => console.error(`${stage}: ${text}`),
  signal: AbortSignal.timeout(60_000),
});
console.log(JSON.stringify(results.table("convergence.csv")));
