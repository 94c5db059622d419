import { type Accuracy, farRule } from "../accuracy.ts";
import { F64, I32, type Precision, type Reals } from "../arrays.ts";
import { Patch, SHAPES, STRIDE } from "../elements.ts";
import { gaussRule, surfaceRule } from "../gauss.ts";
import { simd } from "../simd/mod.ts";
import type { Panels } from "../system.ts";
import { type Chart, chartArea, chartU, chartV } from "./charts.ts";
import { PairRules, type RuleSink } from "./pair_rules.ts";

/** As in simd/assembly/pair.ts. */
const RULE_CAPACITY = 256;
/** Trial functions in a row of a pair block: up to 9 displacement shapes, then up to 4 traction shapes. */
export const BLOCK_ROW = 13;
/** The estimates that choose Gauss orders are this pessimistic, as measured against converged integrals. */
const QUADRATURE_SLACK = 2;

/** "exact" integrates accurately, "points" as the far field does, and "correction" gives their difference. */
export type PairMode = "exact" | "points" | "correction";

interface Side {
  patch: Patch;
  descriptor: Int32Array;
  geometry: Reals;
  rule: Reals;
  panel: number;
  /** The first corner of its edge on a crack front, or its only corner there, or -1. */
  frontCorner: number;
}

/**
 * Integrates the symmetric Galerkin form over pairs of panels. It holds scratch arrays, so it lasts as long as the
 * enclosing `withScratch`.
 */
export class PairIntegrator implements RuleSink {
  /** The last pair's 3 x 3 blocks: test function a and trial function b at 9 (BLOCK_ROW a + b). */
  readonly block: Float64Array = simd.array(F64, 9 * BLOCK_ROW * BLOCK_ROW);
  #routines: ReturnType<typeof simd.routines>;
  #test: Side;
  #trial: Side;
  #tables: Reals[];
  #farRules: Float64Array[];
  #rules: PairRules;
  #pending = 0;

  constructor(private panels: Panels, accuracy: Accuracy, precision: Precision = accuracy.precision) {
    this.#routines = simd.routines(precision);
    [this.#test, this.#trial] = [0, 1].map(() => ({
      patch: new Patch(),
      descriptor: simd.array(I32, 5),
      geometry: simd.reals(precision, 27),
      rule: simd.reals(precision, 3 * RULE_CAPACITY),
      panel: -1,
      frontCorner: -1,
    }));
    this.#tables = SHAPES.map((shape) => simd.reals(precision, [...shape.functions, ...shape.tractions]));
    this.#farRules = SHAPES.map((shape) => surfaceRule(shape.corners, farRule(shape, accuracy.operator).degree));
    this.#rules = new PairRules(this.#test.patch, this.#trial.patch, QUADRATURE_SLACK * accuracy.operator, this);
  }

  /** Fills `block`. A panel with itself gives half of its block, in the sense that H + H' is the whole. */
  integrate(test: number, trial: number, mode: PairMode): void {
    const { panels } = this;
    this.#load(this.#test, test, test);
    this.#load(this.#trial, trial, test);
    const nu = panels.nu[panels.zone[test]];
    this.#routines.beginPair(
      this.#test.descriptor.byteOffset,
      this.#trial.descriptor.byteOffset,
      nu,
      this.block.byteOffset,
    );
    if (mode !== "points") this.#addExact(test, trial);
    if (mode !== "exact") {
      const share = (mode === "points" ? 1 : -1) * (test === trial ? 0.5 : 1);
      this.#addProduct(this.#writeFarRule(this.#test, share), this.#writeFarRule(this.#trial, 1));
    }
    this.#routines.finishPair();
  }

  /** Geometry is given to the kernels relative to the test panel, which keeps single precision accurate. */
  #load(side: Side, panel: number, origin: number): void {
    const { panels } = this, { patch, descriptor, geometry } = side;
    if (side.panel !== panel) {
      patch.load(panels, side.panel = panel);
      side.frontCorner = -1;
      for (let a = 0; a < patch.shape.nodeCount && a < 2 * patch.shape.corners; a++) {
        if (panels.slots[STRIDE * panel + a] < 0) side.frontCorner = a % patch.shape.corners;
      }
    }
    for (let k = 0; k < 27; k++) geometry[k] = patch.geometry[k];
    for (let i = 0; i < 3; i++) geometry[9 * i] = patch.geometry[9 * i] - panels.balls[4 * origin + i];
    descriptor[0] = geometry.byteOffset, descriptor[1] = this.#tables[panels.kinds[panel]].byteOffset;
    descriptor[2] = patch.shape.nodeCount,
      descriptor[3] = panels.tractionSlot[panel] < 0 ? 0 : patch.shape.tractionCount;
    descriptor[4] = panels.sign[panel];
  }

  #addExact(test: number, trial: number): void {
    const { nodes, balls } = this.panels, size = 2 * Math.max(balls[4 * test + 3], balls[4 * trial + 3]);
    const count = this.#test.patch.shape.corners, trialCount = this.#trial.patch.shape.corners;
    const match = (corner: number): number => {
      for (let b = 0; b < trialCount; b++) {
        if (nodes[STRIDE * trial + b] === nodes[STRIDE * test + corner % count]) return b;
      }
      return -1;
    };
    let shared = test === trial ? 3 : 0, corner = Math.max(0, this.#test.frontCorner), trialCorner = corner, step = 1;
    for (let a = 0; a < count && shared < 2; a++) {
      const b = match(a), next = b < 0 ? -1 : match(a + 1);
      if (b < 0) continue;
      step = next === (b + 1) % trialCount ? 1 : -1;
      shared = next === (b + step + trialCount) % trialCount ? 2 : 1, corner = a, trialCorner = b;
    }
    this.#rules.begin(size, this.#test.frontCorner >= 0 || this.#trial.frontCorner >= 0);
    if (shared === 0) return this.#rules.separate();
    this.#rules.touching(shared, corner, trialCorner, step);
    this.#flushPoints();
  }

  point(u: number, v: number, trialU: number, trialV: number, weight: number): void {
    const k = this.#pending++, x = this.#test.rule, y = this.#trial.rule;
    x[k] = u, x[RULE_CAPACITY + k] = v, x[2 * RULE_CAPACITY + k] = weight;
    y[k] = trialU, y[RULE_CAPACITY + k] = trialV, y[2 * RULE_CAPACITY + k] = 1;
    if (this.#pending === RULE_CAPACITY) this.#flushPoints();
  }

  #flushPoints(): void {
    pad(this.#test.rule, this.#pending);
    pad(this.#trial.rule, this.#pending);
    this.#routines.addPairedRule(this.#test.rule.byteOffset, this.#trial.rule.byteOffset, this.#pending);
    this.#pending = 0;
  }

  product(box: Float64Array, orders: Int32Array, charts: Chart[]): void {
    this.#addProduct(
      writeTensorRule(this.#test.rule, charts[0], box, orders, 0),
      writeTensorRule(this.#trial.rule, charts[1], box, orders, 2),
    );
  }

  #addProduct(count: number, trialCount: number): void {
    pad(this.#test.rule, count);
    this.#routines.addProductRule(this.#test.rule.byteOffset, count, this.#trial.rule.byteOffset, trialCount);
  }

  #writeFarRule({ rule, panel }: Side, share: number): number {
    const points = this.#farRules[this.panels.kinds[panel]], count = points.length / 3;
    for (let k = 0; k < count; k++) {
      rule[k] = points[3 * k], rule[RULE_CAPACITY + k] = points[3 * k + 1];
      rule[2 * RULE_CAPACITY + k] = share * points[3 * k + 2];
    }
    return count;
  }
}

/** Fills the last vector with weightless copies of the last point. */
function pad(rule: Reals, count: number): void {
  for (let k = count; k % 4 !== 0; k++) {
    rule[k] = rule[k - 1], rule[RULE_CAPACITY + k] = rule[RULE_CAPACITY + k - 1], rule[2 * RULE_CAPACITY + k] = 0;
  }
}

function writeTensorRule(rule: Reals, chart: Chart, box: Float64Array, orders: Int32Array, first: number): number {
  const across = gaussRule(orders[first]), up = gaussRule(orders[first + 1]), at = 2 * first;
  const da = box[at + 1] - box[at], db = box[at + 3] - box[at + 2];
  let k = 0;
  for (let j = 0; j < up.points.length; j++) {
    const b = box[at + 2] + db * up.points[j], weight = chartArea(chart, b) * da * db * up.weights[j];
    for (let i = 0; i < across.points.length; i++, k++) {
      const a = box[at] + da * across.points[i];
      rule[k] = chartU(chart, a, b),
        rule[RULE_CAPACITY + k] = chartV(chart, a, b),
        rule[2 * RULE_CAPACITY + k] = weight * across.weights[i];
    }
  }
  return k;
}
