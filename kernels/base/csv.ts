import { joinBytes } from "./text.ts";

export type Cell = number | string;

/** Those that a double holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** A number to ten significant digits; coordinates that need more pass `exact`. */
export function formatNumber(value: number, exact = false): string {
  if (Number.isInteger(value) && Math.abs(value) < 1e10) return String(value);
  const digits = exact ? 15 : 10, scale = POWERS_OF_TEN[digits - 1 - Math.floor(Math.log10(Math.abs(value)))];
  // Rounding by arithmetic is several times faster than by text, and as good where the scale is exact.
  return String(scale ? Math.round(value * scale) / scale : +value.toPrecision(digits));
}

/** Quotes text where CSV needs it. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
function formatText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A table is encoded this many rows at a time, since a string holds only about 500 MB. */
const ROWS_PER_PIECE = 1000;

function* piecesOf(columns: string[], rows: Iterable<ArrayLike<Cell>>): Generator<string> {
  const exact = columns.map((name) => ["x", "y", "z"].includes(name)), lines = [columns.map(formatText).join(",")];
  const cells: string[] = [];
  for (const row of rows) {
    if (lines.length === ROWS_PER_PIECE) yield lines.splice(0).join("\n") + "\n";
    cells.length = row.length;
    for (let k = 0; k < row.length; k++) {
      const cell = row[k];
      cells[k] = typeof cell === "number" ? formatNumber(cell, exact[k]) : formatText(cell);
    }
    lines.push(cells.join(","));
  }
  yield lines.join("\n") + "\n";
}

/** A result table. The columns x, y and z keep the digits that survey coordinates need. */
export function formatCsv(columns: string[], rows: Iterable<ArrayLike<Cell>>): Uint8Array {
  return joinBytes(piecesOf(columns, rows));
}
