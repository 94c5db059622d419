import type { Precision } from "./arrays.ts";
import type { Shape } from "./elements.ts";

/** Every numerical setting, derived from the one tolerance that users give. */
export interface Accuracy {
  /** The relative residual at which the iteration stops. */
  residual: number;
  /** The relative error allowed in the operator. */
  operator: number;
  precision: Precision;
  /** The highest degree of a multipole expansion. */
  order: number;
}

export const DEFAULT_TOLERANCE = 1e-4;
/** As in simd/assembly/expansion.ts. */
const MAX_ORDER = 30;

/** Single precision leaves about this much noise in a product, once the regularised terms have cancelled. */
const SINGLE_PRECISION_LIMIT = 0.9e-5;
/** Tighter than this, rounding in the quadrature near crack fronts outweighs any gain. */
const TIGHTEST_OPERATOR = 1e-10;

/**
 * `amplification` is how much the problem magnifies an error in the operator, and `imbalance` how much it magnifies
 * a residual. Both are 1 for a compact body of similar materials.
 */
export function accuracyFor(tolerance: number, amplification = 1, imbalance = 1): Accuracy {
  const operator = Math.max(TIGHTEST_OPERATOR, tolerance / amplification), residual = tolerance / imbalance;
  return {
    residual,
    operator,
    precision: Math.min(operator, residual) < SINGLE_PRECISION_LIMIT ? "f64" : "f32",
    // Fitted to the measured error of products, with the tree's separation ratio.
    order: Math.max(4, Math.min(MAX_ORDER, Math.round(2.7 * -Math.log10(operator) + 0.9))),
  };
}

/** How an element is integrated from afar. */
export interface FarRule {
  /** The degree of its quadrature rule. */
  degree: number;
  /** The rule holds for points beyond this many element radii from the element's centre. */
  reach: number;
}

/**
 * A Gauss rule of degree d errs by about rho^-(d + 1), where rho = z + sqrt(z^2 - 1) at z half-widths from the middle.
 * The degree is the least that keeps the reach below about one and a half element diameters.
 */
export function farRule({ quadratic, corners }: Pick<Shape, "quadratic" | "corners">, tolerance: number): FarRule {
  const degrees = corners === 3 ? [2, 4, 5, 8, 10, 12] : [3, 5, 7, 9, 11, 13];
  for (let k = quadratic ? 1 : 0;; k++) {
    const rho = (1 / tolerance) ** (1 / (degrees[k] + 1)), reach = 0.75 * (rho + 1 / rho) / 2;
    if (reach <= 4 || k === degrees.length - 1) return { degree: degrees[k], reach: Math.max(reach, 1.6) };
  }
}
