import { InputError } from "../base/errors.ts";
import { fileOf, type ProblemMessage } from "../base/problem.ts";
import { Neighbours } from "../base/scattered/neighbours.ts";
import { readTable } from "../base/table.ts";
import { formatPoint, type Vector } from "../base/vector.ts";
import type { FiniteStrainProblem } from "./spec.ts";

/** Points nearer than this share of the body's size, to each other or to the boundary, count as coincident. */
export const COINCIDENT = 1e-7;

/** The points of the problem's table, if it names one. `depth` is the distance from the boundary, negative outside. */
export function readInteriorPoints(
  message: ProblemMessage<FiniteStrainProblem>,
  dimension: 2 | 3,
  size: number,
  depth: (point: Vector) => number,
): Vector[] | undefined {
  const file = message.problem.points?.table;
  if (file === undefined) return undefined;
  const table = readTable(fileOf(message, file), file),
    [x, y, z] = [..."xyz".slice(0, dimension)].map((name) => table.numbers(name));
  if (x.length === 0) throw new InputError(`${file} has no points.`);
  const points = x.map((_, k): Vector => [x[k], y[k], z?.[k] ?? 0]),
    neighbours = new Neighbours(Float64Array.from(points.flat()));
  points.forEach((point, k) => {
    const place = `${file}, line ${table.lines[k]}: the point ${formatPoint(point.slice(0, dimension))}`;
    if (depth(point) <= COINCIDENT * size) {
      throw new InputError(`${place} is not inside the body. List interior points only.`);
    }
    const twin = neighbours.within(point, COINCIDENT * size).find((other) => other < k);
    if (twin !== undefined) throw new InputError(`${place} repeats that of line ${table.lines[twin]}.`);
  });
  return points;
}
