/** Problems with known answers, which the tests and bench/inelastic_sections.ts share. */
import { fileURLToPath } from "node:url";
import { parse } from "smol-toml";
import type { Leg } from "../../kernels/base/stepping/mod.ts";
import { collectResults, type Results } from "../../pipeline/results.ts";
import { loadProblem } from "../../pipeline/load_problem.ts";
import { runProblem, type SolveOptions } from "../../pipeline/solve.ts";

/** A problem, or a table of one. */
type Keys = Record<string, unknown>;
type Row = Record<string, number>;
export type Run = Results & { history: Row[]; last: Row; probe(number: number, step?: number): Row };
type Outline = Keys & { segments: Keys[] };

/** Solves a problem, whether or not it converges. `probe(k, step)` is a row of probe_history.csv: by default the last. */
export async function run(problem: Keys | string, options: SolveOptions = {}): Promise<Run> {
  const results = await collectResults(runProblem(await loadProblem(problem), { threads: 1, ...options }));
  const history = results.table("history.csv");
  const probe = (number: number, step = history.length): Row =>
    results.table("probe_history.csv").find((row) => row.step === step && row.probe === number)!;
  return { ...results, history, last: history.at(-1)!, probe };
}

export function examplePath(name: string): string {
  return fileURLToPath(new URL(`../../examples/plasticity/${name}/problem.toml`, import.meta.url));
}

export function example(name: string): Keys {
  return parse(Deno.readTextFileSync(examplePath(name)));
}

export const zones = [{ material: "m" }];

/** One increment to each load. */
export function loads(...factors: number[]): Leg[] {
  return factors.map((load) => ({ load, increments: 1 }));
}

export function rectangle([x0, y0, x1, y1]: number[], nx: number, ny: number, more: Keys = {}): Outline {
  const segments = [["bottom", x1, y0, nx], ["right", x1, y1, ny], ["top", x0, y1, nx], ["left", x0, y0, ny]]
    .map(([name, x, y, elements]) => ({ name, to: [x, y], elements }));
  return { name: "rectangle", start: [x0, y0], cells: "quadrilaterals", segments, ...more };
}

/** A quarter of a ring. */
export function quarter(inner: number, outer: number, across: number, around: number, more: Keys = {}): Outline {
  const segments = [
    { name: "bottom", to: [outer, 0], elements: across },
    { name: "outer", to: [0, outer], center: [0, 0], elements: around },
    { name: "left", to: [0, inner], elements: across },
    { name: "inner", to: [inner, 0], center: [0, 0], clockwise: true, elements: around },
  ];
  return { name: "quarter", start: [inner, 0], cells: "quadrilaterals", segments, ...more };
}

/** Mendelson's units: the yield strain and 2 G are 1. `m` is the tangent modulus over E. */
export function bar(outlines: Keys[], m: number, method: string, steps: Leg[]): Keys {
  const materials = { m: { E: 1.3, nu: 0.3, yield_stress: 1.3, hardening: 1.3 * m / (1 - m) } };
  return { analysis: "torsion", twist: 1, outlines, materials, zones, solver: { method }, steps };
}

/** A plane stress beam of depth 2 under the moment `load` times that of first yield, where its curvature is 1. */
export function beam(analysis: string, m: number, steps: Leg[], layers = 20): Keys {
  return {
    analysis,
    plane: "stress",
    outlines: [rectangle([-3, -1, 3, 1], 6, layers)],
    materials: { m: { E: 1, nu: 0.3, yield_stress: 1, hardening: m / (1 - m) } },
    zones,
    conditions: [{ surface: "left", traction: ["-y", 0] }, { surface: "right", traction: ["y", 0] }],
    probes: [[-1, 0], [0, 0], [1, 0]],
    steps,
  };
}

export function curvatureOf({ probe }: Run, step?: number): number {
  return 2 * probe(2, step).uy - probe(1, step).uy - probe(3, step).uy;
}

/** Incompressible, with mu and the yield stress in shear 1. */
export function incompressible(h: number): Keys {
  return { m: { E: 3, nu: 0.5, yield_stress: Math.sqrt(3), hardening: 3 * h } };
}

/** The bore of a cylinder with radii 1 and 2 is pushed out by `load`. The force on each cut is the pressure. */
export function expandedCylinder(h: number, across: number, steps: Leg[]): Keys {
  return {
    analysis: "tangent-zones",
    plane: "strain",
    outlines: [quarter(1, 2, across, 1.5 * across)],
    materials: incompressible(h),
    zones,
    conditions: [{ surface: "bottom", uy: 0 }, { surface: "left", ux: 0 }, {
      surface: "inner",
      displacement: ["x / (x^2 + y^2)", "y / (x^2 + y^2)"],
    }],
    steps,
  };
}

/** Half of Prandtl's punch of half-width 1, under a pressure of `load` times the yield stress. */
export function punch(cells: number): Keys {
  return {
    analysis: "tangent-zones",
    plane: "strain",
    outlines: [rectangle([0, -5, 5, 0], cells, cells)],
    materials: incompressible(0.01),
    zones,
    conditions: [{ surface: "bottom", displacement: [0, 0] }, { surface: ["left", "right"], ux: 0 }, {
      surface: "top",
      pressure: "sqrt(3) * (x < 1)",
    }],
    probes: [[0, 0]],
    steps: [{ load: 1, increments: 1 }, { load: 2.5, increments: 3 }, { load: 4, increments: 6 }],
  };
}

/** Where the first straight part of the punch's load curve meets the last. */
export function kneeOf({ history, probe }: Run): number {
  const [first, before, last] = [1, history.length - 1, history.length].map((
    step,
  ) => [history[step - 1].load, -probe(1, step).uy]);
  const soft = (last[1] - before[1]) / (last[0] - before[0]);
  return (soft * last[0] - last[1]) / (soft - first[1] / first[0]);
}

/** The creeping cylinder of the examples, with results at the given times. */
export function creepingCylinder(strains: string | undefined, times: number[], cells = 8): Keys {
  const outlines = [rectangle([1, 0, 1.5, 0.25], cells, 2)];
  const conditions = [{ surface: ["bottom", "top"], uy: 0 }, { surface: "left", pressure: 10000 }];
  const steps = times.map((time) => ({ load: 1, time, increments: 1 }));
  return {
    ...example("creeping-cylinder"),
    outlines,
    conditions,
    solver: { strains },
    steps,
    probes: [1, 1.025, 1.45, 1.5].map((x) => [x, 0.125]),
  };
}

export const CUBE_METAL = { E: 1e7, nu: 0.33, expansion: 13e-6, conductivity: 25 };
export const CUBE_YIELD = { yield_stress: 1e4, hardening: 2e6 };
export const ROLLERS = [{ surface: ["c.xmin", "c.xmax"], ux: 0 }, { surface: ["c.zmin", "c.zmax"], uz: 0 }, {
  surface: "c.ymin",
  uy: 0,
}];

/** Dargush and Banerjee's unit cube. It has cells if it can yield. */
export function cube(layers: number, material: Keys, conditions: Keys[], steps: Leg[]): Keys {
  const cells = material.yield_stress ? { cells: "hexahedra" } : {};
  return {
    analysis: "thermoplastic",
    shapes: [{ name: "c", type: "box", size: [1, 1, 1], center: [0.5, 0.5, 0.5], divisions: [1, layers, 1], ...cells }],
    materials: { m: { ...CUBE_METAL, ...material } },
    zones,
    conditions,
    probes: [[0.5, 0, 0.5], [0.5, 0.5, 0.5], [0.5, 1, 0.5]],
    steps,
  };
}

/** The face y = 1 jumps to 200. Steps 4, 8, 16 and 32 end at 1, 2, 4 and 8 seconds. */
export function suddenlyHeatedCube(material: Keys): Keys {
  const conditions = [...ROLLERS, { surface: "c.ymax", temperature: 200 }];
  return cube(3, { heat_capacity: 200, ...material }, conditions, [{ load: 1, time: 8, increments: 32 }]);
}
