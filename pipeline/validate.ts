import { closest, distance } from "fastest-levenshtein";
import type { z } from "zod";
import { InputError } from "../kernels/base/errors.ts";
import type { Analysis } from "./analyses/analysis.ts";
import { ANALYSES } from "./analyses/mod.ts";

/** The most faults that one message lists. */
const LISTED = 8;

function placeOf(path: PropertyKey[]): string {
  return path.map((key, k) => typeof key === "number" ? `[${key + 1}]` : `${k ? "." : ""}${String(key)}`).join("");
}

function suggestion(word: string, known: string[]): string {
  if (known.length === 0) return "";
  const nearest = known.find((key) => key.toLowerCase() === word.toLowerCase()) ?? closest(word, known);
  return distance(word.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, word.length / 3)
    ? `Did you mean "${nearest}"?`
    : `Known: ${known.join(", ")}.`;
}

/** Words the faults that zod would word for programmers. */
function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const found = typeof issue.input === "number" ? String(issue.input) : JSON.stringify(issue.input)?.slice(0, 60);
  if (issue.code === "unrecognized_keys") {
    const known = Object.keys((issue.inst as z.ZodObject).shape);
    return issue.keys.map((key) => `unknown key ${JSON.stringify(key)}. ${suggestion(key, known)}`).join(" ");
  }
  if (issue.input === undefined) return "is missing";
  if (issue.code === "invalid_type") {
    return `expected ${issue.expected === "number" ? "a finite number" : issue.expected}, but found ${found}`;
  }
  if (issue.code === "too_small" || issue.code === "too_big") {
    const low = issue.code === "too_small",
      bound = low ? issue.minimum : issue.maximum,
      list = issue.origin === "array";
    const relation = issue.inclusive !== false || list
      ? (low ? "at least" : "at most")
      : low
      ? "greater than"
      : "less than";
    return `must ${list ? "have" : "be"} ${relation} ${bound}${list ? " entries" : ""}, but is ${found}`;
  }
  if (issue.code === "invalid_value") {
    return `must be ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}, but is ${found}`;
  }
  if (issue.code === "invalid_union" && !issue.note) return `${found} is not of a form that this key takes`;
}

/** A key that takes several forms is judged by the form that its value comes nearest to, if it is of the type of any. */
function nearestFaults(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const isOtherType = ({ path, code }: z.core.$ZodIssue): boolean =>
    path.length === 0 && ["invalid_type", "invalid_value", "invalid_union"].includes(code);
  const weight = (faults: z.core.$ZodIssue[]): number =>
    faults.reduce((sum, fault) => sum + (fault.code === "unrecognized_keys" ? fault.keys.length : 1), 0);
  const forms = (issue.code === "invalid_union" ? issue.errors as z.core.$ZodIssue[][] : [])
    .map((faults) => faults.flatMap(nearestFaults)).filter((faults) => !faults.some(isOtherType));
  const [nearest] = forms.sort((a, b) => weight(a) - weight(b));
  return nearest?.map((fault) => ({ ...fault, path: [...issue.path, ...fault.path] })) ?? [issue];
}

/** Checks a parsed problem against the schema of its analysis. */
export async function validate(value: unknown, source: string): Promise<{ analysis: Analysis; problem: unknown }> {
  const name = (value as { analysis?: unknown } | null)?.analysis ?? "elastostatic";
  const format = (value as { format?: unknown } | null)?.format;
  if (typeof format === "number" && format > 1) {
    throw new InputError(`${source} has format ${format}, and this version reads format 1.`);
  }
  if (typeof name !== "string" || !Object.hasOwn(ANALYSES, name)) {
    throw new InputError(
      `${source}: analysis: ${JSON.stringify(name)} is unknown. ${suggestion(String(name), Object.keys(ANALYSES))}`,
    );
  }
  const analysis = (await ANALYSES[name]()).default, result = analysis.schema.safeParse(value, { error: describe });
  if (result.success) return { analysis, problem: result.data };
  // A misspelt key also shows up as a missing one, and is the cause.
  const issues = result.error.issues.flatMap(nearestFaults).toSorted((a, b) =>
    +(b.code === "unrecognized_keys") - +(a.code === "unrecognized_keys")
  );
  const lines = issues.slice(0, LISTED).map(({ path, message }) =>
    `${source}: ${path.length ? `${placeOf(path)}: ` : ""}${message.replace(/([^.?])$/, "$1.")}`
  );
  throw new InputError(lines.join("\n"));
}
