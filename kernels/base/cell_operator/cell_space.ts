/** Cells, the functions that carry initial stress in them, and the strain of their nodal displacements. */
import { addScaled, listAt, type Lists } from "../arrays.ts";
import { Cell, cellRule } from "../cells/mod.ts";
import { invertSmall, symmetricEigen } from "../dense/small.ts";
import { IN_PLANE, PAIRS } from "../materials/mandel.ts";
import type { Mesh } from "../mesh.ts";
import { type Vector, vectorAt } from "../vector.ts";
import type { PointField } from "./influence.ts";

/** The most material points of a cell. */
export const MAX_POINTS = 8;

/** The two indices of each Mandel component, in two or three dimensions. */
export function componentPairs(dimension: number): (readonly [number, number])[] {
  return dimension === 2 ? IN_PLANE.map((k) => PAIRS[k]) : [...PAIRS];
}

/** Writes the first `count` of 1, x, y, z, xy, xz, yz, xyz or, in a plane, of 1, x, y, xy. */
export function monomials(x: number, y: number, z: number, plane: boolean, out: Float64Array): void {
  out[0] = 1, out[1] = x, out[2] = y, out[3] = plane ? x * y : z;
  out[4] = x * y, out[5] = x * z, out[6] = y * z, out[7] = x * y * z;
}

/**
 * The functions of one cell, one for each material point. They are polynomials in the global coordinates, orthogonal
 * over the cell, and sum to 1. In an undistorted cell they are the Lagrange functions of the Gauss points.
 */
export interface CellBasis {
  count: number;
  centre: Vector;
  /** Takes x - centre to the arguments of the monomials, row by row. */
  frame: Float64Array;
  /** The coefficient of monomial m in function p, at count p + m. */
  coefficients: Float64Array;
}

const powers = new Float64Array(MAX_POINTS);

function monomialsAt({ centre, frame }: CellBasis, plane: boolean, position: ArrayLike<number>): Float64Array {
  const x = position[0] - centre[0], y = position[1] - centre[1], z = position[2] - centre[2];
  monomials(
    frame[0] * x + frame[1] * y + frame[2] * z,
    frame[3] * x + frame[4] * y + frame[5] * z,
    frame[6] * x + frame[7] * y + frame[8] * z,
    plane,
    powers,
  );
  return powers;
}

function valuesOf(basis: CellBasis, plane: boolean, position: ArrayLike<number>): Float64Array {
  const { count, coefficients } = basis, terms = monomialsAt(basis, plane, position), values = new Float64Array(count);
  for (let p = 0; p < count; p++) for (let m = 0; m < count; m++) values[p] += coefficients[count * p + m] * terms[m];
  return values;
}

/** Exact for products of the functions and gradients in a mildly curved cell. */
function ruleOf({ kind, shape }: Cell): Float64Array {
  return cellRule(kind, shape.quadratic ? 7 : shape.simplex ? 1 : 3);
}

/** The rule whose points are the material points. */
function gaussOf({ kind, shape }: Cell): Float64Array {
  return cellRule(kind, shape.quadratic ? (shape.simplex ? 2 : 3) : 1);
}

function basisOf(cell: Cell, finite: boolean): CellBasis {
  const plane = cell.shape.dimension === 2;
  const { position, inverse } = cell.at(...cell.shape.centre);
  const gauss = gaussOf(cell), count = gauss.length / 4;
  const basis: CellBasis = { count, centre: [...position], frame: inverse.slice(), coefficients: Float64Array.of(1) };
  if (count === 1) return basis;
  const table = new Float64Array(count * count), mass = new Float64Array(count * count), sums = new Float64Array(count);
  cell.integrate(gauss, (_, p) => {
    monomialsAt(basis, plane, position).subarray(0, count).forEach((value, m) => table[count * m + p] = value);
  });
  const lagrange = basis.coefficients = invertSmall(count, table);
  if (finite) return basis;
  cell.integrate(ruleOf(cell), (volume) => {
    const values = valuesOf(basis, plane, position);
    for (let k = 0; k < count * count; k++) mass[k] += volume * values[k / count | 0] * values[k % count];
    for (let p = 0; p < count; p++) sums[p] += volume * values[p];
  });
  // The orthonormal set nearest to Lagrange's is M^(-1/2) times it. Each is then scaled by its own integral.
  const modes = symmetricEigen(count, mass);
  const root = mass.map((_, k) =>
    modes.reduce((sum, { value, vector }) => sum + vector[k / count | 0] * vector[k % count] / Math.sqrt(value), 0)
  );
  basis.coefficients = lagrange.map((_, k) => {
    const row = root.subarray(k - k % count, k - k % count + count);
    return row.reduce((sum, value, q) => sum + value * sums[q], 0) *
      row.reduce((sum, value, q) => sum + value * lagrange[count * q + k % count], 0);
  });
  return basis;
}

export class CellSpace {
  /** The cells alone. A node that two zones share is two nodes here. */
  readonly mesh: Omit<Mesh, "groups">;
  readonly nodeZones: Int32Array;
  readonly components: number;
  readonly bases: CellBasis[] = [];
  /** The first material point of each cell, and one past the last. */
  readonly pointStarts: Int32Array;
  /** For each material point: its cell, its volume, and x, y and z. */
  readonly cellOf: Int32Array;
  readonly weights: Float64Array;
  readonly positions: Float64Array;
  /** For each material point: the mean gradient of each shape function of its cell, weighted by the point's function. */
  readonly gradients: Float64Array[] = [];

  /**
   * `elements` are the mesh's cells to use, and `zones` holds the zone of each. Those of `finiteZones` are finite
   * elements: their strain is that at the Gauss points, and their functions only interpolate results.
   */
  constructor(
    mesh: Omit<Mesh, "groups">,
    elements: number[],
    readonly zones: Int32Array,
    readonly dimension: number,
    readonly finiteZones: Set<number> = new Set(),
  ) {
    const numbers = new Map<string, number>(), coordinates: number[] = [], nodeZones: number[] = [];
    const starts = [0], items: number[] = [], cell = new Cell();
    elements.forEach((e, c) => {
      for (const node of listAt(mesh.elements, e)) {
        const key = `${node} ${zones[c]}`;
        if (!numbers.has(key)) {
          numbers.set(key, nodeZones.push(zones[c]) - 1), coordinates.push(...vectorAt(mesh.coordinates, node));
        }
        items.push(numbers.get(key)!);
      }
      starts.push(items.length);
    });
    this.mesh = {
      coordinates: Float64Array.from(coordinates),
      kinds: Uint8Array.from(elements, (e) => mesh.kinds[e]),
      elements: { starts: Int32Array.from(starts), items: Int32Array.from(items) } satisfies Lists,
    };
    this.nodeZones = Int32Array.from(nodeZones), this.components = dimension === 2 ? 3 : 6;
    this.pointStarts = new Int32Array(elements.length + 1);
    elements.forEach((_, c) => {
      this.bases.push(basisOf(cell.load(this.mesh, c), finiteZones.has(zones[c])));
      this.pointStarts[c + 1] = this.pointStarts[c] + this.bases[c].count;
    });
    const count = this.pointStarts[elements.length];
    this.cellOf = new Int32Array(count), this.weights = new Float64Array(count);
    this.positions = new Float64Array(3 * count);
    elements.forEach((_, c) => this.#measure(cell.load(this.mesh, c), c));
  }

  #measure(cell: Cell, c: number): void {
    const { weights, positions, gradients } = this, first = this.pointStarts[c], end = this.pointStarts[c + 1];
    for (let p = first; p < end; p++) gradients[p] = new Float64Array(3 * cell.nodes.length), this.cellOf[p] = c;
    const finite = this.finiteZones.has(this.zones[c]) && end - first > 1;
    cell.integrate(finite ? gaussOf(cell) : ruleOf(cell), (volume) => {
      this.values(c, cell.position).forEach((value, k) => {
        const p = first + k, share = volume * value, own = gradients[p];
        weights[p] += share;
        for (let i = 0; i < 3; i++) positions[3 * p + i] += share * cell.position[i];
        for (let a = 0; a < own.length; a++) own[a] += share * cell.gradients[a];
      });
    });
    for (let p = first; p < end; p++) {
      for (let i = 0; i < 3; i++) positions[3 * p + i] /= weights[p];
      for (let a = 0; a < gradients[p].length; a++) gradients[p][a] /= weights[p];
    }
    if (finite) this.#restoreMeans(cell, first, end);
  }

  /** Gauss points miss the volume and the mean strain of a curved cell, which a uniform stress needs to be in balance. */
  #restoreMeans(cell: Cell, first: number, end: number): void {
    const weights = this.weights.subarray(first, end), gradients = this.gradients.slice(first, end);
    const missing = new Float64Array(gradients[0].length), sum = weights.reduce((total, weight) => total + weight);
    let volume = 0;
    cell.integrate(ruleOf(cell), (share) => (volume += share, addScaled(missing, share, cell.gradients)));
    gradients.forEach((own, p) => addScaled(missing, -(weights[p] *= volume / sum), own));
    for (const own of gradients) addScaled(own, 1 / volume, missing);
  }

  get cellCount(): number {
    return this.zones.length;
  }
  get nodeCount(): number {
    return this.nodeZones.length;
  }
  get pointCount(): number {
    return this.weights.length;
  }

  /** The functions of a cell at a position. */
  values(cell: number, position: ArrayLike<number>): Float64Array {
    return valuesOf(this.bases[cell], this.dimension === 2, position);
  }

  /** A cell's part of a field. */
  part(field: PointField, cell: number): PointField {
    return field.subarray(this.components * this.pointStarts[cell], this.components * this.pointStarts[cell + 1]);
  }

  /** Writes the strain at one material point. `nodal` has `dimension` displacements for each node. */
  strainAt(point: number, nodal: Float64Array, out: Float64Array, at: number): void {
    const { starts, items } = this.mesh.elements, slopes = this.gradients[point], d = this.dimension;
    let xx = 0, yy = 0, zz = 0, yz = 0, xz = 0, xy = 0;
    for (let a = 0, k = starts[this.cellOf[point]]; a < slopes.length; a += 3, k++) {
      const u = nodal[d * items[k]], v = nodal[d * items[k] + 1], w = d === 3 ? nodal[3 * items[k] + 2] : 0;
      const x = slopes[a], y = slopes[a + 1], z = slopes[a + 2];
      xx += u * x, yy += v * y, zz += w * z, yz += v * z + w * y, xz += u * z + w * x, xy += u * y + v * x;
    }
    out[at] = xx, out[at + 1] = yy, out[at + this.components - 1] = Math.SQRT1_2 * xy;
    if (d === 3) out[at + 2] = zz, out[at + 3] = Math.SQRT1_2 * yz, out[at + 4] = Math.SQRT1_2 * xz;
  }

  strain(nodal: Float64Array): PointField {
    const strain = new Float64Array(this.components * this.pointCount);
    for (let p = 0; p < this.pointCount; p++) this.strainAt(p, nodal, strain, this.components * p);
    return strain;
  }
}
