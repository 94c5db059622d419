import { listAt, type Lists } from "../base/arrays.ts";
import { DisjointSets } from "../base/disjoint_sets.ts";
import { referenceDisc } from "../base/disc.ts";
import { InputError } from "../base/errors.ts";
import { SHAPES } from "../base/elements.ts";
import { CUT_BLOCK, denseBudget, LARGEST_BLOCK } from "../base/dense/budget.ts";
import { familiesOf } from "../base/multipole/clouds.ts";
import type { FarPlanMessage, NearListMessage, Panels, SystemMessage } from "../base/system.ts";

/** The runtime with its modules, and each further thread with its scratch memory. */
const BASE_BYTES = 110e6, THREAD_BYTES = 60e6;
/** A thread fills its scratch memory only if there are about this many panels for it. */
const PANELS_PER_THREAD = 300;
/** The model, the panels and the result files, for each element. */
const ELEMENT_BYTES = 1700;
/** Each point's place and its atoms in the tree; and its source and field. */
const POINT_BYTES = 100, POINT_REALS = 39;
/** The buffers in which a thread forms blocks, for each meshed unknown and at most. */
const FORMING_BYTES = 1e4, MOST_FORMING_BYTES = 9e7;
/** Vectors of a typical solve: the two Krylov bases, and the work vectors of the operators. */
const CRACK_VECTORS = 24, BOUNDARY_VECTORS = 36;
/** Neighbouring pairs of elements share most of their pairs of nodes. This many are left, as measured. */
const DISTINCT_SHARE = 0.3;

/** The coarse matrix, with what forms it, in entries for each unknown and at most. */
const COARSE_ENTRIES = 1000, MOST_COARSE_ENTRIES = 1e8;

/** The entries of the preconditioner's factors, taking each connected surface to have its share of the unknowns. */
function factorEntries(panels: Panels, partners: Lists, unknowns: number): number {
  const { of, balls } = familiesOf(panels), joined = new DisjointSets(balls.length / 4);
  for (let panel = 0; panel < panels.meshedCount && unknowns <= LARGEST_BLOCK; panel++) {
    for (const other of listAt(partners, panel)) joined.join(of[panel], of[other]);
  }
  const counts = Map.groupBy(of.subarray(0, panels.meshedCount), (family) => joined.find(family));
  const sizes = [...counts.values()].map(({ length }) => unknowns * length / panels.meshedCount);
  const whole = sizes.reduce((sum, size) => sum + (size <= LARGEST_BLOCK ? size * size / 2 : 0), 0);
  const cut = sizes.reduce((sum, size) => sum + (size > LARGEST_BLOCK ? size : 0), 0);
  return Math.min(whole, 1.5 * denseBudget(unknowns)) + CUT_BLOCK * cut +
    Math.min(COARSE_ENTRIES * cut, MOST_COARSE_ENTRIES);
}

/** The peak memory of a solve, or of one of its ranks, in bytes. */
export function estimateMemory(
  { panels, unknowns, accuracy }: SystemMessage,
  { partners }: NearListMessage,
  { plan }: FarPlanMessage,
  threads: number,
  ranks: number,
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
  const points = plan.sources.positions.length, vectors = meshed ? BOUNDARY_VECTORS : CRACK_VECTORS;
  const replicated = BASE_BYTES + Math.min(threads - 1, panels.kinds.length / PANELS_PER_THREAD) * THREAD_BYTES +
    ELEMENT_BYTES * panels.kinds.length +
    POINT_BYTES * points + 12 * plan.far.items.length;
  const forming = threads * Math.min(FORMING_BYTES * meshed, MOST_FORMING_BYTES);
  const divided = 8 * vectors * unknowns.count + DISTINCT_SHARE * blocks * (9 * real + 4) +
    real * (selfEntries + expansions + factorEntries(panels, partners, meshed) + POINT_REALS * points);
  return Math.round(replicated + forming + divided / ranks);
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
