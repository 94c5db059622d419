/** The functions that carry initial stress in one cell. */
import { type Cell, cellRule } from "../cells/mod.ts";
import { invertSmall, solveSmall, symmetricEigen } from "../dense/small.ts";
import { PAIRS, symmetricProduct, toMatrix } from "../materials/mandel.ts";
import { cross, dot, minus, norm, plus, times, unit, type Vector, vectorAt } from "../vector.ts";

/** The most material points of a cell, and the most monomials. */
export const MAX_POINTS = 8, MAX_MONOMIALS = 11;

/** A line that bulges by less than this share of the cell's thickness is straight. */
const STRAIGHT = 1e-4;

const scratch = new Float64Array(MAX_MONOMIALS);

/** Exact for products of the functions and gradients in a mildly curved cell. */
export function ruleOf({ kind, shape }: Cell): Float64Array {
  return cellRule(kind, shape.quadratic ? 7 : shape.simplex ? 1 : 3);
}

/** The rule whose points are the material points. */
export function gaussOf({ kind, shape }: Cell): Float64Array {
  return cellRule(kind, shape.quadratic ? (shape.simplex ? 2 : 3) : 1);
}

/** A line through the centre of a quadrilateral or a brick, along an axis: tangent s + bulge s^2, for |s| <= 1/2. */
type MiddleLine = { tangent: Vector; bulge: Vector };

function middleLines(cell: Cell): MiddleLine[] {
  const { centre, dimension } = cell.shape;
  return Array.from({ length: dimension }, (_, axis) => {
    const [start, middle, end] = [0, 0.5, 1].map((s): Vector => [
      ...cell.at(...centre.with(axis, s) as Vector).position,
    ]);
    return { tangent: minus(end, start), bulge: times(plus(plus(start, end), middle, -2), 2) };
  });
}

/** For a curved quadrilateral or brick: the bulge of line k along axis i, in the cell's widths, at 3 i + k. */
function bendsOf(cell: Cell): Float64Array | undefined {
  if (!cell.shape.quadratic || cell.shape.simplex) return undefined;
  const lines = middleLines(cell), { inverse } = cell.at(...cell.shape.centre);
  const bends = new Float64Array(9).map((_, k) =>
    k % 4 !== 0 && k % 3 < lines.length ? dot(vectorAt(inverse, k / 3 | 0), lines[k % 3].bulge) : 0
  );
  return bends.some((value) => Math.abs(value) > STRAIGHT) ? bends : undefined;
}

/** The largest angle through which a middle line of a quadratic quadrilateral or brick turns. */
export function curveOf(cell: Cell): number {
  return Math.max(
    ...middleLines(cell).map(({ tangent, bulge }) => 2 * norm(cross(tangent, bulge)) / dot(tangent, tangent)),
  );
}

/** The Mandel matrix of T -> (W T - T W) / 2, where W is the rate at which a line's tangent turns along it. */
function turnOf({ tangent, bulge }: MiddleLine): Float64Array {
  const along = unit(tangent), across = times(plus(bulge, along, -dot(bulge, along)), 2 / norm(tangent));
  const columns = PAIRS.map((_, c) => {
    const tensor = toMatrix(PAIRS.map((_, k) => +(k === c)));
    const image = (a: Vector): number[] => [0, 1, 2].map((i) => dot(vectorAt(tensor, i), a));
    const back = symmetricProduct(along, image(across));
    return symmetricProduct(across, image(along)).map((value, k) => value - back[k]);
  });
  return new Float64Array(36).map((_, k) => columns[k % 6][k / 6 | 0]);
}

/**
 * One function for each material point. They are polynomials in the global coordinates, orthogonal over the cell, and sum
 * to 1. In an undistorted cell they are the Lagrange functions of the Gauss points.
 *
 * What they cannot represent stays elastic, so in a curved cell they follow the curve in two ways. Their coordinates bend
 * with the cell's layers. And a tensor that turns with a line has the second derivative W T' - T' W along it, so a
 * tensor's slope T' brings that quadratic term with it. The term is made orthogonal to the functions.
 */
export class CellBasis {
  readonly count: number;
  readonly centre: Vector;
  /** The coefficient of monomial m in function p, at count p + m. Monomial 1 + k is the coordinate along axis k. */
  readonly coefficients: Float64Array = Float64Array.of(1);
  /** The degree of the functions along a straight line. */
  readonly degree: number;
  /** For each axis of a curved cell: the 6 x 6 matrix from a tensor's slope to its share of monomial count + axis. */
  readonly turns: Float64Array[];
  #plane: boolean;
  /** Takes x - centre to the straight coordinates, row by row. */
  #frame: Float64Array;
  #bends?: Float64Array;
  /** For each axis of a curved cell: the nearest sum of the first `count` monomials to the square of its coordinate. */
  #shadows: Float64Array[] = [];

  /** The functions of a `finite` element only interpolate results, so they are Lagrange's. */
  constructor(cell: Cell, finite: boolean) {
    const { dimension, simplex, centre } = cell.shape, { position, inverse } = cell.at(...centre);
    this.#plane = dimension === 2, this.centre = [...position], this.#frame = inverse.slice();
    this.#bends = bendsOf(cell), this.turns = this.#bends ? middleLines(cell).map(turnOf) : [];
    const count = this.count = gaussOf(cell).length / 4, table = new Float64Array(count * count);
    this.degree = count === 1 ? 0 : simplex ? 1 : this.#bends ? 2 * dimension : dimension;
    if (count === 1) return;
    cell.integrate(gaussOf(cell), (_, p) => {
      this.monomials(...position, scratch).subarray(0, count).forEach((value, m) => table[count * m + p] = value);
    });
    this.coefficients = invertSmall(count, table);
    if (!finite) this.coefficients = this.#orthogonal(cell);
    if (this.#bends) this.#shadows = this.#shadowsOf(cell);
  }

  #shadowsOf(cell: Cell): Float64Array[] {
    const { count } = this, mass = new Float64Array(count * (count + this.turns.length));
    cell.integrate(ruleOf(cell), (volume) => {
      const terms = this.monomials(...cell.position, scratch);
      for (let k = 0; k < mass.length; k++) mass[k] += volume * terms[k / count | 0] * terms[k % count];
    });
    const row = (m: number): Float64Array => mass.subarray(count * m, count * (m + 1));
    return this.turns.map((_, axis) => solveSmall(count, mass.subarray(0, count * count), row(count + axis)));
  }

  /** Makes the squares orthogonal to the functions, in `size` values or integrals of each monomial in turn. */
  reduceSquares(values: Float64Array, size = 1): Float64Array {
    const { count } = this, shadows = this.#shadows;
    for (let axis = 0; axis < shadows.length; axis++) {
      for (let m = 0, to = size * (count + axis); m < count; m++) {
        for (let k = 0; k < size; k++) values[to + k] -= shadows[axis][m] * values[size * m + k];
      }
    }
    return values;
  }

  /** The orthonormal set nearest to Lagrange's is M^(-1/2) times it. Each is then scaled by its own integral. */
  #orthogonal(cell: Cell): Float64Array {
    const { count, coefficients: lagrange } = this, mass = new Float64Array(count * count);
    const sums = new Float64Array(count);
    cell.integrate(ruleOf(cell), (volume) => {
      const values = this.values(cell.position);
      for (let k = 0; k < count * count; k++) mass[k] += volume * values[k / count | 0] * values[k % count];
      for (let p = 0; p < count; p++) sums[p] += volume * values[p];
    });
    const modes = symmetricEigen(count, mass);
    const root = mass.map((_, k) =>
      modes.reduce((sum, { value, vector }) => sum + vector[k / count | 0] * vector[k % count] / Math.sqrt(value), 0)
    );
    return lagrange.map((_, k) => {
      const row = root.subarray(k - k % count, k - k % count + count);
      return row.reduce((sum, value, q) => sum + value * sums[q], 0) *
        row.reduce((sum, value, q) => sum + value * lagrange[count * q + k % count], 0);
    });
  }

  /** Writes 1, u, v, w, uv, uw, vw, uvw or, in a plane, 1, u, v, uv; then the square of each coordinate. */
  monomials(x: number, y: number, z: number, out: Float64Array): Float64Array {
    const f = this.#frame, b = this.#bends, { centre } = this;
    x -= centre[0], y -= centre[1], z -= centre[2];
    let u = f[0] * x + f[1] * y + f[2] * z, v = f[3] * x + f[4] * y + f[5] * z, w = f[6] * x + f[7] * y + f[8] * z;
    const uu = u * u, vv = v * v, ww = w * w;
    if (b) u -= b[1] * vv + b[2] * ww, v -= b[3] * uu + b[5] * ww, w -= b[6] * uu + b[7] * vv;
    out[0] = 1, out[1] = u, out[2] = v;
    if (this.#plane) out[3] = u * v, out[4] = u * u, out[5] = v * v;
    else {
      out[3] = w, out[4] = u * v, out[5] = u * w, out[6] = v * w, out[7] = u * v * w;
      out[8] = u * u, out[9] = v * v, out[10] = w * w;
    }
    return out;
  }

  /** The functions at a position. */
  values(position: ArrayLike<number>): Float64Array {
    const { count, coefficients } = this, values = new Float64Array(count);
    const terms = this.monomials(position[0], position[1], position[2], scratch);
    for (let p = 0; p < count; p++) for (let m = 0; m < count; m++) values[p] += coefficients[count * p + m] * terms[m];
    return values;
  }

  /** A field at a position. Each material point has `stride` entries in `field`: a Mandel tensor, and then scalars. */
  interpolate(field: Float64Array, stride: number, position: ArrayLike<number>): Float64Array {
    const { count, coefficients } = this, result = new Float64Array(stride);
    const terms = this.reduceSquares(this.monomials(position[0], position[1], position[2], scratch));
    for (let m = 0; m < count; m++) {
      const turn = this.turns[m - 1];
      for (let c = 0; c < stride; c++) {
        let amount = 0;
        for (let p = 0; p < count; p++) amount += coefficients[count * p + m] * field[stride * p + c];
        result[c] += amount * terms[m];
        for (let r = 0; turn && c < 6 && r < 6; r++) result[r] += turn[6 * r + c] * amount * terms[count + m - 1];
      }
    }
    return result;
  }
}
