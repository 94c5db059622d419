import { InputError } from "../../kernels/base/errors.ts";
import type { Messages, Stage, StageContext, Summary } from "../../kernels/base/message.ts";
import type { ProblemMessage } from "../../kernels/base/problem.ts";
import farField from "../../kernels/far_field/mod.ts";
import { type LoadedProblem, loadProblem } from "../load_problem.ts";
import { peakMemory } from "../machine.ts";
import { runProblem, type SolveOptions } from "../solve.ts";
import { validate } from "../validate.ts";
import type { MpiTeam } from "./team.ts";

/** Rank 0 reads the files and sends them on, so the others need no shared file system. */
export async function loadOnRanks(team: MpiTeam, path: string): Promise<LoadedProblem> {
  const loaded = team.rank === 0 ? await loadProblem(path) : undefined;
  const [message] = await team.exchange(new Array(team.size).fill(loaded?.message)) as ProblemMessage<unknown>[];
  team.part();
  return loaded ?? { analysis: (await validate(message.problem, message.source)).analysis, message };
}

/**
 * Reports what each rank used, and then calls `done`: nothing after it communicates.
 * `marks` holds the bytes sent by the end of each far-field product.
 */
function closingStage(team: MpiTeam, marks: number[], done: () => void): Stage {
  return {
    name: "ranks",
    async *run(input): Messages {
      yield* input;
      const figures = new Float64Array(3 * team.size);
      figures.set([peakMemory(), team.bytesSent, marks.length > 1 ? marks.at(-1)! - marks.at(-2)! : 0], 3 * team.rank);
      team.sum(figures);
      done();
      const ranks = Array.from(
        { length: team.size },
        (_, rank) => ({
          peak_memory_bytes: figures[3 * rank],
          bytes_sent: figures[3 * rank + 1],
          bytes_per_product: figures[3 * rank + 2],
        }),
      );
      yield { type: "summary", values: { ranks } } satisfies Summary;
    },
  };
}

/** The chain up to the Krylov solver on every rank, and the rest of it on rank 0. */
export function runOnRanks(team: MpiTeam, loaded: LoadedProblem, options: SolveOptions, done: () => void): Messages {
  const inTeam = (stage: Stage): Stage => ({
    name: stage.name,
    run: (input, context) => stage.run(input, { ...context, team } as StageContext),
  });
  const marks: number[] = [],
    counted: Stage = {
      name: farField.name,
      async *run(input, context): Messages {
        for await (const reply of farField.run(input, context)) {
          if (reply.type === "product") marks.push(team.bytesSent);
          yield reply;
        }
      },
    };
  const { analysis = "elastostatic" } = loaded.message.problem as { analysis?: string };
  const chain = (stages: Stage[]): Stage[] => {
    const names = stages.map(({ name }) => name), end = names.indexOf("krylov") + 1;
    if (!["tree", "near-field", "krylov"].every((name) => names.includes(name)) || analysis !== "elastostatic") {
      throw new InputError(
        `--mpi runs the 3D Galerkin chain of elastostatics only, and this problem runs ${names.join(", ")}.`,
      );
    }
    return [
      ...stages.slice(0, end).map(inTeam),
      closingStage(team, marks, done),
      ...team.rank === 0 ? stages.slice(end) : [],
    ];
  };
  return runProblem(loaded, { ...options, farField: inTeam(counted), chain });
}
