import type { MaterialSpec } from "../../base/materials/mod.ts";
import { DEFAULT_INCREMENTS, type Leg } from "../../base/stepping/mod.ts";
import type { LoadSpec, PlasticityProblem } from "../problem.ts";
import type { ThermalConditionSpec } from "./heat_boundary.ts";

export interface ThermalMaterialSpec extends MaterialSpec {
  expansion: number;
  conductivity: number;
  /** Per volume. Without it, conduction is steady. */
  heat_capacity?: number;
  /** The share of the plastic work that becomes heat. */
  plastic_heating?: number;
}

/** docs/thermoplasticity.md describes each key. */
export interface ThermalProblem extends Omit<PlasticityProblem, "analysis"> {
  analysis: "thermoplastic";
  materials: Record<string, ThermalMaterialSpec>;
  conditions?: (LoadSpec & ThermalConditionSpec)[];
  initial_temperature?: number;
}

/** The end of each increment that takes time. */
export function stepTimes(legs: Leg[]): number[] {
  let reached = 0;
  return legs.flatMap(({ time = reached + 1, increments = DEFAULT_INCREMENTS }) => {
    const from = reached, count = time > from ? increments : 0;
    reached = time;
    return Array.from({ length: count }, (_, k) => (1 - (k + 1) / count) * from + (k + 1) / count * time);
  });
}
