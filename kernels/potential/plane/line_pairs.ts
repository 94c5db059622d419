/** Galerkin integrals over pairs of quadratic lines. */
import { gaussRule } from "../../base/gauss.ts";
import { type Line, LineRule, lineShape } from "../../base/plane/mod.ts";
import type { Green } from "./green.ts";

/** A quadrature point: x, y, the normal, the shape functions times length, and their slopes along it times length. */
const POINT = 10;
/**
 * Offsets in a block, of 3 x 3 integrals against the test and the trial function: of G, of dG/dn at the trial point, of
 * dG/dn at the test point, and Maue's form of the hypersingular operator. Imaginary parts follow at IMAGINARY.
 */
export const SINGLE = 0, DOUBLE = 9, ADJOINT = 18, HYPERSINGULAR = 27, IMAGINARY = 36;
/** Lines are far apart if each is this many of its half-lengths from the other. */
const FAR = 2.5;
/** Half the logarithm of one over the error that is aimed at. */
const DIGITS = 9.5;
/** The test line is halved towards the trial line's ends down to this share. There the integrand goes as r log r. */
const SHORTEST = 1 / 32;

export class LinePairs {
  readonly block = new Float64Array(2 * IMAGINARY);
  #rule = new LineRule();
  #values = new Float64Array(4);
  #shape = new Float64Array(3);
  #slopes = new Float64Array(3);
  #sums = new Float64Array(30);
  #test = new Float64Array(POINT);
  #trial = new Float64Array(0);
  /** For each line: its middle, and its Gauss points by their number. */
  #middles: number[][];
  #points: Float64Array[][];

  constructor(private lines: Line[], private green: Green, private wavenumber: number) {
    this.#rule.extraPoints = Math.round(wavenumber * lines.reduce((most, { length }) => Math.max(most, length), 0));
    this.#middles = lines.map((line) => [line.at(0.5).x, line.y]), this.#points = lines.map(() => []);
  }

  /** Fills `block`. */
  integrate(test: number, trial: number): void {
    const a = this.lines[test].length / 2,
      b = this.lines[trial].length / 2,
      from = this.#middles[test],
      to = this.#middles[trial];
    const apart = Math.sqrt((from[0] - to[0]) ** 2 + (from[1] - to[1]) ** 2), { block } = this;
    if (apart - b < FAR * a || apart - a < FAR * b) {
      // Each double layer takes the accurate inner rule on its own line.
      this.#near(trial, test);
      const adjoint = block.slice();
      if (test !== trial) this.#near(test, trial);
      for (const part of [0, IMAGINARY]) {
        for (let k = 0; k < 9; k++) block[part + ADJOINT + k] = adjoint[part + DOUBLE + 3 * (k % 3) + (k / 3 | 0)];
      }
      return;
    }
    const outer = this.#gauss(test, (apart - b) / a), inner = this.#gauss(trial, (apart - a) / b);
    block.fill(0);
    for (let p = 0; p < outer.length; p += POINT) this.#add(outer, p, inner, inner.length);
  }

  #gauss(index: number, ratio: number): Float64Array {
    const count = Math.max(3, Math.ceil(0.5 + DIGITS / Math.log(1.9 * ratio))) + this.#rule.extraPoints;
    if (this.#points[index][count]) return this.#points[index][count];
    const { points, weights } = gaussRule(count), out = new Float64Array(POINT * count);
    points.forEach((u, k) => this.#write(this.lines[index], u, weights[k], out, POINT * k));
    return this.#points[index][count] = out;
  }

  #write(line: Line, u: number, weight: number, out: Float64Array, at: number): void {
    const { x, y, nx, ny, jacobian } = line.at(u);
    lineShape(true, u, this.#shape, this.#slopes);
    out[at] = x, out[at + 1] = y, out[at + 2] = nx, out[at + 3] = ny;
    for (let a = 0; a < 3; a++) {
      out[at + 4 + a] = weight * jacobian * this.#shape[a], out[at + 7 + a] = weight * this.#slopes[a];
    }
  }

  #near(test: number, trial: number): void {
    const line = this.lines[test], other = this.lines[trial], rule = this.#rule, point = this.#test;
    const ends = [0, 1].map((u) => [other.at(u).x, other.y]), { points, weights } = gaussRule(5 + rule.extraPoints);
    const cover = (low: number, width: number): void => {
      const { x, y } = line.at(low + width / 2);
      if (width > SHORTEST && ends.some((end) => Math.hypot(end[0] - x, end[1] - y) < width * line.length)) {
        return cover(low, width / 2), cover(low + width / 2, width / 2);
      }
      for (let k = 0; k < points.length; k++) {
        const u = low + width * points[k];
        this.#write(line, u, width * weights[k], point, 0);
        if (test === trial) rule.on(line, u);
        else rule.near(other, point[0], point[1]);
        if (this.#trial.length < POINT * rule.count) this.#trial = new Float64Array(2 * POINT * rule.count);
        for (let q = 0; q < rule.count; q++) {
          this.#write(other, rule.u[q], rule.weights[q], this.#trial, POINT * q);
          this.#trial[POINT * q] = rule.dx[q], this.#trial[POINT * q + 1] = rule.dy[q];
        }
        point[0] = point[1] = 0;
        this.#add(point, 0, this.#trial, POINT * rule.count);
      }
    };
    this.block.fill(0);
    cover(0, 1);
  }

  /** Adds one test point against all trial points. Maue's form is G (v' w' - k^2 n . m v w). */
  #add(test: Float64Array, p: number, trial: Float64Array, end: number): void {
    const { block, wavenumber } = this, values = this.#values, sums = this.#sums, parts = wavenumber > 0 ? 2 : 1;
    const x = test[p], y = test[p + 1], nx = test[p + 2], ny = test[p + 3];
    for (let k = 0; k < 15 * parts; k++) sums[k] = 0;
    for (let q = 0; q < end; q += POINT) {
      const dx = trial[q] - x, dy = trial[q + 1] - y, r = Math.sqrt(dx * dx + dy * dy);
      const atTrial = (dx * trial[q + 2] + dy * trial[q + 3]) / r, atTest = -(dx * nx + dy * ny) / r;
      const facing = wavenumber * wavenumber * (nx * trial[q + 2] + ny * trial[q + 3]);
      this.green(r, values);
      for (let part = 0; part < parts; part++) {
        const g = values[part], slope = values[2 + part];
        for (let b = 0, at = 15 * part; b < 3; b++, at += 5) {
          const single = g * trial[q + 4 + b], layer = slope * trial[q + 4 + b];
          sums[at] += single, sums[at + 1] += layer * atTrial, sums[at + 2] += layer * atTest;
          sums[at + 3] += g * trial[q + 7 + b], sums[at + 4] += single * facing;
        }
      }
    }
    for (let part = 0; part < parts; part++) {
      for (let a = 0; a < 3; a++) {
        const value = test[p + 4 + a], slope = test[p + 7 + a];
        for (let b = 0, at = 15 * part, to = IMAGINARY * part + 3 * a; b < 3; b++, at += 5, to++) {
          block[to + SINGLE] += value * sums[at], block[to + DOUBLE] += value * sums[at + 1];
          block[to + ADJOINT] += value * sums[at + 2];
          block[to + HYPERSINGULAR] += slope * sums[at + 3] - value * sums[at + 4];
        }
      }
    }
  }
}
