/**
 * Newton potentials on the unit cube, and plane problems of about 2,000 unknowns.
 * --full adds 786,432 tetrahedra and the error table; --threads N sets the threads, 2 by default.
 */
import { solve } from "../pipeline/solve.ts";
import { elasticErrors, newtonOnCube, poissonErrors } from "./unit_cube.ts";

const full = Deno.args.includes("--full"), flag = Deno.args.indexOf("--threads");
const threads = flag < 0 ? 2 : Number(Deno.args[flag + 1]);

async function timed(label: string, work: () => Promise<string>): Promise<void> {
  const started = performance.now(), before = process.cpuUsage(), result = await work();
  const { user, system } = process.cpuUsage(before), wall = (performance.now() - started) / 1000;
  console.log(`${label}: ${wall.toFixed(2)} s wall, ${((user + system) / 1e6).toFixed(2)} s CPU; ${result}`);
}

function square(elements: number): object[] {
  return [{ name: "s", start: [0, 0], segments: [[1, 0], [1, 1], [0, 1], [0, 0]].map((to) => ({ to, elements })) }];
}

const zones = [{ material: "a" }], probes = [[0.3, 0.4]];
const elastic = {
  analysis: "plane-elastostatic",
  outlines: square(84),
  materials: { a: { E: 1, nu: 0.3 } },
  conditions: [{ surface: "s.1", uy: 0 }, { surface: "s.3", pressure: -1 }],
};
const PLANE_PROBLEMS = {
  "plane strain": { ...elastic, plane: "strain" },
  orthotropic: {
    ...elastic,
    plane: "stress",
    materials: { a: { orthotropic: { E1: 3, E2: 1, G12: 0.5, nu12: 0.3 } } },
  },
  axisymmetric: { ...elastic, plane: "axisymmetric", outlines: square(112) },
  heat: {
    analysis: "potential",
    outlines: square(250),
    materials: { a: { conductivity: 1 } },
    conditions: [{ surface: "*", convection: { coefficient: 1, ambient: "x" } }],
  },
  "acoustics (complex unknowns)": {
    analysis: "acoustic",
    angular_frequency: 5,
    outlines: square(125),
    materials: { a: { density: 1, sound_speed: 1 } },
    conditions: [{ surface: "s.2", impedance: 1 }, { surface: "s.4", flux: 1 }],
  },
};

for (const [name, problem] of Object.entries(PLANE_PROBLEMS)) {
  await timed(
    name,
    async () => `${(await solve({ ...problem, zones, probes }, { threads })).summary.unknowns} unknowns`,
  );
}

for (const n of full ? [8, 16, 32] : [8, 16]) {
  const newton = newtonOnCube(n);
  for (
    const [name, formulas, exact] of [["Poisson", ["1"], 0.7489484], ["elasticity", [0, 0, "1"], 1.483631]] as const
  ) {
    await timed(`${name}, ${24 * n * n} triangles, ${24 * n ** 3} tetrahedra`, async () => {
      const [N0, N1] = Object.values(await newton(formulas, { threads })).map((values) =>
        values.reduce((a, b) => a + b)
      );
      return `the sums of N0 and N1 are off by ${(N0 / exact - 1).toExponential(0)} and ${(-N1 - 1).toExponential(0)}`;
    });
  }
}

for (const n of full ? [2, 4, 8] : []) {
  const show = (errors: number[]): string => errors.map((error) => error.toExponential(2)).join(" ");
  console.log(`L2 errors of u and of the flux or traction, ${24 * n * n} triangles`);
  console.log(`  Dirichlet: ${show(await poissonErrors(n, false))}`);
  for (const route of ["direct", "indirect"]) {
    console.log(
      `  ${route}: mixed ${show(await poissonErrors(n, true, route))}; elastic ${show(await elasticErrors(n, route))}`,
    );
  }
}
