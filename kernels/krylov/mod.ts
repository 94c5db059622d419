import { addScaled, divideEach, multiplyEach } from "../base/arrays.ts";
import { Exchange } from "../base/exchange.ts";
import type { NearBlockMessage } from "../base/galerkin/sparse_block.ts";
import { gmresSteps, type LinearMap } from "../base/gmres.ts";
import { Inbox, type Messages, type Stage, type StageContext, type Summary } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type {
  FarPlanMessage,
  LoadsMessage,
  NearListMessage,
  ProductMessage,
  SolutionMessage,
  SystemMessage,
  VectorMessage,
} from "../base/system.ts";
import { gatherNearMatrix, nearProduct } from "./near_product.ts";
import { GlobalOperator } from "./operator.ts";
import { buildPreconditioner } from "./preconditioner.ts";

const DEFAULT_MAX_ITERATIONS = 500;

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox("krylov");
  yield* inbox.read(input, ["near_block", "near_list", "far_plan", "loads"]);
  using pool = new Pool(context);
  const { model } = inbox.need<ModelMessage>("model"), system = pool.keep(inbox.need<SystemMessage>("system"));
  const solver = inbox.need<ProblemMessage>("problem").problem.solver ?? {},
    { cases } = inbox.need<LoadsMessage>("loads");
  const near = pool.keep(gatherNearMatrix(system, inbox.all<NearBlockMessage>("near_block")));
  await using farField = new Exchange(context.farField, [system, inbox.need<FarPlanMessage>("far_plan")]);
  let products = 0;
  const operator = new GlobalOperator(model, system, async (values, product) => {
    await nearProduct(pool, system, near, values, product);
    addScaled(
      product,
      1,
      (await farField.ask<ProductMessage>({ type: "vector", values } satisfies VectorMessage, "product")).values,
    );
    products++;
  });
  context.progress("factoring");
  const { partners } = inbox.need<NearListMessage>("near_list"), { anchors } = operator;
  const approximate = await buildPreconditioner(
    solver.preconditioner ?? "blocks",
    pool,
    { system, near, anchors },
    partners,
    model.zones,
  );
  const weighted = (vector: Float64Array): Float64Array => multiplyEach(vector, system.rowWeights);
  const precondition: LinearMap = (vector) => approximate(divideEach(vector.slice(), system.rowWeights));
  const options = {
    tolerance: system.accuracy.residual,
    maxIterations: solver.max_iterations ?? DEFAULT_MAX_ITERATIONS,
    precondition,
  };
  const values: Summary["values"] & { iterations: number; residual: number } = {
    iterations: 0,
    residual: 0,
    converged: true,
  };
  for (const [index, { known, load }] of cases.entries()) {
    const steps = gmresSteps(
      async (x) => weighted(await operator.apply(x)),
      weighted(await operator.rightHandSide(known, load)),
      options,
    );
    let step = await steps.next();
    for (; !step.done; step = await steps.next()) {
      context.signal.throwIfAborted();
      context.progress(`iteration ${step.value.iteration}, residual ${step.value.residual.toExponential(1)}`);
    }
    const { solution, residuals, residual, converged } = step.value;
    values.iterations += residuals.length, values.residual = Math.max(values.residual, residual);
    if (!converged) {
      values.converged = false;
      values.failure = `The solve did not converge: after ${residuals.length} iterations the relative residual is ` +
        `${residual.toExponential(2)}, and ${options.tolerance.toExponential(2)} is needed.`;
      break;
    }
    yield {
      type: "solution",
      case: index,
      values: await operator.complete(solution, known, load),
      residuals,
    } satisfies SolutionMessage;
  }
  yield* await farField.close();
  yield { type: "summary", values: { ...values, far_field_products: products } } satisfies Summary;
}

/** Takes "loads", "near_block", "near_list" and "far_plan"; adds a "solution" for each load case that converges. */
const krylov: Stage = { name: "krylov", module: import.meta.url, run };
export default krylov;
