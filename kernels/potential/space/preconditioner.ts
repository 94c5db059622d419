/** Block Jacobi: the equations of each compact cluster of unknowns are integrated roughly, and factored. */
import { accuracyFor, farRule } from "../../base/accuracy.ts";
import { groupBy, listAt, type Lists, range } from "../../base/arrays.ts";
import { bisect } from "../../base/box_tree.ts";
import { factorLu, type Lu, solveLu } from "../../base/dense/general.ts";
import { SHAPES } from "../../base/elements.ts";
import type { LinearMap } from "../../base/gmres.ts";
import { defineJob, type Job, type Pool } from "../../base/pool/mod.ts";
import { entriesOf, SmallPairs } from "../../base/potentials/small_pairs.ts";
import type { Panels } from "../../base/system.ts";
import type { SolidBody } from "./body.ts";

/** The most unknowns in a cluster. Linear elements bring more pairs for each, so their clusters are smaller. */
const QUADRATIC_CLUSTER = 900, LINEAR_CLUSTER = 200;
const ROUGH = 3e-3;
/** Added to the diagonal, which is near one, for blocks that hold the constant on a whole closed surface. */
const SHIFT = 1e-4;

interface Blocks {
  panels: Panels;
  clusters: Int32Array[];
  /** The panels of each unknown. */
  support: Lists;
  index: Int32Array;
  /** For each slot: its value for a unit scaled unknown, times the square root of its zone's coefficient. */
  weights: Float64Array;
  tolerance: number;
}

export const factorCluster: Job<Blocks, Lu> = defineJob(
  import.meta.url,
  "factorCluster",
  ({ panels, clusters, support, index, weights, tolerance }) => {
    const pairs = new SmallPairs(panels, accuracyFor(tolerance), "laplace"), { balls, zone, kinds } = panels;
    const reach = Math.max(...[...new Set(kinds)].map((kind) => farRule(SHAPES[kind], tolerance).reach));
    return (task) => {
      const unknowns = clusters[task],
        n = unknowns.length,
        places = new Map([...unknowns].map((unknown, k) => [unknown, k]));
      const members = [...new Set([...unknowns].flatMap((unknown) => [...listAt(support, unknown)]))].map((panel) => ({
        panel,
        own: entriesOf(panels, panel, "laplace").map((slot, i) => ({
          i,
          place: places.get(index[slot]) ?? -1,
          weight: weights[slot],
        })).filter(({ place }) => place >= 0),
      }));
      const matrix = new Float64Array(n * n);
      members.forEach(({ panel: test, own: rows }, k) => {
        for (const { panel: trial, own: columns } of members.slice(0, k + 1)) {
          if (zone[test] !== zone[trial]) continue;
          const a = 4 * test,
            b = 4 * trial,
            square = (balls[a] - balls[b]) ** 2 + (balls[a + 1] - balls[b + 1]) ** 2 +
              (balls[a + 2] - balls[b + 2]) ** 2;
          pairs.integrate(
            test,
            trial,
            square < ((reach + 1) * Math.max(balls[a + 3], balls[b + 3])) ** 2 ? "exact" : "points",
          );
          for (const row of rows) {
            for (const column of columns) {
              const value = row.weight * column.weight * pairs.entry(row.i, column.i);
              matrix[row.place * n + column.place] += value, matrix[column.place * n + row.place] += value;
            }
          }
        }
      });
      for (let k = 0; k < n * n; k += n + 1) matrix[k] += Math.sign(matrix[k]) * SHIFT;
      return factorLu(n, matrix);
    };
  },
);

/** `scales` are those of the unknowns. Convection is left to the iteration. */
export async function blockPreconditioner(pool: Pool, body: SolidBody, scales: Float64Array): Promise<LinearMap> {
  const { panels, index, factor, count, coefficients, zoneOfSlot, slenderness } = body,
    centres = new Float64Array(3 * count);
  const support = groupBy(
    count,
    (emit) =>
      panels.zone.forEach((_, panel) =>
        entriesOf(panels, panel, "laplace").forEach((slot) => index[slot] >= 0 && emit(index[slot], panel))
      ),
  );
  centres.forEach((_, k) => centres[k] = panels.balls[4 * support.items[support.starts[k / 3 | 0]] + k % 3]);
  const most = panels.kinds.every((kind) => SHAPES[kind].quadratic) ? QUADRATIC_CLUSTER : LINEAR_CLUSTER;
  const split = (unknowns: Int32Array): Int32Array[] => {
    if (unknowns.length <= most) return unknowns.length > 0 ? [unknowns] : [];
    const middle = bisect(unknowns, 0, unknowns.length, centres);
    return [...split(unknowns.slice(0, middle)), ...split(unknowns.slice(middle))];
  };
  const clusters = split(range(0, count));
  const weights = factor.map((value, slot) =>
    index[slot] < 0 ? 0 : value * scales[index[slot]] * Math.sqrt(coefficients[zoneOfSlot[slot]])
  );
  const factors = await pool.run(factorCluster, {
    panels,
    clusters,
    support,
    index,
    weights,
    tolerance: ROUGH / Math.sqrt(slenderness),
  }, clusters.length);
  return (vector) => {
    const out = new Float64Array(count);
    clusters.forEach((unknowns, k) =>
      solveLu(factors[k], Float64Array.from(unknowns, (unknown) => vector[unknown])).forEach((value, j) =>
        out[unknowns[j]] = value
      )
    );
    return out;
  };
}
