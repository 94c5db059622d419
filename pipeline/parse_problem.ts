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

/** Where JSON goes wrong. The runtime does not always say, so this finds the shortest start that nothing could complete. */
function jsonFault(text: string): { line: number; column: number } {
  const isHopeless = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return false;
    } catch (error) {
      const { message } = error as Error;
      return !message.startsWith("Unexpected end") && message.match(/at position (\d+)/)?.[1] !== String(length);
    }
  };
  let good = 0;
  for (let bad = text.length + 1; bad - good > 1;) {
    const middle = (good + bad) >> 1;
    if (isHopeless(middle)) bad = middle;
    else good = middle;
  }
  const lines = text.slice(0, good).split("\n");
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}

/** The content of a TOML or JSON problem file, not yet validated. */
export function parseProblem(bytes: Uint8Array, path: string): unknown {
  // Text pasted from a web page or a document has spaces that do not break.
  const text = decodeText(bytes).replace(
    /^[ \t\u00a0]+|[ \t\u00a0]?=[ \t\u00a0]?/gm,
    (run) => run.replaceAll("\u00a0", " "),
  );
  const isJson = /\.json$/i.test(path) || /^\s*\{/.test(text);
  let value: unknown;
  try {
    value = isJson ? JSON.parse(text) : parse(text);
  } catch (error) {
    const fault = isJson ? jsonFault(text) : error instanceof TomlError ? error : undefined;
    const place = fault ? `, line ${fault.line}, column ${fault.column}` : "";
    const line = fault && text.split("\n")[fault.line - 1]?.slice(0, 500);
    const hint = HINTS.find(([pattern]) => pattern.test(line ?? ""))?.[1];
    const [cause] = (error as Error).message.split(/\n|, (?:\.\.\.)?"| (?:in JSON )?at position/);
    throw new InputError(`${path}${place}: ${isJson ? "Invalid JSON: " : ""}${cause}.${hint ? ` ${hint}` : ""}`);
  }
  if (isTooDeep(value)) throw new InputError(`${path}: values are nested more than ${MAX_DEPTH} deep.`);
  // Editors find the schema of a JSON file by this key.
  if (typeof value === "object" && value !== null && "$schema" in value) delete value.$schema;
  return value;
}
