/** Scalar problems: -div(k grad u) = source, or the Helmholtz equation. docs/potential.md describes each key. */
import { InputError } from "../base/errors.ts";
import { compileFormula, type Evaluator, type Formula } from "../base/formula.ts";
import type { GeometrySpec, RegionSpec } from "../base/plane/specs.ts";
import type { Selection } from "../base/problem.ts";

/** A real formula, or the real and the imaginary part of a complex one. */
export type ComplexFormula = Formula | [Formula, Formula];

export interface ScalarConditionSpec {
  surface: Selection;
  value?: ComplexFormula;
  /** k du/dn along the outward normal, which is the heat that enters. In acoustics, k is one over the density. */
  flux?: ComplexFormula;
  convection?: { coefficient: number; ambient: Formula };
  impedance?: number | [number, number];
}

export interface ScalarProblem extends GeometrySpec {
  probes?: number[][];
  /** Given in acoustics only. */
  angular_frequency?: number;
  materials: Record<string, { conductivity: number } | { density: number; sound_speed: number }>;
  zones: (RegionSpec & { material: string; source?: Formula })[];
  conditions?: ScalarConditionSpec[];
  solver?: {
    tolerance?: number;
    far_field?: "auto" | "fmm" | "direct";
    max_iterations?: number;
    newton_derivative?: "direct" | "indirect";
  };
}

/** Either u = value, or k du/dn = flux - transfer u. Each list holds a real and an imaginary part. */
export interface ScalarCondition {
  value?: Evaluator[];
  flux: Evaluator[];
  transfer: number[];
}

export const INSULATED: ScalarCondition = { flux: [() => 0, () => 0], transfer: [0, 0] };

export function compileConditions(problem: ScalarProblem, variables: string[]): ScalarCondition[] {
  return (problem.conditions ?? []).map(({ value, flux = 0, convection, impedance }, k) => {
    const compile = (formula: ComplexFormula, key: string): Evaluator[] =>
      [formula, 0].flat().slice(0, 2).map((part) => compileFormula(part, variables, `conditions[${k + 1}].${key}`));
    if (value !== undefined) return { ...INSULATED, value: compile(value, "value") };
    const given = compile(flux, "flux");
    if (convection) {
      const { coefficient } = convection, [ambient] = compile(convection.ambient, "convection.ambient");
      return { flux: [(x) => given[0](x) + coefficient * ambient(x), given[1]], transfer: [coefficient, 0] };
    }
    if (impedance === undefined) return { ...INSULATED, flux: given };
    // With the time factor exp(-i w t), a wall of impedance Z has du/dn / density = i w u / Z.
    const [re, im] = [impedance, 0].flat(), scale = -problem.angular_frequency! / (re * re + im * im);
    return { flux: given, transfer: [scale * im, scale * re] };
  });
}

/** The coefficient k and the wavenumber of an entry of `zones`. */
export function mediumOf(problem: ScalarProblem, source: number): { coefficient: number; wavenumber: number } {
  const material = problem.materials[problem.zones[source].material];
  return "conductivity" in material
    ? { coefficient: material.conductivity, wavenumber: 0 }
    : { coefficient: 1 / material.density, wavenumber: problem.angular_frequency! / material.sound_speed };
}

/** Elements that cut the corners of a curved body leave its fluxes out of balance by up to this share of their size. */
const BALANCE = 5e-3;

/** `net` is what enters a body that has only flux conditions, and `size` the same sum without signs. */
export function requireBalance(net: number, size: number): void {
  if (Math.abs(net) <= BALANCE * size) return;
  throw new InputError(
    `conditions: the fluxes and sources do not balance: they sum to ${+net.toPrecision(
      6,
    )}, so there is no steady state. ` +
      "Balance them, or give a value or convection somewhere on the body.",
  );
}

export function requireProbes({ probes = [] }: ScalarProblem, dimension: number): number[][] {
  const wrong = probes.findIndex((probe) => probe.length !== dimension);
  if (wrong < 0) return probes;
  throw new InputError(`probes[${wrong + 1}]: the mesh has ${dimension} dimensions, so give ${dimension} coordinates.`);
}
