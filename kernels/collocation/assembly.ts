/** Sets up collocation from plain data, so that every thread can make its share of the rows. */
import { anisotropicGreen, type GreenTable } from "../base/anisotropy/green.ts";
import { loadedElements } from "../base/collocation/elastic_loads.ts";
import { Collocation, type ElasticGreenFunction, kelvin, type Rows } from "../base/collocation/mod.ts";
import { heldComponents, type Model } from "../base/model.ts";
import { defineJob, type Job, type Pool } from "../base/pool/mod.ts";
import { crackBases } from "./crack_bases.ts";

export interface Plan {
  model: Model;
  /** For each zone that is anisotropic. */
  tables: (GreenTable | undefined)[];
  /** The crack elements that have nodes of their own. The model then has no quarter points. */
  discontinuous?: "fronts" | "all";
  tolerance: number;
}

type Parts = { collocation: Collocation; greens: ElasticGreenFunction[] };
const made = new WeakMap<Plan, Parts>();

/** The same objects for the same plan, within a thread. */
export function setUp(plan: Plan): Parts {
  if (made.has(plan)) return made.get(plan)!;
  const { model, tables, discontinuous, tolerance } = plan;
  const greens = model.zones.map(({ mu, nu }, z) => tables[z] ? anisotropicGreen(tables[z]) : kelvin(mu, nu));
  const collocation = new Collocation(model, greens, {
    held: heldComponents(model, model.cases[0]),
    loaded: loadedElements(model),
    discontinuous: discontinuous && crackBases(model, discontinuous),
    tolerance,
  });
  return made.set(plan, { collocation, greens }).get(plan)!;
}

export const assembleChunks: Job<{ plan: Plan; rows: Rows }, void> = defineJob(
  import.meta.url,
  "assembleChunks",
  ({ plan, rows }) => (chunk) => setUp(plan).collocation.assemble(chunk, rows),
);

/** Assembles on all threads, and factors. */
export async function assembleAndFactor(pool: Pool, plan: Plan, progress: (share: number) => void): Promise<void> {
  const { collocation } = setUp(plan), rows = collocation.emptyRows();
  await pool.run(assembleChunks, { plan: pool.keep(plan), rows }, collocation.chunks.length, progress);
  collocation.factor(rows);
}
