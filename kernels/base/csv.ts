export type Cell = number | string;

/** A number to ten significant digits; coordinates that need more pass `exact`. */
export function formatNumber(value: number, exact = false): string {
  return String(+value.toPrecision(exact ? 15 : 10));
}

/** Quotes text where CSV needs it. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
function formatText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A result table. The columns x, y and z keep the digits that survey coordinates need. */
export function formatCsv(columns: string[], rows: Iterable<ArrayLike<Cell>>): string {
  const exact = columns.map((name) => ["x", "y", "z"].includes(name)), lines = [columns.map(formatText).join(",")];
  for (const row of rows) {
    lines.push(
      Array.from(row, (cell, k) => typeof cell === "number" ? formatNumber(cell, exact[k]) : formatText(cell)).join(
        ",",
      ),
    );
  }
  return lines.join("\n") + "\n";
}
