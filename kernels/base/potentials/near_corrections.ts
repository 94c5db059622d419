/** What accurate integration adds to the sums over points, between panels that are close, for two small operators. */
import { type Accuracy, farRule } from "../accuracy.ts";
import { F64, groupBy, listAt, type Lists, shared } from "../arrays.ts";
import { boxesOfBalls, buildBoxTree, searchBall } from "../box_tree.ts";
import { SHAPES } from "../elements.ts";
import { defineJob, type Job, type Pool } from "../pool/mod.ts";
import type { Panels } from "../system.ts";
import { entriesOf, type SmallOperator, SmallPairs } from "./small_pairs.ts";

const PANELS_PER_TASK = 32;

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
    const pairs = new SmallPairs(panels, accuracy, operator);
    return (task) => {
      for (
        let test = PANELS_PER_TASK * task;
        test < Math.min(panels.kinds.length, PANELS_PER_TASK * (task + 1));
        test++
      ) {
        const rows = listAt(entries, test).length;
        let next = starts[test];
        for (const trial of listAt(partners, test)) {
          const columns = entries.starts[trial + 1] - entries.starts[trial];
          pairs.integrate(test, trial, "correction");
          for (let i = 0; i < rows; i++) {
            for (let j = 0; j < columns; j++) values[next++] = pairs.entry(i, j);
          }
        }
        pairs.integrate(test, test, "exact");
        for (let i = 0; i < rows; i++) diagonals[entries.starts[test] + i] = 2 * pairs.entry(i, i);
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
