/** `deno run -A bench/contact.ts [--full | CASE]`: the figures of docs/contact.md. Each case has a process of its own. */
import { Isotropic } from "../kernels/base/half_space/elasticity.ts";
import { SurfaceGrid } from "../kernels/base/half_space/grid.ts";
import { VolumeOperator } from "../kernels/base/half_space/volume_operator.ts";
import { peakMemory } from "../pipeline/machine.ts";
import { solve } from "../pipeline/solve.ts";
import { compareRolling } from "./contact/stepped_rolling.ts";
import { compareTransforms } from "./contact/transforms.ts";

/** Runs work, and prints what it returns with its cost. */
async function measure(label: string, work: () => Promise<string> | string): Promise<void> {
  const start = performance.now(),
    before = process.cpuUsage(),
    note = await work(),
    { user, system } = process.cpuUsage(before);
  const [wall, cpu] = [(performance.now() - start) / 1e3, (user + system) / 1e6].map((seconds) =>
    seconds.toPrecision(3)
  );
  console.log(`${label}: ${wall} s, ${cpu} CPU s, peak ${(peakMemory() / 1e9).toFixed(2)} GB${note && `; ${note}`}`);
}

/** The rough surface of Frerot and others, with its shortest wave four grid spacings long. */
async function rough(n: number, pressure: number, layers?: number): Promise<string> {
  const { summary, table } = await solve({
    analysis: "contact",
    materials: { solid: { E: 1, nu: 0.3, ...layers && { yield_stress: 0.1, hardening: 0.01 } } },
    half_space: { material: "solid", size: [1, 1], points: [n, n], ...layers && { depth: 0.4, layers } },
    indenter: { roughness: { hurst: 0.8, wavelengths: [1, 0.5, 4 / n], rms_slope: 1 } },
    load: { pressure },
    steps: [{ load: 1, increments: 1 }],
  });
  return `${summary.iterations} iterations, ${summary.cutbacks} cutbacks, contact fraction ${
    table("history.csv").at(-1)!.contact_fraction.toPrecision(4)
  }`;
}

/** From a stored eigenstress at every node to a stored strain at every node. */
async function volume(n: number): Promise<void> {
  const size = 6 * n * n, source = new Float64Array(size * n).map((_, k) => Math.sin(k)), result = source.slice();
  const operator = new VolumeOperator(
    new SurfaceGrid([1, 1], [n, n]),
    { count: n, spacing: 1 / n },
    new Isotropic({ E: 1, nu: 0.3 }),
  );
  for (const call of ["first", "second"]) {
    await measure(`volume operator on ${n}^3 nodes, ${call} call`, () => {
      operator.setSources(n, (layer, planes) => planes.set(source.subarray(size * layer, size * (layer + 1))));
      for (const { layer, strain } of operator.fields()) result.set(strain, size * layer);
      return "";
    });
  }
}

const CASES: Record<string, () => unknown> = {
  transforms: compareTransforms,
  async elastic(): Promise<void> {
    for (const pressure of [0.05, 1.5]) {
      await measure(`elastic 1024 x 1024 at the pressure ${pressure}`, () => rough(1024, pressure));
    }
  },
  async volume(): Promise<void> {
    for (const n of [32, 64, 128]) await volume(n);
  },
  async plastic(): Promise<void> {
    await measure("elastic 128 x 128", () => rough(128, 0.02));
    await measure("plastic 128 x 128 x 32", () => rough(128, 0.02, 32));
  },
};
const LONG_CASES: Record<string, () => unknown> = {
  rolling: compareRolling,
  async paper(): Promise<void> {
    await measure("elastic 512 x 512", () => rough(512, 0.001));
    await measure("plastic 512 x 512 x 64", () => rough(512, 0.001, 64));
  },
};

const [argument] = Deno.args, chosen = { ...CASES, ...LONG_CASES }[argument];
if (chosen) await chosen();
else {
  for (const name of Object.keys({ ...CASES, ...argument === "--full" && LONG_CASES })) {
    await new Deno.Command(Deno.execPath(), { args: ["run", "-A", import.meta.filename!, name] }).spawn().status;
  }
}
