/** Writes a folder of results so that a failure at any time leaves the earlier results whole. */
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../kernels/base/errors.ts";

/** The machine could not take the results, as when its disk is full. Exit code 1. */
export class OutputError extends Error {
  override name = "OutputError";
}

const STAGING = ".betti-partial-", SUMMARY = "summary.json";
/** Results that most analyses write, so that a clash with an input is found before the solve. */
const USUAL = ["cracks.csv", "fronts.csv", "probes.csv", "reactions.csv", "history.csv", "surface.vtu", SUMMARY];

/** Gives undefined where the file system refuses. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Whether a name stays inside its folder. Names may come from a stream or from an old summary. */
function isInside(name: unknown): name is string {
  return typeof name === "string" && name.split("/").every((part) => /^[^\\:\0]+$/.test(part) && !/^\.\.?$/.test(part));
}

/** The input that a path is, whatever links or letter case lead to it. */
function inputAt(path: string, inputs: string[]): string | undefined {
  const real = (file: string): string | undefined => attempt(() => Deno.realPathSync(file)), own = real(path);
  return own && inputs.find((input) => real(input) === own);
}

function refuseClashes(names: string[], directory: string, inputs: string[]): void {
  for (const name of names) {
    const input = inputAt(join(directory, name), inputs);
    if (!input) continue;
    throw new InputError(
      `${input} is an input, and the result ${name} would replace it. Choose another folder with --out.`,
    );
  }
}

/** The system's words for a failure, without the paths of temporary files. */
export function causeOf(error: unknown): string {
  return String((error as Error).message).replace(/( \(os error \d+\))?: .*$| \(os error \d+\)$/s, "");
}

/** Refuses a folder that could not take the results. It creates nothing that stays. */
export function checkDestination(directory: string, inputs: string[]): void {
  refuseClashes(USUAL, directory, inputs);
  let existing = resolve(directory);
  const missing = (path: string): boolean => {
    try {
      return !Deno.statSync(path);
    } catch (error) {
      return error instanceof Deno.errors.NotFound;
    }
  };
  while (missing(existing) && dirname(existing) !== existing) existing = dirname(existing);
  try {
    Deno.removeSync(Deno.makeTempDirSync({ dir: existing, prefix: STAGING }));
  } catch (error) {
    // The permission to write may cover the folder alone, and not the one in which it is to be made.
    if (error instanceof Deno.errors.NotCapable && existing !== resolve(directory)) return;
    throw new InputError(`Cannot write results to ${directory}: ${causeOf(error)}.`);
  }
}

/** Writes a file, and waits until the disk has it. */
export async function writeDurably(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  using file = await Deno.open(path, { write: true, create: true, truncate: true });
  for await (const chunk of chunks) for (let at = 0; at < chunk.length;) at += await file.write(chunk.subarray(at));
  await file.syncData();
}

/** Does all the renames or, if one fails, none. Nothing else runs in between. */
function renameAll(moves: [string, string][]): void {
  for (const [, to] of moves) Deno.mkdirSync(dirname(to), { recursive: true });
  moves.forEach(([from, to], k) => {
    try {
      Deno.renameSync(from, to);
    } catch (error) {
      for (const [back, moved] of moves.slice(0, k).reverse()) Deno.renameSync(moved, back);
      throw error;
    }
  });
}

/** Removes what killed runs have left. A live run holds a lock on its own folder. */
function sweep(directory: string): void {
  for (const { name } of Deno.readDirSync(directory)) {
    if (!name.startsWith(STAGING)) continue;
    const abandoned = attempt(() => {
      using lock = Deno.openSync(join(directory, name, "lock"), { write: true });
      return lock.tryLockSync(true);
    });
    if (abandoned) attempt(() => Deno.removeSync(join(directory, name), { recursive: true }));
  }
}

/**
 * Writes all files to a hidden folder, and then swaps them for the earlier results by renames alone. summary.json
 * leaves first and arrives last, so it never stands beside files of another run. No file among `inputs` is replaced.
 */
export async function writeResults(
  files: Map<string, Uint8Array>,
  directory: string,
  inputs: string[] = [],
  signal?: AbortSignal,
): Promise<void> {
  const names = [...files.keys()].sort((a, b) => +(a === SUMMARY) - +(b === SUMMARY));
  const stray = names.find((name) => !isInside(name));
  if (stray !== undefined) throw new InputError(`The result ${JSON.stringify(stray)} would lie outside ${directory}.`);
  refuseClashes(names, directory, inputs);
  let staging: string | undefined;
  try {
    await Deno.mkdir(directory, { recursive: true });
    const own = staging = await Deno.makeTempDir({ dir: directory, prefix: STAGING });
    using lock = Deno.createSync(join(own, "lock"));
    attempt(() => lock.lockSync(true));
    for (const name of names) {
      signal?.throwIfAborted();
      await Deno.mkdir(dirname(join(own, "new", name)), { recursive: true });
      await writeDurably(join(own, "new", name), [files.get(name)!]);
    }
    signal?.throwIfAborted();
    const listed = attempt(() => [...JSON.parse(Deno.readTextFileSync(join(directory, SUMMARY))).files]) ?? [];
    const earlier = [...new Set([SUMMARY, ...names, ...listed.filter(isInside)])].filter((name) =>
      attempt(() => !Deno.lstatSync(join(directory, name)).isDirectory) && !inputAt(join(directory, name), inputs)
    );
    renameAll([
      ...earlier.map((name, k): [string, string] => [join(directory, name), join(own, `old-${k}-${basename(name)}`)]),
      ...names.map((name): [string, string] => [join(own, "new", name), join(directory, name)]),
    ]);
    sweep(directory);
  } catch (error) {
    signal?.throwIfAborted();
    throw new OutputError(
      `Cannot write results to ${directory}: ${causeOf(error)}. Earlier results there are unchanged.`,
    );
  } finally {
    if (staging) await Deno.remove(staging, { recursive: true }).catch(() => {});
  }
}
