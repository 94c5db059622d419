import { addScaled, divideEach, multiplyEach } from "../base/arrays.ts";
import { Exchange } from "../base/exchange.ts";
import type { NearBlockMessage } from "../base/galerkin/sparse_block.ts";
import type { LinearMap } from "../base/gmres.ts";
import { Inbox, type Messages, type Stage, type StageContext, type Summary } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { FarPlanMessage, NearListMessage, ProductMessage, SystemMessage, VectorMessage } from "../base/system.ts";
import { type SharesMessage, teamOf } from "../base/team/mod.ts";
import { acrossRanks, singleProcess } from "./distribution.ts";
import { solveLoadCases } from "./load_cases.ts";
import { gatherNearMatrix, nearProduct } from "./near_product.ts";
import { GlobalOperator } from "./operator.ts";
import { findSubdomains } from "./partition.ts";
import { buildPreconditioner } from "./preconditioner.ts";

const DEFAULT_MAX_ITERATIONS = 500;

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("krylov");
  yield* inbox.read(input, ["near_block", "near_list", "far_plan", "loads", "shares"]);
  using pool = new Pool(context);
  const { model } = inbox.need<ModelMessage>("model"), system = pool.keep(inbox.need<SystemMessage>("system"));
  const solver = inbox.need<ProblemMessage>("problem").problem.solver ?? {}, kind = solver.preconditioner ?? "blocks";
  const far = inbox.need<FarPlanMessage>("far_plan"),
    partners = pool.keep(inbox.need<NearListMessage>("near_list").partners);
  const team = teamOf(context), shares = team && inbox.need<SharesMessage>("shares");
  const stored = shares &&
    new Uint8Array(shares.panelRanks.length).map((_, panel) => +(shares.panelRanks[panel] === team!.rank));
  const near = pool.keep(
    gatherNearMatrix(system, inbox.all<NearBlockMessage>("near_block"), (panel) => stored?.[panel] !== 0),
  );
  const subdomains = findSubdomains(system, partners, kind !== "blocks");
  const distribution = team
    ? await acrossRanks(team, system, far, shares!, near, subdomains)
    : singleProcess(subdomains);
  await using farField = new Exchange(context.farField, [system, far, ...shares ? [shares] : []]);
  let products = 0;
  const operator = new GlobalOperator(model, system, async (values, product) => {
    await nearProduct(pool, system, near, values, product);
    addScaled(
      product,
      1,
      (await farField.ask<ProductMessage>({ type: "vector", values } satisfies VectorMessage, "product")).values,
    );
    products++;
  }, distribution);
  context.progress("factoring");
  const formation = { system, near, partners, stored, anchors: operator.anchors, factor: kind === "blocks" };
  const approximate = await buildPreconditioner(kind, pool, formation, model.zones, subdomains, distribution);
  const weights = distribution.pack(system.rowWeights),
    precondition: LinearMap = (vector) => approximate(divideEach(vector.slice(), weights));
  const options = {
    tolerance: system.accuracy.residual,
    maxIterations: solver.max_iterations ?? DEFAULT_MAX_ITERATIONS,
    precondition,
    sum: team && distribution.sum,
  };
  yield* solveLoadCases(inbox, operator, (vector) => multiplyEach(vector, weights), options, context);
  yield* await farField.close();
  yield { type: "summary", values: { far_field_products: products } } satisfies Summary;
}

/** Takes "loads", "near_block", "near_list" and "far_plan"; adds a "solution" for each load case that converges. */
const krylov: Stage = { name: "krylov", module: import.meta.url, run };
export default krylov;
