import type { Vector } from "../vector.ts";

/**
 * The two kernels of a representation: quantity(x) = integral of (single . flux - double . value) over the boundary.
 * In elasticity the value is displacement and the flux is traction.
 */
export interface Kernel {
  /** The components of the quantity, and those of the value and of the flux. */
  rows: number;
  columns: number;
  /** How many times more points than Kelvin's the kernel needs over an angle. */
  sharpness?: number;
  /**
   * Writes rows x columns entries, row by row, for r = y - x and the normal n at y. `m` is the normal at x, which only
   * a traction kernel reads. `single` is absent where the flux is known to be zero.
   */
  evaluate(r: Vector, n: Vector, m: Vector, single: Float64Array | undefined, double: Float64Array): void;
}

/** A static Green's function: a constant value, with no flux, solves its equation. */
export interface GreenFunction {
  value: Kernel;
  /** The flux through the normal at the source. Only cracks need it. */
  flux?: Kernel;
}

export interface ElasticGreenFunction extends GreenFunction {
  flux: Kernel;
  /** Rows xx, yy, zz, yz, xz, xy. */
  stress: Kernel;
}

/** Steady conduction. The flux is conductivity times the outward normal derivative. */
export function laplace(conductivity = 1): GreenFunction & { gradient: Kernel } {
  const kernel = (rows: number): Kernel => ({
    rows,
    columns: 1,
    evaluate(r, n, _, single, double): void {
      const square = r[0] * r[0] + r[1] * r[1] + r[2] * r[2], factor = 1 / (4 * Math.PI * square * Math.sqrt(square));
      const height = r[0] * n[0] + r[1] * n[1] + r[2] * n[2];
      for (let i = 0; i < rows; i++) {
        if (single) single[i] = factor * (rows === 1 ? square : r[i]) / conductivity;
        double[i] = factor * (rows === 1 ? -height : n[i] - 3 * height * r[i] / square);
      }
    },
  });
  return { value: kernel(1), gradient: kernel(3) };
}
