import { Patch, STRIDE, type Surface } from "../elements.ts";
import { gaussRule, type LineRule, type SurfaceRule } from "../gauss.ts";
import { distance, type Vector } from "../vector.ts";
import type { Kernel } from "./green.ts";
import { polarRule, rootRule } from "./polar_rule.ts";
import type { Basis } from "./spaces.ts";

/** A point of an element. */
export interface Place {
  element: number;
  u: number;
  v: number;
}

/** A point at which a representation is written. */
export interface Source {
  position: Vector;
  /** For a flux kernel. */
  normal?: Vector;
  /** Every element that it lies on. */
  places?: Place[];
  /** With it, integrals over those elements are finite parts: see `polarRule`. It is a length near their size. */
  scale?: number;
}

/** For each point: its position, its normal, and its weight times each value function and each flux function. */
type Samples = Float64Array;
const SAMPLE = 6 + 2 * STRIDE;

/** A rectangle of the unit square, which a triangle sees through u = s (1 - t), v = t. */
interface Cell {
  box: [s: number, t: number, width: number, height: number];
  centre: Vector;
  radius: number;
  /** Half its length along s and along t. */
  halves: [number, number];
  samples: Samples[];
  children?: Cell[];
}

/** A cell is split for a source within this many radii of its centre. */
const SPLIT = 1.5;
/** Bounds the work for a source that touches an element without saying so. */
const MAX_DEPTH = 30;
const MAX_ORDER = 12;
const NO_NORMAL: Vector = [0, 0, 0];

/** Integrates a kernel against the functions of one element at a time. Quadrature points serve all sources. */
export class ElementIntegrator {
  /** For each function in turn, the kernel's rows x columns integrals. `integrate` overwrites them. */
  readonly single: Float64Array;
  readonly double: Float64Array;
  #patch = new Patch();
  #element = -1;
  #sign = 1;
  #values!: Basis;
  #fluxes?: Basis;
  #root!: Cell;
  #digits: number;

  #first: Float64Array;
  #second: Float64Array;
  #shapes = new Float64Array(STRIDE);
  #r: Vector = [0.5, 0.5, 0.5];
  #n: Vector = [0.5, 0.5, 0.5];

  constructor(private surface: Surface, private kernel: Kernel, tolerance = 1e-5) {
    const size = kernel.rows * kernel.columns;
    this.single = new Float64Array(STRIDE * size), this.double = new Float64Array(STRIDE * size);
    this.#first = new Float64Array(size), this.#second = new Float64Array(size);
    this.#digits = -Math.log(tolerance) / 2;
  }

  /** `sign` is -1 to reverse the element's normal. */
  load(element: number, values: Basis, fluxes?: Basis, sign = 1): this {
    this.#patch.load(this.surface, element);
    this.#element = element, this.#values = values, this.#fluxes = fluxes, this.#sign = sign;
    this.#root = this.#cell([0, 0, 1, 1]);
    return this;
  }

  integrate(source: Source): void {
    this.double.fill(0);
    if (this.#fluxes) this.single.fill(0);
    const place = source.places?.find(({ element }) => element === this.#element);
    if (place) {
      this.#add(
        source,
        this.#sample(
          polarRule(this.#patch, place.u, place.v, source.scale, this.#values.rooted, this.kernel.sharpness),
        ),
      );
    } else this.#descend(source, this.#root, 0);
  }

  #cell(box: Cell["box"]): Cell {
    const points: Vector[] = [], triangle = this.#patch.shape.corners === 3;
    for (let k = 0; k < 9; k++) {
      const s = box[0] + box[2] * (k % 3) / 2, t = box[1] + box[3] * Math.floor(k / 3) / 2;
      points.push([...this.#patch.at(triangle ? s * (1 - t) : s, t).position]);
    }
    const half = (starts: number[], step: number): number =>
      Math.max(...starts.map((k) => distance(points[k], points[k + step])));
    const centre = [0, 1, 2].map((i) => (points[0][i] + points[2][i] + points[6][i] + points[8][i]) / 4) as Vector;
    const radius = Math.max(...points.map((point) => distance(point, centre)));
    return { box, centre, radius, halves: [half([0, 1, 6, 7], 1), half([0, 3, 2, 5], 3)], samples: [] };
  }

  /** Gauss's error falls as rho^(-2 n), where rho is near twice the distance in half-lengths. */
  #order(gap: number, half: number): number {
    return Math.min(MAX_ORDER, Math.ceil(this.#digits / Math.log(1.5 + 2 * Math.max(0, gap) / half) + 1.1));
  }

  #descend(source: Source, cell: Cell, depth: number): void {
    const { position: x } = source, { centre, radius, halves, box } = cell;
    const away = Math.sqrt((x[0] - centre[0]) ** 2 + (x[1] - centre[1]) ** 2 + (x[2] - centre[2]) ** 2);
    if (away < SPLIT * radius && depth < MAX_DEPTH) {
      const [s, t, width, height] = box;
      cell.children ??= [0, 0.5].map((k) =>
        this.#cell(
          halves[0] > halves[1] ? [s + k * width, t, width / 2, height] : [s, t + k * height, width, height / 2],
        )
      );
      for (const child of cell.children) this.#descend(source, child, depth + 1);
      return;
    }
    const across = this.#order(away - radius, halves[0]), up = this.#order(away - radius, halves[1]);
    this.#add(source, cell.samples[(MAX_ORDER + 1) * across + up] ??= this.#sample(this.#rule(box, across, up)));
  }

  #rule(box: Cell["box"], across: number, up: number): SurfaceRule {
    const along = (start: number, length: number, count: number): LineRule =>
      this.#values.rooted && (start === 0 || start + length === 1) ? rootRule(count) : gaussRule(count);
    const first = along(box[0], box[2], across), second = along(box[1], box[3], up);
    const rule = new Float64Array(3 * first.points.length * second.points.length);
    for (let j = 0, k = 0; j < second.points.length; j++) {
      const t = box[1] + box[3] * second.points[j], width = this.#patch.shape.corners === 3 ? 1 - t : 1;
      for (let i = 0; i < first.points.length; i++) {
        rule[k++] = (box[0] + box[2] * first.points[i]) * width, rule[k++] = t;
        rule[k++] = first.weights[i] * second.weights[j] * box[2] * box[3] * width;
      }
    }
    return rule;
  }

  #sample(rule: SurfaceRule): Samples {
    const samples = new Float64Array(SAMPLE * rule.length / 3), shapes = this.#shapes;
    for (let k = 0, at = 0; k < rule.length; k += 3, at += SAMPLE) {
      const { position, normal, jacobian } = this.#patch.at(rule[k], rule[k + 1]), weight = rule[k + 2] * jacobian;
      for (let i = 0; i < 3; i++) samples[at + i] = position[i], samples[at + 3 + i] = this.#sign * normal[i];
      this.#values.evaluate(rule[k], rule[k + 1], shapes);
      for (let a = 0; a < STRIDE; a++) samples[at + 6 + a] = weight * shapes[a];
      if (this.#fluxes !== this.#values) this.#fluxes?.evaluate(rule[k], rule[k + 1], shapes);
      for (let a = 0; a < STRIDE; a++) samples[at + 6 + STRIDE + a] = weight * shapes[a];
    }
    return samples;
  }

  #add({ position, normal = NO_NORMAL }: Source, samples: Samples): void {
    const r = this.#r, n = this.#n, first = this.#fluxes && this.#first, second = this.#second;
    const values = this.#values.nodes.length, fluxes = this.#fluxes?.nodes.length ?? 0;
    for (let at = 0; at < samples.length; at += SAMPLE) {
      for (let i = 0; i < 3; i++) r[i] = samples[at + i] - position[i], n[i] = samples[at + 3 + i];
      this.kernel.evaluate(r, n, normal, first, second);
      addOuter(this.double, samples, at + 6, values, second);
      if (first) addOuter(this.single, samples, at + 6 + STRIDE, fluxes, first);
    }
  }
}

/** sums[a][c] += weights[from + a] block[c]. Blocks of 3 x 3, which take most of the time, stay in registers. */
function addOuter(sums: Float64Array, weights: Float64Array, from: number, count: number, block: Float64Array): void {
  const size = block.length;
  if (size % 9 !== 0) {
    for (let a = 0; a < count; a++) for (let c = 0; c < size; c++) sums[a * size + c] += weights[from + a] * block[c];
    return;
  }
  for (let c = 0; c < size; c += 9) {
    const b0 = block[c], b1 = block[c + 1], b2 = block[c + 2], b3 = block[c + 3], b4 = block[c + 4];
    const b5 = block[c + 5], b6 = block[c + 6], b7 = block[c + 7], b8 = block[c + 8];
    for (let a = 0, k = c; a < count; a++, k += size) {
      const w = weights[from + a];
      sums[k] += w * b0, sums[k + 1] += w * b1, sums[k + 2] += w * b2, sums[k + 3] += w * b3, sums[k + 4] += w * b4;
      sums[k + 5] += w * b5, sums[k + 6] += w * b6, sums[k + 7] += w * b7, sums[k + 8] += w * b8;
    }
  }
}
