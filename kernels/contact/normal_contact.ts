/**
 * Frictionless contact of a rigid surface with an elastic periodic half-space. Heights point towards the solid, and
 * gap = displacement - height + offset, where mode q of the displacement is 2 / (E* q) times that of the pressure.
 */
import { extremes, mean, type Plane, type SurfaceGrid } from "../base/half_space/grid.ts";
import { type Complementarity, type Convergence, type Limits, projectedGradients } from "./projected_gradients.ts";

/** The mean pressure or the mean gap. */
export type Control = { pressure: number } | { gap: number };

export interface ContactState {
  pressure: Plane;
  gap: Plane;
  offset: number;
}

export class NormalContact {
  #compliance: Float64Array;
  #stiffness: Float64Array;
  /** The pressure for a unit displacement at the shortest wavelength. It turns faults in the gap into pressures. */
  #hardest: number;

  constructor(readonly grid: SurfaceGrid, modulus: number) {
    this.#stiffness = grid.symbol((qx, qy) => modulus * Math.hypot(qx, qy) / 2);
    this.#compliance = this.#stiffness.map((value) => value && 1 / value);
    this.#hardest = extremes(this.#stiffness)[1];
  }

  /** The state in which the highest point just touches. */
  touching(heights: Plane, offset = extremes(heights)[1]): ContactState {
    return { pressure: new Float64Array(heights.length), gap: heights.map((height) => offset - height), offset };
  }

  /**
   * The unknown is the field whose mean is held, pressure or gap: its matrix stays definite up to full contact and down
   * to none. `local` adds a compliance at each point, which only the pressure can be solved for.
   */
  solve(
    heights: Plane,
    control: Control,
    limits: Limits,
    guess?: ContactState,
    local?: Complementarity["local"],
  ): ContactState & Convergence {
    const { fft } = this.grid, level = mean(heights), top = extremes(heights)[1];
    const exact = { converged: true, iterations: 0, residual: 0 };
    if ("gap" in control && control.gap + level >= top) {
      return { ...this.touching(heights, control.gap + level), ...exact };
    }
    if ("pressure" in control && control.pressure === 0) return { ...this.touching(heights), ...exact };
    if ("pressure" in control || local) {
      const pressure = guess?.pressure.slice() ?? new Float64Array(heights.length);
      const { y, ...rest } = projectedGradients(
        {
          apply: (x, result) => fft.filter(x, this.#compliance, result),
          bias: heights.map((height) => -height),
          local,
          hold: "gap" in control ? { offset: control.gap + level } : { mean: control.pressure },
          measure: (fault, peak) => fault * this.#hardest / peak,
        },
        pressure,
        limits,
      );
      return { ...rest, pressure, gap: y };
    }
    if (control.gap === 0) {
      // The least load that closes every gap.
      const pressure = fft.filter(heights, this.#stiffness), [least] = extremes(pressure);
      return {
        pressure: pressure.map((value) => value - least),
        gap: new Float64Array(heights.length),
        offset: level,
        ...exact,
      };
    }
    const gap = guess?.gap.slice() ?? new Float64Array(heights.length);
    const { y, ...rest } = projectedGradients(
      {
        apply: (x, result) => fft.filter(x, this.#stiffness, result),
        bias: fft.filter(heights, this.#stiffness),
        hold: { mean: control.gap },
        measure: (fault, _, peak) => fault / peak,
      },
      gap,
      limits,
    );
    return { ...rest, pressure: y, gap, offset: control.gap + level };
  }
}
