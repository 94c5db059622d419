import { Inbox, type Messages, type Stage } from "../base/message.ts";
import type { LoadCase, ModelMessage } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { patternsOf, type PlasticityProblem } from "./problem.ts";

async function* run(input: Messages): Messages {
  const inbox = new Inbox("patterns");
  yield* inbox.read(input, ["model"]);
  const { model } = inbox.need<ModelMessage>("model"), [all] = model.cases;
  const { count, ofCondition } = patternsOf(inbox.need<ProblemMessage<PlasticityProblem>>("problem").problem);
  const cases = Array.from({ length: count }, (_, pattern): LoadCase => ({
    ...all,
    remoteStress: pattern === 0 ? all.remoteStress : [0, 0, 0, 0, 0, 0],
    conditions: all.conditions.map((condition, k) =>
      ofCondition[k] === pattern ? condition : {
        ...condition,
        displacement: condition.displacement.map((value) => value === null ? null : 0),
        traction: [0, 0, 0],
        pressure: 0,
      }
    ),
  }));
  yield { type: "model", model: { ...model, cases } } satisfies ModelMessage;
}

/** Replaces "model" by one with a load case for each load pattern. */
const patterns: Stage = { name: "patterns", module: import.meta.url, run };
export default patterns;
