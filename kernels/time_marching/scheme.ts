import type { StageContext } from "../base/message.ts";
import type { Pool } from "../base/pool/mod.ts";
import type { TimeStep } from "../base/transient/messages.ts";
import type { Planned } from "../base/transient/steps.ts";
import type { Stresses } from "../base/transient/blow_up.ts";
import type { Convolution, Instant } from "./convolution/march.ts";

/** A checked problem, made discrete by one of the methods. */
export interface Scheme extends Planned {
  /** The equations for one step more than the plan has, since an acceleration needs the step after. */
  assemble(pool: Pool, context: StageContext): Promise<Convolution>;
  /** The results of a step, from the steps before, at and after it. */
  read(step: number, instants: [Instant, Instant, Instant]): Omit<TimeStep, "type" | "step">;
  /** For a method that can blow up. */
  stresses?(step: number, before: Instant, now: Instant): Stresses;
}
