import { type GmresOptions, gmresSteps } from "../base/gmres.ts";
import type { Checkpoint, Inbox, Messages, StageContext, Summary } from "../base/message.ts";
import type { LoadsMessage, SolutionMessage } from "../base/system.ts";
import type { GlobalOperator } from "./operator.ts";

/** The load cases that are done, and the iterate of the next one with its residuals so far. */
interface Progress {
  solved: SolutionMessage[];
  guess?: Float64Array;
  residuals: number[];
}

/** A checkpoint follows the first iteration, and then comes at most this often, as forming one takes a pass over the basis. */
const CHECKPOINT_MILLISECONDS = 5000;

/** Solves each load case in turn with one set-up. `weigh` applies the weights of the equations in place. */
export async function* solveLoadCases(
  inbox: Inbox,
  operator: GlobalOperator,
  weigh: (vector: Float64Array) => Float64Array,
  options: GmresOptions,
  context: StageContext,
): Messages {
  const { cases } = inbox.need<LoadsMessage>("loads");
  const resumed = inbox.all<Checkpoint<Progress>>("checkpoint").findLast(({ stage }) => stage === "krylov")?.state;
  const solved = [...resumed?.solved ?? []];
  let { guess, residuals } = resumed ?? { guess: undefined, residuals: [] }, failure: string | undefined, due = 0;
  let worst = Math.max(0, ...solved.map((solution) => solution.residuals.at(-1) ?? 0));
  for (const { known, load } of cases.slice(solved.length)) {
    const steps = gmresSteps(
      async (x) => weigh(await operator.apply(x)),
      weigh(await operator.rightHandSide(known, load)),
      { ...options, guess },
    );
    let step = await steps.next();
    for (; !step.done; step = await steps.next()) {
      context.signal.throwIfAborted();
      residuals = [...residuals, step.value.residual];
      context.progress(`iteration ${residuals.length}, residual ${step.value.residual.toExponential(1)}`);
      if (options.sum || performance.now() < due) continue;
      yield {
        type: "checkpoint",
        stage: "krylov",
        state: { solved: [...solved], guess: step.value.current(), residuals },
      } satisfies Checkpoint<Progress>;
      due = performance.now() + CHECKPOINT_MILLISECONDS;
    }
    const { solution, residual, converged } = step.value;
    worst = Math.max(worst, residual);
    if (!converged) {
      failure = `The solve did not converge: after ${residuals.length} iterations the relative residual is ` +
        `${residual.toExponential(2)}, and ${options.tolerance.toExponential(2)} is needed.`;
      break;
    }
    solved.push({
      type: "solution",
      case: solved.length,
      values: await operator.complete(solution, known, load),
      residuals,
    });
    guess = undefined, residuals = [];
  }
  yield* solved;
  const iterations = solved.reduce((sum, solution) => sum + solution.residuals.length, residuals.length);
  yield {
    type: "summary",
    values: { iterations, residual: worst, converged: failure === undefined, failure },
  } satisfies Summary;
}
