/** Problems that the tests and the benchmark share. */
import { loadProblem } from "../../pipeline/load_problem.ts";
import { collectResults, type Results } from "../../pipeline/results.ts";
import { runProblem, type SolveOptions } from "../../pipeline/solve.ts";

type Keys = Record<string, unknown>;
type Problem = Keys & { analysis: string };

/** Its pressure wave has the speed 1, and its impedance is 1. */
export const UNIT_SOLID = { E: 2.5 / 3, nu: 0.25, density: 1 };
export const BOUNDED = {
  analysis: "elastodynamic",
  plane: "strain",
  materials: { solid: UNIT_SOLID },
  zones: [{ material: "solid" }],
};
export const UNBOUNDED = { ...BOUNDED, zones: [{ material: "solid", unbounded: true }] };
/** The stress that gives a crack of half-length 1 the static K = 1. */
export const UNIT_LOAD = 1 / Math.sqrt(Math.PI);

/** The results of a run, also of one that fails to converge. */
export async function outcomeOf(problem: Problem, options: SolveOptions = {}): Promise<Results> {
  return collectResults(runProblem(await loadProblem(problem, options.directory), { threads: 1, ...options }));
}

/** A column of tips.csv or probes.csv for one tip or probe, as a function of time. */
export function historyOf(
  results: Results,
  place: { tip: number } | { probe: number },
  column: string,
): (time: number) => number {
  const [[key, number]] = Object.entries(place),
    rows = results.table(`${key}s.csv`).filter((row) => row[key] === number);
  return (time) => {
    const steps = time / rows[1].time, k = Math.min(Math.floor(steps), rows.length - 2);
    return steps - k > 1.001 ? NaN : rows[k][column] + (steps - k) * (rows[k + 1][column] - rows[k][column]);
  };
}

/** A rectangle from (-x, -y) to (x, y). */
export function rectangle(x: number, y: number, across: number, up: number): Keys {
  return {
    name: "plate",
    start: [-x, -y],
    segments: [
      { name: "bottom", to: [x, -y], elements: across },
      { name: "right", to: [x, y], elements: up },
      { name: "top", to: [-x, y], elements: across },
      { name: "left", to: [-x, -y], elements: up },
    ],
  };
}

/** A crack of half-length 1 under a sudden pressure and shear. */
export function loneCrack(keys: Keys = {}, crack: Keys = {}): Problem {
  const cracks = [{ from: [-1, 0], to: [1, 0], pressure: UNIT_LOAD, shear: UNIT_LOAD, ...crack }];
  return { ...UNBOUNDED, duration: 15, cracks, ...keys };
}

/** In mm, microseconds and GPa, with 6 `across` elements on the outline. */
export function chenPlate(across: number, onCrack: number, keys: Keys = {}): Problem {
  return {
    ...BOUNDED,
    duration: 14,
    materials: { solid: { E: 199.992, nu: 0.3, density: 5 } },
    outlines: [rectangle(10, 20, across, 2 * across)],
    conditions: [{ surface: ["bottom", "top"], pressure: -UNIT_LOAD / Math.sqrt(2.4) }],
    cracks: [{ from: [-2.4, 0], to: [2.4, 0], elements: onCrack }],
    ...keys,
  };
}

/** Bodies with each kind of boundary, and the length of their longest element. `k` refines them. */
export function stabilityCases(k: number): Record<string, { longest: number; problem: Problem }> {
  const bar = { ...BOUNDED, outlines: [rectangle(1, 3, 2 * k, 6 * k)] }, arc = Math.PI / (6 * k);
  const circle = {
    outlines: [{ name: "circle", radius: 1, elements: 12 * k }],
    conditions: [{ surface: "circle", pressure: "1 + x * y" }],
  };
  const waves = [{ type: "P", angle: 60, stress: 1 }];
  const cases: Record<string, [number, Problem]> = {
    "clamped bar": [1 / k, {
      ...bar,
      conditions: [{ surface: "bottom", displacement: [0, 0] }, { surface: "top", traction: [0.3, 1] }],
    }],
    "bar on rollers": [1 / k, {
      ...bar,
      conditions: [{ surface: "bottom", uy: 0 }, { surface: ["left", "right"], ux: 0 }, {
        surface: "top",
        pressure: "1 + x",
      }],
    }],
    "slanted edge crack": [1 / k, {
      ...BOUNDED,
      outlines: [rectangle(2, 2, 4 * k, 4 * k)],
      conditions: [{ surface: ["top", "bottom"], pressure: -1 }],
      cracks: [{ from: [-2, 0], to: [-0.7, 0.6], elements: 3 * k }],
    }],
    "disc": [arc, { ...BOUNDED, ...circle }],
    "cracked hole": [arc, { ...UNBOUNDED, ...circle, cracks: [{ from: [1, 0], to: [2, 0], elements: 2 * k }] }],
    "fixed inclusion": [arc, {
      ...UNBOUNDED,
      ...circle,
      conditions: [{ surface: "circle", displacement: [0, 0] }],
      waves,
    }],
    "two close cracks": [0.25 / k, {
      ...UNBOUNDED,
      cracks: [{ from: [-1, 0], to: [1, 0], elements: 8 * k }, { from: [-1, 0.3], to: [1, 0.4], elements: 8 * k }],
      waves,
    }],
  };
  return Object.fromEntries(Object.entries(cases).map(([name, [longest, problem]]) => [name, { longest, problem }]));
}
