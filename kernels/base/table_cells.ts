/** Delimited text as cells, and cells as numbers, however a spreadsheet or a person wrote them. */
import { parse } from "csv-parse/sync";
import { InputError } from "./errors.ts";
import { decodeText, parseNumber, quoted } from "./text.ts";

/** In order of preference. A space stands for any run of white space. */
export const DELIMITERS = ["\t", ";", ",", "|", " "];
/** The rows that decide the delimiter, and among which a header is sought. */
export const SAMPLED_ROWS = 60;

export interface Cells {
  rows: string[][];
  /** The line of the file on which each row ends. */
  lines: number[];
}

/** The text of a table, and the delimiters that it may have: one, if Excel's line `sep=;` declares it. */
export function tableText(bytes: Uint8Array, file: string): { text: string; delimiters: string[] } {
  const text = decodeText(bytes), declared = text.match(/^"?sep=(.)"?[,;\t ]*\n/i);
  if (text.includes("\0")) {
    const kind = /^(PK|\u00d0\u00cf)/.test(text) ? "a spreadsheet's own format" : "not text";
    throw new InputError(`${file} is ${kind}. Save the table as CSV.`);
  }
  return declared
    ? { text: text.slice(declared[0].length - 1), delimiters: [declared[1]] }
    : { text, delimiters: DELIMITERS };
}

/** Splits text into rows of trimmed cells, and drops the rows that hold nothing. */
export function splitCells(text: string, delimiter: string, file: string, limit = Infinity): Cells {
  const rows: string[][] = [], lines: number[] = [];
  const add = (cells: string[], line: number): null => {
    const row = cells.map((cell) => cell.replace(/[\u200b\ufeff]/g, "").trim());
    if (row.some(Boolean)) rows.push(row), lines.push(line);
    return null;
  };
  if (delimiter === " " || !text.includes('"')) {
    for (let at = 0, line = 1; at < text.length && rows.length < limit; line++) {
      const found = text.indexOf("\n", at), own = text.slice(at, at = found < 0 ? text.length : found);
      at++;
      const words = (): string[] => (own.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, "$1"));
      add(delimiter === " " ? words() : own.split(delimiter), line);
    }
    return { rows, lines };
  }
  try {
    parse(text, {
      delimiter,
      ltrim: delimiter !== "\t",
      rtrim: delimiter !== "\t",
      relax_quotes: true,
      relax_column_count: true,
      to_line: limit === Infinity ? -1 : 4 * limit,
      on_record: (record: string[], context: { lines: number }) => add(record, context.lines),
    });
  } catch (error) {
    if (limit < Infinity) return { rows, lines };
    const cause = /Quote Not Closed/.test((error as Error).message) ? "never closes" : "is followed by more text";
    throw new InputError(`${file}, after line ${lines.at(-1) ?? 0}: a quoted cell ${cause}.`);
  }
  return { rows, lines };
}

/** A cell's value if its decimal mark is a point, and if it is a comma. The other mark may group thousands. */
function readings(cell: string): [number, number] {
  const plain = parseNumber(cell);
  if (!Number.isNaN(plain) && !cell.includes(".")) return [plain, plain];
  const text = cell.replace(/[\u2212\u2013]/g, "-").replace(/(?<=\d)[\s'\u2019](?=\d{3}(\D|$))/g, "");
  const withPoint = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text;
  const withComma = /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/.test(text) ? text.replaceAll(".", "") : text;
  return [parseNumber(withPoint), withComma.includes(".") ? NaN : parseNumber(withComma.replace(",", "."))];
}

export function isNumeric(cell: string): boolean {
  return /^[+-]?(nan|inf|infinity)$/i.test(cell) || readings(cell).some((value) => !Number.isNaN(value));
}

/** Reads a cell as a number, or gives NaN. `place` names it if it could be either of two. */
export type NumberReader = (cell: string, place?: string) => number;

/** A cell such as 1,234 is read with the decimal mark that the other cells show. */
export function numberReader(rows: string[][], delimiter: string, file: string): NumberReader {
  let mark: number | undefined;
  const findMark = (): number => {
    const seen = [false, false];
    for (const row of rows) {
      for (const cell of row) {
        const [point, comma] = readings(cell).map(Number.isNaN);
        if (point !== comma) seen[+point] = true;
      }
    }
    return seen[0] !== seen[1] ? +seen[1] : seen[0] ? 2 : -1;
  };
  return (cell, place = file) => {
    const values = readings(cell), [point, comma] = values;
    if (Number.isNaN(point) || Number.isNaN(comma) || point === comma) return Number.isNaN(point) ? comma : point;
    // Semicolons go with decimal commas, and other delimiters with points.
    const usual = +(delimiter === ";"), decimal = +cell.includes(",");
    if (delimiter === "," && decimal === 0) return point;
    mark ??= findMark();
    if (mark === 0 || mark === 1) return values[mark];
    if (mark < 0 && decimal === usual) return values[usual];
    throw new InputError(
      `${place}: ${quoted(cell)} could mean ${point} or ${comma}. ` +
        "Save the table with one kind of decimal mark, and without separators of thousands.",
    );
  };
}
