/**
 * Somigliana's identity, as rows that act on a state. A state holds ux, uy, tx and ty of each slot, and then the two
 * components of the displacement at infinity. The traction is stress times the element's normal. On a crack, ux and uy
 * are the opening: the displacement on the right, where the normal points, less that on the left.
 */
import { addScaled } from "../arrays.ts";
import { invertSmall } from "../dense/small.ts";
import type { PlaneKernel } from "./kernel.ts";
import { elementsOfZone, type LineModel } from "./line.ts";
import { LineRule } from "./line_rule.ts";
import type { Site } from "./locate.ts";
import type { Blend, Slots } from "./slots.ts";

/** ux, uy, dux/dx, duy/dx, dux/dy, duy/dy. */
export const MOTION_SIZE = 6;
/** The step in u of the central difference that gives the strain along an element, whose field is a polynomial. */
const STEP = 1e-5;

/** The strains xx, yy, zz and twice xy of a motion. `radius` is given in an axisymmetric section only. */
export function strainOf(motion: ArrayLike<number>, radius?: number): number[] {
  const hoop = radius === undefined ? 0 : radius > 0 ? motion[0] / radius : motion[2];
  return [motion[2], motion[5], hoop, motion[3] + motion[4]];
}

/** The stresses xx, yy, zz and xy of a motion. */
export function stressOf({ stiffness: c }: PlaneKernel, motion: ArrayLike<number>, radius?: number): number[] {
  const [xx, yy, zz, xy] = strainOf(motion, radius);
  return [0, 4, 8, 12].map((k) => c[k] * xx + c[k + 1] * yy + c[k + 2] * zz + c[k + 3] * xy);
}

export function tractionOf([xx, yy, , xy]: number[], { nx, ny }: { nx: number; ny: number }): number[] {
  return [xx * nx + xy * ny, xy * nx + yy * ny];
}

export class Representation {
  readonly model: LineModel;
  /** The length of a state, and of each row. */
  readonly width: number;
  readonly elements: number[][];
  #rule = new LineRule();
  #values = new Float64Array(36);
  #gradient = this.#values.subarray(12);
  #shape = new Float64Array(3);
  #smooth = new Float64Array(5);
  /** For each row and component of one element: five sums for its displacement, and three for its traction. */
  #sums = new Float64Array(16 * MOTION_SIZE);

  constructor(readonly slots: Slots, readonly kernels: PlaneKernel[]) {
    this.model = slots.model, this.width = 4 * slots.list.length + 2;
    this.elements = kernels.map((_, zone) => elementsOfZone(this.model, zone));
  }

  /** The radius to pass to `strainOf` at a point with this x. */
  radius(x: number): number | undefined {
    return !this.model.axisymmetric ? undefined : x > 1e-7 * this.model.length ? x : 0;
  }

  /**
   * Rows for the integral of U t - T u over a zone's boundary, plus that of T times the opening over its cracks: the
   * first `count` (2 or 6) entries of a motion. With `on`, the point is that slot, and the integrals are principal
   * values. Without it, the displacement is taken as continuous.
   */
  integrals(zone: number, x: number, y: number, count: number, on?: { element: number; u: number }): Float64Array {
    const { slots, width, model } = this, rows = new Float64Array(count * width), rule = this.#rule, sums = this.#sums;
    rule.stretch = this.kernels[zone].stretch;
    for (const e of this.elements[zone]) {
      const line = slots.lines[e], own = slots.countOn(e), first = 4 * slots.starts[e];
      const crack = e >= model.boundaryCount, smooth = !on && !crack, sign = model.back[e] === zone && !crack ? 1 : -1;
      rule.rootEnd = slots.tipEnd(e);
      if (on?.element === e) rule.on(line, on.u, count > 2);
      else rule.near(line, x, y);
      this.#integrate(this.kernels[zone], e, x, count, smooth);
      for (let k = 0; k < 2 * count; k++) {
        const at = (k >> 1) * width + (k & 1);
        for (let a = 0; a < own; a++) {
          rows[at + first + 4 * a] -= sign * sums[8 * k + a];
          if (!crack) rows[at + first + 4 * a + 2] += sign * sums[8 * k + 5 + a];
        }
        for (let end = 0; end < 2 && smooth; end++) {
          const blend = slots.atEnd(e, end, k & 1), value = sign * sums[8 * k + own + end];
          for (let j = 0; j < blend.length; j++) rows[at + 4 * blend[j][0]] -= blend[j][1] * value;
        }
      }
    }
    if (model.zones[zone].unbounded) rows[width - 2] = rows[2 * width - 1] = 1;
    return rows;
  }

  #integrate(kernel: PlaneKernel, element: number, radius: number, count: number, smooth: boolean): void {
    const { slots } = this, rule = this.#rule, values = this.#values, sums = this.#sums, line = slots.lines[element];
    const own = slots.countOn(element), shape = this.#shape, moved = smooth ? this.#smooth : shape;
    for (let k = 0; k < 16 * count; k++) sums[k] = 0;
    for (let q = 0; q < rule.count; q++) {
      const { nx, ny, jacobian } = line.at(rule.u[q]), weight = rule.weights[q] * jacobian;
      kernel.field(rule.dx[q], rule.dy[q], radius, values);
      if (count > 2) kernel.gradient(rule.dx[q], rule.dy[q], radius, this.#gradient);
      slots.shape(element, rule.u[q], shape);
      if (smooth) slots.smoothShape(element, rule.u[q], moved);
      for (let v = 0, at = 0; v < 6 * count; v += 6, at += 16) {
        const tx = weight * (values[v + 2] * nx + values[v + 5] * ny), ux = weight * values[v];
        const ty = weight * (values[v + 5] * nx + values[v + 3] * ny), uy = weight * values[v + 1];
        for (let a = smooth ? own + 1 : own - 1; a >= 0; a--) {
          sums[at + a] += tx * moved[a], sums[at + 8 + a] += ty * moved[a];
        }
        for (let a = 0; a < own; a++) sums[at + 5 + a] += ux * shape[a], sums[at + 13 + a] += uy * shape[a];
      }
    }
  }

  /**
   * The 6 x 6 matrix that gives the motion at a point of a boundary from ux, uy, their derivatives along the tangent
   * and the traction tx, ty. With an initial stress s0, where stress = C : strain - s0, add s0 n to the traction.
   */
  recovery(zone: number, { x, nx, ny }: { x: number; nx: number; ny: number }): Float64Array {
    const kernel = this.kernels[zone], scale = 1 / kernel.stiffness[15], units = [0, 1, 2, 3, 4, 5];
    const columns = units.map((k) => {
      const m = units.map((j) => +(j === k)), traction = tractionOf(stressOf(kernel, m, this.radius(x)), { nx, ny });
      return [m[0], m[1], nx * m[4] - ny * m[2], nx * m[5] - ny * m[3], scale * traction[0], scale * traction[1]];
    });
    return invertSmall(6, units.flatMap((i) => columns.map((column) => column[i])))
      .map((value, k) => k % 6 < 4 ? value : value * scale);
  }

  /** What `recovery` takes, at a point of a boundary element. Each blend lists entries of the state, not slots. */
  traces(element: number, u: number): Blend[] {
    const { slots } = this, slope = 1 / (2 * STEP * slots.lines[element].at(u).jacobian);
    const entries = (blend: Blend, offset: number, scale = 1): Blend =>
      blend.map(([slot, factor]) => [4 * slot + offset, scale * factor]);
    const moved = (i: number, at: number, scale?: number): Blend =>
      entries(slots.smoothBlend(element, at, i), i, scale);
    return [
      ...[0, 1].map((i) => moved(i, u)),
      ...[0, 1].map((i) => [...moved(i, u + STEP, slope), ...moved(i, u - STEP, -slope)]),
      ...[2, 3].map((offset) => entries(slots.blend(element, u), offset)),
    ];
  }

  /**
   * The six rows of the motion at a site. Inside a zone, the field of other sources is still to be added. On its
   * boundary the rows give the whole motion, as the mean over the site's feet.
   */
  influence({ point: [x, y], zone, feet }: Site): Float64Array {
    if (feet.length === 0) return this.integrals(zone, x, y, MOTION_SIZE);
    const rows = new Float64Array(MOTION_SIZE * this.width);
    for (const { element, u } of feet) {
      const matrix = this.recovery(zone, this.slots.lines[element].at(u));
      this.traces(element, u).forEach((blend, j) => {
        for (const [entry, factor] of blend) {
          for (let i = 0; i < MOTION_SIZE; i++) {
            rows[i * this.width + entry] += matrix[6 * i + j] * factor / feet.length;
          }
        }
      });
    }
    return rows;
  }

  /**
   * Two rows for what the boundary causes at a slot, seen from a zone: the principal value of the displacement or, on
   * a crack, the traction.
   */
  collocate(zone: number, slot: number): Float64Array {
    const at = this.slots.list[slot], { width } = this;
    if (at.element < this.model.boundaryCount) return this.integrals(zone, at.x, at.y, 2, at);
    const motion = this.integrals(zone, at.x, at.y, MOTION_SIZE, at), rows = new Float64Array(2 * width);
    for (let k = 0; k < MOTION_SIZE; k++) {
      const unit = new Float64Array(MOTION_SIZE).fill(1, k, k + 1);
      tractionOf(stressOf(this.kernels[zone], unit, this.radius(at.x)), at).forEach((factor, i) =>
        addScaled(rows.subarray(i * width, (i + 1) * width), factor, motion.subarray(k * width))
      );
    }
    return rows;
  }
}
