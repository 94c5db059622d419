/** The grid and the heights of the surface that is pressed on the half-space. */
import { addScaled } from "../base/arrays.ts";
import { InputError } from "../base/errors.ts";
import { compileFormula } from "../base/formula.ts";
import { type Plane, SurfaceGrid } from "../base/half_space/grid.ts";
import { fileOf, type ProblemMessage } from "../base/problem.ts";
import { type HeightMap, readHeightMap } from "./height_map.ts";
import type { ContactProblem } from "./problem.ts";
import { roughSurface } from "./rough_surface.ts";

/** The most points in a layer: its transform must fit the scratch memory. */
export const MAX_POINTS = 2 ** 25;
/** A map is called not periodic if it steps this many times more across its edges than between neighbours. */
const EDGE_STEP = 5;

/** The rms step between opposite edges over that between neighbours, along the axis where it is larger. */
function edgeStep(heights: Plane, [nx, ny]: [number, number]): number {
  return Math.max(...[[nx, 1], [ny, nx]].map(([count, stride]) => {
    let across = 0, within = 0;
    for (let at = 0; at < heights.length; at++) {
      if (Math.floor(at / stride) % count > 0) within += (heights[at] - heights[at - stride]) ** 2;
      else across += (heights[at] - heights[at + (count - 1) * stride]) ** 2;
    }
    return within > 0 ? Math.sqrt(across * (count - 1) / within) : 0;
  }));
}

/** The grid, which a height map sets if there is one. */
export async function readGeometry(
  message: ProblemMessage<ContactProblem>,
): Promise<{ grid: SurfaceGrid; map?: HeightMap }> {
  const { half_space: { size, points }, indenter: { map: spec } } = message.problem;
  const map = spec && await readHeightMap(fileOf(message, spec.file), spec.file, spec.fill_gaps),
    counts = map?.counts ?? points!;
  if (points && String(points) !== String(counts)) {
    throw new InputError(
      `half_space.points is ${points.join(" x ")}, but ${spec!.file} has ${counts[1]} rows of ${counts[0]} heights.`,
    );
  }
  if (counts[0] * counts[1] > MAX_POINTS) {
    throw new InputError(
      `half_space.points: a surface may have ${MAX_POINTS} points, but this one has ${counts.join(" x ")}.`,
    );
  }
  return { grid: new SurfaceGrid(size, counts), map };
}

export function indenterHeights(
  { indenter }: ContactProblem,
  grid: SurfaceGrid,
  map?: HeightMap,
): { heights: Plane; warnings: string[] } {
  const { radius, height = 0, roughness } = indenter, warnings: string[] = [];
  const heights = grid.sample(compileFormula(height, ["x", "y"], "indenter.height"));
  if (radius) addScaled(heights, -1 / (2 * radius), grid.sample(([x, y]) => x * x + y * y));
  if (roughness) addScaled(heights, 1, roughSurface(grid, roughness, "indenter.roughness"));
  if (map) {
    const { file, scale = 1 } = indenter.map!;
    addScaled(heights, scale, map.values);
    if (map.filled) {
      warnings.push(`${file}: ${map.filled} of ${grid.points} heights were missing, and were interpolated.`);
    }
    const step = edgeStep(heights, grid.counts);
    if (step > EDGE_STEP && !radius) {
      warnings.push(
        `${file} is not periodic: it steps ${step.toFixed(0)} times more across its edges than between neighbours, ` +
          "so pressures at the edges are too high. Level or mirror the map.",
      );
    }
  }
  return { heights, warnings };
}
