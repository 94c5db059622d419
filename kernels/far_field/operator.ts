import { asShared, F64, realType, shared } from "../base/arrays.ts";
import { slotsOf } from "../base/galerkin/assembler.ts";
import { BLOCK_ROW } from "../base/galerkin/pair_integrator.ts";
import { SOURCE } from "../base/multipole/elastic_sources.ts";
import { PointSum } from "../base/multipole/passes.ts";
import type { Pool } from "../base/pool/mod.ts";
import { type FarPlanMessage, meshedSlotCount, type SlotVector, type SystemMessage } from "../base/system.ts";
import { farShareOf } from "../base/team/far_share.ts";
import type { Team } from "../base/team/mod.ts";
import { FIELD, galerkinKernel } from "./galerkin_kernel.ts";
import { makeSources, testFields, transferTasks } from "./transfer.ts";

/** The part of each zone's operator that is summed over points. The array it returns is overwritten by the next call. */
export function farOperator(
  pool: Pool,
  system: SystemMessage,
  far: FarPlanMessage,
  ranks?: { team: Team; cellRanks: Int32Array },
): (vector: SlotVector) => Promise<SlotVector> {
  const { panels } = pool.keep(system), { plan } = pool.keep(far), points = plan.sources.positions.length;
  const sum = new PointSum(pool, galerkinKernel, plan, ranks),
    share = ranks && pool.keep(farShareOf(far, ranks.cellRanks, ranks.team.rank)),
    slots = new Int32Array(BLOCK_ROW);
  const [sources, fields] = [SOURCE, FIELD].map((width) => shared(realType(plan.precision), width * points));
  const product = shared(F64, 3 * panels.slotCount), panelProducts = shared(F64, 3 * BLOCK_ROW * panels.meshedCount);
  const meshedSlots = meshedSlotCount(panels);
  return async (vector) => {
    if (points === 0) return product;
    const data = { system, far, share, vector: asShared(vector), sources, fields, product, panelProducts };
    await pool.run(makeSources, data, transferTasks(system));
    await sum.run(sources, fields, undefined);
    await pool.run(testFields, data, transferTasks(system));
    product.fill(0, 0, 3 * meshedSlots);
    for (let panel = 0; panel < panels.meshedCount; panel++) {
      if (share?.tested[panel] === 0) continue;
      for (let a = 0, count = slotsOf(panels, panel, slots); a < count; a++) {
        for (let i = 0; i < 3 && slots[a] >= 0; i++) {
          product[3 * slots[a] + i] += panelProducts[3 * (BLOCK_ROW * panel + a) + i];
        }
      }
    }
    return product;
  };
}
