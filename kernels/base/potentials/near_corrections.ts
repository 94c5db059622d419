/** What accurate integration adds to the sums over points, between panels that are close, for two small operators. */
import { type Accuracy, farRule } from "../accuracy.ts";
import { F64, groupBy, listAt, type Lists, shared } from "../arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../box_tree.ts";
import { SHAPES, STRIDE } from "../elements.ts";
import { BLOCK_ROW, PairIntegrator } from "../galerkin/pair_integrator.ts";
import { defineJob, type Job, type Pool } from "../pool/mod.ts";
import type { Panels } from "../system.ts";

/** "laplace" has one value for each slot; "single layer" is minus Kelvin's, with three for each traction slot. */
export type SmallOperator = "laplace" | "single layer";

/**
 * As the Poisson ratio grows without bound, Kelvin's solution becomes the identity over 4 pi r. The trace of a block of
 * the elastic form is then a multiple of Laplace's: three times its layers, and once Maue's form.
 */
const LAPLACE_RATIO = 1e12;
const PANELS_PER_TASK = 32;

/** The entries of a vector that belong to a panel. */
function entriesOf(panels: Panels, panel: number, operator: SmallOperator): number[] {
  const { nodeCount, tractionCount } = SHAPES[panels.kinds[panel]], width = operator === "laplace" ? 1 : 3;
  const tractions = Array.from({ length: width * tractionCount }, (_, k) => width * panels.tractionSlot[panel] + k);
  return width === 3 ? tractions : [...panels.slots.subarray(STRIDE * panel, STRIDE * panel + nodeCount), ...tractions];
}

interface Work {
  panels: Panels;
  accuracy: Accuracy;
  operator: SmallOperator;
  partners: Lists;
  entries: Lists;
  /** Where the blocks of each panel start in `values`. */
  starts: Float64Array;
  values: Float64Array;
  /** Laid out as `entries`: the diagonal of each panel's whole block with itself. */
  diagonals: Float64Array;
}

export const integrateCorrections: Job<Work, void> = defineJob(
  import.meta.url,
  "integrateCorrections",
  ({ panels, accuracy, operator, partners, entries, starts, values, diagonals }) => {
    const laplace = operator === "laplace";
    const integrator = new PairIntegrator(
        laplace ? { ...panels, nu: panels.nu.map(() => LAPLACE_RATIO) } : panels,
        accuracy,
      ),
      { block } = integrator;
    const entry = (i: number, j: number, nodes: number, trialNodes: number): number => {
      if (!laplace) {
        return block[9 * (BLOCK_ROW * (nodes + (i / 3 | 0)) + trialNodes + (j / 3 | 0)) + 3 * (i % 3) + j % 3];
      }
      const at = 9 * (BLOCK_ROW * i + j);
      return (block[at] + block[at + 4] + block[at + 8]) / (i < nodes && j < trialNodes ? 1 : 3);
    };
    return (task) => {
      for (
        let test = PANELS_PER_TASK * task;
        test < Math.min(panels.kinds.length, PANELS_PER_TASK * (task + 1));
        test++
      ) {
        const rows = listAt(entries, test).length, nodes = SHAPES[panels.kinds[test]].nodeCount;
        let next = starts[test];
        for (const trial of listAt(partners, test)) {
          const columns = entries.starts[trial + 1] - entries.starts[trial],
            trialNodes = SHAPES[panels.kinds[trial]].nodeCount;
          integrator.integrate(test, trial, "correction");
          for (let i = 0; i < rows; i++) {
            for (let j = 0; j < columns; j++) values[next++] = entry(i, j, nodes, trialNodes);
          }
        }
        integrator.integrate(test, test, "exact");
        for (let i = 0; i < rows; i++) diagonals[entries.starts[test] + i] = 2 * entry(i, i, nodes, nodes);
      }
    };
  },
);

/** For each panel, those of its zone and of no greater number that the far rules do not reach. */
function partnersOf({ kinds, balls, zone }: Panels, tolerance: number): Lists {
  const reach = Math.max(...[...new Set(kinds)].map((kind) => farRule(SHAPES[kind], tolerance).reach));
  const tree = buildBoxTree(boxesOfBalls(balls, reach)), pairs: number[] = [];
  kinds.forEach((_, panel) => {
    const [x, y, z, radius] = balls.subarray(4 * panel);
    searchBall(tree, [x, y, z], reach * radius, (other) => {
      if (other > panel || zone[other] !== zone[panel]) return;
      const size = balls[4 * other + 3], limit = reach * Math.max(radius, size) + Math.min(radius, size);
      if (
        (x - balls[4 * other]) ** 2 + (y - balls[4 * other + 1]) ** 2 + (z - balls[4 * other + 2]) ** 2 < limit * limit
      ) pairs.push(panel, other);
    });
  });
  return groupBy(kinds.length, (emit) => pairs.forEach((panel, k) => k % 2 === 0 && emit(panel, pairs[k + 1])));
}

export class NearCorrections {
  private constructor(private work: Work) {}

  /** Every panel must have traction slots. */
  static async create(
    pool: Pool,
    panels: Panels,
    accuracy: Accuracy,
    operator: SmallOperator,
  ): Promise<NearCorrections> {
    const count = panels.kinds.length,
      partners = partnersOf(panels, accuracy.operator),
      starts = new Float64Array(count + 1);
    const entries = groupBy(
      count,
      (emit) => panels.kinds.forEach((_, panel) => entriesOf(panels, panel, operator).forEach((k) => emit(panel, k))),
    );
    const sizeOf = (panel: number): number => entries.starts[panel + 1] - entries.starts[panel];
    for (let panel = 0; panel < count; panel++) {
      starts[panel + 1] = listAt(partners, panel).reduce(
        (sum, other) => sum + sizeOf(panel) * sizeOf(other),
        starts[panel],
      );
    }
    const work = {
      panels,
      accuracy,
      operator,
      partners,
      entries,
      starts,
      values: shared(F64, starts[count]),
      diagonals: shared(F64, entries.items.length),
    };
    await pool.run(integrateCorrections, work, Math.ceil(count / PANELS_PER_TASK));
    return new NearCorrections(work);
  }

  /** The sum of each panel's own diagonal, without its sign. It scales equations and unknowns. */
  diagonal(length: number): Float64Array {
    const sums = new Float64Array(length);
    this.work.entries.items.forEach((entry, k) => sums[entry] += Math.abs(this.work.diagonals[k]));
    return sums;
  }

  /** Adds the product with x. Each block acts with its transpose, and a panel with itself stores half. */
  addProduct(x: Float64Array, out: Float64Array): void {
    const { partners, entries: { starts, items }, values } = this.work;
    for (let test = 0, next = 0; test + 1 < starts.length; test++) {
      for (let k = partners.starts[test]; k < partners.starts[test + 1]; k++) {
        const first = starts[partners.items[k]], end = starts[partners.items[k] + 1];
        for (let i = starts[test]; i < starts[test + 1]; i++) {
          const own = x[items[i]];
          let sum = 0;
          for (let j = first; j < end; j++, next++) {
            sum += values[next] * x[items[j]], out[items[j]] += values[next] * own;
          }
          out[items[i]] += sum;
        }
      }
    }
  }
}
