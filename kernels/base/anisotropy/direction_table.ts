import { F64, shared } from "../arrays.ts";
import { unit, type Vector } from "../vector.ts";

/** The `size` values at each node of a DirectionTable. Each face has `cells` x `cells` cells, and a margin of one. */
export function sampleDirections(
  cells: number,
  size: number,
  exact: (direction: Vector) => ArrayLike<number>,
): Float64Array {
  const side = cells + 3, samples = shared(F64, 3 * side * side * size);
  for (let node = 0; node < 3 * side * side; node++) {
    const face = Math.floor(node / (side * side)), direction: Vector = [1, 1, 1];
    direction[(face + 1) % 3] = 2 * (node % side - 1) / cells - 1;
    direction[(face + 2) % 3] = 2 * (Math.floor(node / side) % side - 1) / cells - 1;
    samples.set(exact(unit(direction)), node * size);
  }
  return samples;
}

/**
 * Functions of direction, interpolated by cubics on three faces of a cube. The other three faces are their opposites,
 * so the caller applies the sign of an odd function.
 */
export class DirectionTable {
  /** The values that `interpolate` writes. */
  readonly values: Float64Array;
  #table: Float64Array;
  #side: number;
  #start = 0;
  #weights = new Float64Array(8);

  constructor(private cells: number, private size: number, samples: Float64Array) {
    this.values = new Float64Array(size), this.#side = cells + 3, this.#table = samples;
  }

  /** Moves to the direction of r, or to its opposite, and returns 1 or -1 to say which. */
  aim(r: Vector): number {
    const x = Math.abs(r[0]), y = Math.abs(r[1]), z = Math.abs(r[2]), face = x >= y && x >= z ? 0 : y >= z ? 1 : 2;
    const i = this.#place(r[(face + 1) % 3] / r[face], 0), j = this.#place(r[(face + 2) % 3] / r[face], 4);
    this.#start = ((face * this.#side + j) * this.#side + i) * this.size;
    return r[face] > 0 ? 1 : -1;
  }

  #place(slope: number, at: number): number {
    const x = (slope + 1) * this.cells / 2, cell = Math.min(this.cells - 1, x | 0), s = x - cell, w = this.#weights;
    w[at] = -s * (s - 1) * (s - 2) / 6, w[at + 1] = (s + 1) * (s - 1) * (s - 2) / 2;
    w[at + 2] = -(s + 1) * s * (s - 2) / 2, w[at + 3] = (s + 1) * s * (s - 1) / 6;
    return cell;
  }

  /** Sets the values from `first` up to `end`, times a factor. */
  interpolate(first: number, end: number, factor: number): void {
    const table = this.#table, w = this.#weights, { size, values } = this, row = this.#side * size;
    const w0 = w[0], w1 = w[1], w2 = w[2], w3 = w[3];
    for (let k = first; k < end; k++) values[k] = 0;
    for (let j = 0; j < 4; j++) {
      const weight = factor * w[4 + j], a = this.#start + j * row, b = a + size, c = b + size, d = c + size;
      for (let k = first; k < end; k++) {
        values[k] += weight * (w0 * table[a + k] + w1 * table[b + k] + w2 * table[c + k] + w3 * table[d + k]);
      }
    }
  }
}
