import type { Lists } from "../base/arrays.ts";
import { gmres, type LinearMap } from "../base/gmres.ts";
import type { Zone } from "../base/model.ts";
import type { Pool } from "../base/pool/mod.ts";
import type { SolverSpec } from "../base/problem.ts";
import type { SystemMessage } from "../base/system.ts";
import type { Anchor } from "./anchors.ts";
import { diagonalMap, diagonalOf, formDiagonalBlocks } from "./block_diagonal.ts";
import { buildCoarseLevel } from "./coarse/mod.ts";
import type { NearMatrix } from "./near_product.ts";
import { findSubdomains } from "./partition.ts";

/** The inner solve of the nested method stops at this relative residual, as in Trinh et al. (2015). */
const INNER_TOLERANCE = 0.1, INNER_ITERATIONS = 100;

export async function buildPreconditioner(
  kind: Required<SolverSpec>["preconditioner"],
  pool: Pool,
  data: { system: SystemMessage; near: NearMatrix; anchors: Anchor[] },
  partners: Lists,
  zones: Zone[],
): Promise<LinearMap> {
  const { system, near } = data, factor = kind === "blocks";
  const subdomains = findSubdomains(system, partners, !factor),
    blocks = await formDiagonalBlocks(pool, { ...data, factor }, subdomains);
  const withBlocks = diagonalMap(pool, system, near, blocks);
  if (factor) {
    const addCoarse = await buildCoarseLevel(pool, { ...data, factor }, zones, subdomains);
    return async (vector) => {
      const result = await withBlocks(vector);
      addCoarse?.(vector, result);
      return result;
    };
  }
  const diagonal = diagonalOf(system, blocks),
    precondition: LinearMap = (vector) => vector.map((value, k) => value / diagonal[k]);
  if (kind === "diagonal") return precondition;
  return async (vector) =>
    (await gmres(withBlocks, vector, { tolerance: INNER_TOLERANCE, maxIterations: INNER_ITERATIONS, precondition }))
      .solution;
}
