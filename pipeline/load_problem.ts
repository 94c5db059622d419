import { dirname, resolve } from "node:path";
import { InputError } from "../kernels/base/errors.ts";
import type { ProblemMessage } from "../kernels/base/problem.ts";
import { hasCodePage } from "../kernels/base/text.ts";
import type { Analysis } from "./analyses/analysis.ts";
import { parseProblem } from "./parse_problem.ts";
import { validate } from "./validate.ts";

export interface LoadedProblem {
  analysis: Analysis;
  message: ProblemMessage<unknown>;
  warnings?: string[];
}

/** Reads a file that the user named. */
export async function readInput(path: string, context = ""): Promise<Uint8Array> {
  try {
    // A device could be read for ever.
    if ((await Deno.stat(path)).isCharDevice) throw new Error("it is a device");
    return await Deno.readFile(path);
  } catch (error) {
    const cause = error instanceof Deno.errors.NotFound
      ? "there is no such file"
      : (error as Error).message.split(":")[0];
    throw new InputError(`${context}cannot read ${path}: ${cause}.`);
  }
}

/** Adds the files that Abaqus decks include, as far as they can be read. The reader says which it cannot do without. */
async function addIncludedFiles(files: ProblemMessage["files"], paths: string[]): Promise<void> {
  const folders = files.map(({ name }, k) => /\.inp$/i.test(name) ? dirname(paths[k]) : undefined);
  for (const [k, { name, bytes }] of files.entries()) {
    if (folders[k] === undefined) continue;
    for (const included of (await import("../kernels/meshing/readers/abaqus_deck.ts")).includedBy(bytes, name)) {
      const path = resolve(folders[k], included.replaceAll("\\", "/"));
      const content = files.some((file) => file.name === included)
        ? undefined
        : await readInput(path).catch(() => undefined);
      if (content) files.push({ name: included, bytes: content }), paths.push(path), folders.push(folders[k]);
    }
  }
}

/** Validates a problem, given as a file or an object, and reads the files that it names, relative to `directory`. */
export async function loadProblem(given: string | object, directory?: string): Promise<LoadedProblem> {
  const source = typeof given === "string" ? given : "problem",
    base = directory ?? (typeof given === "string" ? dirname(given) : ".");
  const bytes = typeof given === "string" ? await readInput(given) : undefined;
  const { analysis, problem } = await validate(bytes ? parseProblem(bytes, source) : given, source);
  // Comments do not matter, so only text that reached the problem is worth a warning.
  const guessed = bytes && hasCodePage(bytes) && /\P{ASCII}/u.test(JSON.stringify(problem));
  const warnings = guessed
    ? [`${source} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.`]
    : [];
  const names = [...new Set(analysis.files(problem))],
    paths = names.map((name) => resolve(base, name.replaceAll("\\", "/")));
  const files = await Promise.all(
    names.map(async (name, k) => ({ name, bytes: await readInput(paths[k], `${source}: `) })),
  );
  await addIncludedFiles(files, paths);
  if (typeof given === "string") paths.push(resolve(given));
  return { analysis, message: { type: "problem", source, problem, files, paths }, warnings };
}
