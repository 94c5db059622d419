import { type CrackResult, extremes } from "../base/intensity.ts";

export const CRACK_COLUMNS = ["crack", "area", "volume", "K1_min", "K1_max", "K2_abs_max", "K3_abs_max", "G_max"];
export const FRONT_COLUMNS = ["crack", "x", "y", "z", "K1", "K2", "K3", "G", "front"];

export function crackRows(results: CrackResult[]): number[][] {
  return results.map((result, k) => {
    const largest = (mode: number): number => Math.max(...extremes(result, ({ K }) => K[mode]).map(Math.abs));
    return [
      k + 1,
      result.area,
      result.volume,
      ...extremes(result, ({ K }) => K[0]),
      largest(1),
      largest(2),
      extremes(result, ({ G }) => G)[1],
    ];
  });
}

export function frontRows(results: CrackResult[]): number[][] {
  return results.flatMap(({ fronts }, k) =>
    fronts.flatMap(({ values }, f) => values.map(({ position, K, G }) => [k + 1, ...position, ...K, G, f + 1]))
  );
}

/** K1 counts as negative below this share of the crack's largest K, which is about the accuracy of K itself. */
const OVERLAP = 0.005;
const LISTED = 10;

/** A warning if the faces of any crack pass through each other. */
export function overlapWarning(rows: number[][]): string | undefined {
  const closed = rows.filter((row) => row[3] < -OVERLAP * Math.max(...row.slice(3, 7).map(Math.abs))).map(([crack]) =>
    crack
  );
  if (closed.length === 0) return undefined;
  const list = closed.slice(0, LISTED).join(", ") +
    (closed.length > LISTED ? ` and ${closed.length - LISTED} more` : "");
  return `K1 < 0 on crack${
    closed.length > 1 ? "s" : ""
  } ${list}: the faces overlap there, and contact between them is not modelled.`;
}
