/** Where a solution with cells stops being that of the material. */
import type { NewtonDriver } from "../cell_operator/newton.ts";
import type { Material } from "../materials/mod.ts";
import type { Attempt } from "../stepping/mod.ts";

/** Stress recovered on a coarse boundary errs by a few per cent. */
const OVERSTRESS = 1.05;

/** Whether a Mandel stress, which elasticity gave where there are no cells, lies outside the first yield surface. */
export function beyondYield(material: Material, stress: ArrayLike<number>): boolean {
  return (material.surface?.(stress, material.initialState(), 0).ratio ?? 0) > OVERSTRESS;
}

/**
 * Cells cannot form every mechanism, so they keep a trace of stiffness past the limit load. Without hardening, a step
 * that strains them this many times more than it would an elastic body counts as collapse.
 */
const COLLAPSE = 100;

/** The driver's last attempt, failed if it is a collapse. `at` gives a point's material and its six Mandel stresses. */
export function unlessCollapsed(
  attempt: Attempt,
  driver: NewtonDriver,
  at: (point: number) => { material: Material; stress: ArrayLike<number> },
  amplification: number = driver.amplification(),
): Attempt {
  const { points } = driver;
  const collapsed = amplification > COLLAPSE && amplification < Infinity && points.active.length > 0 &&
    points.active.every((p) => {
      const { material, stress } = at(p);
      return !material.rateDependent &&
        (material.surface?.(stress, points.state(p, points.trial), 0).hardening ?? 1) <= 0;
    });
  return collapsed ? { ...attempt, converged: false } : attempt;
}
