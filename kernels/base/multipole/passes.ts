import { type Reals, realType, roundUp, shared } from "../arrays.ts";
import type { Job, Pool } from "../pool/mod.ts";
import { simd } from "../simd/mod.ts";
import { Halo } from "../team/halo.ts";
import type { Team } from "../team/mod.ts";
import { CHANNELS, Expansions } from "./expansions.ts";
import {
  AFTER,
  CELL,
  type Cut,
  cutTree,
  FIRST,
  isLeaf,
  PARENT,
  type Plan,
  pointCount,
  type PointTree,
} from "./plan.ts";

/** What a kernel does with the points of one leaf. Cells are those of the plan's trees. */
export interface LeafOperations {
  /** Adds the leaf's sources to its multipole expansion. The points of `expansions` are set. */
  expand(leaf: number, multipole: Reals): void;
  /** Starts the fields of a target leaf, from its local expansion if there is one. */
  begin(leaf: number, local: Reals | undefined): void;
  /** Adds the direct sum over a source leaf. */
  addDirect(leaf: number, sourceLeaf: number): void;
  /** Stores the fields. */
  finish(leaf: number): void;
}

/** The data of a pass. `extra` is the kernel's own. Sources and fields are records in tree order. */
export interface PassData<Extra = undefined> {
  plan: Plan;
  sources: Reals;
  fields: Reals;
  extra: Extra;
  pass: "leaves up" | "top up" | "top across" | "down";
  schedule: Schedule;
}

/** The trees, cut into subtrees that threads take one at a time, and the few cells above those. */
interface Schedule {
  sourceCut: Cut;
  targetCut: Cut;
  multipoles: Reals;
  /** What each top target cell receives from its own far list. */
  topLocals: Reals;
  mostPoints: number;
}

/** Multipole expansions that a thread keeps in its scratch memory, in bytes. Neighbouring cells reuse them. */
const CACHE_BYTES = 2 ** 24;

/** Sums a kernel over a plan, as often as asked. The job is made with `preparePass`. */
export class PointSum<Extra> {
  #schedule: Schedule;
  #halo?: Halo;

  /** With `share`, it does only the cells of one rank, which are both the sources and the targets. */
  constructor(
    private pool: Pool,
    private job: Job<PassData<Extra>, void>,
    private plan: Plan,
    private share?: { team: Team; cellRanks: Int32Array },
  ) {
    const { sources, targets = sources, order, precision, far } = pool.keep(plan);
    const [sourceCut, targetCut] = [sources, targets].map((tree) => cutTree(tree, share?.team.size));
    if (share) {
      const own = sourceCut.subtrees = targetCut.subtrees = targetCut.subtrees.filter((cell) =>
        share.cellRanks[cell] === share.team.rank
      );
      targetCut.top = targetCut.top.filter((cell) => cell < own.at(-1)! && targets.cells[CELL * cell + AFTER] > own[0]);
    }
    const size = far.items.length ? CHANNELS * roundUp((order + 1) ** 2, 4) : 0;
    let mostPoints = 0;
    for (const { cells, flags } of [sources, targets]) {
      for (let cell = 0; cell < flags.length; cell++) {
        if (isLeaf(cells, cell)) mostPoints = Math.max(mostPoints, pointCount(cells, cell));
      }
    }
    this.#schedule = pool.keep({
      sourceCut,
      targetCut,
      multipoles: shared(realType(precision), size * sources.flags.length),
      topLocals: shared(realType(precision), size * targetCut.top.length),
      mostPoints,
    });
  }

  /** A rank needs the expansions in its cells' far lists, and the roots of all subtrees, to form the top itself. */
  #createHalo(team: Team, cellRanks: Int32Array): Promise<Halo> {
    const { far, sources } = this.plan,
      { targetCut, multipoles } = this.#schedule,
      needed = new Uint8Array(cellRanks.length);
    const top = new Set(targetCut.top);
    cellRanks.forEach((rank, cell) => {
      if (cellRanks[sources.cells[CELL * cell + PARENT]] < 0) needed[cell] = 1;
      for (let k = far.starts[cell]; k < far.starts[cell + 1] && (rank === team.rank || top.has(cell)); k++) {
        needed[far.items[k]] = 1;
      }
    });
    return Halo.create(team, cellRanks, needed, multipoles.length / cellRanks.length);
  }

  /** Overwrites the fields. Both arrays must be shared. */
  async run(sources: Reals, fields: Reals, extra: Extra): Promise<void> {
    const { plan } = this, schedule = this.#schedule;
    const run = (pass: PassData["pass"], tasks: number): Promise<unknown> =>
      this.pool.run(this.job, { plan, schedule, sources, fields, extra, pass }, tasks);
    if (plan.far.items.length > 0) {
      await run("leaves up", schedule.sourceCut.subtrees.length);
      if (this.share) {
        await (this.#halo ??= await this.#createHalo(this.share.team, this.share.cellRanks)).fill(schedule.multipoles);
      }
      await run("top up", 1);
      await run("top across", schedule.targetCut.top.length);
    }
    await run("down", schedule.targetCut.subtrees.length);
  }
}

/** Turns a kernel into the `prepare` of a job for PointSum. `capacity` bounds the points of a leaf, padding included. */
export function preparePass<Extra>(
  kernel: (data: PassData<Extra>, expansions: Expansions, capacity: number) => LeafOperations,
): (data: PassData<Extra>) => (task: number) => void {
  return (data) => {
    const { plan, schedule } = data, capacity = roundUp(schedule.mostPoints, 4);
    const expansions = new Expansions(plan.precision, plan.far.items.length ? plan.order : 2, capacity);
    const leaves = kernel(data, expansions, capacity);
    return data.pass.endsWith("up") ? upward(data, expansions, leaves) : downward(data, expansions, leaves);
  };
}

function selectLeaf(expansions: Expansions, { places, cells, balls }: PointTree, leaf: number): void {
  expansions.setPoints(places, cells[CELL * leaf + FIRST], pointCount(cells, leaf), balls[4 * leaf + 3]);
}

function upward(
  { plan, schedule, pass }: PassData<unknown>,
  expansions: Expansions,
  leaves: LeafOperations,
): (task: number) => void {
  const { cells, balls } = plan.sources, { multipoles, sourceCut } = schedule, { size } = expansions;
  const own = expansions.create(), child = expansions.create();
  const form = (cell: number): void => {
    own.fill(0);
    if (isLeaf(cells, cell)) {
      selectLeaf(expansions, plan.sources, cell);
      leaves.expand(cell, own);
    }
    for (let next = cell + 1; next < cells[CELL * cell + AFTER]; next = cells[CELL * next + AFTER]) {
      child.set(multipoles.subarray(size * next, size * (next + 1)));
      expansions.shift("up", balls, next, cell, child, own);
    }
    multipoles.set(own, size * cell);
  };
  if (pass === "top up") return () => sourceCut.top.toReversed().forEach(form);
  return (task) => {
    const root = sourceCut.subtrees[task];
    for (let cell = cells[CELL * root + AFTER] - 1; cell >= root; cell--) form(cell);
  };
}

function downward(
  { plan, schedule, pass }: PassData<unknown>,
  expansions: Expansions,
  leaves: LeafOperations,
): (task: number) => void {
  const { sources, targets = sources, far, near, precision } = plan, { cells, balls } = targets, { size } = expansions;
  const { multipoles, topLocals, targetCut } = schedule, expanding = far.items.length > 0;
  const bytes = size * multipoles.BYTES_PER_ELEMENT;
  const cached = new Int32Array(Math.min(multipoles.length / size, Math.ceil(CACHE_BYTES / bytes))).fill(-1);
  const cache = simd.reals(precision, size * cached.length);
  const receive = (cell: number, local: Reals): void => {
    for (let k = far.starts[cell]; k < far.starts[cell + 1]; k++) {
      const source = far.items[k], slot = source % cached.length;
      if (cached[slot] !== source) cache.set(multipoles.subarray(size * source, size * (source + 1)), size * slot);
      cached[slot] = source;
      expansions.transfer(sources.balls, source, balls, cell, cache.byteOffset + bytes * slot, local);
    }
  };
  if (pass === "top across") {
    return (task) => {
      const local = expansions.create();
      receive(targetCut.top[task], local);
      topLocals.set(local, size * task);
    };
  }
  /** The complete local expansion of a top cell. */
  const topLocal = (cell: number): Reals => {
    const local = expansions.create(), parent = cells[CELL * cell + PARENT], index = targetCut.top.indexOf(cell);
    local.set(topLocals.subarray(size * index, size * (index + 1)));
    if (parent >= 0) expansions.shift("down", balls, cell, parent, topLocal(parent), local);
    return local;
  };
  return (task) => {
    const stack: Reals[] = [], root = targetCut.subtrees[task], above = cells[CELL * root + PARENT];
    const descend = (cell: number, depth: number, inherited: Reals | undefined): void => {
      const reached = inherited !== undefined || far.starts[cell] < far.starts[cell + 1];
      const local = reached ? (stack[depth] ??= expansions.create()).fill(0) : undefined;
      if (inherited) expansions.shift("down", balls, cell, cells[CELL * cell + PARENT], inherited, local!);
      if (local) receive(cell, local);
      for (let next = cell + 1; next < cells[CELL * cell + AFTER]; next = cells[CELL * next + AFTER]) {
        descend(next, depth + 1, local);
      }
      if (!isLeaf(cells, cell)) return;
      if (local) selectLeaf(expansions, targets, cell);
      leaves.begin(cell, local);
      for (let k = near.starts[cell]; k < near.starts[cell + 1]; k++) {
        for (let source = near.items[k]; source < sources.cells[CELL * near.items[k] + AFTER]; source++) {
          if (isLeaf(sources.cells, source)) leaves.addDirect(cell, source);
        }
      }
      leaves.finish(cell);
    };
    descend(root, 0, expanding && above >= 0 ? topLocal(above) : undefined);
  };
}
