/** Displacement, stress and inelastic strain at the points that the user names. */
import { addScaled } from "../base/arrays.ts";
import type { Site } from "../base/cell_operator/body.ts";
import { boundaryRows, cellRows, integratorOf } from "../base/cell_operator/collocated.ts";
import { Cell } from "../base/cells/mod.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import { fromMandel, fullResponse, INSTANT, PAIRS, type PointLaw } from "../base/materials/mod.ts";
import { modelPoint } from "../base/model.ts";
import { distance, formatPoint, type Vector } from "../base/vector.ts";
import type { CellFinder } from "./cell_finder.ts";
import { RECORD, recordAt, type Snapshot, userDisplacements } from "./fields.ts";
import type { Setup } from "./setup.ts";

export const PROBE_COLUMNS = ["ux", "uy", "uz", "sxx", "syy", "szz", "syz", "sxz", "sxy", "plastic_strain"];

/** Gives the values of PROBE_COLUMNS. */
export type Probe = (snapshot: Snapshot) => number[];

/** Outside the cells, strain is a central difference over this share of the distance to the nearest source. */
const STEP = 0.02;

/** In cells, the mean of what those that hold the point interpolate. */
function cellProbe({ body, space }: Setup, { position }: Site, holders: ReturnType<CellFinder["find"]>): Probe {
  const { dimension } = body;
  return ({ factors, nodal, records }) => {
    const moved = new Float64Array(dimension), record = new Float64Array(RECORD);
    for (const { cell, local } of holders) {
      const { nodes, values } = new Cell().load(space.mesh, cell).at(...local);
      nodes.forEach((node, a) => addScaled(moved, values[a] / holders.length, nodal.subarray(dimension * node)));
      addScaled(record, 1 / holders.length, recordAt(space, records, cell, position));
    }
    return [...userDisplacements(body, factors, moved), ...fromMandel(record.subarray(0, 6)), record[6]];
  };
}

/** Elsewhere the material is elastic, and the integral representation gives the field. */
function elasticProbe({ body, space, tolerance }: Setup, site: Site, law: PointLaw): Probe {
  const { dimension: d } = body,
    { position, zone } = site,
    { onBoundary, clearance } = body.locate(position),
    sites = [site];
  const step = STEP * space.bases.reduce((least, { centre }) => Math.min(least, distance(centre, position)), clearance);
  for (let k = 0; k < 2 * d && !onBoundary; k++) {
    sites.push({ zone, position: position.with(k >> 1, position[k >> 1] + (k % 2 ? -step : step)) as Vector });
  }
  // Beyond its axis, a solid of revolution is its own mirror image.
  const mirrored = space.axisymmetric && position[0] < step;
  if (mirrored && !onBoundary) sites[2].position[0] *= -1;
  let rows: Float64Array[] | undefined;
  return ({ factors, state, initialStress }) => {
    const integrator = integratorOf(body, space, STEP * tolerance);
    rows ??= [boundaryRows(body, sites), cellRows(space, integrator, [...space.zones.keys()], sites)];
    const u = multiplyVector(rows[0], state);
    if (initialStress.length > 0) addScaled(u, 1, multiplyVector(rows[1], initialStress));
    factors.forEach((factor, pattern) =>
      addScaled(u, factor, Float64Array.from(sites.flatMap((own) => body.incident(pattern, own))))
    );
    if (mirrored && !onBoundary) u[2 * d] *= -1;
    const slope = (i: number, j: number): number => (u[d * (2 * j + 1) + i] - u[d * (2 * j + 2) + i]) / (2 * step);
    const strain = space.mandel.map((k) => PAIRS[k]).map(([i, j]) =>
      j < d ? (slope(i, j) + slope(j, i)) * (i === j ? 0.5 : Math.SQRT1_2) : mirrored ? slope(0, 0) : u[0] / position[0]
    );
    const stress = onBoundary
      ? body.surfaceStress(state, position)
      : fromMandel(fullResponse(law, strain, law.initialState(), INSTANT).stress);
    return [...userDisplacements(body, factors, u.subarray(0, d)), ...stress, 0];
  };
}

/** `elasticLaws` holds the elasticity of each zone. */
export function probesOf(setup: Setup, finder: CellFinder, points: number[][], elasticLaws: PointLaw[]): Probe[] {
  return points.map(([x, y, z = 0], k) => {
    const position = modelPoint(setup.body, [x, y, z]), { zone, onBoundary } = setup.body.locate(position);
    if (zone < 0) throw new InputError(`probes[${k + 1}]: the point ${formatPoint(points[k])} is outside the body.`);
    const holders = finder.find({ position, zone }, onBoundary);
    return holders.length > 0
      ? cellProbe(setup, { position, zone }, holders)
      : elasticProbe(setup, { position, zone }, elasticLaws[zone]);
  });
}
