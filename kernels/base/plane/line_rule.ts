/** Quadrature on a line element for kernels that are singular at a point near it or on it. It suits any kernel. */
import { gaussRule } from "../gauss.ts";
import type { Line } from "./line.ts";

/** An interval is halved while the point is within this many half-lengths of its middle. */
const NEAREST = 2.5;
/** Half the logarithm of one over the error that is aimed at, 1e-8. */
const DIGITS = 9.2;
const SHORTEST = 1e-12;
/** A finite part takes the coefficient of 1 / t^2 from the integrand at this t. */
const LIMIT = 1e-10;

/**
 * The integral of f over u in [0, 1] is the sum of weights[k] f(u[k]); the Jacobian is not included. dx and dy lead
 * from the singular point to point k, and keep their digits however near the two are.
 */
export class LineRule {
  count = 0;
  readonly u: number[] = [];
  readonly weights: number[] = [];
  readonly dx: number[] = [];
  readonly dy: number[] = [];
  /** The end, 0 or 1, at which the integrand goes as a square root, as on an element at a crack tip; else -1. */
  rootEnd = -1;
  /** Gauss points to add on each interval, for kernels that oscillate. */
  extraPoints = 0;
  /** By how much an anisotropic kernel brings its singularity nearer. */
  stretch = 1;
  #line!: Line;
  /** The singular point is the point `#origin` of the element, less (#x, #y). */
  #origin = 0;
  #x = 0;
  #y = 0;

  /** The rule for a point off the element, or at one of its ends with a logarithmic kernel. */
  near(line: Line, x: number, y: number): this {
    this.count = 0, this.#line = line, this.#origin = 0, this.#x = line.startX - x, this.#y = line.startY - y;
    this.#cover(0, 1);
    return this;
  }

  /**
   * The rule for the point u of the element itself. It integrates a logarithm, gives the Cauchy principal value of
   * 1 / t and, with `finitePart`, Hadamard's finite part of 1 / t^2. At an end, only a logarithm has an integral.
   */
  on(line: Line, u: number, finitePart = false): this {
    this.count = 0, this.#line = line, this.#origin = u, this.#x = this.#y = 0;
    const reach = Math.min(u / (this.rootEnd === 0 ? 3 : 1), (1 - u) / (this.rootEnd === 1 ? 3 : 1));
    // Points in pairs cancel the odd part, and t = reach w^power smooths the logarithm. A finite part takes a lower
    // power, as it loses digits near t = 0.
    const power = finitePart ? 2 : 4, { points, weights } = gaussRule(12 + 2 * this.extraPoints);
    let excess = 1 / reach;
    for (let k = 0; k < points.length && reach > 0; k++) {
      const t = reach * points[k] ** power, weight = power * t / points[k] * weights[k];
      this.#add(t, weight), this.#add(-t, weight);
      excess += weight / (t * t);
    }
    if (finitePart) this.#add(LIMIT, -excess * LIMIT ** 2), this.#add(-LIMIT, -excess * LIMIT ** 2);
    if (u > reach) this.#cover(0, u - reach);
    if (1 - u > reach) this.#cover(u + reach, 1);
    return this;
  }

  #add(t: number, weight: number): void {
    const { bx, by, cx, cy } = this.#line, k = this.count++, sum = 2 * this.#origin + t;
    this.u[k] = this.#origin + t, this.weights[k] = weight;
    this.dx[k] = this.#x + t * (bx + sum * cx), this.dy[k] = this.#y + t * (by + sum * cy);
  }

  #cover(low: number, high: number): void {
    const middle = (low + high) / 2, width = high - low, origin = this.#origin;
    this.#add(middle - origin, 0);
    const k = --this.count;
    const ratio = 2 * Math.sqrt(this.dx[k] ** 2 + this.dy[k] ** 2) / (width * this.#line.length * this.stretch);
    if (ratio < NEAREST) {
      if (width > SHORTEST) this.#cover(low, middle), this.#cover(middle, high);
      return;
    }
    const count = Math.max(3, Math.ceil(0.5 + DIGITS / Math.log(1.9 * ratio))) + this.extraPoints;
    const sign = low === 0 && this.rootEnd === 0 ? 1 : high === 1 && this.rootEnd === 1 ? -1 : 0;
    const { points, weights } = gaussRule(sign ? count + 4 : count);
    for (let j = 0; j < points.length; j++) {
      if (sign === 0) this.#add(low + width * points[j] - origin, width * weights[j]);
      else this.#add(this.rootEnd + sign * width * points[j] ** 2 - origin, 2 * width * points[j] * weights[j]);
    }
  }
}
