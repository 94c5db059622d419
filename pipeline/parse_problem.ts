import { parse, TomlError } from "smol-toml";
import { InputError } from "../kernels/base/errors.ts";
import { decodeText } from "../kernels/base/text.ts";

/** No problem needs more, and a stream could not carry much more. */
const MAX_DEPTH = 32;

/** What word processors, spreadsheets and Windows put into a line that TOML does not take. */
const HINTS: [RegExp, string][] = [
  [/[\u201c\u201d\u201e\u2018\u2019]/, 'Use plain quotes ("), not typographic ones.'],
  [/[\u2212\u2013]/, "Use a plain minus sign (-)."],
  [/"[^"]*\\/, "Write paths with /, or put them in single quotes."],
  [/=\s*-?\d+,\d/, "Write numbers with a decimal point, and without separators of thousands."],
  [/[=[,]\s*-?\.\d|\d\.(?!\d)/, "A decimal point needs a digit on each side."],
  [/=\s*[A-Za-z][^"']*$/, "Text needs quotes, and true and false are in lower case."],
];

function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((item) => isTooDeep(item, depth + 1));
}

/** The content of a TOML or JSON problem file, not yet validated. */
export function parseProblem(bytes: Uint8Array, path: string): unknown {
  // Text pasted from a web page or a document has spaces that do not break.
  const text = decodeText(bytes).replace(
    /^[ \t\u00a0]+|[ \t\u00a0]?=[ \t\u00a0]?/gm,
    (run) => run.replaceAll("\u00a0", " "),
  );
  let value: unknown;
  try {
    value = /\.json$/i.test(path) || /^\s*\{/.test(text) ? JSON.parse(text) : parse(text);
  } catch (error) {
    const known = error instanceof TomlError, place = known ? `, line ${error.line}, column ${error.column}` : "";
    const line = known ? text.split("\n")[error.line - 1]?.slice(0, 500) ?? "" : "";
    const hint = HINTS.find(([pattern]) => pattern.test(line))?.[1];
    throw new InputError(`${path}${place}: ${(error as Error).message.split("\n")[0]}.${hint ? ` ${hint}` : ""}`);
  }
  if (isTooDeep(value)) throw new InputError(`${path}: values are nested more than ${MAX_DEPTH} deep.`);
  // Editors find the schema of a JSON file by this key.
  if (typeof value === "object" && value !== null && "$schema" in value) delete value.$schema;
  return value;
}
