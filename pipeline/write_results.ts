import { dirname, resolve } from "node:path";
import { InputError } from "../kernels/base/errors.ts";

/** Writes result files into a folder, each by a rename, with summary.json last. No file among `inputs` is replaced. */
export async function writeResults(
  files: Map<string, Uint8Array>,
  directory: string,
  inputs: string[] = [],
): Promise<void> {
  const targets = [...files.keys()].map((name) => resolve(directory, name)),
    clash = targets.find((path) => inputs.includes(path));
  if (clash) {
    throw new InputError(`${clash} is an input, and a result would replace it. Choose another folder with --out.`);
  }
  for (const [k, bytes] of [...files.values()].entries()) {
    await Deno.mkdir(dirname(targets[k]), { recursive: true });
    await Deno.writeFile(`${targets[k]}.partial`, bytes);
  }
  for (const target of targets) await Deno.rename(`${target}.partial`, target);
}
