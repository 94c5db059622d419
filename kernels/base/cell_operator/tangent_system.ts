/** The linear system (I - S D) x = r of one iteration, reduced to the directions in which the material flows. */
import { factorLu, solveLu } from "../dense/general.ts";
import { symmetricEigen } from "../dense/small.ts";
import { createSymmetric, factorSymmetric, loadSymmetric, rowStart } from "../dense/symmetric.ts";
import { gmres } from "../gmres.ts";
import { withScratch } from "../simd/mod.ts";
import type { InfluenceOperator, PointField } from "./influence.ts";
import type { MaterialPoints } from "./material_points.ts";

/** D as a sum of terms left (x) right, each at one point. Each term is one unknown: right . x. */
export interface FlowModes {
  points: number[];
  /** `components` entries for each term in turn. */
  left: number[];
  right: number[];
  /** If left = sign right in every term: those signs. */
  signs?: number[];
}

/** Beyond this many unknowns, GMRES on the stored operator is faster than factoring. */
const MAX_DIRECT = 1200;
const MAX_KRYLOV_ITERATIONS = 400;
/** Eigenvalues of D below this share of the largest are rounding, as that of pressure is for a metal. */
const NULL_MODE = 1e-11;
/** A difference tangent is symmetric only to about this share of its size. */
const ASYMMETRY = 1e-7;

/** D in full, row by row or, where the system is to be factored and D is symmetric, by its eigenvectors. */
export function consistentModes({ active, components: n, softening }: MaterialPoints, factored: boolean): FlowModes {
  const modes: FlowModes = { points: [], left: [], right: [] };
  const blocks = active.map((p) => softening.subarray(n * n * p, n * n * (p + 1)));
  const symmetric = factored && blocks.every((block) => {
    const slack = ASYMMETRY * Math.hypot(...block);
    return block.every((value, k) => Math.abs(value - block[n * (k % n) + (k / n | 0)]) <= slack);
  });
  if (symmetric) modes.signs = [];
  blocks.forEach((block, a) => {
    if (!symmetric) {
      for (let j = 0; j < n; j++) {
        modes.points.push(active[a]);
        for (let i = 0; i < n; i++) modes.left.push(block[n * i + j]), modes.right.push(+(i === j));
      }
      return;
    }
    const pairs = symmetricEigen(n, block), largest = Math.max(-pairs[0].value, pairs[n - 1].value);
    for (const { value, vector } of pairs.filter(({ value }) => Math.abs(value) > NULL_MODE * largest)) {
      const root = Math.sqrt(Math.abs(value)), sign = Math.sign(value);
      modes.points.push(active[a]), modes.signs!.push(sign);
      for (const entry of vector) modes.left.push(sign * root * entry), modes.right.push(root * entry);
    }
  });
  return modes;
}

export function canFactor({ matrix, transposedBlock }: InfluenceOperator, unknowns: number): boolean {
  return (matrix ?? transposedBlock) !== undefined && unknowns <= MAX_DIRECT;
}

/** With D = L R', it solves (I - R' S L) y = R' r. Then D x = L y, and x = r + S L y. */
export class TangentSystem {
  /** Products with S so far. */
  products = 0;
  #direct?: (right: Float64Array) => Float64Array;

  constructor(private operator: InfluenceOperator, private modes: FlowModes) {}

  get size(): number {
    return this.modes.points.length;
  }

  /** I - R' S L. For a symmetric operator its rows and columns are scaled so that it is symmetric. */
  matrix(): Float64Array {
    const { size, operator, modes: { points, left, right } } = this, n = operator.components;
    const matrix = new Float64Array(size * size), { rows, columns } = this.#scales(), stored = operator.matrix;
    const distinct = [...new Set(points)], local = new Map(distinct.map((point, k) => [point, k]));
    const influence = stored ?? operator.transposedBlock!(distinct),
      width = n * (stored ? operator.points : local.size);
    const starts = Int32Array.from(points, (point) => n * (stored ? point : local.get(point)!));
    // The transposed block gives the transposed matrix, with the two factors of D exchanged.
    const [outer, inner] = (stored ? [right, left] : [left, right]).map((list) => Float64Array.from(list));
    const line = new Float64Array(size);
    for (let a = 0; a < size; a++) {
      line.fill(0)[a] = 1;
      for (let i = 0; i < n; i++) {
        const weight = outer[n * a + i], row = (starts[a] + i) * width;
        for (let b = 0; b < size && weight !== 0; b++) {
          let sum = 0;
          for (let j = 0, at = row + starts[b]; j < n; j++) sum += influence[at + j] * inner[n * b + j];
          line[b] -= weight * sum;
        }
      }
      for (let b = 0; b < size; b++) {
        if (stored) matrix[size * a + b] = line[b] * rows[a] * columns[b];
        else matrix[size * b + a] = line[b] * rows[b] * columns[a];
      }
    }
    return matrix;
  }

  #scales(): { symmetric: boolean; rows: number[]; columns: number[] } {
    const { points, signs } = this.modes, weights = signs && this.operator.symmetricWeights;
    const rows = points.map((p, a) => weights ? signs[a] * Math.sqrt(weights[p]) : 1);
    return { symmetric: Boolean(weights), rows, columns: rows.map((value) => 1 / Math.abs(value)) };
  }

  #factor(): (right: Float64Array) => Float64Array {
    const { size } = this, matrix = this.matrix(), { symmetric, rows, columns } = this.#scales();
    if (!symmetric) {
      const factors = factorLu(size, matrix);
      return (right) => solveLu(factors, right);
    }
    const lower = createSymmetric(size, "f64");
    for (let a = 0; a < size; a++) lower.values.set(matrix.subarray(size * a, size * a + a + 1), rowStart(a));
    factorSymmetric(lower);
    return (right) =>
      withScratch(() => {
        const { x, solve } = loadSymmetric(lower);
        x.fill(0).set(right.map((value, a) => value * rows[a]));
        solve();
        return right.map((_, a) => x[a] * columns[a]);
      });
  }

  /** L y */
  #expand(amounts: Float64Array): PointField {
    const { points, left } = this.modes,
      n = this.operator.components,
      field = new Float64Array(n * this.operator.points);
    for (let a = 0; a < points.length; a++) {
      for (let i = 0; i < n; i++) field[n * points[a] + i] += left[n * a + i] * amounts[a];
    }
    return field;
  }

  /** R' x */
  #project(field: PointField): Float64Array {
    const { points, right } = this.modes, n = this.operator.components, amounts = new Float64Array(points.length);
    for (let a = 0; a < points.length; a++) {
      for (let i = 0; i < n; i++) amounts[a] += right[n * a + i] * field[n * points[a] + i];
    }
    return amounts;
  }

  /** x, and the change of initial stress D x. `tolerance` is the relative residual, should the solve be iterative. */
  async solve(residual: PointField, tolerance: number): Promise<{ strain: PointField; initialStress: PointField }> {
    if (this.size === 0) return { strain: residual.slice(), initialStress: new Float64Array(residual.length) };
    const right = this.#project(residual);
    const apply = async (amounts: Float64Array): Promise<Float64Array> => {
      this.products++;
      return this.#project(await this.operator.apply(this.#expand(amounts))).map((value, a) => amounts[a] - value);
    };
    const initialStress = this.#expand(
      canFactor(this.operator, this.size)
        ? (this.#direct ??= this.#factor())(right)
        : (await gmres(apply, right, { tolerance, maxIterations: MAX_KRYLOV_ITERATIONS })).solution,
    );
    this.products++;
    return { strain: (await this.operator.apply(initialStress)).map((value, k) => value + residual[k]), initialStress };
  }
}
