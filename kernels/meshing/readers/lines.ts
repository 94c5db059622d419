import { InputError } from "../../base/errors.ts";
import { decodeText, parseNumber, quoted } from "../../base/text.ts";

/** A line of a text file, trimmed, that can say where it is. */
export class Line {
  constructor(readonly text: string, readonly file: string, readonly number: number) {}

  fail(cause: string): never {
    throw new InputError(`${this.file}, line ${this.number}: ${cause}.`);
  }

  real(word: string | undefined): number {
    const value = parseNumber(word);
    if (!Number.isNaN(value)) return value;
    const hint = /^-?\d+,\d+(e[+-]?\d+)?$/i.test(word ?? "") ? ". Export the mesh with decimal points" : "";
    return this.fail(`expected a number, but found ${quoted(word)}${hint}`);
  }

  integer(word: string | undefined): number {
    const value = parseNumber(word);
    return Number.isSafeInteger(value) ? value : this.fail(`expected a whole number, but found ${quoted(word)}`);
  }
}

/** The lines of a file that are not blank. */
export function* linesOf(bytes: Uint8Array, file: string): Generator<Line> {
  const text = decodeText(bytes);
  for (let at = 0, number = 1; at < text.length; number++, at++) {
    const found = text.indexOf("\n", at), own = text.slice(at, at = found < 0 ? text.length : found).trim();
    if (own) yield new Line(own, file, number);
  }
}
