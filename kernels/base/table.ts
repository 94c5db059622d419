import { parse } from "csv-parse/sync";
import { InputError } from "./errors.ts";
import { decodeText } from "./text.ts";

/** A table as text cells. Columns are found by name, in any letter case. */
export class Table {
  readonly columns: string[];

  constructor(readonly file: string, readonly headers: string[], readonly rows: string[][], readonly lines: number[]) {
    this.columns = headers.map((name) => name.toLowerCase());
  }

  has(column: string): boolean {
    return this.columns.includes(column.toLowerCase());
  }

  texts(column: string): string[] {
    const index = this.columns.indexOf(column.toLowerCase());
    if (index < 0) {
      throw new InputError(`${this.file}: no column "${column}". The columns are ${this.columns.join(", ")}.`);
    }
    return this.rows.map((row) => row[index] ?? "");
  }

  numbers(column: string): number[] {
    return this.texts(column).map((text, row) => {
      if (text !== "" && Number.isFinite(Number(text))) return Number(text);
      throw new InputError(`${this.file}, line ${this.lines[row]}: ${column} must be a number, but is "${text}".`);
    });
  }
}

/** Reads a delimited table with a header. Every table that the product takes in comes through here. */
export function readTable(bytes: Uint8Array, file: string): Table {
  const lines: number[] = [];
  let records: string[][];
  try {
    records = parse(decodeText(bytes), {
      trim: true,
      skip_empty_lines: true,
      on_record: (record: string[], context: { lines: number }) => (lines.push(context.lines), record),
    });
  } catch (error) {
    throw new InputError(`${file}: ${(error as Error).message}`);
  }
  if (records.length === 0) throw new InputError(`${file} is empty.`);
  return new Table(file, records[0], records.slice(1), lines.slice(1));
}
