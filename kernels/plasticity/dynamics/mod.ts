import type { MeshMessage } from "../../base/cells/mod.ts";
import {
  type Checkpoint,
  Inbox,
  type Messages,
  type Stage,
  type StageContext,
  type Summary,
} from "../../base/message.ts";
import type { ProblemMessage } from "../../base/problem.ts";
import { march, type MarchState } from "../../base/stepping/mod.ts";
import { blownUp, BlowUpWatch } from "../../base/transient/blow_up.ts";
import type { TimeEnd, TimeStep } from "../../base/transient/messages.ts";
import { announce, isCheckpoint } from "../../base/transient/steps.ts";
import { DynamicModel, type DynamicState } from "./model.ts";
import type { PlasticDynamicsProblem } from "./problem.ts";
import { setUp } from "./setup.ts";

const NAME = "plastic-dynamics";

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox(NAME);
  yield* inbox.read(input, ["checkpoint"]);
  const setup = await setUp(
    inbox.need<ProblemMessage<PlasticDynamicsProblem>>("problem"),
    inbox.need<MeshMessage>("mesh").mesh,
  );
  yield* announce(setup, context);

  context.progress("the elastic body and its inertia");
  const { steps, timeStep } = setup.plan, model = new DynamicModel(setup.parts()), watch = new BlowUpWatch();
  const resume = inbox.all<Checkpoint<MarchState<DynamicState>>>("checkpoint").findLast(({ stage }) => stage === NAME);
  yield* resume?.state.model.sent ?? [];
  const legs = [{ load: steps, time: steps * timeStep, increments: steps }];
  // The stepper's own tables and plots are those of a static load history, and are left out.
  for await (const message of march(model, legs, { stage: NAME, context, resume })) {
    const done = model.sent.length, [now, before] = model.past;
    if (message.type === "checkpoint" && isCheckpoint(done, steps)) yield message;
    if (message.type === "time-step") {
      const scale = setup.impedance / ((now.time - before.time) * timeStep), { step } = message as TimeStep;
      const response = now.nodal.map((value, k) => scale * (value - before.nodal[k]));
      const spoilt = watch.spoiltSteps({ response, load: setup.loads(step) });
      if (spoilt > 0) return yield blownUp(step, spoilt, timeStep);
      yield message;
    }
    if (message.type === "summary") {
      const { iterations, residual, cutbacks, converged } = (message as Summary).values;
      const failure = converged
        ? undefined
        : `Step ${
          done + 1
        } found no equilibrium, whole or in shorter parts that are stable. The steps before it are kept.`;
      yield { type: "summary", values: { iterations, residual, cutbacks } };
      yield { type: "time-end", goodSteps: done, ...failure && { failure } } satisfies TimeEnd;
    }
  }
}

/** Reads "problem" and "mesh"; adds "time-plan", a "time-step" as each step is done, and "time-end". */
const plasticDynamics: Stage = { name: NAME, module: import.meta.url, run };
export default plasticDynamics;
