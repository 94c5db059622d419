/** Times each stage alone, replaying its saved input. Run it with `deno bench -A bench/core/stages_bench.ts`. */
import type { Message } from "../../kernels/base/message.ts";
import type { SystemMessage } from "../../kernels/base/system.ts";
import farField from "../../kernels/far_field/mod.ts";
import { loadProblem } from "../../pipeline/load_problem.ts";
import { runChain } from "../../pipeline/runner.ts";
import { crackArray } from "./cases.ts";

const { analysis, message } = await loadProblem(crackArray(10).problem);
let input: Message[] = [message];
for (const stage of await analysis.chain(message.problem)) {
  const saved = input, system = saved.find(({ type }) => type === "system") as SystemMessage;
  if (stage.name === "krylov") {
    const requests = [...saved, { type: "vector", values: new Float64Array(3 * system.panels.slotCount).fill(1) }];
    Deno.bench(
      "far-field, one product",
      { n: 3, warmup: 0 },
      async () => void await Array.fromAsync(runChain([farField], requests)),
    );
  }
  Deno.bench(stage.name, { n: 3, warmup: 0 }, async () => void await Array.fromAsync(runChain([stage], saved)));
  input = await Array.fromAsync(runChain([stage], saved));
}
