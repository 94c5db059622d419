import type { Messages, Stage } from "../base/message.ts";
import type { ModelMessage } from "../base/model.ts";
import type { SolutionMessage } from "../base/system.ts";
import type { OffsetMessage } from "./apply.ts";

async function* run(input: Messages): Messages {
  let offset: Float64Array | undefined;
  for await (const message of input) {
    if (message.type === "offset") offset = (message as OffsetMessage).values;
    else if (message.type === "solution") {
      yield { ...message, values: (message as SolutionMessage).values.map((value, k) => value + (offset?.[k] ?? 0)) };
    } else if (message.type === "model") {
      const { model } = message as ModelMessage;
      const cases = model.cases.map((loads) => ({
        ...loads,
        conditions: loads.conditions.filter(({ place }) => place),
      }));
      yield { type: "model", model: { ...model, cases } } satisfies ModelMessage;
    } else yield message;
  }
}

/** Takes "offset" and adds it to each "solution". It drops the model's nameless condition, which only asked for slots. */
const restore: Stage = { name: "body-restore", module: import.meta.url, run };
export default restore;
