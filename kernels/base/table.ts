/** Every table that the product takes in comes through here. */
import { InputError } from "./errors.ts";
import {
  type Cells,
  isNumeric,
  type NumberReader,
  numberReader,
  SAMPLED_ROWS,
  splitCells,
  tableText,
} from "./table_cells.ts";
import { quoted } from "./text.ts";

/** A column's name without what people vary: letter case, spaces and dashes, a unit in brackets, a leading #. */
function keyOf(header: string): string {
  return header.normalize("NFKC").toLowerCase().replace(/^#|[([][^()[\]]*[)\]]$|[\s_-]/g, "");
}

/** A table as text cells. Columns are found by name, in any letter case. */
export class Table {
  readonly columns: string[];
  #keys: string[];
  #number: NumberReader;

  constructor(
    readonly file: string,
    readonly headers: string[],
    readonly rows: string[][],
    readonly lines: number[],
    delimiter = ",",
  ) {
    this.columns = headers.map((name) => name.toLowerCase());
    this.#keys = headers.map(keyOf);
    this.#number = numberReader(rows, delimiter, file);
  }

  has(column: string): boolean {
    return this.#keys.includes(keyOf(column));
  }

  /** The unit in brackets after a column's name, if it has one. */
  unit(column: string): string | undefined {
    return this.headers[this.#keys.indexOf(keyOf(column))]?.match(/[([]([^()[\]]*)[)\]]$/)?.[1].trim();
  }

  texts(column: string): string[] {
    const index = this.#keys.indexOf(keyOf(column)), last = this.#keys.lastIndexOf(keyOf(column));
    if (index < 0) {
      const known = this.headers.slice(0, 40).map(quoted).join(", ");
      throw new InputError(`${this.file}: no column "${column}". The columns are ${known}.`);
    }
    if (last > index) {
      throw new InputError(`${this.file}: columns ${index + 1} and ${last + 1} are both "${column}". Rename one.`);
    }
    return this.rows.map((row) => row[index] ?? "");
  }

  numbers(column: string): number[] {
    return this.texts(column).map((text, row) => {
      const place = `${this.file}, line ${this.lines[row]}`, value = this.#number(text, place);
      if (!Number.isNaN(value)) return value;
      throw new InputError(`${place}: ${column} must be a number, but is ${text ? quoted(text) : "empty"}.`);
    });
  }
}

/** A spreadsheet's error, such as #DIV/0!, starts no comment. */
const isComment = (row: string[]): boolean =>
  /^#(?![A-Z/0]+[!?]$|N\/A$|#+$)/.test(row[0]) || (row.length === 1 && row[0].startsWith("#"));
const filledWidth = (row: string[]): number => row.findLastIndex(Boolean) + 1;

/** The row that names the columns: of those without numbers above the first row of data, that with most names. */
function findHeader(rows: string[][]): { index: number; names: number } {
  const numbers = rows.map((row) => isComment(row) ? 0 : row.filter(isNumeric).length);
  // A title may hold a number, such as a year, but not as many as a row of data does.
  const most = Math.max(1, ...numbers), first = numbers.findIndex((count, k) => k > 0 && 2 * count > most);
  let best = { index: 0, names: 0 };
  rows.slice(0, first < 0 ? undefined : first).forEach((row, index) => {
    const names = new Set(row.filter(Boolean)).size - (isComment(row) ? 0.5 : 0);
    const fits = first < 0 || (row.length <= 2 * rows[first].length && (rows[first].length > 1 || row.length === 1));
    const exact = first >= 0 && filledWidth(row) === filledWidth(rows[first]), score = names + (exact ? 1000 : 0);
    if (numbers[index] === 0 && fits && (score > best.names || (score === best.names && first >= 0))) {
      best = { index, names: names > 1 ? score : names };
    }
  });
  return best;
}

const UNIT = /^([([].*[)\]]|-?|[kcm]?m|ft|in|deg(rees?)?|\u00b0|[kmg]?pa|s)$/i;

/** Reads a delimited table with a header. Titles above the header, a row of units, # comments and empty rows are skipped. */
export function readTable(bytes: Uint8Array, file: string): Table {
  const { text, delimiters } = tableText(bytes, file);
  const trials = delimiters.map((delimiter) => ({
    delimiter,
    ...findHeader(splitCells(text, delimiter, file, SAMPLED_ROWS).rows),
  }));
  // Names and cells may hold spaces, so spaces part columns only where nothing else does as well.
  const rank = ({ delimiter, names }: typeof trials[0]): number =>
    delimiter === " " ? Math.min(names, 1.5 + 999 * +(names > 1000)) : names;
  const { delimiter, index } = trials.reduce((best, trial) => rank(trial) > rank(best) ? trial : best);
  const all = splitCells(text, delimiter, file), headers = all.rows[index], rows: string[][] = [], lines: number[] = [];
  if (!headers) throw new InputError(`${file} is empty.`);
  if (headers.every((cell) => cell.split(/[,;|\s]/).every((part) => !part || isNumeric(part)))) {
    throw new InputError(`${file}, line ${all.lines[index]}: the table needs a header that names its columns.`);
  }
  if (delimiter === " " && headers[0] === "#") headers.shift();
  const repeat = headers.join();
  for (let k = index + 1; k < all.rows.length; k++) {
    const row = all.rows[k],
      comment = isComment(row) && !(/^#\w+$/.test(row[0]) && row.length === headers.length);
    if (comment || (k === index + 1 && row.every((cell) => UNIT.test(cell)))) continue;
    if (row[0] === headers[0] && row.join() === repeat) continue;
    if (filledWidth(row) > headers.length) {
      throw new InputError(
        `${file}, line ${all.lines[k]}: the row has ${filledWidth(row)} cells, but the header has ${headers.length}.` +
          (delimiter === "," ? " Decimal commas need semicolons or tabs between the columns." : ""),
      );
    }
    rows.push(row), lines.push(all.lines[k]);
  }
  return new Table(file, headers, rows, lines, delimiter);
}

/** How instruments and spreadsheets mark a value that they do not have. */
const MISSING = /^(-|\?|#?n\/?a|null|#[a-z/0]+[!?])$/i;

/**
 * Reads a table of numbers without a header, such as a height map. Lines above the first row of numbers, # comments
 * and empty rows are skipped. Ragged rows and empty cells are kept, but not a delimiter that ends every row.
 */
export function readGrid(bytes: Uint8Array, file: string): Cells & { number: NumberReader } {
  const { text, delimiters } = tableText(bytes, file);
  const isValue = (cell: string): boolean => isNumeric(cell) || MISSING.test(cell);
  const isData = (row: string[]): boolean =>
    !isComment(row) && 2 * row.filter(isValue).length > row.filter(Boolean).length;
  // The right delimiter leaves the fewest cells that are not numbers, and does not cut numbers at their commas.
  const shares = delimiters.map((delimiter) => {
    const cells = splitCells(text, delimiter, file, SAMPLED_ROWS).rows.filter((row) => row.length > 1 && isData(row))
      .flat().filter(Boolean);
    return cells.filter(isValue).length / (cells.length + 1e-9) + (cells.length > 0 ? 0 : -1);
  });
  const best = Math.max(...shares), delimiter = delimiters[shares.findIndex((share) => share > best - 1e-6)];
  const all = splitCells(text, delimiter, file), first = all.rows.findIndex(isData);
  if (first < 0) throw new InputError(`${file} has no rows of numbers.`);
  const kept = (_: unknown, k: number): boolean => k >= first && !isComment(all.rows[k]), rows = all.rows.filter(kept);
  if (rows.every((row) => row.at(-1) === "")) rows.forEach((row) => row.pop());
  return { rows, lines: all.lines.filter(kept), number: numberReader(rows, delimiter, file) };
}
