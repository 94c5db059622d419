import { I32, type Precision, type Reals, roundUp, U8 } from "../arrays.ts";
import { type Routine, simd } from "../simd/mod.ts";
import {
  childToParent,
  derivativeMatrix,
  multipoleToLocal,
  recurrence,
  type SparseRows,
  swapMatrix,
  transposed,
} from "./harmonics.ts";
import { convergenceRatio, SEPARATION } from "./plan.ts";

/** Laplace potentials that travel together. The last is the moment (y - centre) . g of the three before it, g. */
export const CHANNELS = 16;

/** Powers of radius / distance scale a shift, and would overflow for centres closer than this many radii. */
const CONCENTRIC = 0.05;

const tables = new Map<number, SparseRows[]>();

function tablesFor(order: number): SparseRows[] {
  if (!tables.has(order)) {
    const up = childToParent(order), slopes = [0, 1, 2].map((axis) => derivativeMatrix(order, axis));
    tables.set(order, [
      swapMatrix(order),
      multipoleToLocal(order),
      up,
      transposed(up),
      ...slopes,
      ...slopes.map(transposed),
    ]);
  }
  return tables.get(order)!;
}

/** Copies a matrix to scratch memory in the layout of `applyRows`, and returns its two addresses. */
function loadRows(rows: SparseRows, precision: Precision): Int32Array {
  const starts = simd.array(I32, rows.length + 1);
  rows.forEach((row, i) => starts[i + 1] = starts[i] + row.length);
  const entries = simd.array(U8, 16 * starts[rows.length]), view = new DataView(entries.buffer, entries.byteOffset);
  let at = 0;
  for (const row of rows) {
    for (const [column, value] of row) {
      view.setInt32(at, column, true);
      if (precision === "f32") view.setFloat32(at + 8, value, true);
      else view.setFloat64(at + 8, value, true);
      at += 16;
    }
  }
  return simd.array(I32, [starts.byteOffset, entries.byteOffset]);
}

/**
 * Forms, moves and evaluates expansions held in scratch memory. Each is scaled by the radius of its cell, given as an
 * index into an array of balls. It lasts as long as the enclosing `withScratch`.
 */
export class Expansions {
  /** Scalars in one expansion. */
  readonly size: number;
  #routines: Record<"gemm" | "applyRows" | "translate" | "harmonics", Routine>;
  #rows: number;
  #matrices: Int32Array[];
  #recurrence: Reals;
  #points: Reals;
  #basis: Reals;
  #work: Reals[];
  #count = 0;
  #radius = 1;

  constructor(private precision: Precision, private order: number, mostPoints: number) {
    this.#routines = simd.routines(precision);
    this.#rows = (order + 1) ** 2;
    this.size = CHANNELS * roundUp(this.#rows, 4);
    this.#matrices = tablesFor(order).map((rows) => loadRows(rows, precision));
    this.#recurrence = simd.reals(precision, recurrence(order));
    this.#points = simd.reals(precision, 3 * roundUp(mostPoints, 4));
    this.#basis = simd.reals(precision, roundUp(this.#rows, 4) * roundUp(mostPoints, 4));
    this.#work = [this.create(), this.create()];
  }

  create(): Reals {
    return simd.reals(this.precision, this.size);
  }

  /** Selects the points of a leaf, for the calls below. Their values have one row of CHANNELS each, padded to 4 rows. */
  setPoints(places: Reals, first: number, count: number, radius: number): void {
    const padded = this.#count = roundUp(count, 4), points = this.#points;
    this.#radius = radius;
    for (let p = 0; p < padded; p++) {
      for (let k = 0; k < 3; k++) points[k * padded + p] = p < count ? places[6 * (first + p) + k] / radius : 0;
    }
    this.#routines.harmonics(
      this.order,
      padded,
      points.byteOffset,
      this.#recurrence.byteOffset,
      this.#basis.byteOffset,
    );
  }

  /** Adds charges to a multipole expansion or, with an axis, dipoles along it. Padding rows must be zero. */
  addSources(values: Reals, multipole: Reals, axis?: number): void {
    const [moments, raised] = this.#work,
      count = this.#count,
      target = axis === undefined ? multipole : moments.fill(0);
    const scale = axis === undefined ? 1 : 1 / this.#radius, rows = this.size / CHANNELS;
    this.#routines.gemm(
      rows,
      CHANNELS,
      count,
      scale,
      this.#basis.byteOffset,
      count,
      1,
      values.byteOffset,
      CHANNELS,
      target.byteOffset,
      CHANNELS,
    );
    if (axis === undefined) return;
    this.#apply(4 + axis, moments, raised);
    for (let k = 0; k < CHANNELS * this.#rows; k++) multipole[k] += raised[k];
  }

  /** Writes the values of a local expansion at the points, differentiated along each of the given axes. */
  evaluate(local: Reals, values: Reals, ...axes: number[]): void {
    axes.forEach((axis, k) => {
      this.#apply(7 + axis, local, this.#work[k]);
      local = this.#work[k];
    });
    const count = this.#count, scale = this.#radius ** -axes.length, rows = (this.order + 1 - axes.length) ** 2;
    values.fill(0, 0, CHANNELS * count);
    this.#routines.gemm(
      count,
      CHANNELS,
      rows,
      scale,
      this.#basis.byteOffset,
      1,
      count,
      local.byteOffset,
      CHANNELS,
      values.byteOffset,
      CHANNELS,
    );
  }

  #apply(matrix: number, input: Reals, out: Reals): void {
    const [starts, entries] = this.#matrices[matrix];
    this.#routines.applyRows(starts, entries, this.#rows, this.#rows, input.byteOffset, out.byteOffset);
  }

  /** Adds a child's multipole expansion to its parent's, or a parent's local expansion to its child's. */
  shift(direction: "up" | "down", balls: Float64Array, child: number, parent: number, input: Reals, out: Reals): void {
    const c = 4 * child, p = 4 * parent, up = direction === "up";
    const x = balls[c] - balls[p], y = balls[c + 1] - balls[p + 1], z = balls[c + 2] - balls[p + 2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    if (distance < CONCENTRIC * balls[c + 3]) {
      // Shifts are exact, so two of them through a point aside make the same one.
      const route = Float64Array.of(
        ...balls.subarray(c, c + 4),
        ...balls.subarray(c, c + 4),
        ...balls.subarray(p, p + 4),
      );
      const between = this.#work[0].fill(0), [first, second] = up ? [0, 1] : [1, 0];
      route[4] += balls[c + 3] / 4;
      this.shift(direction, route, first, first + 1, input, between);
      return this.shift(direction, route, second, second + 1, between, out);
    }
    const toChild = balls[c + 3] / distance, toParent = distance / balls[p + 3];
    this.#routines.translate(
      this.order,
      this.#matrices[0].byteOffset,
      this.#matrices[up ? 2 : 3].byteOffset,
      x,
      y,
      z,
      up ? toChild : toParent,
      up ? toParent : toChild,
      1,
      up ? 1 : -1,
      input.byteOffset,
      out.byteOffset,
    );
  }

  /** Adds the multipole expansion at an address to a local one, with as few degrees as their distance allows. */
  transfer(
    sourceBalls: Float64Array,
    source: number,
    targetBalls: Float64Array,
    target: number,
    multipole: number,
    local: Reals,
  ): void {
    const s = 4 * source, t = 4 * target, a = sourceBalls[s + 3], b = targetBalls[t + 3];
    const x = targetBalls[t] - sourceBalls[s],
      y = targetBalls[t + 1] - sourceBalls[s + 1],
      z = targetBalls[t + 2] - sourceBalls[s + 2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    // Three degrees go to the derivatives that elasticity takes of the potentials, whatever the distance.
    const order = 3 +
      Math.ceil((this.order - 3) * Math.log(SEPARATION) / Math.log(convergenceRatio(distance, a, b)) - 0.2);
    this.#routines.translate(
      Math.min(this.order, order),
      this.#matrices[0].byteOffset,
      this.#matrices[1].byteOffset,
      x,
      y,
      z,
      a / distance,
      b / distance,
      1 / distance,
      -1,
      multipole,
      local.byteOffset,
    );
  }
}
