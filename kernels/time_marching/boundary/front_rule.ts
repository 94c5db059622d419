/**
 * Quadrature over an element for one target at any time. The element is cut into panels along which the distance r
 * only grows. Kernels go as 1 / sqrt(c t - r) behind each wavefront, which s = front - u^2 takes away.
 */
import type { Point } from "../../base/plane/specs.ts";
import { solveSmall } from "../../base/dense/small.ts";
import { gaussRule } from "../../base/gauss.ts";
import { type SourceElement, writePoint } from "./source_element.ts";
import { POINT, type SourcePoints } from "./wave_kernel.ts";

/** Gauss points on a panel that is short beside its distance, and on any other. Each is good to about 1e-7. */
const FAR_ORDER = 4, NEAR_ORDER = 6, FAR_RATIO = 0.2;
/** A front further beyond a panel than this, in panel lengths, needs no mapping. */
const FRONT_REACH = 1;
/** Panels shrink towards a tip down to this length in s, where the square root in the shapes costs 1e-6. */
const TIP_PANEL = 0.02;
/** Ends the subdivision for a target that all but touches the element. */
const LEAST_PANEL = 1e-9;

/** Weights w for the finite part of the integral of f over [-1, 1] as sum w (f(x) + f(-x)), where x^2 f is smooth. */
const FINITE_PART = (() => {
  const points = gaussRule(8).points.subarray(4).map((x) => 2 * x - 1), powers = [-2, 0, 2, 4];
  const matrix = powers.flatMap((power) => Array.from(points, (x) => x ** power));
  return { points, weights: solveSmall(4, matrix, powers.map((power) => 1 / (power + 1))) };
})();

/** The same for f with a pole and a logarithm: the pairs cancel the pole, and x = u^4 smooths the logarithm. */
const LOGARITHMIC = (() => {
  const { points, weights } = gaussRule(10);
  return { points: points.map((u) => u ** 4), weights: weights.map((w, k) => 4 * w * points[k] ** 3) };
})();

interface Panel {
  /** s and r^2 at the end near the target and at the far end, and r^2 half way. */
  near: number;
  far: number;
  nearSquare: number;
  middleSquare: number;
  farSquare: number;
  /** Its points in the rule without fronts. */
  first: number;
  end: number;
}

export class FrontRule {
  /** The rule that `at` last made. */
  points: SourcePoints = new Float64Array(256 * POINT);
  /** The rule for times when both fronts have left the element far behind. */
  plain: SourcePoints = new Float64Array(64 * POINT);
  plainCount = 0;
  /** The least and the greatest distance from the target. */
  nearest = 0;
  farthest = 0;
  #element!: SourceElement;
  #x = 0;
  #y = 0;
  #panels: Panel[] = [];
  #centralCount = 0;
  #count = 0;

  /** `own` is the s of a target that lies on the element; `hypersingular` asks for a finite part there. */
  begin(element: SourceElement, [x, y]: Point, own: number | undefined, hypersingular: boolean): void {
    this.#element = element, this.#x = x, this.#y = y;
    this.#panels.length =
      this.plainCount =
      this.#centralCount =
      this.farthest =
        0;
    this.nearest = own === undefined ? Infinity : 0;
    if (own === undefined) return this.#divide(-1, 1);
    // The central piece stays well inside the element, and inside the shear front at half a step, the earliest time.
    const reach = Math.min(1 - Math.abs(own), 0.5 / Math.hypot(...element.half)) / 4;
    const { points, weights } = hypersingular ? FINITE_PART : LOGARITHMIC;
    points.forEach((u, k) => [-1, 1].forEach((side) => this.#addPlain(own + side * reach * u, reach * weights[k])));
    this.#centralCount = this.plainCount;
    this.#divide(-1, own - reach), this.#divide(own + reach, 1);
  }

  /** Fills `points` for shear and pressure fronts at the given distances, and returns their count. */
  at(shear: number, pressure: number): number {
    this.#count = 0;
    this.#copy(0, this.#centralCount);
    for (const panel of this.#panels) {
      if (pressure * pressure <= panel.nearSquare) continue;
      const inner = this.#frontOn(panel, shear * shear);
      if (inner > 1 + FRONT_REACH) this.#copy(panel.first, panel.end);
      else if (inner > 0) this.#addMapped(panel, 0, inner);
      if (inner >= 1) continue;
      const outer = this.#frontOn(panel, pressure * pressure);
      if (inner === 0 && outer > 1 + FRONT_REACH) this.#copy(panel.first, panel.end);
      else this.#addMapped(panel, inner, Math.min(outer, 100));
    }
    return this.#count;
  }

  #square(s: number): number {
    const { middle, half, bend } = this.#element;
    const x = middle[0] + s * (half[0] + s * bend[0]) - this.#x, y = middle[1] + s * (half[1] + s * bend[1]) - this.#y;
    return x * x + y * y;
  }

  /** d(r^2)/ds */
  #growth(s: number): number {
    const { middle, half, bend } = this.#element;
    return 2 * (middle[0] + s * (half[0] + s * bend[0]) - this.#x) * (half[0] + 2 * s * bend[0]) +
      2 * (middle[1] + s * (half[1] + s * bend[1]) - this.#y) * (half[1] + 2 * s * bend[1]);
  }

  #divide(from: number, to: number): void {
    const middle = (from + to) / 2, length = (to - from) * Math.hypot(...this.#element.half);
    const ratio = length / Math.sqrt(Math.min(this.#square(from), this.#square(middle), this.#square(to)));
    const tipGap = Math.min(...this.#element.tips.map((tip) => Math.max(from - tip, tip - to)));
    if ((ratio > 1 && to - from > LEAST_PANEL) || (to - from > 2 * tipGap && to - from > TIP_PANEL)) {
      return this.#divide(from, middle), this.#divide(middle, to);
    }
    const order = ratio < FAR_RATIO && tipGap === Infinity ? FAR_ORDER : NEAR_ORDER, rising = this.#growth(from) > 0;
    let low = from, high = to;
    for (let step = 0; step < 50 && rising !== this.#growth(to) > 0; step++) {
      if (this.#growth((low + high) / 2) > 0 === rising) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    const turns = Math.min(low - from, to - low) > LEAST_PANEL;
    if (turns) this.#addPanel(from, low, order);
    this.#addPanel(turns ? low : from, to, order);
  }

  #addPanel(from: number, to: number, order: number): void {
    const [near, far] = this.#square(from) < this.#square(to) ? [from, to] : [to, from], first = this.plainCount;
    const { points, weights } = gaussRule(order), nearSquare = this.#square(near), farSquare = this.#square(far);
    for (let k = 0; k < order; k++) this.#addPlain(from + (to - from) * points[k], (to - from) * weights[k]);
    const middleSquare = this.#square((from + to) / 2);
    this.#panels.push({ near, far, nearSquare, middleSquare, farSquare, first, end: this.plainCount });
    this.nearest = Math.min(this.nearest, Math.sqrt(nearSquare));
    this.farthest = Math.max(this.farthest, Math.sqrt(farSquare));
  }

  #addPlain(s: number, weight: number): void {
    if ((this.plainCount + 1) * POINT > this.plain.length) {
      this.plain = new Float64Array((this.plain.buffer as ArrayBuffer).transfer(2 * this.plain.byteLength));
      this.points = new Float64Array(4 * this.plain.length);
    }
    writePoint(this.#element, this.#x, this.#y, s, weight, this.plain, this.plainCount++);
  }

  #copy(first: number, end: number): void {
    const { points, plain } = this;
    for (let k = first * POINT, to = this.#count * POINT; k < end * POINT; k++) points[to++] = plain[k];
    this.#count += end - first;
  }

  /** Where r^2 reaches a value, from 0 at the panel's near end to 1 at its far end. Beyond, it is extrapolated. */
  #frontOn({ near, far, nearSquare, middleSquare, farSquare }: Panel, square: number): number {
    if (square <= nearSquare) return 0;
    const c = 2 * (nearSquare + farSquare) - 4 * middleSquare, b = farSquare - nearSquare - c;
    const rise = square - nearSquare, discriminant = b * b + 4 * c * rise;
    let front = discriminant > 0 ? 2 * rise / (b + Math.sqrt(discriminant)) : Infinity;
    if (square >= farSquare) return front > 0 ? Math.max(front, 1) : Infinity;
    // That is exact on a straight element. On a curved one, Newton steps within a bracket follow.
    for (let step = 0, low = 0, high = 1; step < 40; step++) {
      if (!(front > low && front < high)) front = (low + high) / 2;
      const s = near + front * (far - near), excess = this.#square(s) - square;
      if (Math.abs(excess) <= 1e-14 * square) break;
      if (excess > 0) high = front;
      else low = front;
      front -= excess / (this.#growth(s) * (far - near));
    }
    return Math.max(0, Math.min(front, 1));
  }

  /** Adds points from `from` to the front or the panel's end, whichever is first. */
  #addMapped({ near, far }: Panel, from: number, front: number): void {
    const { points, weights } = gaussRule(NEAR_ORDER), span = far - near;
    const low = Math.sqrt(Math.max(front - 1, 0)), width = Math.sqrt(Math.max(front - from, 0)) - low;
    for (let k = 0; k < NEAR_ORDER; k++) {
      const u = low + width * points[k], s = near + span * (front - u * u), weight = 2 * u * width * weights[k];
      writePoint(this.#element, this.#x, this.#y, s, Math.abs(span) * weight, this.points, this.#count++);
    }
  }
}
