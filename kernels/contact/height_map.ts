/** Measured surfaces: a grid of heights as text or as a NumPy array. Rows run along x, and the first has the least y. */
import { InputError } from "../base/errors.ts";
import { gmres } from "../base/gmres.ts";
import type { Plane } from "../base/half_space/grid.ts";
import { readGrid } from "../base/table.ts";
import { decodeText, quoted } from "../base/text.ts";
import { isNpy, readNpy } from "./npy.ts";

export interface HeightMap {
  counts: [number, number];
  values: Plane;
  /** How many points were missing. */
  filled: number;
}

/** What instruments and spreadsheets write where they have no height. */
const MARKERS = /(?<=^|[\s,;"])(#[a-z/0]{3,6}[!?]|#?n\/?a|null|none|bad|-{1,3}|\*{1,3}|\?)(?=$|[\s,;"])/gi;
const MISSING = /^([+-]?(nan|inf|infinity))?$/i;
const ADVICE = "Set indenter.map.fill_gaps = true to interpolate missing points.";

/** Missing points are NaN. `lines` has the line of each row. */
function readText(
  bytes: Uint8Array,
  file: string,
  fillGaps: boolean,
): Omit<HeightMap, "filled"> & { lines?: number[] } {
  // Markers become NaN first, or a row that starts with them could pass for a title or a comment.
  const text = decodeText(bytes).split("\n").map((line) =>
    /^([^\p{L}#]|e|nan)*$/iu.test(line.replace(MARKERS, "").slice(0, 200)) ? line.replace(MARKERS, "nan") : line
  );
  const grid = readGrid(new TextEncoder().encode(text.join("\n")), file), rows: string[][] = [], lines: number[] = [];
  grid.rows.forEach((row, k) => {
    // A line of bare delimiters within the grid is a row without any height.
    for (let line = (grid.lines[k - 1] ?? Infinity) + 1; line < grid.lines[k]; line++) {
      if (/^[\s"]*[,;][\s,;"]*$/.test(text[line - 1])) rows.push(row.map(() => "")), lines.push(line);
    }
    rows.push(row), lines.push(grid.lines[k]);
  });
  // Delimiters that pad every row, at either end, make no column.
  const start = rows.reduce(
    (least, row) => row.some(Boolean) ? Math.min(least, row.findIndex(Boolean)) : least,
    Infinity,
  );
  const widths = rows.map((row) => row.findLastIndex(Boolean) + 1 - start);
  const sorted = widths.toSorted((a, b) => a - b), nx = fillGaps ? sorted.at(-1)! : sorted[sorted.length >> 1];
  const values = new Float64Array(Math.max(0, nx) * rows.length);
  rows.forEach((row, j) => {
    const place = `${file}, line ${lines[j]} (row ${j + 1})`;
    if (widths[j] > nx || (row.length - start < nx && !fillGaps)) {
      const advice = widths[j] < nx ? ` If its last points are the missing ones: ${ADVICE}` : "";
      throw new InputError(`${place}: the row has ${widths[j]} heights, but most rows have ${nx}.${advice}`);
    }
    for (let i = 0; i < nx; i++) {
      const cell = row[start + i] ?? "", value = values[j * nx + i] = grid.number(cell, place);
      if (!Number.isFinite(value) && !MISSING.test(cell)) {
        throw new InputError(`${place}: column ${i + 1} must be a height, but is ${quoted(cell)}.`);
      }
    }
  });
  return { counts: [nx, rows.length], values, lines };
}

/** Whether a narrow, long table has a column that only rises or only falls, as a coordinate does. */
function isPointList([nx, ny]: [number, number], values: Plane): boolean {
  return nx > 1 && nx <= 3 && ny > 2 * nx && [0, nx - 2].some((i) => {
    const signs = new Set(
      Array.from({ length: ny - 1 }, (_, j) => Math.sign(values[(j + 1) * nx + i] - values[j * nx + i])),
    );
    return signs.has(1) !== signs.has(-1);
  });
}

/** Gives each missing point the mean of its neighbours: the smoothest surface through the known points. */
async function interpolate([nx, ny]: [number, number], values: Plane, missing: number[]): Promise<void> {
  const known = values.filter(Number.isFinite), level = known.reduce((sum, value) => sum + value) / known.length;
  const laplacian = (field: Plane): Float64Array =>
    Float64Array.from(missing, (at) => {
      const i = at % nx, j = Math.floor(at / nx);
      return 4 * field[at] - field[i > 0 ? at - 1 : at] - field[i + 1 < nx ? at + 1 : at] -
        field[j > 0 ? at - nx : at] - field[j + 1 < ny ? at + nx : at];
    });
  for (const at of missing) values[at] = level;
  const field = new Float64Array(values.length);
  const { solution } = await gmres(
    (change) => {
      missing.forEach((at, k) => field[at] = change[k]);
      return laplacian(field);
    },
    laplacian(values),
    { tolerance: 1e-8, maxIterations: 2000, restart: 40 },
  );
  missing.forEach((at, k) => values[at] -= solution[k]);
}

export async function readHeightMap(bytes: Uint8Array, file: string, fillGaps = false): Promise<HeightMap> {
  if (/\.npy$/i.test(file) && !isNpy(bytes)) {
    throw new InputError(`${file} is not a NumPy array: it lacks the opening that numpy.save writes.`);
  }
  const { counts, values, lines } = isNpy(bytes)
    ? { ...readNpy(bytes, file), lines: undefined }
    : readText(bytes, file, fillGaps);
  if (isPointList(counts, values)) {
    throw new InputError(
      `${file} looks like a list of points with their coordinates. A map holds heights only, one row for each y.`,
    );
  }
  const missing: number[] = [];
  values.forEach((value, at) => Number.isFinite(value) || missing.push(at));
  if (values.length - missing.length < 2) throw new InputError(`${file} holds fewer than two heights.`);
  if (missing.length > 0 && !fillGaps) {
    const row = Math.floor(missing[0] / counts[0]),
      place = lines ? `line ${lines[row]} (row ${row + 1})` : `row ${row + 1}`;
    throw new InputError(
      `${file}, ${place}: column ${
        missing[0] % counts[0] + 1
      } has no height; ${missing.length} of ${values.length} points are missing. ${ADVICE}`,
    );
  }
  if (missing.length > 0) await interpolate(counts, values, missing);
  // A single column is a profile along x, as a single row is.
  return { counts: counts[0] === 1 ? [counts[1], 1] : counts, values, filled: missing.length };
}
