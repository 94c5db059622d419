/** The scalar half of a flow law: the equivalent stress that an increment of equivalent inelastic strain takes. */
import { EQUIVALENT, type State, type StepConditions } from "./material.ts";
import { findRoot } from "./root.ts";
import type { HardeningSpec, MaterialSpec, Table } from "./spec.ts";

/** In the state of a flow law: the part of the equivalent inelastic strain that is not creep, and so hardens. */
export const PLASTIC = 7;
export const FLOW_STATE_SIZE = 8;

/** Softening and melting stop at this share of the first yield stress, so that the flow direction stays defined. */
const RESIDUAL_STRENGTH = 1e-6;
/** Stands for the infinite slope of a power law at zero, and still gives 0 when multiplied by 0. */
const STEEPEST = 1e150;

type Curve = (x: number) => number;

/** The segment of a table that holds x, continued level beyond both ends. */
export function segment(table: Table, x: number): { value: number; slope: number } {
  const next = table.findIndex(([argument]) => argument > x);
  if (next <= 0) return { value: table.at(next)![1], slope: 0 };
  const [x0, y0] = table[next - 1], [x1, y1] = table[next], slope = (y1 - y0) / (x1 - x0);
  return { value: y0 + slope * (x - x0), slope };
}

/** The yield stress, and its slope, against equivalent plastic strain. */
function hardeningCurves(first: number, spec: HardeningSpec, E: number): [Curve, Curve] {
  if (typeof spec === "number") return [(x) => first + spec * x, () => spec];
  if (Array.isArray(spec)) {
    const table: Table = spec[0][0] > 0 ? [[0, first], ...spec] : spec;
    return [(x) => segment(table, x).value, (x) => segment(table, x).slope];
  }
  const n = spec.exponent;
  if ("modulus" in spec) return [(x) => first + spec.modulus * x ** n, (x) => n * spec.modulus * x ** (n - 1) || 0];
  if (!("scale" in spec)) {
    // The whole uniaxial strain is (first / E) s^n, where s = stress / first.
    const ratio = (x: number): number =>
      findRoot((s) => s ** n - s - x * E / first, 1, 1 + (x * E / first + 1) * n / (n - 1));
    return [(x) => first * ratio(x), (x) => E / (n * ratio(x) ** (n - 1) - 1)];
  }
  // plastic strain = (stress / scale)^n - (first / scale)^n
  const offset = (first / spec.scale) ** n;
  return [(x) => spec.scale * (offset + x) ** (1 / n), (x) => spec.scale / n * (offset + x) ** (1 / n - 1)];
}

function softeningCurve(spec: MaterialSpec["thermal_softening"]): Curve {
  if (!spec) return () => 1;
  if (Array.isArray(spec)) return (temperature) => segment(spec, temperature).value;
  const { reference, melting } = spec;
  return (temperature) =>
    Math.sqrt(Math.max(0, 1 - (Math.max(0, temperature - reference) / (melting - reference)) ** 2));
}

/** Yield stress with hardening and thermal softening, in parallel with a viscosity, and in series with creep. */
export class Resistance {
  /** d result / d increment of the last call of `at` or `yieldStress`. */
  slope = 0;
  /** The part of the last increment that is not creep. */
  plastic = 0;
  readonly yields: boolean;
  readonly rateDependent: boolean;
  #curves: [Curve, Curve];
  #softening: Curve;

  constructor(private spec: MaterialSpec) {
    this.yields = spec.yield_stress !== undefined;
    this.rateDependent = Boolean(spec.viscosity || spec.creep);
    this.#curves = hardeningCurves(spec.yield_stress ?? Infinity, spec.hardening ?? 0, spec.E ?? spec.orthotropic!.E1);
    this.#softening = softeningCurve(spec.thermal_softening);
  }

  yieldStress(plasticStrain: number, temperature: number): number {
    if (!this.yields) return Infinity;
    const factor = this.#softening(temperature), value = factor * this.#curves[0](plasticStrain);
    const least = RESIDUAL_STRENGTH * this.spec.yield_stress!;
    this.slope = value > least ? factor * Math.min(STEEPEST, this.#curves[1](plasticStrain)) : 0;
    return Math.max(value, least);
  }

  /** The equivalent stress up to which a step is elastic. */
  threshold(before: State, { dt, temperature }: StepConditions): number {
    if (this.spec.creep && dt > 0) return 0;
    return this.spec.viscosity && dt === 0 ? Infinity : this.yieldStress(before[PLASTIC], temperature);
  }

  /** yield stress + viscosity (increment / dt)^(1 / rate exponent) */
  #flowStress(increment: number, before: State, { dt, temperature }: StepConditions): number {
    const stress = this.yieldStress(before[PLASTIC] + increment, temperature),
      { viscosity, rate_exponent = 1 } = this.spec;
    if (!viscosity) return stress;
    const power = 1 / rate_exponent;
    this.slope += Math.min(STEEPEST, viscosity * power / dt * (increment / dt) ** (power - 1));
    return stress + viscosity * (increment / dt) ** power;
  }

  #creepRate(equivalent: number): number {
    const { creep } = this.spec;
    return creep ? creep.rate * (equivalent / creep.stress) ** creep.exponent : 0;
  }

  at(increment: number, before: State, step: StepConditions): number {
    const { creep } = this.spec, { dt } = step;
    if (!creep || dt === 0) return this.#flowStress(this.plastic = increment, before, step);
    let stress = creep.stress * (increment / (dt * creep.rate)) ** (1 / creep.exponent);
    if (stress <= this.yieldStress(before[PLASTIC], step.temperature)) {
      this.plastic = 0, this.slope = increment > 0 ? stress / (creep.exponent * increment) : STEEPEST;
      return stress;
    }
    const excess = (x: number): number => x + dt * this.#creepRate(this.#flowStress(x, before, step)) - increment;
    stress = this.#flowStress(this.plastic = findRoot(excess, 0, increment), before, step);
    this.slope /= 1 + this.slope * creep.exponent * dt * this.#creepRate(stress) / stress;
    return stress;
  }

  /** d state / dt at an equivalent stress with the given gradient. Flow that takes no time is left out. */
  rates(equivalent: number, normal: Float64Array, state: State, temperature: number): Float64Array {
    const { viscosity, rate_exponent = 1 } = this.spec, rates = new Float64Array(FLOW_STATE_SIZE);
    const overstress = equivalent - this.yieldStress(state[PLASTIC], temperature);
    rates[PLASTIC] = viscosity && overstress > 0 ? (overstress / viscosity) ** rate_exponent : 0;
    rates[EQUIVALENT] = rates[PLASTIC] + this.#creepRate(equivalent);
    for (let i = 0; i < 6; i++) rates[i] = rates[EQUIVALENT] * normal[i];
    return rates;
  }
}
