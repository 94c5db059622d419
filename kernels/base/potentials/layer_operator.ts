/** Fast Galerkin operators on panels that all have traction slots: Laplace's whole form, and Kelvin's single layer. */
import type { Accuracy } from "../accuracy.ts";
import { multiplyEach, realType, shared } from "../arrays.ts";
import { evaluate, Patch, SHAPES, slopeU, slopeV, STRIDE } from "../elements.ts";
import { ConvergenceError } from "../errors.ts";
import { gmres } from "../gmres.ts";
import { farRules, panelCloud } from "../multipole/clouds.ts";
import { PointSum } from "../multipole/passes.ts";
import { buildPlan, type Plan } from "../multipole/plan.ts";
import type { Pool } from "../pool/mod.ts";
import type { Panels } from "../system.ts";
import { FORCE_FIELD, forceKernel, LAYER_FIELD, layerKernel } from "./kernels.ts";
import { NearCorrections } from "./near_corrections.ts";
import type { SmallOperator } from "./small_pairs.ts";

/** Below this many points, the direct sum is the faster. */
const DIRECT_POINTS = 4000;
/** Expansions cost the same for one channel as for sixteen, so leaves are larger than those of elasticity. */
const LEAF = 200;
/** For each point: its share of the area, and the two tangents times its weight and the panel's sign. */
const FRAME = 7;
const MAX_ITERATIONS = 1000;

/**
 * With G = 1 / (4 pi r), the single layer V, the double layer K and the hypersingular operator D, "laplace" gives
 * D u + K' t in the slots of u, and K u - V t in those of t. "single layer" gives -V t with Kelvin's solution.
 */
export class LayerOperator {
  /** The size of each diagonal entry. */
  readonly diagonal: Float64Array;
  #plan: Plan;
  #sum: PointSum<Float64Array>;
  #frames: Float64Array;
  /** For each kind and each point of its rule: N, dN/du and dN/dv of each node, and then each traction function. */
  #tables: Float64Array[][];
  #laplace: boolean;

  private constructor(
    pool: Pool,
    private panels: Panels,
    private accuracy: Accuracy,
    operator: SmallOperator,
    private near: NearCorrections,
    direct?: boolean,
  ) {
    const { cloud } = panelCloud(panels, accuracy.operator, () => true), count = cloud.places.length / 6;
    const { precision, order } = accuracy, rules = farRules(accuracy.operator), patch = new Patch();
    this.#laplace = operator === "laplace", this.diagonal = near.diagonal((this.#laplace ? 1 : 3) * panels.slotCount);
    this.#plan = buildPlan({
      precision,
      order,
      groupCount: panels.nu.length,
      direct: direct ?? count < DIRECT_POINTS,
      leafSize: LEAF,
    }, cloud);
    this.#sum = new PointSum(pool, this.#laplace ? layerKernel : forceKernel, this.#plan);
    this.#tables = SHAPES.map(({ functions, nodeCount, tractions, tractionCount }, kind) =>
      Array.from({ length: rules[kind].length / 3 }, (_, k) => {
        const [u, v] = rules[kind].subarray(3 * k);
        return new Float64Array(3 * nodeCount + tractionCount).map((_, j) =>
          j < 3 * nodeCount
            ? [evaluate, slopeU, slopeV][j % 3](functions, j / 3 | 0, u, v)
            : evaluate(tractions, j - 3 * nodeCount, u, v)
        );
      })
    );
    this.#frames = new Float64Array(FRAME * count);
    for (let panel = 0, at = 0; panel < panels.kinds.length; panel++) {
      patch.load(panels, panel).integrate(rules[panels.kinds[panel]], (_u, _v, area) => {
        const weight = panels.sign[panel] * area / patch.jacobian;
        this.#frames[at++] = area;
        for (const tangent of [patch.tangentU, patch.tangentV]) {
          for (const value of tangent) this.#frames[at++] = weight * value;
        }
      });
    }
  }

  static async create(
    pool: Pool,
    panels: Panels,
    accuracy: Accuracy,
    operator: SmallOperator,
    direct?: boolean,
  ): Promise<LayerOperator> {
    return new LayerOperator(
      pool,
      panels,
      accuracy,
      operator,
      await NearCorrections.create(pool, panels, accuracy, operator),
      direct,
    );
  }

  /** Visits each point: its panel, its table, where its frame starts, and its place in the tree. */
  #visit(action: (panel: number, table: Float64Array, frame: number, position: number) => void): void {
    const { kinds } = this.panels, { positions } = this.#plan.sources;
    for (let panel = 0, p = 0; panel < kinds.length; panel++) {
      for (const table of this.#tables[kinds[panel]]) action(panel, table, FRAME * p, positions[p++]);
    }
  }

  async apply(x: Float64Array): Promise<Float64Array> {
    const { kinds, slots, tractionSlot, nu } = this.panels,
      frames = this.#frames,
      laplace = this.#laplace,
      count = frames.length / FRAME;
    const width = laplace ? 1 : 3,
      sourceSize = laplace ? LAYER_FIELD : 3,
      fieldSize = laplace ? LAYER_FIELD : FORCE_FIELD;
    const [sources, fields] = [sourceSize, fieldSize].map((size) =>
      shared(realType(this.accuracy.precision), size * count)
    );
    this.#visit((panel, table, f, position) => {
      const { nodeCount, tractionCount } = SHAPES[kinds[panel]], at = sourceSize * position;
      for (let k = 0; k < width * tractionCount; k++) {
        sources[at + k % width] += frames[f] * table[3 * nodeCount + (k / width | 0)] *
          x[width * tractionSlot[panel] + k];
      }
      if (!laplace) return;
      let value = 0, byU = 0, byV = 0;
      for (let a = 0; a < nodeCount; a++) {
        const u = x[slots[STRIDE * panel + a]];
        value += table[3 * a] * u, byU += table[3 * a + 1] * u, byV += table[3 * a + 2] * u;
      }
      sources[at + 1] = frames[f] * value;
      for (let i = 0; i < 3; i++) sources[at + 2 + i] = byU * frames[f + 4 + i] - byV * frames[f + 1 + i];
    });
    await this.#sum.run(sources, fields, nu.map((ratio) => 0.25 / (1 - ratio)));
    const out = new Float64Array(x.length), scale = 1 / (4 * Math.PI);
    this.#visit((panel, table, f, position) => {
      const { nodeCount, tractionCount } = SHAPES[kinds[panel]], at = fieldSize * position, area = scale * frames[f];
      for (let k = 0; k < width * tractionCount; k++) {
        out[width * tractionSlot[panel] + k] += (laplace ? area : -area) * table[3 * nodeCount + (k / width | 0)] *
          fields[at + k % width];
      }
      if (!laplace) return;
      let byU = 0, byV = 0;
      for (let i = 0; i < 3; i++) {
        byU += frames[f + 4 + i] * fields[at + 2 + i], byV -= frames[f + 1 + i] * fields[at + 2 + i];
      }
      for (let a = 0; a < nodeCount; a++) {
        out[slots[STRIDE * panel + a]] += area * table[3 * a] * fields[at + 1] +
          scale * (table[3 * a + 1] * byU + table[3 * a + 2] * byV);
      }
    });
    this.near.addProduct(x, out);
    return out;
  }

  /** The density w, in the traction slots, whose single layer has the given integrals against the traction functions. */
  async solveSingleLayer(integrals: Float64Array): Promise<Float64Array> {
    const { kinds, tractionSlot } = this.panels,
      width = this.#laplace ? 1 : 3,
      scales = new Float64Array(integrals.length);
    tractionSlot.forEach((first, panel) => {
      for (let k = width * first; k < width * (first + SHAPES[kinds[panel]].tractionCount); k++) {
        scales[k] = this.diagonal[k] ** -0.5;
      }
    });
    const { solution, converged, residual } = await gmres(
      async (x) => multiplyEach(await this.apply(multiplyEach(x.slice(), scales)), scales),
      integrals.map((value, k) => -value * scales[k]),
      { tolerance: this.accuracy.residual, maxIterations: MAX_ITERATIONS },
    );
    if (converged) return multiplyEach(solution, scales);
    throw new ConvergenceError(
      `The single layer of the indirect Newton derivative stalled at a residual of ${residual.toExponential(2)}.`,
    );
  }
}
