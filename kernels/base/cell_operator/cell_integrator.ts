/**
 * The displacement that the initial stress of a cell makes in an infinite body: u_i(x) = integral of U_ij,k s0_jk.
 * The kernel K is homogeneous in r = y - x, so along each ray from x the integral is that of a polynomial f:
 * integral of K f over the cell = integral over its sides of K (r . n) times the mean of f along the ray.
 * That is regular wherever x lies, since r . n vanishes where r does.
 */
import { Cell, cellRule } from "../cells/mod.ts";
import { gaussRule } from "../gauss.ts";
import { distance, type Vector, vectorAt } from "../vector.ts";
import { type CellBasis, MAX_MONOMIALS, MAX_POINTS } from "./cell_basis.ts";
import type { CellSpace } from "./cell_space.ts";
import { Side, sidesOf } from "./sides.ts";

/** Writes the displacement at x from each Mandel component of a unit initial stress at x + r, row by row. */
export type DipoleKernel = (x: number, y: number, z: number, out: Float64Array) => void;

/** Kelvin's: 4 pi mu r^2 u = (beta - alpha) s e + beta e (tr s - 3 e . s e), with e = r / |r|. */
export function kelvinDipole(mu: number, nu: number): DipoleKernel {
  const beta = 1 / (16 * Math.PI * mu * (1 - nu)), turn = -2 * (1 - 2 * nu) * beta;
  return (x, y, z, out) => {
    const square = 1 / (x * x + y * y + z * z), cube = square * Math.sqrt(square);
    const a = beta * cube, b = 3 * a * square, c = turn * cube, d = -Math.SQRT2 * b, e = Math.SQRT1_2 * c;
    const xx = a - b * x * x, yy = a - b * y * y, zz = a - b * z * z, yz = d * y * z, xz = d * x * z, xy = d * x * y;
    out[0] = x * (xx + c), out[1] = x * yy, out[2] = x * zz;
    out[3] = x * yz, out[4] = x * xz + e * z, out[5] = x * xy + e * y;
    out[6] = y * xx, out[7] = y * (yy + c), out[8] = y * zz;
    out[9] = y * yz + e * z, out[10] = y * xz, out[11] = y * xy + e * x;
    out[12] = z * xx, out[13] = z * yy, out[14] = z * (zz + c);
    out[15] = z * yz + e * y, out[16] = z * xz + e * x, out[17] = z * xy;
  };
}

/** A rectangle of a side's unit square. A sample is a position and a normal times its share of the area. */
interface Piece {
  side: Side;
  box: [s: number, t: number, width: number, height: number];
  centre: Vector;
  radius: number;
  /** Half its length along s and along t. */
  halves: [number, number];
  samples: Float64Array[];
  children?: Piece[];
}

/** A piece is split for a point within this many radii of its centre. */
const SPLIT = 1.3;
const MAX_ORDER = 12, MAX_DEPTH = 40;
/** Up to this Gauss order, a rule in the cell's volume has fewer points than those on its sides. */
const MAX_VOLUME_ORDER = 4;
/** A crude rule on a piece that holds the point errs by about this share of what the piece contributes. */
const CRUDE_ERROR = 0.05;

function pieceOf(side: Side, box: Piece["box"]): Piece {
  const points = Array.from(
    { length: 9 },
    (_, k): Vector => [...side.at(box[0] + box[2] * (k % 3) / 2, box[1] + box[3] * Math.floor(k / 3) / 2).position],
  );
  const half = (starts: number[], step: number): number =>
    Math.max(...starts.map((k) => distance(points[k], points[k + step])));
  const radius = Math.max(...points.map((point) => distance(point, points[4])));
  return { side, box, centre: points[4], radius, halves: [half([0, 1, 6, 7], 1), half([0, 3, 2, 5], 3)], samples: [] };
}

function samplesOf({ side, box, samples }: Piece, across: number, up: number): Float64Array {
  const key = (MAX_ORDER + 1) * across + (side.isEdge ? up = 1 : up);
  if (samples[key]) return samples[key];
  const first = gaussRule(across), second = gaussRule(up), own = samples[key] = new Float64Array(6 * across * up);
  for (let j = 0, at = 0; j < up; j++) {
    for (let i = 0; i < across; i++, at += 6) {
      const { position, area } = side.at(box[0] + box[2] * first.points[i], box[1] + box[3] * second.points[j]);
      const weight = first.weights[i] * second.weights[j] * box[2] * box[3];
      for (let k = 0; k < 3; k++) own[at + k] = position[k], own[at + 3 + k] = weight * area[k];
    }
  }
  return own;
}

/** Integrates one cell at a time. Its quadrature points serve every point at which the displacement is wanted. */
export class CellIntegrator {
  /** The last integral: a row for each displacement, and a column for each entry of the cell's part of a PointField. */
  readonly block: Float64Array;
  /** The ball round the loaded cell. */
  centre: Vector = [0, 0, 0];
  radius = 0;
  #cell = new Cell();
  #index = -1;
  #basis!: CellBasis;
  #kernel!: DipoleKernel;
  #pieces?: Piece[];
  /** For each order: x, y, z, and the volume times each monomial, at each point. */
  #volumeSamples: Float64Array[] = [];
  /** How many monomials the loaded cell has. */
  #count = 0;
  #digits: number;
  #entries: Float64Array;
  #moments: Float64Array;
  #weights = new Float64Array(MAX_MONOMIALS);
  #terms = new Float64Array(MAX_MONOMIALS);

  /** Without `turning`, the initial stress is in the span of the cells' scalar functions, as Galerkin's method needs. */
  constructor(
    private space: CellSpace,
    private kernelOf: (zone: number) => DipoleKernel,
    private tolerance: number,
    private turning = true,
  ) {
    const size = space.dimension * space.components;
    this.#entries = new Float64Array(size), this.#moments = new Float64Array(MAX_MONOMIALS * size);
    this.block = new Float64Array(MAX_POINTS * size), this.#digits = -Math.log(tolerance) / 2;
  }

  load(index: number): this {
    const { space } = this, { nodes, points } = this.#cell.load(space.mesh, this.#index = index);
    this.#basis = space.bases[index], this.#kernel = this.kernelOf(space.zones[index]);
    this.#count = this.#basis.count + (this.turning ? this.#basis.turns.length : 0);
    this.#pieces = undefined, this.#volumeSamples = [], this.centre = this.#basis.centre;
    this.radius = nodes.reduce((most, _, a) => Math.max(most, distance(vectorAt(points, a), this.centre)), 0);
    return this;
  }

  /** Gauss's error falls as rho^(-2 n), where rho is near twice the distance in half-lengths. */
  #order(gap: number, half: number): number {
    const extra = this.#basis.count > 1 ? 1 : 0.3;
    return Math.min(MAX_ORDER, Math.ceil(this.#digits / Math.log(1.7 + 2 * Math.max(0, gap) / half) + extra));
  }

  integrate(x: number, y: number, z: number): Float64Array {
    const { centre, radius, space: { mesh, dimension, components } } = this, { count, coefficients } = this.#basis;
    const away = Math.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2);
    const order = this.#order(away - 0.7 * radius, 0.7 * radius), moments = this.#moments.fill(0);
    if (order <= MAX_VOLUME_ORDER && away > SPLIT * radius) this.#addVolume(x, y, z, Math.max(2, order));
    else {
      this.#pieces ??= sidesOf(this.#cell.kind).map((_, k) => pieceOf(new Side(mesh, this.#index, k), [0, 0, 1, 1]));
      for (const piece of this.#pieces) this.#descend(x, y, z, piece, 0);
    }
    for (let i = 0, to = 0; i < dimension; i++) {
      for (let p = 0; p < count; p++) {
        for (let c = 0; c < components; c++) {
          let sum = 0;
          for (let m = 0; m < count; m++) {
            sum += coefficients[count * p + m] * moments[components * (dimension * m + i) + c];
          }
          this.block[to++] = sum;
        }
      }
    }
    if (this.#count > count) this.#addTurns();
    return this.block;
  }

  /** Adds the quadratic terms that the slopes of the initial stress bring in a curved cell. */
  #addTurns(): void {
    const { dimension, components, mandel } = this.space, { count, coefficients, turns } = this.#basis;
    this.#basis.reduceSquares(this.#moments, dimension * components);
    for (let axis = 0; axis < dimension; axis++) {
      for (let i = 0; i < dimension; i++) {
        for (let c = 0, from = components * (dimension * (count + axis) + i); c < components; c++) {
          let sum = 0;
          for (let r = 0; r < components; r++) sum += this.#moments[from + r] * turns[axis][6 * mandel[r] + mandel[c]];
          for (let p = 0; p < count; p++) {
            this.block[components * (count * i + p) + c] += sum * coefficients[count * p + 1 + axis];
          }
        }
      }
    }
  }

  /** Adds the kernel at r, times weights[from + m], to the moment of each monomial m. */
  #accumulate(x: number, y: number, z: number, weights: Float64Array, from: number): void {
    const entries = this.#entries, moments = this.#moments, size = entries.length, end = size * this.#count;
    this.#kernel(x, y, z, entries);
    for (let k = 0; k < size; k += 6) {
      const a = entries[k], b = entries[k + 1], c = entries[k + 2];
      const d = entries[k + 3], e = entries[k + 4], f = entries[k + 5];
      for (let to = k, m = from; to < end; to += size) {
        const w = weights[m++];
        moments[to] += w * a, moments[to + 1] += w * b, moments[to + 2] += w * c;
        moments[to + 3] += w * d, moments[to + 4] += w * e, moments[to + 5] += w * f;
      }
    }
  }

  #addVolume(x: number, y: number, z: number, order: number): void {
    const cell = this.#cell, stride = 3 + this.#count;
    if (!this.#volumeSamples[order]) {
      const rule = cellRule(cell.kind, 2 * order - 1);
      const own = this.#volumeSamples[order] = new Float64Array(stride * rule.length / 4);
      cell.integrate(rule, (volume, k) => {
        const terms = this.#basis.monomials(...cell.position, this.#terms);
        for (let m = 0; m < stride; m++) own[stride * k + m] = m < 3 ? cell.position[m] : volume * terms[m - 3];
      });
    }
    const samples = this.#volumeSamples[order];
    for (let at = 0; at < samples.length; at += stride) {
      this.#accumulate(samples[at] - x, samples[at + 1] - y, samples[at + 2] - z, samples, at + 3);
    }
  }

  /** The size of what a piece contributes: the sum of |r . n| / |r|^(dimension - 1). */
  #magnitude(x: number, y: number, z: number, samples: Float64Array): number {
    let sum = 0;
    for (let at = 0; at < samples.length; at += 6) {
      const a = samples[at] - x, b = samples[at + 1] - y, c = samples[at + 2] - z, square = a * a + b * b + c * c;
      const height = Math.abs(a * samples[at + 3] + b * samples[at + 4] + c * samples[at + 5]);
      if (square > 0) sum += height / (this.space.dimension === 2 ? Math.sqrt(square) : square);
    }
    return sum;
  }

  #descend(x: number, y: number, z: number, piece: Piece, depth: number): void {
    const { side, centre, radius, halves, box: [s, t, width, height] } = piece;
    const away = Math.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2);
    if (away >= SPLIT * radius) {
      const gap = away - radius;
      return this.#addSide(x, y, z, samplesOf(piece, this.#order(gap, halves[0]), this.#order(gap, halves[1])));
    }
    const crude = samplesOf(piece, 4, 4), small = this.tolerance * this.radius;
    if (depth === MAX_DEPTH || CRUDE_ERROR * this.#magnitude(x, y, z, crude) < small) {
      return this.#addSide(x, y, z, crude);
    }
    piece.children ??= [0, 0.5].map((k) =>
      pieceOf(
        side,
        halves[0] > halves[1] ? [s + k * width, t, width / 2, height] : [s, t + k * height, width, height / 2],
      )
    );
    for (const child of piece.children) this.#descend(x, y, z, child, depth + 1);
  }

  #addSide(x: number, y: number, z: number, samples: Float64Array): void {
    const weights = this.#weights, basis = this.#basis, count = this.#count, ray = gaussRule((basis.degree >> 1) + 1);
    for (let at = 0; at < samples.length; at += 6) {
      const a = samples[at] - x, b = samples[at + 1] - y, c = samples[at + 2] - z;
      const height = weights[0] = a * samples[at + 3] + b * samples[at + 4] + c * samples[at + 5];
      if (height === 0) continue;
      for (let k = 0; k < ray.points.length && count > 1; k++) {
        const t = ray.points[k], terms = basis.monomials(x + t * a, y + t * b, z + t * c, this.#terms);
        const share = height * ray.weights[k], kept = k > 0 ? 1 : 0;
        for (let m = 1; m < count; m++) weights[m] = kept * weights[m] + share * terms[m];
      }
      this.#accumulate(a, b, c, weights, 0);
    }
  }
}
