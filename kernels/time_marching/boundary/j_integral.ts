/**
 * K1 and K2 from the dynamic J integral over a disc round a tip, in the units of the kernel. With x1 ahead,
 *   J = integral of (s_ij u_i,1 - W delta_1j) q,j + rho u''_i u_i,1 q over the disc, less that of t_i u_i,1 q on the faces,
 * for q = 1 - r^2 / R^2. The term of J that couples the field with the near-tip field of a unit K is 2 K / E'.
 * That splits the modes, and keeps the sign of K.
 */
import { innerProduct } from "../../base/arrays.ts";
import { gaussRule } from "../../base/gauss.ts";
import type { PlaneCrack, Point } from "../../base/plane/mod.ts";
import type { Target } from "./row_weights.ts";
import { positionAt, type SourceElement } from "./source_element.ts";
import { tangentAt, type Tip } from "./tips.ts";
import { componentGradientRows } from "./wave_kernel.ts";

/** Gauss points in sqrt(r) and in the angle. Each costs as much as three nodes of the boundary. */
const RINGS = 4, RAYS = 10;
/** A crack counts as straight while it stays within this angle of its tangent, well clear of the nearest ray. */
const STRAIGHT = 0.03;
/** Points of each element at which the clearance is measured. */
const SAMPLES = Array.from({ length: 17 }, (_, k) => k / 8 - 1);

/** Rows for ux, uy, ux_x, ux_y, uy_x and uy_y at a point off the boundary. */
export function fieldTargets(position: Point): Target[] {
  return [undefined, componentGradientRows(0), componentGradientRows(1)].map((gradient) => ({
    position,
    gradient,
    local: [],
  }));
}
export const FIELD_ROWS = 6;

function aheadOf(elements: SourceElement[], { element, s }: Tip): Point {
  const [x, y] = tangentAt(elements[element], s);
  return [s * x, s * y];
}

/** The radius of the largest disc round a tip that holds nothing but a straight piece of its own crack. */
export function clearanceOf(tip: Tip, tips: Tip[], elements: SourceElement[], crack: PlaneCrack): number {
  const [x0, y0] = positionAt(elements[tip.element], tip.s), [ax, ay] = aheadOf(elements, tip);
  let clearance = Infinity;
  elements.forEach((element, e) => {
    for (const s of SAMPLES) {
      const [x, y] = positionAt(element, s),
        along = (x - x0) * ax + (y - y0) * ay,
        across = (y - y0) * ax - (x - x0) * ay;
      const otherTip = tips.some((other) => other !== tip && other.element === e && other.s === s);
      const behind = e >= crack.firstElement && e < crack.endElement && !otherTip &&
        Math.abs(across) <= -STRAIGHT * along;
      if (!behind && (e !== tip.element || s !== tip.s)) clearance = Math.min(clearance, Math.hypot(along, across));
    }
  });
  return clearance;
}

/** The gradient u_1,1, u_1,2, u_2,1, u_2,2 of the near-tip field of a unit K of mode 1 or 2. */
function nearTipGradient(mode: number, kappa: number, r: number, angle: number): number[] {
  const c = Math.cos(angle), s = Math.sin(angle), ch = Math.cos(angle / 2), sh = Math.sin(angle / 2);
  // u = sqrt(r / (8 pi)) f(angle); each pair is f and its derivative.
  const shapes = mode === 0
    ? [[ch * (kappa - c), ch * s - sh * (kappa - c) / 2], [sh * (kappa - c), sh * s + ch * (kappa - c) / 2]]
    : [[sh * (kappa + 2 + c), ch * (kappa + 2 + c) / 2 - sh * s], [
      -ch * (kappa - 2 + c),
      sh * (kappa - 2 + c) / 2 + ch * s,
    ]];
  const scale = 1 / Math.sqrt(8 * Math.PI * r);
  return shapes.flatMap(([f, slope]) => [scale * (c * f / 2 - s * slope), scale * (s * f / 2 + c * slope)]);
}

export class TipDisc {
  readonly targets: Target[] = [];
  /** Points behind the tip, and the weight of the load on the faces there in K. */
  readonly faces: { position: Point; weight: number }[] = [];
  readonly ahead: Point;
  /** For each mode, the weight in K of each row of the targets. That of a displacement is for its acceleration. */
  #weights: number[][] = [[], []];

  constructor(elements: SourceElement[], tip: Tip, radius: number, kappa: number) {
    const [x0, y0] = positionAt(elements[tip.element], tip.s), [ax, ay] = this.ahead = aheadOf(elements, tip);
    const rings = gaussRule(RINGS), rays = gaussRule(RAYS), lambda = (3 - kappa) / (kappa - 1);
    const stressOf = (
      [a, b, c, d]: number[],
    ): number[] => [lambda * (a + d) + 2 * a, b + c, b + c, lambda * (a + d) + 2 * d];
    const axes = [[ax, -ay], [ay, ax]];
    rings.points.forEach((u, ring) => {
      const r = radius * u * u, dr = 2 * radius * u * rings.weights[ring], q = 1 - u ** 4;
      this.faces.push({ position: [x0 - r * ax, y0 - r * ay], weight: q * Math.sqrt(2 / (Math.PI * r)) * dr });
      rays.points.forEach((v, ray) => {
        const angle = Math.PI * (2 * v - 1), c = Math.cos(angle), s = Math.sin(angle);
        const weight = 4 / (kappa + 1) * r * dr * 2 * Math.PI * rays.weights[ray];
        const q1 = -2 * r * c / radius ** 2, q2 = -2 * r * s / radius ** 2;
        this.targets.push(...fieldTargets([x0 + r * (c * ax - s * ay), y0 + r * (c * ay + s * ax)]));
        this.#weights.forEach((weights, mode) => {
          const unit = nearTipGradient(mode, kappa, r, angle);
          const flux = (g: number[], h: number[]): number =>
            innerProduct(stressOf(g), [h[0] * q1, h[0] * q2, h[2] * q1, h[2] * q2]);
          for (const axis of axes) weights.push(weight * q * innerProduct(axis, [unit[0], unit[2]]));
          for (const [a, b] of axes.flatMap((a) => axes.map((b) => [a, b]))) {
            const g = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
            weights.push(weight * (flux(g, unit) + flux(unit, g) - innerProduct(stressOf(unit), g) * q1));
          }
        });
      });
    });
  }

  /** From the rows of the targets at the steps before, at and after, and the pressure and shear at `faces`. */
  intensities([before, now, after]: Float64Array[], loads: Point[]): number[] {
    // The second difference is the mean acceleration under a hat in time, so the gradient gets that mean too.
    const rows = now.map((value, k) => {
      const difference = before[k] - 2 * value + after[k];
      return k % FIELD_ROWS < 2 ? difference : value + difference / 6;
    });
    return this.#weights.map((weights, mode) =>
      this.faces.reduce((sum, { weight }, k) => sum + weight * loads[k][mode], innerProduct(weights, rows))
    );
  }
}
