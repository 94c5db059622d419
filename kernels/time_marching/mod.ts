import type { MeshMessage } from "../base/cells/mod.ts";
import { type Checkpoint, Inbox, type Messages, type Stage, type StageContext } from "../base/message.ts";
import { Pool } from "../base/pool/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import type { TimeEnd, TimeStep } from "../base/transient/messages.ts";
import { announce, isCheckpoint } from "../base/transient/steps.ts";
import { blownUp, BlowUpWatch } from "../base/transient/blow_up.ts";
import { readBody } from "./body.ts";
import { boundaryScheme } from "./boundary/scheme.ts";
import { type Instant, march } from "./convolution/march.ts";
import type { DynamicProblem } from "./problem.ts";
import { spectralScheme } from "./spectral/scheme.ts";

const NAME = "time-marching";

async function* run(input: Messages, context: StageContext): Messages {
  const inbox = new Inbox(NAME);
  yield* inbox.read(input, ["checkpoint"]);
  const source = inbox.need<ProblemMessage<DynamicProblem>>("problem");
  const body = readBody(source, inbox.need<MeshMessage>("mesh").mesh);
  const scheme = source.problem.method === "spectral" ? spectralScheme(body) : boundaryScheme(body);
  const { unknowns, plan: { steps, timeStep } } = scheme;
  yield* announce(scheme, context);

  using pool = new Pool(context);
  const system = await scheme.assemble(pool, context), watch = new BlowUpWatch();
  const done = inbox.all<Checkpoint<Instant[]>>("checkpoint").findLast(({ stage }) => stage === NAME)?.state ?? [];
  const past: Instant[] = [
    { signals: new Float64Array(system.signals), observed: new Float64Array(2 * system.rows.length - unknowns) },
  ];
  for await (const instant of march(system, steps + 1, pool, done)) {
    context.signal.throwIfAborted();
    // Results lag one step behind the march.
    const step = past.push(instant) - 2, [before, now] = past.slice(-3);
    const spoilt = scheme.stresses ? watch.spoiltSteps(scheme.stresses(step + 1, past[step], instant)) : 0;
    if (spoilt > 0) return yield blownUp(step + 1, spoilt, timeStep);
    if (step === 0) continue;
    context.progress(`step ${step} of ${steps}`);
    yield { type: "time-step", step, ...scheme.read(step, [before, now, instant]) } satisfies TimeStep;
    if (step >= done.length && isCheckpoint(step, steps)) {
      yield { type: "checkpoint", stage: NAME, state: past.slice(1) } satisfies Checkpoint<Instant[]>;
    }
  }
  yield { type: "time-end", goodSteps: steps } satisfies TimeEnd;
}

/** Reads "problem" and "mesh"; adds "time-plan", a "time-step" as each step is done, and "time-end". */
const timeMarching: Stage = { name: NAME, module: import.meta.url, run };
export default timeMarching;
