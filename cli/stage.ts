import { InputError } from "../kernels/base/errors.ts";
import type { Message, Messages, Stage, Summary } from "../kernels/base/message.ts";
import type { ProblemMessage } from "../kernels/base/problem.ts";
import builtInFarField from "../kernels/far_field/mod.ts";
import { decode, encode } from "../pipeline/codec.ts";
import { loadProblem } from "../pipeline/load_problem.ts";
import { formatProfile, type Timing } from "../pipeline/profile.ts";
import { runChain } from "../pipeline/runner.ts";
import { validate } from "../pipeline/validate.ts";
import type { Command } from "./arguments.ts";
import { runOptions, SOLVE_FLAGS, userStage } from "./run_flags.ts";
import { finish } from "./solve.ts";
import { tell } from "./terminal.ts";

/** A stage by its name. The problem that opens the input says which chain to look in. */
function namedStage(name: string): Stage {
  if (name === builtInFarField.name) return builtInFarField;
  return {
    name,
    async *run(input, context): Messages {
      const messages = input[Symbol.asyncIterator](),
        first = (await messages.next()).value as ProblemMessage<unknown> | undefined;
      if (first?.type !== "problem") {
        throw new InputError(`The input of the ${name} stage does not start with a problem.`);
      }
      const { analysis, problem } = await validate(first.problem, first.source), chain = await analysis.chain(problem);
      const stage = chain.find((candidate) => candidate.name === name);
      if (!stage) {
        throw new InputError(
          `This analysis has no stage "${name}". Its stages are ${chain.map((own) => own.name).join(", ")}.`,
        );
      }
      const whole = async function* (): Messages {
        yield first;
        yield* { [Symbol.asyncIterator]: () => messages };
      };
      yield* stage.run(whole(), context);
    },
  };
}

/** Checkpoints are dropped, since nothing in a pipe stores them. */
async function* watched(messages: Messages, see: (message: Message) => void): Messages {
  for await (const message of messages) if (message.type !== "checkpoint") see(message), yield message;
}

/** A stage short of the last would replace the results in a folder with an empty set. */
async function* withResults(messages: Messages, name: string): Messages {
  let found = false;
  yield* watched(messages, (message) => {
    found ||= message.type === "file" ||
      (message.type === "summary" && (message as Summary).values.converged === false);
  });
  if (!found) throw new InputError(`The ${name} stage gives no results. Give --out to the last stage only.`);
}

const stage: Command = {
  usage: "stage NAME [PROBLEM] [--out DIR]",
  summary:
    "Run one stage, named or given as the path of a module. It reads PROBLEM or else a stream on standard input,\n" +
    "and writes the results to DIR or else a stream to standard output.",
  flags: Object.fromEntries(Object.entries(SOLVE_FLAGS).filter(([name]) => name !== "isolate")),
  operands: [1, 2],
  async run([name, path], flags, signal): Promise<void> {
    if (path === undefined && Deno.stdin.isTerminal()) {
      throw new InputError("Give a problem file, or pipe a stream to standard input.");
    }
    if (!flags.out && Deno.stdout.isTerminal()) {
      throw new InputError("The output is a binary stream: pipe it, redirect it, or give --out DIR.");
    }
    const own = /[./]/.test(name) ? await userStage(name) : namedStage(name), options = await runOptions(flags, signal);
    const inputs: string[] = [], timings: Timing[] = [];
    // Loading happens inside the stream, so that a fault reaches the stages downstream as an error frame.
    const source = async function* (): Messages {
      if (path === undefined) yield* decode(Deno.stdin.readable, "Standard input");
      else yield (await loadProblem(path)).message;
    };
    const output = watched(runChain([own], source(), options), (message) => {
      if (message.type === "problem") inputs.push(...(message as ProblemMessage<unknown>).paths);
      if (message.type === "timing") timings.push(message as Timing);
    });
    if (flags.out) return await finish(withResults(output, name), flags, inputs);
    let failure: Error | undefined;
    await ReadableStream.from(encode(output, (error) => failure = error)).pipeTo(Deno.stdout.writable, {
      preventClose: true,
    });
    if (failure) throw failure;
    if (flags.profile) tell(formatProfile(timings.slice(-1)));
  },
};
export default stage;
