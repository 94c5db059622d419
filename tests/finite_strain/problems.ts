/** Problems that the finite-strain tests and the benchmark share. */
import { seededRandom } from "../../kernels/base/random.ts";
import { solve } from "../../pipeline/solve.ts";
import type { Results } from "../../pipeline/results.ts";

type Keys = Record<string, unknown>;
type Problem = Keys & { analysis: string };
type Row = Record<string, number>;
export type Outcome = { results: Results; history: Row[]; last: Row; probes: Row[] };

export const RUBBER = { law: "mooney-rivlin", c10: 1, c01: 0.05, bulk_modulus: 1000 };
export const ELASTIC_STEEL = { E: 203000, nu: 0.3 };
export const STEEL = { ...ELASTIC_STEEL, yield_stress: 260, hardening: 1004.95 };

export function problemOf(material: Keys, keys: Keys): Problem {
  return { analysis: "finite-strain", materials: { solid: material }, zones: [{ material: "solid" }], ...keys };
}

/** A rectangle from the origin, with the sides bottom, right, top and left. */
export function rectangle(along: number, across = along, [width, height] = [1, 1], keys = {}): Keys {
  const segments = [["bottom", width, 0], ["right", width, height], ["top", 0, height], ["left", 0, 0]]
    .map(([name, x, y], k) => ({ name, to: [x, y], elements: k % 2 ? across : along }));
  return { outlines: [{ name: "body", start: [0, 0], segments, ...keys }] };
}

export const ROLLERS = [{ surface: "bottom", uy: 0 }, { surface: "left", ux: 0 }];

/** A quarter of a ring of radii 1 and 2 on rollers, with a probe on its outside. */
export function quarterRing(
  across: number,
  around: number,
  bore: Keys = { displacement: ["x", "y"] },
  keys = {},
): Keys {
  const segments = [
    { name: "bottom", to: [2, 0], elements: across },
    { name: "outside", to: [0, 2], center: [0, 0], elements: around },
    { name: "left", to: [0, 1], elements: across },
    { name: "bore", to: [1, 0], center: [0, 0], clockwise: true, elements: around },
  ];
  const conditions = [{ surface: "bore", ...bore }, ...ROLLERS];
  return { outlines: [{ name: "body", start: [1, 0], segments, ...keys }], conditions, probes: [[1.6, 1.2]] };
}

/** The inner points of a grid on the unit square, each moved at random by up to `jitter` of the spacing. */
export function grid(along: number, across = along, jitter = 0, seed = 1): number[][] {
  const random = seededRandom(seed), points = [];
  const tick = (k: number, count: number): number => (k + jitter * (2 * random() - 1)) / count;
  for (let i = 1; i < along; i++) for (let j = 1; j < across; j++) points.push([tick(i, along), tick(j, across)]);
  return points;
}

/** Irregular points for `quarterRing` with these numbers of elements. */
export function ringPoints(across: number, around: number, seed = 1): number[][] {
  return grid(2 * across, 2 * around, 0.3, seed)
    .map(([s, t]) => [(1 + s) * Math.cos(Math.PI / 2 * t), (1 + s) * Math.sin(Math.PI / 2 * t)]);
}

/** Solves a problem, on the given interior points if there are any. */
export async function run(problem: Problem, points?: number[][]): Promise<Outcome> {
  const table = Deno.makeTempFileSync({ suffix: ".csv" });
  Deno.writeTextFileSync(table, [points?.[0].length === 3 ? "x,y,z" : "x,y", ...points ?? []].join("\n"));
  const given = points ? { ...problem, points: { ...problem.points as Keys, table } } : problem;
  const results = await solve(given, { threads: 1 }).finally(() => Deno.removeSync(table));
  const history = results.table("history.csv");
  return { results, history, last: history.at(-1)!, probes: results.table("probes.csv") };
}

/** Isochoric maps of the unit square for RUBBER, with the loads that follow from its energy at zero pressure. */
export const SHEARED = {
  exact: (x: number): number[] => [0, -x * x / 2],
  body_force: ["22 / 15 * x * load^2", 2.1],
  conditions: [
    { surface: "left", displacement: [0, 0] },
    { surface: "right", traction: ["-11 / 15 * load^2", -2.1] },
    { surface: "top", traction: ["-2.1 * x * load - 11 / 15 * (x * load)^3", "-11 / 15 * (x * load)^2"] },
    { surface: "bottom", traction: ["2.1 * x * load + 11 / 15 * (x * load)^3", "11 / 15 * (x * load)^2"] },
  ],
};

/** log10 of the relative L2 error of the displacement on the unit square, from probes at the middles of a grid. */
export async function displacementError(
  { exact, ...loads }: { exact(x: number, y: number): number[] },
  keys: Keys,
  points: number[][],
): Promise<number> {
  const probes = Array.from({ length: 64 }, (_, k) => [(k % 8 + 0.5) / 8, (Math.floor(k / 8) + 0.5) / 8]);
  const found = await run(
    problemOf(RUBBER, { ...loads, probes, steps: [{ load: 1, increments: 4 }], ...keys }),
    points,
  );
  let error = 0, size = 0;
  for (const { x, y, ux, uy } of found.probes) {
    const [a, b] = exact(x, y);
    error += (ux - a) ** 2 + (uy - b) ** 2, size += a * a + b * b;
  }
  return Math.log10(error / size) / 2;
}

/** x + ln(x + 1) / L and y / a + ln(x + 1) / L, with L = ln 2 at full load. P = 2.1 F + g F^-T for RUBBER. */
export const EXTENDED = (() => {
  const L = "(log(2) / load)", w = `((x + 1) * ${L})`, a = `(1 + 1 / ${w})`, ax = `(-${L} / ${w}^2)`;
  const d = `(1 / ${a})`, dx = `(${L} / (${w} + 1)^2)`, c = `(y * ${dx} + 1 / ${w})`;
  const cx = `(${ax} - 2 * y * ${L}^2 / (${w} + 1)^3)`, g = `(0.1 - 2.2 / 3 * (${a}^2 + ${c}^2 + ${d}^2 + 1))`;
  const gx = `(-4.4 / 3 * (${a} * ${ax} + ${d} * ${dx} + ${c} * ${cx}))`, gy = `(-4.4 / 3 * ${c} * ${dx})`;
  return {
    exact: (x: number, y: number): number[] => [Math.log2(x + 1), Math.log2(x + 1) - y / ((x + 1) * Math.LN2 + 1)],
    body_force: [`${c} * ${gy} - 2.1 * ${ax} - ${d} * ${gx}`, `-2.1 * ${cx} - ${a} * ${gy}`],
    conditions: [
      { surface: "left", ux: 0, traction: [0, `-2.1 * ${c}`] },
      { surface: "bottom", uy: `log(x + 1) / ${L}`, traction: [`${g} * ${c}`, 0] },
      { surface: "right", traction: [`2.1 * ${a} + ${g} * ${d}`, `2.1 * ${c}`] },
      { surface: "top", traction: [`-${g} * ${c}`, `2.1 * ${d} + ${g} * ${a}`] },
    ],
  };
})();

/** A quarter of a square plate of RUBBER with a centre crack half as long as it is wide. */
export function crackedPlate(steps: Keys[], tip = 0.5, keys = {}): Problem {
  const segments = [["crack", tip, 0, 2], ["bottom", 1, 0, 2], ["right", 1, 1, 4], ["top", 0, 1, 4], ["left", 0, 0, 4]]
    .map(([name, x, y, elements]) => ({ name, to: [x, y], elements }));
  return problemOf(RUBBER, {
    outlines: [{ name: "plate", start: [0, 0], segments }],
    conditions: [{ surface: "top", traction: [0, 1] }, ...ROLLERS],
    points: { secondary: [{ center: [tip, 0], radius: 0.25, levels: 4 }] },
    j_integrals: [0.125, 0.4].map((radius) => ({ tip: [tip, 0], direction: [1, 0], radius, symmetric: true })),
    steps,
    ...keys,
  });
}

/** Timoshenko's cantilever on the unit square, with E = 1 and an end force of -0.1 times a load factor of 1e-5. */
export async function cantileverTip(nu: number, keys: Keys & { solver?: Keys }): Promise<number> {
  const k = -0.2 * (1 - nu * nu), ratio = nu / (1 - nu);
  const held = [`${-k * (2 + ratio)} * (y - 0.5) * y * (y - 1)`, `${3 * k * ratio} * (y - 0.5)^2`];
  const material = { law: "mooney-rivlin", c10: 0.25 / (1 + nu), c01: 0, bulk_modulus: 1 / (3 - 6 * nu) };
  const conditions = [{ surface: "left", displacement: held }, {
    surface: "right",
    traction: [0, "-0.6 * y * (1 - y)"],
  }];
  const steps = [{ load: 1e-5, increments: 1 }], solver = { tolerance: 1e-4, ...keys.solver };
  const { probes } = await run(
    problemOf(material, { ...rectangle(3), conditions, probes: [[1, 0.5]], steps, ...keys, solver }),
    grid(6),
  );
  return probes[0].uy * 1e5;
}

/** A quarter of a bar of a power-law metal, with stresses in units of its yield stress. The load is the strain. */
export function necking(length: number, across: number, load: number, keys = {}): Problem {
  return problemOf({ E: 200, nu: 0.49, yield_stress: 1, hardening: { exponent: 8 } }, {
    ...rectangle(3 * across, across, [length, 1], { cells: "quadrilaterals" }),
    method: "field-boundary",
    conditions: [{ surface: "right", ux: length }, ...ROLLERS],
    probes: [[0, 1], [length, 1]],
    steps: [{ load, increments: Math.round(load / 0.005) }],
    ...keys,
  });
}

/** A square of STEEL on rollers at its base and sides. A smooth punch, `elements` wide, pushes half of its top down. */
export function punch(elements: number, keys: Keys): Problem {
  const segments = [["bottom", 1, 0, 2], ["right", 1, 1, 2], ["top", 0.5, 1, 1], ["punch", 0, 1, 1], ["left", 0, 0, 2]]
    .map(([name, x, y, count]) => ({ name, to: [x, y], elements: +count * elements }));
  return problemOf(STEEL, {
    outlines: [{ name: "block", start: [0, 0], segments }],
    conditions: [{ surface: "punch", uy: -1 }, ...ROLLERS, { surface: "right", ux: 0 }],
    probes: [[1, 1]],
    ...keys,
  });
}

export const NEO_HOOKEAN = { law: "neo-hookean", E: 12, nu: 0.2 };

/** Radii 1 and 2, with the cavity displaced by 0.5. */
export function hollowSphere(divisions: number, keys = {}): Problem {
  return problemOf(NEO_HOOKEAN, {
    shapes: [["cavity", 1], ["outside", 2]].map(([name, radius]) => ({ type: "sphere", name, radius, divisions })),
    conditions: [{ surface: "cavity", displacement: ["x", "y", "z"] }],
    probes: [[1.6, 1.2, 0]],
    steps: [{ load: 0.5, increments: 2 }],
    solver: { tolerance: 1e-4 },
    ...keys,
  });
}

/** A bar of length 10 with E I = 1, under a dead end force of 0.02. */
export function cantilever(along: number, increments: number, across = 2): Problem {
  return problemOf({ law: "saint-venant-kirchhoff", E: 12, nu: 0.2 }, {
    shapes: [{ type: "box", name: "bar", size: [10, 1, 1], center: [5, 0, 0], divisions: [along, across, across] }],
    conditions: [{ surface: "bar.xmin", displacement: [0, 0, 0] }, { surface: "bar.xmax", traction: [0, 0, 1] }],
    probes: [[10, 0, 0]],
    steps: [{ load: 0.02, increments }],
    solver: { tolerance: 1e-4 },
  });
}

/** With E / Ez = 7.22 / 23, this makes the compliance between the fibre and the plane across it -0.08789 / 7.22. */
const fibre = { direction: [0, 0, 1], E: 23, nu: 0.08789 * 23 / 7.22, G: 4.2 };
export const LAWS = {
  kirchhoff: { ...NEO_HOOKEAN, law: "saint-venant-kirchhoff" },
  neoHookean: NEO_HOOKEAN,
  mooneyRivlin: { law: "mooney-rivlin", c10: 0, c01: 2.5, bulk_modulus: 20 / 3 },
  fibreKirchhoff: { law: "saint-venant-kirchhoff", E: 7.22, nu: 0.14, fibre },
  fibreNeoHookean: { law: "neo-hookean", E: 7.22, nu: 0.14, fibre },
};
