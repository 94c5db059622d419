/** Multifrontal LU factors of an unsymmetric sparse matrix. Rows are exchanged within each front only. */
import { addScaled, listAt } from "../arrays.ts";
import { gemmFor, hasNativeBlas } from "../dense/blas.ts";
import { factorLu, type Lu, multiply, multiplyVector, solveLu } from "../dense/general.ts";
import type { Front } from "./dissection.ts";
import type { SparseMatrix } from "./matrix.ts";

/** From this many entries of the matrix on, a native BLAS repays the time to load it. */
const NATIVE_ENTRIES = 2e5;

/** A front [A B; C D] as the factors of A, `upper` = A^-1 B and `lower` = C, with the unknowns of A and of D. */
interface FrontFactors {
  pivots: Int32Array;
  border: Int32Array;
  lu: Lu;
  upper: Float64Array;
  lower: Float64Array;
}

export interface SparseLu {
  fronts: FrontFactors[];
  /** The sign of the determinant; 0 if a pivot vanished. */
  sign: number;
}

function unknownsOf(nodes: Int32Array, offsets: Int32Array): Int32Array {
  const unknowns: number[] = [];
  for (const node of nodes) for (let k = offsets[node]; k < offsets[node + 1]; k++) unknowns.push(k);
  return Int32Array.from(unknowns);
}

/** `order` comes from `dissect` on the matrix's graph, and serves every matrix with that graph. */
export function factorSparse(matrix: SparseMatrix, order: Front[]): SparseLu {
  const { graph, offsets, values } = matrix, local = new Int32Array(matrix.size).fill(-1);
  const remainders: { unknowns: Int32Array; values: Float64Array }[] = [], factors: SparseLu = { fronts: [], sign: 1 };
  // The system's BLAS takes arrays of any shape where they lie, which also saves the copies.
  const native = values.length > NATIVE_ENTRIES && hasNativeBlas() ? gemmFor("f64", true) : undefined;
  for (const front of order) {
    const pivots = unknownsOf(front.pivots, offsets), border = unknownsOf(front.border, offsets);
    const p = pivots.length, m = border.length;
    const [a, b, c, d] = [p * p, p * m, m * p, m * m].map((length) => new Float64Array(length));
    pivots.forEach((unknown, k) => local[unknown] = k), border.forEach((unknown, k) => local[unknown] = p + k);
    for (const node of [...front.pivots, ...front.border]) {
      const neighbours = listAt(graph, node);
      for (let row = offsets[node], at = matrix.rowStarts[node]; row < offsets[node + 1]; row++) {
        const i = local[row];
        for (let k = 0; k < neighbours.length; k++) {
          for (let column = offsets[neighbours[k]]; column < offsets[neighbours[k] + 1]; column++, at++) {
            const j = local[column];
            if (j < 0) continue;
            if (i < p) j < p ? a[i * p + j] = values[at] : b[i * m + j - p] = values[at];
            else if (j < p) c[(i - p) * p + j] = values[at];
          }
        }
      }
    }
    for (const child of remainders.splice(remainders.length - front.children)) {
      const places = child.unknowns.map((unknown) => local[unknown]), n = places.length, source = child.values;
      for (let r = 0; r < n; r++) {
        const top = places[r] < p, i = top ? places[r] : places[r] - p, left = top ? a : c, right = top ? b : d;
        for (let s = 0, from = r * n, leftRow = i * p, rightRow = i * m - p; s < n; s++) {
          const j = places[s];
          if (j < p) left[leftRow + j] += source[from + s];
          else right[rightRow + j] += source[from + s];
        }
      }
    }
    for (const list of [pivots, border]) for (const unknown of list) local[unknown] = -1;
    remainders.push({ unknowns: border, values: d });
    if (p === 0) continue;
    const lu = factorLu(p, a), upper = m > 0 ? solveLu(lu, b) : b;
    if (m > 0 && native) native(m, m, p, -1, c, p, upper, m, d, m);
    else if (m > 0) addScaled(d, -1, multiply(m, p, m, c, upper));
    factors.fronts.push({ pivots, border, lu, upper, lower: c });
    factors.sign *= lu.sign;
  }
  return factors;
}

export function solveSparse({ fronts }: SparseLu, right: Float64Array): Float64Array {
  const x = right.slice();
  const gather = (unknowns: Int32Array): Float64Array =>
    new Float64Array(unknowns.length).map((_, k) => x[unknowns[k]]);
  const subtract = (unknowns: Int32Array, part: Float64Array): void =>
    part.forEach((value, k) => x[unknowns[k]] -= value);
  for (const { pivots, border, lu, lower } of fronts) {
    const part = solveLu(lu, gather(pivots));
    part.forEach((value, k) => x[pivots[k]] = value);
    subtract(border, multiplyVector(lower, part));
  }
  for (const { pivots, border, upper } of fronts.toReversed()) {
    if (border.length > 0) subtract(pivots, multiplyVector(upper, gather(border)));
  }
  return x;
}
