/** The second level of the preconditioner, for surfaces that are cut into blocks: a Galerkin solve on aggregates. */
import { farRule } from "../../base/accuracy.ts";
import { range } from "../../base/arrays.ts";
import { boxesOfBalls, buildBoxTree } from "../../base/box_tree.ts";
import {
  createSymmetric,
  factorInParallel,
  loadSymmetric,
  rowStart,
  type SymmetricMatrix,
} from "../../base/dense/symmetric.ts";
import { SHAPES } from "../../base/elements.ts";
import type { Zone } from "../../base/model.ts";
import type { Pool } from "../../base/pool/mod.ts";
import { withScratch } from "../../base/simd/mod.ts";
import type { Distribution } from "../distribution.ts";
import type { Formation } from "../subdomain_matrix.ts";
import type { Subdomain } from "../partition.ts";
import { lumpPanels, sumLumped } from "./far_part.ts";
import { PANELS_PER_TASK, projectNear } from "./near_part.ts";
import { buildCoarseSpace, type CoarseBlock, type CoarseSpace, MODES, prolong, restrict } from "./space.ts";

/** Panels are lumped beyond this many radii from each. It is irrational, so that no regular mesh falls on the limit. */
const LUMPING_REACH = Math.sqrt(5);
/** Groups of lumped panels whose results are gathered at a time. */
const GROUPS_PER_ROUND = 64;

function addBlock(
  { values }: SymmetricMatrix,
  { rows }: CoarseSpace,
  { test, trial, values: block }: CoarseBlock,
): void {
  for (let k = 0; k < block.length; k++) {
    const pair = k / 9 | 0, row = rows[3 * (MODES * test + (pair / MODES | 0)) + (k % 9 / 3 | 0)];
    const column = rows[3 * (MODES * trial + pair % MODES) + k % 3];
    if (row >= 0 && column >= 0) {
      values[rowStart(Math.max(row, column)) + Math.min(row, column)] += (row === column ? 2 : 1) * block[k];
    }
  }
}

/** Returns the function that adds the coarse correction of a residual to a result, or nothing if no surface is cut. */
export async function buildCoarseLevel(
  pool: Pool,
  { system, near, anchors }: Formation,
  zones: Zone[],
  subdomains: Subdomain[],
  { ownsPanel, takes, sum }: Distribution,
): Promise<((residual: Float64Array, result: Float64Array) => void) | undefined> {
  const cut = subdomains.filter((subdomain) => subdomain.cut),
    covered = new Uint8Array(system.unknowns.isTraction.length);
  if (cut.length === 0) return undefined;
  for (const { unknowns } of cut) for (const unknown of unknowns) covered[unknown] = 1;
  const space = pool.keep(buildCoarseSpace(system, zones, covered)), matrix = createSymmetric(space.size, "f64");
  const members = Int32Array.from(new Set(cut.flatMap(({ panels }) => [...panels]))).sort();
  const kinds = new Set(members.map((panel) => system.panels.kinds[panel]));
  const reach = Math.max(
    LUMPING_REACH,
    ...[...kinds].map((kind) => farRule(SHAPES[kind], system.accuracy.operator).reach),
  );
  const tree = buildBoxTree(boxesOfBalls(system.panels.balls, reach), members),
    own = members.filter(ownsPanel),
    tasks = near.blocks.length + Math.ceil(own.length / PANELS_PER_TASK);
  const add = (results: CoarseBlock[][]): void => results.flat().forEach((block) => addBlock(matrix, space, block));
  add(await pool.run(projectNear, { system, space, near, tests: own, tree, reach }, tasks));
  const lumped = pool.keep(lumpPanels(system, space, members, reach));
  for (let end = lumped.groups.length; end > 0; end -= GROUPS_PER_ROUND) {
    const tests = range(Math.max(0, end - GROUPS_PER_ROUND), end).filter(takes);
    add(await pool.run(sumLumped, { system, space, lumped, tests }, tests.length));
  }
  sum(matrix.values as Float64Array);
  for (const { unknowns, vectors } of anchors) {
    for (const vector of vectors) {
      const w = new Float64Array(space.size);
      restrict(space, vector, w, unknowns);
      w.forEach((own, row) => {
        for (let column = 0, start = rowStart(row); column <= row && own !== 0; column++) {
          matrix.values[start + column] += own * w[column];
        }
      });
    }
  }
  await factorInParallel(pool, matrix);
  return (residual, result) =>
    withScratch(() => {
      const { x, solve } = loadSymmetric(matrix);
      restrict(space, residual, x);
      sum(x as Float64Array);
      solve();
      prolong(space, x, result);
    });
}
