/** The time of one operator product, and its error against the direct sum over every element. */
import { accuracyFor } from "../../kernels/base/accuracy.ts";
import { F64, groupBy, shared } from "../../kernels/base/arrays.ts";
import { referenceDisc } from "../../kernels/base/disc.ts";
import type { NearBlockMessage } from "../../kernels/base/galerkin/sparse_block.ts";
import type { Message } from "../../kernels/base/message.ts";
import { CELL, END, FIRST, isLeaf } from "../../kernels/base/multipole/plan.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import type { Problem } from "../../kernels/base/problem.ts";
import { seededRandom } from "../../kernels/base/random.ts";
import type { FarPlanMessage, SystemMessage } from "../../kernels/base/system.ts";
import { farOperator } from "../../kernels/far_field/operator.ts";
import { gatherNearMatrix, nearProduct } from "../../kernels/krylov/near_product.ts";
import { planFarField } from "../../kernels/tree/mod.ts";
import { loadProblem } from "../../pipeline/load_problem.ts";
import { runChain } from "../../pipeline/runner.ts";
import { crackArray } from "./cases.ts";

const SAMPLED_CRACKS = 6;

/** Runs a problem's chain up to the Krylov solver. */
export async function prepare(
  problem: Problem,
): Promise<{ system: SystemMessage; far: FarPlanMessage; blocks: NearBlockMessage[] }> {
  const { analysis, message } = await loadProblem(problem), stages = await analysis.chain(message.problem);
  const messages = await Array.fromAsync(
    runChain(stages.slice(0, stages.findIndex(({ name }) => name === "krylov")), [message]),
  );
  const all = <M extends Message>(type: M["type"]): M[] => messages.filter((own) => own.type === type) as M[];
  return {
    system: all<SystemMessage>("system")[0],
    far: all<FarPlanMessage>("far_plan")[0],
    blocks: all<NearBlockMessage>("near_block"),
  };
}

/** The far field on the sampled cracks, with no proxies and no expansions. */
function directRows(pool: Pool, system: SystemMessage, sampled: number[], vector: Float64Array): Promise<Float64Array> {
  const flatCracks = system.panels.flatCracks.map((crack) => ({ ...crack, proxyDegree: 0 }));
  const plain = {
    ...system,
    accuracy: { ...accuracyFor(1e-4), precision: "f64" as const },
    panels: { ...system.panels, flatCracks },
  };
  const far = planFarField(plain, { far_field: "direct" }),
    { cells, positions, flags } = far.plan.sources,
    wanted = new Uint8Array(positions.length);
  for (const { firstPanel } of sampled.map((k) => flatCracks[k])) {
    for (
      const position of positions.subarray(
        far.pointStarts[firstPanel],
        far.pointStarts[firstPanel + referenceDisc(1).kinds.length],
      )
    ) wanted[position] = 1;
  }
  const isWanted = (cell: number): boolean =>
    isLeaf(cells, cell) && wanted.subarray(cells[CELL * cell + FIRST], cells[CELL * cell + END]).includes(1);
  const near = groupBy(flags.length, (emit) => flags.forEach((_, cell) => isWanted(cell) && emit(cell, 0)));
  return farOperator(pool, plain, { ...far, plan: { ...far.plan, near } })(vector);
}

export async function reportProduct(n: number): Promise<void> {
  using pool = new Pool({ threads: navigator.hardwareConcurrency });
  const { system, far, blocks } = await prepare(crackArray(n).problem),
    { flatCracks, slotCount } = system.panels,
    random = seededRandom(1);
  const near = pool.keep(gatherNearMatrix(system, blocks)), farProduct = farOperator(pool, system, far);
  const vector = shared(F64, new Float64Array(3 * slotCount).map(random)), stored = shared(F64, vector.length);
  let best = Infinity, summed: Float64Array = stored;
  for (let round = 0; round < 4; round++) {
    const started = performance.now();
    await nearProduct(pool, system, near, vector, stored);
    summed = await farProduct(vector);
    best = Math.min(best, (performance.now() - started) / 1000);
  }
  const sampled = Array.from({ length: SAMPLED_CRACKS }, () => Math.floor(random() * flatCracks.length));
  const exact = await directRows(pool, system, sampled, vector);
  const rows = sampled.flatMap((k) =>
    Array.from({ length: 3 * referenceDisc(1).carrierCount }, (_, row) => 3 * flatCracks[k].firstSlot + row)
  );
  const size = (value: (row: number) => number): number => Math.hypot(...rows.map(value)),
    error = size((row) => summed[row] - exact[row]);
  console.log(
    `product at ${system.unknowns.count} unknowns: ${best.toFixed(2)} s; error on ${rows.length} rows ` +
      `${(error / size((row) => exact[row] + stored[row])).toExponential(1)} of the product, ` +
      `${(error / size((row) => exact[row])).toExponential(1)} of its part between cracks`,
  );
}
