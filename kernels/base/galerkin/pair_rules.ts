import { evaluate, type Patch } from "../elements.ts";
import { gaussRule, type LineRule } from "../gauss.ts";
import { type Chart, chartArea, chartsOf, chartU, chartV } from "./charts.ts";
import { type Cone, conesFor } from "./cones.ts";

/** Takes the points of a rule for a pair of elements. */
export interface RuleSink {
  /** One point on each element, and their joint weight. */
  point(u: number, v: number, trialU: number, trialV: number, weight: number): void;
  /** A tensor Gauss rule on a box in a chart of each element: `box` is 4 intervals, and `orders` the 4 point counts. */
  product(box: Float64Array, orders: Int32Array, charts: Chart[]): void;
}

/** The most Gauss points along one direction of a box, before it is split instead. */
export const MAX_ORDER = 10;
/** Gaps below this share of the elements' size are not resolved, which bounds the work on faulty meshes. */
const LEAST_GAP = 1e-4;

/**
 * The gap between two bilinear patches, and their extent along each of their two directions.
 * `corners` holds 4 points of each patch, in the order (0,0), (1,0), (0,1), (1,1).
 */
export function patchGap(corners: Float64Array, extents: Float64Array): number {
  for (let d = 0; d < 4; d++) {
    const base = d < 2 ? 0 : 12, step = d % 2 ? 6 : 3, other = base + 9 - step;
    extents[d] = Math.sqrt(
      Math.max(squareDistance(corners, base, base + step), squareDistance(corners, other, other + step)),
    );
    where[d] = 0.5;
  }
  let x = 0, y = 0, z = 0;
  for (let k = 0; k < 12; k += 3) {
    x += (corners[k] - corners[12 + k]) / 4,
      y += (corners[k + 1] - corners[13 + k]) / 4,
      z += (corners[k + 2] - corners[14 + k]) / 4;
  }
  // The offset is linear in each coordinate alone, so each step of the descent is exact.
  for (let sweep = 0, moved = 1; sweep < 6 && moved > 0.02; sweep++) {
    moved = 0;
    for (let d = 0; d < 4; d++) {
      if (extents[d] === 0) continue;
      const a = d < 2 ? 0 : 12, step = d % 2 ? 6 : 3, b = a + 9 - step, sign = d < 2 ? 1 : -1;
      const t = sign * where[d ^ 1], s = sign - t;
      const ex = s * (corners[a + step] - corners[a]) + t * (corners[b + step] - corners[b]);
      const ey = s * (corners[a + step + 1] - corners[a + 1]) + t * (corners[b + step + 1] - corners[b + 1]);
      const ez = s * (corners[a + step + 2] - corners[a + 2]) + t * (corners[b + step + 2] - corners[b + 2]);
      const wanted = where[d] - (x * ex + y * ey + z * ez) / (ex * ex + ey * ey + ez * ez + 1e-300);
      const change = (wanted < 0 ? 0 : wanted > 1 ? 1 : wanted) - where[d];
      where[d] += change, x += change * ex, y += change * ey, z += change * ez, moved += Math.abs(change);
    }
  }
  return Math.sqrt(x * x + y * y + z * z);
}
const where = new Float64Array(4);

function squareDistance(points: Float64Array, a: number, b: number): number {
  return (points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2 + (points[a + 2] - points[b + 2]) ** 2;
}

/** Chooses quadrature for pairs of elements from their real distances, so that slivers and thin gaps stay accurate. */
export class PairRules {
  #logTolerance: number;
  #corners = new Float64Array(24);
  #extents = new Float64Array(4);
  #orders = new Int32Array(4);
  #box = new Float64Array(8);
  #mapped = new Float64Array(5);
  /** For each element: the origin and the two axes of a cone's (u, v) in the element's own. */
  #frames = new Float64Array(12);
  /** The chart in use on each element. */
  #charts: Chart[] = [];
  #leastGap = 0;
  #degree = 0;
  #atFront = false;
  #singles: LineRule[] = [0, 1, 2].map(() => ({ points: new Float64Array(1), weights: new Float64Array(1) }));

  constructor(private test: Patch, private trial: Patch, tolerance: number, private sink: RuleSink) {
    this.#logTolerance = -Math.log(tolerance);
  }

  /**
   * Starts a pair. `size` is that of the larger element. `atFront` says that one has quarter points: its map then
   * stretches unevenly, and collapses on the crack front.
   */
  begin(size: number, atFront: boolean): void {
    for (let k = 0; k < 8; k++) this.#box[k] = k % 2;
    this.#leastGap = LEAST_GAP * size;
    this.#degree = this.test.shape.quadratic || this.trial.shape.quadratic ? 2 : 1;
    this.#atFront = atFront;
  }

  /**
   * For elements that share 1, 2 or all corners. The first shared corner is number `testCorner` of one and
   * `trialCorner` of the other; a second is the next corner of the first, and `trialStep` (1 or -1) on in the other.
   */
  touching(shared: number, testCorner: number, trialCorner: number, trialStep: number): void {
    this.#setFrame(0, this.test, testCorner, 1);
    this.#setFrame(6, this.trial, trialCorner, trialStep);
    // Directions that do not turn the distance see little but polynomials, and the elements' curvature.
    // On flat triangles they see nothing else, and two points are exact.
    const flat = this.test.shape.nodeCount + this.trial.shape.nodeCount === 6;
    const smooth = flat ? 2 : Math.max(2, Math.ceil(this.#logTolerance / 5) + this.#degree - 1),
      radial = flat ? 2 : smooth + 1;
    for (const cone of conesFor(shared, this.test.shape.corners, this.trial.shape.corners)) {
      if (shared > 2 && this.#atFront) this.#coincidentAtFront(cone, smooth);
      else {
        for (const chart of chartsOf(cone.whole ? this.trial : this.test).slice(0, cone.whole === undefined ? 1 : 2)) {
          this.#charts[0] = chart;
          this.#touching(cone, gaussRule(smooth), gaussRule(smooth), gaussRule(radial), PROBE);
        }
      }
    }
  }

  /**
   * The front is the edge v = 0, or the corner (0, 0). The cone flattens as its points near it, so each place gets an
   * angular rule of its own. What remains is a logarithm at c = radial = 0, which squaring those two tames.
   */
  #coincidentAtFront(cone: Cone, order: number): void {
    const along = gaussRule(order), graded = gaussRule(order + 2), [b, c, r] = this.#singles, probe = [0, 0, 0];
    const take = (single: LineRule, { points, weights }: LineRule, index: number, power: number): number => {
      single.weights[0] = power * points[index] ** (power - 1) * weights[index];
      return single.points[0] = points[index] ** power;
    };
    for (let i = 0; i < order; i++) {
      for (let k = 0; k < (order + 2) ** 2; k++) {
        probe[0] = take(b, along, i, 1), probe[1] = take(c, graded, k % (order + 2), 2);
        probe[2] = take(r, graded, Math.floor(k / (order + 2)), 2);
        this.#touching(cone, b, c, r, probe);
      }
    }
  }

  #setFrame(at: number, { shape: { nodes, corners } }: Patch, corner: number, step: number): void {
    const origin = nodes[corner], next = nodes[(corner + step + corners) % corners];
    const previous = nodes[(corner - step + corners) % corners];
    for (let k = 0; k < 2; k++) {
      this.#frames[at + k] = origin[k], this.#frames[at + 2 + k] = next[k] - origin[k];
      this.#frames[at + 4 + k] = previous[k] - origin[k];
    }
  }

  /**
   * Sets the orders of the box, and returns the direction to split it along, or -1. A singularity at a distance of
   * z half-widths limits a rule of n points to an error of rho^-2n, where rho = z + sqrt(1 + z^2).
   */
  #chooseOrders(extraDegree: number): number {
    const gap = Math.max(this.#leastGap, patchGap(this.#corners, this.#extents));
    let longest = 0;
    for (let d = 0; d < 4; d++) {
      const z = 2 * gap / this.#extents[d];
      const wanted = (this.#logTolerance / Math.log(z + Math.sqrt(1 + z * z)) + extraDegree) / 2;
      // The second direction of a triangle carries its taper, and so is never less than quadratic.
      this.#orders[d] = Math.min(99, Math.max(this.#degree, 1 + d % 2, Math.ceil(wanted)));
      if (this.#extents[d] > this.#extents[longest]) longest = d;
    }
    return longest;
  }

  #split(direction: number, recurse: () => void): void {
    const box = this.#box, low = box[2 * direction], high = box[2 * direction + 1];
    box[2 * direction + 1] = (low + high) / 2;
    recurse();
    box[2 * direction] = (low + high) / 2, box[2 * direction + 1] = high;
    recurse();
    box[2 * direction] = low;
  }

  /** For elements that do not touch. */
  separate(): void {
    const others = chartsOf(this.trial);
    for (const chart of chartsOf(this.test)) {
      for (const other of others) this.#charts[0] = chart, this.#charts[1] = other, this.#separate();
    }
  }

  #separate(): void {
    const box = this.#box;
    for (let k = 0; k < 8; k++) {
      const { geometry } = k < 4 ? this.test : this.trial,
        at = k & 4,
        a = box[at + (k & 1)],
        b = box[at + 2 + (k >> 1 & 1)];
      const u = chartU(this.#charts[k >> 2], a, b), v = chartV(this.#charts[k >> 2], a, b);
      for (let i = 0; i < 3; i++) this.#corners[3 * k + i] = evaluate(geometry, i, u, v);
    }
    const longest = this.#chooseOrders(this.#degree / 2 + +this.#atFront);
    if (this.#orders[longest] > MAX_ORDER) this.#split(longest, () => this.#separate());
    else this.sink.product(box, this.#orders, this.#charts);
  }

  /** Maps a point of the cone to the two elements' own coordinates. */
  #map(cone: Cone, a: number, b: number, c: number, radial: number): Float64Array {
    const p = this.#mapped, f = this.#frames;
    cone.map(a, b, c, radial, p);
    const u = p[0], v = p[1], s = p[2], t = p[3];
    p[0] = f[0] + u * f[2] + v * f[4], p[1] = f[1] + u * f[3] + v * f[5];
    p[2] = f[6] + s * f[8] + t * f[10], p[3] = f[7] + s * f[9] + t * f[11];
    if (cone.whole === undefined) return p;
    const chart = this.#charts[0], at = 2 * cone.whole, u0 = f[3 * at], v0 = f[3 * at + 1];
    p[at] = u0 + radial * (chartU(chart, a, b) - u0), p[at + 1] = v0 + radial * (chartV(chart, a, b) - v0);
    p[4] *= chartArea(chart, b);
    return p;
  }

  /** The three rules serve the directions that are not angular; `probe` is where in them the cone is measured. */
  #touching(cone: Cone, slideB: LineRule, slideC: LineRule, radial: LineRule, probe: number[]): void {
    const box = this.#box, corners = this.#corners, orders = this.#orders, { angular } = cone;
    // The scaled offset between the two points is a bilinear patch in (a, b), less a line in c.
    corners.fill(0, 12);
    for (let k = 0; k < [2, 4, 5][angular - 1]; k++) {
      const c = angular > 2 ? box[k < 4 ? 4 : 5] : probe[1], b = angular > 1 ? box[2 + (k >> 1 & 1)] : probe[0];
      const p = this.#map(cone, box[k & 1], b, c, probe[2]);
      for (let i = 0; i < 3; i++) {
        const offset = (evaluate(this.test.geometry, i, p[0], p[1]) - evaluate(this.trial.geometry, i, p[2], p[3])) /
          probe[2];
        if (k === 4) corners[15 + i] = corners[21 + i] = corners[i] - offset;
        else corners[3 * k + i] = corners[3 * (k | 2) + i] = offset;
      }
    }
    const longest = this.#chooseOrders(this.#degree - 1);
    if (orders[longest] > MAX_ORDER) {
      return this.#split(longest, () => this.#touching(cone, slideB, slideC, radial, probe));
    }
    const ra = gaussRule(orders[0]),
      rb = angular > 1 ? gaussRule(orders[1]) : slideB,
      rc = angular > 2 ? gaussRule(orders[2]) : slideC;
    const da = box[1] - box[0], db = box[3] - box[2], dc = box[5] - box[4];
    for (let i = 0; i < ra.points.length; i++) {
      for (let j = 0; j < rb.points.length; j++) {
        for (let k = 0; k < rc.points.length; k++) {
          const a = box[0] + da * ra.points[i], b = box[2] + db * rb.points[j], c = box[4] + dc * rc.points[k];
          const weight = da * db * dc * ra.weights[i] * rb.weights[j] * rc.weights[k];
          for (let l = 0; l < radial.points.length; l++) {
            const p = this.#map(cone, a, b, c, radial.points[l]);
            this.sink.point(p[0], p[1], p[2], p[3], p[4] * weight * radial.weights[l]);
          }
        }
      }
    }
  }
}

/** Where along its sliding and radial directions a cone's shape is typical. */
const PROBE = [0.5, 0.5, 0.6];
