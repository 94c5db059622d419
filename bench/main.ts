/** `deno task bench [GROUP or CASE...]`: the benchmarks of docs/performance.md and docs/mpi.md. Keep the machine idle. */
import { fileURLToPath } from "node:url";
import { type Case, CASES } from "./core/cases.ts";
import { reportProduct } from "./core/product.ts";
import { reportRates } from "./core/rates.ts";
import { describeRun, type Launch, type Run, runCase } from "./core/run.ts";

const runs = new Map<string, Run>();

/** Runs a case once for each way of launching it. */
async function run(
  name: string,
  label = "",
  launch: Launch = {},
  solver: Case["problem"]["solver"] = {},
): Promise<Run> {
  const key = `${name} ${label}`.trim(), { problem, files } = CASES[name]();
  if (!runs.has(key)) {
    runs.set(key, await runCase({ problem: { ...problem, solver: { ...problem.solver, ...solver } }, files }, launch));
    console.log(describeRun(key, runs.get(key)!));
  }
  return runs.get(key)!;
}

function onRanks(name: string, ranks: number): Promise<Run> {
  return run(name, `${ranks} ranks`, {
    prefix: [Deno.env.get("MPIEXEC") ?? "mpiexec", "-n", String(ranks)],
    flags: ["--mpi", "--threads", "1"],
  });
}

type Ranks = { peak_memory_bytes: number; bytes_sent: number; bytes_per_product: number }[];

const GROUPS: Record<string, () => Promise<unknown>> = {
  stages: () =>
    new Deno.Command(Deno.execPath(), {
      args: ["bench", "-A", "--no-check", fileURLToPath(import.meta.resolve("./core/stages_bench.ts"))],
    }).spawn().status,
  rates: reportRates,
  async runs(): Promise<void> {
    for (const name of Object.keys(CASES)) await run(name);
  },
  async scaling(): Promise<void> {
    const small = await run("array-9"), large = await run("array-20");
    const ratios = [
      ({ summary }: Run) => summary.unknowns,
      ({ wall }: Run) => wall,
      ({ summary }: Run) => summary.peak_memory_bytes,
    ];
    console.log(
      `unknowns, time and memory grow by ${ratios.map((of) => (of(large) / of(small)).toFixed(1)).join(", ")}`,
    );
    for (const name of ["array-14", "crowded-10", "ellipses-14"]) {
      console.log(
        `two threads are ${
          ((await run(name, "one thread", { flags: ["--threads", "1"] })).wall / (await run(name)).wall).toFixed(2)
        } times faster`,
      );
    }
  },
  async accuracy(): Promise<void> {
    for (const n of [14, 20]) await reportProduct(n);
    for (const name of ["array-20", "two-material-cube"]) {
      const usual = (await run(name)).cracks,
        tight = (await run(name, "at 1e-5", { blas: true }, { tolerance: 1e-5 })).cracks;
      const columns = ["K1_min", "K1_max", "K2_abs_max", "K3_abs_max"],
        [a, b] = [usual, tight].map((table) => columns.map((column) => table!.numbers(column)));
      const errors = a[0].map((_, row) => Math.max(...a.map((values, k) => Math.abs(values[row] - b[k][row]))));
      const own = errors.map((error, row) => error / Math.max(...b.map((values) => Math.abs(values[row])))).sort((
        x,
        y,
      ) => x - y);
      console.log(
        `K differs by at most ${
          (100 * Math.max(...errors) / Math.max(...b[1])).toFixed(3)
        }% of the largest K; against each crack's own largest, ` +
          `by ${(100 * own[own.length >> 1]).toFixed(3)}% in the median and ${
            (100 * own.at(-1)!).toFixed(3)
          }% at worst`,
      );
    }
  },
  async solvers(): Promise<void> {
    for (const name of ["array-14", "bracket-small"]) {
      await run(name);
      for (const preconditioner of ["nested", "diagonal"] as const) {
        await run(name, preconditioner, {}, { preconditioner, max_iterations: 1000 });
      }
    }
  },
  blas: () => run("two-material-cube").then(() => run("two-material-cube", "with BLAS", { blas: true })),
  async mpi(): Promise<void> {
    for (const [name, counts] of [["array-14", [2, 4, 8]], ["ellipses-14", [2, 4]], ["array-20", [8]]] as const) {
      const single = await run(name);
      for (const count of counts) {
        const { wall, summary } = await onRanks(name, count), ranks = summary.ranks as Ranks;
        console.log(
          `time ${(wall / single.wall).toFixed(2)} of two threads; memory ` +
            `${
              [summary.peak_memory_bytes, ...ranks.slice(1).map((rank) => rank.peak_memory_bytes)].map((bytes) =>
                `${(100 * bytes / single.summary.peak_memory_bytes).toFixed(0)}%`
              ).join(" ")
            }; ` +
            `MB sent for each product ${
              (ranks.reduce((sum, rank) => sum + rank.bytes_per_product, 0) / 1e6).toFixed(1)
            }`,
        );
      }
    }
  },
};

for (const name of Deno.args.length ? Deno.args : Object.keys(GROUPS).filter((group) => group !== "mpi")) {
  if (!(name in GROUPS || name in CASES)) {
    throw new Error(`No benchmark "${name}". There are: ${Object.keys({ ...GROUPS, ...CASES }).join(", ")}.`);
  }
  console.log(`\n== ${name}`);
  await (name in GROUPS ? GROUPS[name]() : run(name));
}
