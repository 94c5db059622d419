import { referenceDisc } from "../base/disc.ts";
import { InputError } from "../base/errors.ts";
import { SHAPES } from "../base/elements.ts";
import { denseBudget } from "../base/dense/budget.ts";
import type { FarPlanMessage, NearListMessage, SystemMessage } from "../base/system.ts";

/** The runtime with its modules, and each further thread with its scratch memory. */
const BASE_BYTES = 130e6, THREAD_BYTES = 60e6;
/** The model, the panels and the result files, for each element. */
const ELEMENT_BYTES = 1500;
/** Vectors of a typical solve: the two Krylov bases, and the work vectors of the operators. */
const CRACK_VECTORS = 24, BOUNDARY_VECTORS = 60;
/** Neighbouring pairs of elements share most of their pairs of nodes. This many are left, as measured. */
const DISTINCT_SHARE = 0.3;

/** The peak memory of a solve in one process, in bytes. */
export function estimateMemory(
  { panels, unknowns, accuracy }: SystemMessage,
  { partners }: NearListMessage,
  { plan }: FarPlanMessage,
  threads: number,
): number {
  const real = accuracy.precision === "f32" ? 4 : 8, meshed = unknowns.isTraction.length;
  const functions = (panel: number): number =>
    SHAPES[panels.kinds[panel]].nodeCount +
    (panels.tractionSlot[panel] < 0 ? 0 : SHAPES[panels.kinds[panel]].tractionCount);
  let blocks = 0, selfEntries = 0;
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    for (let k = partners.starts[panel]; k < partners.starts[panel + 1]; k++) {
      blocks += functions(panel) * functions(partners.items[k]);
    }
  }
  panels.flatCracks.forEach(({ twin, refinement }, k) => {
    if (twin === k) selfEntries += 1.2 * (3 * referenceDisc(refinement).carrierCount) ** 2;
  });
  const expansions = plan.far.items.length ? plan.sources.flags.length * 16 * (plan.order + 1) ** 2 : 0;
  return Math.round(
    BASE_BYTES + (threads - 1) * THREAD_BYTES + ELEMENT_BYTES * panels.kinds.length +
      8 * (BOUNDARY_VECTORS * meshed + (meshed ? BOUNDARY_VECTORS : CRACK_VECTORS) * (unknowns.count - meshed)) +
      DISTINCT_SHARE * blocks * (9 * real + 4) + real * (selfEntries + expansions + denseBudget(meshed)) +
      plan.sources.positions.length * (45 * real + 80) + 12 * plan.far.items.length,
  );
}

function gigabytes(bytes: number): string {
  return `${(bytes / 1e9).toPrecision(3)} GB`;
}

/** Refuses a problem that will not fit, and says what would. */
export function requireMemory(needed: number, available: number, unknowns: number): void {
  if (needed <= available) return;
  const fitting = Math.floor(unknowns * Math.max(0, available - BASE_BYTES) / (needed - BASE_BYTES));
  throw new InputError(
    `${unknowns} unknowns need about ${gigabytes(needed)} of memory, and the limit is ${gigabytes(available)}. ` +
      `About ${fitting} unknowns of this kind would fit. Coarsen the mesh, loosen solver.tolerance or raise --max-memory.`,
  );
}
