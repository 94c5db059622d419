/** Displacement and strain in a solid of revolution, from its loads and from the initial stress in its cells. */
import { addScaled } from "../base/arrays.ts";
import { Cell } from "../base/cells/mod.ts";
import { multiply, multiplyVector } from "../base/dense/general.ts";
import { MOTION_SIZE, type PlaneOperator, type Site, strainOf } from "../base/plane/mod.ts";
import type { CellNodes } from "../base/sections/cell_nodes.ts";
import { addCellSources, type Divergence } from "../base/sections/cell_sources.ts";
import { recoveryMaps } from "./recovery.ts";

/**
 * How strain at the nodes follows from displacement. "pointwise" differentiates the integral representation, and
 * "cellwise" the shape functions of the cells; both recover it on the boundary from the traction and the strain along
 * it. "cellwise-everywhere" uses the cells there too.
 */
export type StrainMethod = "pointwise" | "cellwise" | "cellwise-everywhere";

const HALF = Math.SQRT1_2;
const RING_DIVERGENCE: Divergence = {
  byX: [[1, 0, 0, 0], [0, 0, 0, HALF]],
  byY: [[0, 0, 0, HALF], [0, 1, 0, 0]],
  overRadius: [[1, 0, -1, 0], [0, 0, 0, HALF]],
};

/** A matrix with a fixed number of rows for each site. */
type SiteRows = Float64Array;

/** Of each pair of matrices, one acts on the boundary's state under the loads alone, the other on initial stress. */
export interface RingOperator {
  displacement: [SiteRows, SiteRows];
  strain: [SiteRows, SiteRows];
  /** The state of the boundary, from initial stress. */
  states: Float64Array;
}

/** The field of the cells in an unbounded solid: the first `quantities` entries of the motion at each site given. */
function incident(
  operator: PlaneOperator,
  nodes: CellNodes,
  groups: { quantities: number; targets: (Pick<Site, "point" | "zone"> & { row: number })[] }[],
  rows: number,
): SiteRows {
  const matrix = new Float64Array(rows * 4 * nodes.sites.length),
    values = new Float64Array(36),
    gradient = values.subarray(12);
  operator.kernels.forEach((kernel, zone) => {
    for (const { quantities, targets } of groups) {
      const field = (dx: number, dy: number, radius: number, out: Float64Array): void => {
        kernel.field(dx, dy, radius, values);
        if (quantities > 2) kernel.gradient(dx, dy, radius, gradient);
        for (let v = 0; v < quantities; v++) out[2 * v] = values[6 * v], out[2 * v + 1] = values[6 * v + 1];
      };
      addCellSources(
        matrix,
        nodes,
        RING_DIVERGENCE,
        { zone, field, quantities },
        targets.filter((site) => site.zone === zone),
      );
    }
  });
  return matrix;
}

/** Replaces the gradients at some points by the mean of those of the cells that meet there. */
function differentiateCells(motions: SiteRows, width: number, { mesh, sites }: CellNodes, chosen: boolean[]): void {
  const row = (point: number, k: number): Float64Array =>
    motions.subarray((MOTION_SIZE * point + k) * width, (MOTION_SIZE * point + k + 1) * width);
  const users = new Int32Array(sites.length), cell = new Cell();
  for (const point of mesh.elements.items) users[point]++;
  chosen.forEach((is, p) => is && motions.fill(0, (MOTION_SIZE * p + 2) * width, MOTION_SIZE * (p + 1) * width));
  mesh.kinds.forEach((_, e) =>
    cell.load(mesh, e).nodes.forEach((p, a) => {
      if (!chosen[p]) return;
      cell.at(...cell.shape.nodes[a]).nodes.forEach((other, b) => {
        for (let k = 0; k < 4; k++) {
          addScaled(row(p, 2 + k), cell.gradients[3 * b + (k >> 1)] / users[p], row(other, k & 1));
        }
      });
    })
  );
}

/** The sites open with the material points. */
export function ringOperator(
  operator: PlaneOperator,
  nodes: CellNodes,
  sites: Site[],
  method: StrainMethod,
): RingOperator {
  const count = nodes.sites.length, columns = 4 * count, rows = MOTION_SIZE * sites.length, { width } = operator;
  const cellwise = nodes.sites.map(({ feet }) =>
    method === "cellwise-everywhere" || (method === "cellwise" && feet.length === 0)
  );
  const inner = sites.map((site, p) => ({ ...site, p, row: MOTION_SIZE * p })).filter(({ feet }) => feet.length === 0);
  const fromStress = incident(operator, nodes, [
    { quantities: 2, targets: inner.filter(({ p }) => cellwise[p]) },
    { quantities: MOTION_SIZE, targets: inner.filter(({ p }) => !cellwise[p]) },
  ], rows);
  const fromState = new Float64Array(rows * width);
  sites.forEach((site, p) => {
    if (site.feet.length === 0) return fromState.set(operator.influence(site), MOTION_SIZE * p * width);
    recoveryMaps(operator, site).forEach((map, f) => {
      const { element, u } = site.feet[f], traces = operator.traces(element, u), { byX, byY } = RING_DIVERGENCE;
      const { nx, ny } = operator.slots.lines[element].at(u);
      for (let i = 0, row = MOTION_SIZE * p; i < MOTION_SIZE; i++, row++) {
        traces.forEach((blend, j) =>
          blend.forEach(([entry, factor]) => fromState[row * width + entry] += map[6 * i + j] * factor)
        );
        for (let k = 0; k < 4 && p < count && !nodes.border.has(p); k++) {
          for (let j = 0; j < 2; j++) {
            fromStress[row * columns + 4 * p + k] += map[6 * i + 4 + j] * (nx * byX[j][k] + ny * byY[j][k]);
          }
        }
      }
    });
  });
  const targets = operator.points.map(({ x, y, zone }, k) => ({ point: [x, y] as Site["point"], zone, row: 2 * k }));
  const states = operator.respond(
    incident(operator, nodes, [{ quantities: 2, targets }], 2 * targets.length),
    columns,
  );
  addScaled(fromStress, 1, multiply(rows, width, columns, fromState, states));
  const [loaded, stressed] = [fromState, fromStress].map((motions) => {
    const n = motions.length / rows,
      displacement = new Float64Array(2 * sites.length * n),
      strain = new Float64Array(4 * sites.length * n);
    differentiateCells(motions, n, nodes, cellwise);
    sites.forEach(({ point }, p) => {
      const first = MOTION_SIZE * p * n;
      displacement.set(motions.subarray(first, first + 2 * n), 2 * p * n);
      for (let k = 0; k < MOTION_SIZE; k++) {
        strainOf(new Float64Array(MOTION_SIZE).fill(1, k, k + 1), operator.radius(point[0])).forEach((factor, i) => {
          const target = strain.subarray((4 * p + i) * n, (4 * p + i + 1) * n);
          if (factor !== 0) addScaled(target, i === 3 ? factor * HALF : factor, motions.subarray(first + k * n));
        });
      }
    });
    return { displacement, strain };
  });
  return {
    displacement: [loaded.displacement, stressed.displacement],
    strain: [loaded.strain, stressed.strain],
    states,
  };
}

/** The values of a pair of matrices. */
export function evaluate(
  [fromState, fromStress]: [SiteRows, SiteRows],
  state: Float64Array,
  initialStress: Float64Array,
): Float64Array {
  const values = multiplyVector(fromState, state);
  addScaled(values, 1, multiplyVector(fromStress, initialStress));
  return values;
}
