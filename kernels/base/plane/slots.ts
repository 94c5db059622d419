/** The unknowns of collocation. Displacement and traction have values at the Gauss points of each element. */
import { gaussRule } from "../gauss.ts";
import { type Line, type LineModel, linesOf } from "./line.ts";

/** A Gauss point of an element. `weight` is its share of the length, times the radius in an axisymmetric section. */
export interface Slot {
  element: number;
  u: number;
  x: number;
  y: number;
  nx: number;
  ny: number;
  weight: number;
}

/** A sum of slots, each with a factor. */
export type Blend = [slot: number, factor: number][];

/** Writes the value at u of the Lagrange polynomial of each knot. */
export function lagrangeAt(knots: ArrayLike<number>, u: number, out: Float64Array): void {
  for (let a = 0; a < knots.length; a++) {
    let top = 1, bottom = 1;
    for (let b = 0; b < knots.length; b++) if (b !== a) top *= u - knots[b], bottom *= knots[a] - knots[b];
    out[a] = top / bottom;
  }
}

export class Slots {
  readonly lines: Line[];
  readonly list: Slot[] = [];
  /** The first slot of each element, and the number of slots. A linear element has two, a quadratic one three. */
  readonly starts: Int32Array;
  /** For each crack element, how far the tips behind and ahead of it are, in its own lengths; -1 without such a tip. */
  #tipDistances: Float64Array;
  #ends: Blend[][];
  #knots = [0, 0, 2, 3].map((count) => [...gaussRule(count).points, 0, 1]);

  /** `held` marks the prescribed components of each element, as PlaneConditions does. */
  constructor(readonly model: LineModel, readonly held: Uint8Array) {
    this.lines = linesOf(model), this.starts = new Int32Array(this.lines.length + 1);
    this.lines.forEach((line, element) => {
      const { points, weights } = gaussRule(line.quadratic ? 3 : 2);
      points.forEach((u, k) => {
        const { x, y, nx, ny, jacobian } = line.at(u);
        this.list.push({ element, u, x, y, nx, ny, weight: weights[k] * jacobian * (model.axisymmetric ? x : 1) });
      });
      this.starts[element + 1] = this.list.length;
    });
    this.#tipDistances = new Float64Array(2 * this.lines.length).fill(-1);
    for (const { firstElement, endElement, tips } of model.cracks) {
      for (const end of [0, 1]) {
        for (let k = 0, distance = 0; k < endElement - firstElement && tips[end]; k++) {
          const e = end ? endElement - 1 - k : firstElement + k, { length } = this.lines[e];
          this.#tipDistances[2 * e + end] = distance / length, distance += length;
        }
      }
    }
    const users = Map.groupBy(this.#tipDistances.keys(), (k) => model.nodes[3 * (k >> 1) + (k & 1)]);
    this.#ends = Array.from({ length: 2 * model.boundaryCount }, (_, k) => {
      const meeting = users.get(model.nodes[3 * (k >> 1) + (k & 1)])!;
      return [0, 1].map((i) => this.#join(meeting.some((j) => j >= 2 * model.boundaryCount) ? [k] : meeting, i));
    });
  }

  /** Weights of length^-3 cancel the leading errors of two quadratic elements, which have opposite signs. */
  #join(meeting: number[], component: number): Blend {
    const held = meeting.filter((k) => this.held[k >> 1] >> component & 1), used = held.length > 0 ? held : meeting;
    const weights = used.map((k) => this.lines[k >> 1].length ** -3), total = weights.reduce((a, b) => a + b);
    return used.flatMap((k, j) =>
      this.blend(k >> 1, k & 1).map(([slot, factor]): Blend[0] => [slot, factor * weights[j] / total])
    );
  }

  countOn(element: number): number {
    return this.starts[element + 1] - this.starts[element];
  }

  /** The end of an element, 0 or 1, that is a crack tip; or -1. */
  tipEnd(element: number): number {
    return this.#tipDistances[2 * element] === 0 ? 0 : this.#tipDistances[2 * element + 1] === 0 ? 1 : -1;
  }

  /** The factor that makes an opening grow as the square root of the distance from each tip. */
  #root(element: number, u: number): number {
    const behind = this.#tipDistances[2 * element], ahead = this.#tipDistances[2 * element + 1];
    return Math.sqrt((behind < 0 ? 1 : behind + u) * (ahead < 0 ? 1 : ahead + 1 - u));
  }

  /** Writes the shape function of each slot of an element. On a crack these are the functions of the opening. */
  shape(element: number, u: number, out: Float64Array): void {
    const { points } = gaussRule(this.countOn(element));
    lagrangeAt(points, u, out);
    if (element < this.model.boundaryCount) return;
    for (let a = 0; a < points.length; a++) out[a] *= this.#root(element, u) / this.#root(element, points[a]);
  }

  /** The same, as a blend. */
  blend(element: number, u: number): Blend {
    const values = new Float64Array(this.countOn(element));
    this.shape(element, u, values);
    return Array.from(values, (value, a) => [this.starts[element] + a, value]);
  }

  /**
   * Slots leave small jumps in displacement between elements, which would spoil stresses near the boundary. Results use
   * the polynomial through an element's slots and the values at its two nodes, with the functions that this writes.
   */
  smoothShape(element: number, u: number, out: Float64Array): void {
    lagrangeAt(this.#knots[this.countOn(element)], u, out);
  }

  /** One component of the displacement at the start (0) or the end (1) of a boundary element. */
  atEnd(element: number, end: number, component: number): Blend {
    return this.#ends[2 * element + end][component];
  }

  /** One component of the continuous displacement at a point of a boundary element. */
  smoothBlend(element: number, u: number, component: number): Blend {
    const count = this.countOn(element), values = new Float64Array(count + 2);
    this.smoothShape(element, u, values);
    return [...values].flatMap((value, a): Blend =>
      a < count
        ? [[this.starts[element] + a, value]]
        : this.atEnd(element, a - count, component).map(([slot, factor]) => [slot, factor * value])
    );
  }
}
