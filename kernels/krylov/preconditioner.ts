import { divideEach } from "../base/arrays.ts";
import { gmres, type LinearMap } from "../base/gmres.ts";
import type { Zone } from "../base/model.ts";
import type { Pool } from "../base/pool/mod.ts";
import type { SolverSpec } from "../base/problem.ts";
import { diagonalMap, diagonalOf, formDiagonalBlocks } from "./block_diagonal.ts";
import { buildCoarseLevel } from "./coarse/mod.ts";
import type { Distribution } from "./distribution.ts";
import type { Subdomain } from "./partition.ts";
import type { Formation } from "./subdomain_matrix.ts";

/** The inner solve of the nested method stops at this relative residual, as in Trinh et al. (2015). */
const INNER_TOLERANCE = 0.1, INNER_ITERATIONS = 100;

/** `subdomains` are those of all processes. The blocks are factored for the kind "blocks" only. */
export async function buildPreconditioner(
  kind: Required<SolverSpec>["preconditioner"],
  pool: Pool,
  data: Formation,
  zones: Zone[],
  subdomains: Subdomain[],
  distribution: Distribution,
): Promise<LinearMap> {
  const { system, near } = data, { pack, unpack, withGhosts, sum } = distribution;
  const blocks = await formDiagonalBlocks(pool, data, distribution.subdomains),
    onFull = diagonalMap(pool, system, near, blocks);
  const addCoarse = kind === "blocks" ? await buildCoarseLevel(pool, data, zones, subdomains, distribution) : undefined;
  const withBlocks: LinearMap = async (vector) => {
    const result = await onFull(await withGhosts(vector, "subdomains"));
    addCoarse?.(unpack(vector), result);
    return pack(result);
  };
  if (kind === "blocks") return withBlocks;
  const diagonal = pack(diagonalOf(system, blocks)),
    precondition: LinearMap = (vector) => divideEach(vector.slice(), diagonal);
  if (kind === "diagonal") return precondition;
  return async (vector) =>
    (await gmres(withBlocks, vector, {
      tolerance: INNER_TOLERANCE,
      maxIterations: INNER_ITERATIONS,
      restart: INNER_ITERATIONS,
      precondition,
      sum,
    })).solution;
}
