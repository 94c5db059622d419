/** Prints the verification figures of torsion, Airy functions, tangent zones, solids of revolution and thermoplasticity. */
import process from "node:process";
import * as problems from "./sections/problems.ts";

const { examplePath, loads, rectangle } = problems;
type Run = problems.Run;

async function show(
  title: string,
  problem: Record<string, unknown> | string,
  figures: (results: Run) => number[],
): Promise<void> {
  const started = process.cpuUsage(),
    results = await problems.run(problem),
    { user, system } = process.cpuUsage(started);
  const values = figures(results).map((value) => +value.toPrecision(5)).join("  ");
  console.log(
    `${title}: ${values}  (${results.summary.unknowns} unknowns, ${((user + system) / 1e6).toFixed(1)} CPU s)`,
  );
}

const TOPICS: Record<string, () => Promise<void>> = {
  async torsion() {
    for (const m of [0, 0.1]) {
      for (const [method, n] of [["warping", 8], ["warping", 16], ["stress-function", 16]] as const) {
        const problem = problems.bar([rectangle([-1, -1, 1, 1], n, n)], m, method, loads(1, 2, 3, 4, 6));
        await show(
          `square, m = ${m}, ${method}, ${n} cells a side, torque at 1, 2, 3, 4, 6`,
          problem,
          ({ history }) => history.map((row) => row.torque),
        );
      }
    }
  },
  async airy() {
    await show(
      "beam, curvature at 1.4375 and 1.6",
      problems.beam("airy", 0.1, loads(1.4375, 1.6)),
      (results) => [1, 2].map((step) => problems.curvatureOf(results, step)),
    );
    for (const analysis of ["airy", "plasticity"]) {
      const probes = [[-10000, 261.859], [-10000, -261.859]],
        problem = { ...problems.example("notched-beam"), analysis, probes };
      await show(
        `notch, ${analysis}, normalised opening at 0.025 and 0.5`,
        problem,
        ({ probe }) => [[1, 2], [10, 40]].map(([step, unit]) => (probe(1, step).uy - probe(2, step).uy) / unit),
      );
    }
  },
  async zones() {
    await show(
      "bending, moment at 2, 5, 10",
      examplePath("tangent-zone-bending"),
      ({ table }) => [3, 6, 11].map((step) => table("forces.csv")[2 * step - 2].mz),
    );
    for (const across of [4, 8, 16]) {
      const problem = problems.expandedCylinder(0.1, across, loads(0.5, 0.8, 1.125, 1.5, 2));
      await show(
        `cylinder, ${across} zones across, pressure`,
        problem,
        ({ table }) => [3, 5].map((step) => -table("forces.csv")[3 * step - 3].fy),
      );
    }
    for (const cells of [10, 15, 20]) {
      await show(`punch, ${cells} zones a side, knee`, problems.punch(cells), (results) => [problems.kneeOf(results)]);
    }
  },
  async rings() {
    for (const strains of [undefined, "pointwise", "cellwise", "cellwise-everywhere"]) {
      const problem = problems.creepingCylinder(strains, [0, 1e-12, 4e-6, 5e-6], 10);
      await show(
        `cylinder, ${strains ?? "default"}, first rates, steady stress and rate, time steps`,
        problem,
        ({ probe, last }) => {
          const change = (k: number, name: string, step: number): number =>
            probe(k, step)[name] - probe(k, step - 1)[name];
          return [
            change(2, "ux", 2) * 1e12,
            change(2, "szz", 2) * 100,
            probe(1).szz,
            probe(4).szz,
            change(1, "ux", 4) * 1e6,
            last.time_steps,
          ];
        },
      );
    }
  },
  async heat() {
    const figures = ({ probe }: Run): number[] =>
      [8, 32].flatMap((step) => [probe(1, step).temperature, probe(2, step).sxx, 1000 * probe(3, step).uy]);
    await show(
      "cube, temperature, stress and elongation at 2 and 8 s",
      problems.suddenlyHeatedCube(problems.CUBE_YIELD),
      figures,
    );
    await show(
      "quench, temperature and stress on the axis and the surface at 8, 20 and 80 s",
      examplePath("quenched-cylinder"),
      ({ probe }) =>
        [8, 14, 29].flatMap((step) =>
          ["temperature", "szz"].flatMap((name) => [probe(1, step)[name], probe(2, step)[name]])
        ),
    );
  },
};

for (const [name, topic] of Object.entries(TOPICS)) {
  if (Deno.args.length === 0 || Deno.args.includes(name)) await topic();
}
