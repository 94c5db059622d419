import type { FractureProblem } from "../base/fracture_problem.ts";
import { Inbox, type Message, type Messages, type Stage, type StageContext } from "../base/message.ts";
import type { Model, ModelMessage } from "../base/model.ts";
import type { ProblemMessage } from "../base/problem.ts";

/** Runs stages on this thread, inside another stage. */
export function runInner(stages: Stage[], input: Message[], context: StageContext): Messages {
  return stages.reduce((messages: Messages, stage) => stage.run(messages, context), ReadableStream.from(input));
}

/** The model of a problem, and for each of its cracks the entry of `cracks` that made it. Warnings are passed on. */
export async function* firstModel(
  meshing: Stage,
  message: ProblemMessage<FractureProblem>,
  context: StageContext,
): AsyncGenerator<Message, { model: Model; entries: number[] }> {
  // A model lists the cracks that each pressure acts on, so a pressure serves as the label of its entry.
  const cracks = (message.problem.cracks ?? []).map((spec, k) => ({ ...spec, pressure: k + 1 })),
    inbox = new Inbox("meshing");
  for await (const reply of runInner([meshing], [{ ...message, problem: { ...message.problem, cracks } }], context)) {
    if (reply.type === "warning") yield reply;
    inbox.add(reply);
  }
  const { model } = inbox.need<ModelMessage>("model"), { crackPressures } = model.cases[0];
  return { model, entries: model.cracks.map((_, k) => crackPressures.findIndex(({ end }) => k < end)) };
}
