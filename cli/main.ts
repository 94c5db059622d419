import { ConvergenceError, InputError } from "../kernels/base/errors.ts";
import { VERSION } from "../pipeline/version.ts";
import { OutputError } from "../pipeline/write_results.ts";
import { type Command, formatHelp, parseCommandLine } from "./arguments.ts";
import { tell } from "./terminal.ts";

const COMMANDS: Record<string, () => Promise<{ default: Command }>> = {
  init: () => import("./init.ts"),
  solve: () => import("./solve.ts"),
  check: () => import("./check.ts"),
  verify: () => import("./verify.ts"),
  stage: () => import("./stage.ts"),
  inspect: () => import("./inspect.ts"),
  schema: () => import("./schema.ts"),
};

async function overview(): Promise<string> {
  const commands = await Promise.all(Object.values(COMMANDS).map(async (load) => (await load()).default));
  return [
    "Betti: a boundary element solver for cracked, layered and inelastic solids.\n",
    ...commands.map(({ usage, summary }) => `  betti ${usage}\n      ${summary.replaceAll("\n", "\n      ")}`),
    "\nbetti COMMAND --help lists a command's flags, and betti --version prints the version.",
    "Exit codes: 0 solved, 2 bad input, 3 not converged, 1 anything else.",
  ].join("\n");
}

async function main([name, ...args]: string[]): Promise<number | void> {
  const asksHelp = (word: string): boolean => word === "--help" || word === "-h";
  if (name === "--version" || name === "-V") return console.log(`betti ${VERSION}`);
  if (asksHelp(name) || name === "help") return console.log(await overview());
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`${name ? `There is no command "${name}".` : "Give a command."}\n\n${await overview()}`);
  }
  const command = (await COMMANDS[name]()).default;
  if (args.some(asksHelp)) return console.log(formatHelp(command));
  const { operands, flags } = parseCommandLine(command, args);
  return await command.run(operands, flags, new AbortController().signal);
}

try {
  Deno.exit(await main(Deno.args) ?? 0);
} catch (error) {
  const code = error instanceof InputError ? 2 : error instanceof ConvergenceError ? 3 : 1;
  // A stack helps with a fault in a program, but not with one in the input or the machine.
  const { name, message = String(error), stack } = Object(error) as Partial<Error>;
  const plain = code > 1 || error instanceof OutputError || Object.hasOwn(Deno.errors, name ?? "");
  // The reader of a pipe has gone, and has said why.
  if (name !== "BrokenPipe") tell(`error: ${plain ? message : stack ?? message}`);
  Deno.exit(code);
}
