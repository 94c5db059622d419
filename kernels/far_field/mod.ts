import { groupBy } from "../base/arrays.ts";
import { Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import { CELL, GROUP, isLeaf, type Plan } from "../base/multipole/plan.ts";
import { Pool } from "../base/pool/mod.ts";
import type { FarPlanMessage, ProductMessage, SystemMessage, VectorMessage } from "../base/system.ts";
import { type SharesMessage, teamOf } from "../base/team/mod.ts";
import { farOperator } from "./operator.ts";

/** The same points, with every leaf summed directly against its whole zone. */
function withoutExpansions(plan: Plan): Plan {
  const { cells, flags, roots } = plan.sources;
  const near = groupBy(
    flags.length,
    (emit) => flags.forEach((_, cell) => isLeaf(cells, cell) && emit(cell, roots[cells[CELL * cell + GROUP]])),
  );
  return { ...plan, near, far: groupBy(flags.length, () => {}) };
}

async function* answer(input: Messages, context: StageContext, adapt: (plan: Plan) => Plan): Messages {
  using pool = new Pool(context);
  const inbox = new Inbox("far-field");
  let apply: ReturnType<typeof farOperator> | undefined;
  for await (const message of input) {
    if (["system", "far_plan", "shares"].includes(message.type)) inbox.add(message);
    else if (message.type !== "vector") yield message;
    else {
      const far = inbox.need<FarPlanMessage>("far_plan"), team = teamOf(context);
      const ranks = team && { team, cellRanks: inbox.need<SharesMessage>("shares").cellRanks };
      apply ??= farOperator(pool, inbox.need<SystemMessage>("system"), { ...far, plan: adapt(far.plan) }, ranks);
      yield {
        type: "product",
        values: (await apply((message as VectorMessage).values)).slice(),
      } satisfies ProductMessage;
    }
  }
}

/** Reads "system" and "far_plan", then answers each "vector" with a "product". */
const farField: Stage = {
  name: "far-field",
  module: import.meta.url,
  run: (input, context) => answer(input, context, (plan) => plan),
};
export default farField;

/** The reference for the multipole method: the same sum, term by term, in quadratic time. */
export const directFarField: Stage = {
  name: "far-field",
  run: (input, context) => answer(input, context, withoutExpansions),
};
