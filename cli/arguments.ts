/** The one place that parses the command line, with node:util, since Deno's standard library is not on npm. */
import { parseArgs } from "node:util";
import { InputError } from "../kernels/base/errors.ts";

export type Flags = Record<string, string | boolean | undefined>;

export interface Command {
  usage: string;
  summary: string;
  /** By name: the placeholder of the flag's value, or "" for a switch, and what it does. */
  flags: Record<string, [string, string]>;
  /** The least and the most operands. */
  operands: [number, number];
  /** Returns the exit code, or nothing for 0. */
  run(operands: string[], flags: Flags, signal: AbortSignal): Promise<number | void>;
}

export function parseCommandLine(
  { flags, operands: [least, most], usage }: Command,
  args: string[],
): { operands: string[]; flags: Flags } {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, [value]]) => [name, { type: value ? "string" as const : "boolean" as const }]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new InputError(`${(error as Error).message.split(". ")[0]}. Usage: betti ${usage}`);
  }
  if (parsed.positionals.length < least || parsed.positionals.length > most) {
    throw new InputError(`Usage: betti ${usage}`);
  }
  return { operands: parsed.positionals, flags: parsed.values };
}

export function formatHelp({ usage, summary, flags }: Command): string {
  const lines = Object.entries(flags).map(([name, [value, text]]) => `  ${`--${name} ${value}`.padEnd(24)}${text}`);
  return [`Usage: betti ${usage}`, "", summary, ...lines.length ? ["", ...lines] : []].join("\n");
}
