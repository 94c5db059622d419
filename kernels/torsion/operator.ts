/**
 * The shear strain g = 2 (e_xz, e_yz) of a twisted bar, from the twist per length a and the initial stress over the
 * shear modulus, s = g - stress / mu. Coordinates are taken from the centroid. Both forms solve laplacian v = div f:
 * - warping: g = grad v + a (-y, x), with f = s, and the flux dv/dn - f . n = a (y nx - x ny);
 * - stress function: g = (v_y, -v_x) + a (-y, x) + s, with f = (s_y, -s_x), and v = a r^2 / 2 on the boundary.
 *   Prandtl's function is mu (v - a r^2 / 2).
 */
import { addScaled } from "../base/arrays.ts";
import { multiply } from "../base/dense/general.ts";
import type { LineModel, Site } from "../base/plane/mod.ts";
import type { CellNodes } from "../base/sections/cell_nodes.ts";
import { addCellSources } from "../base/sections/cell_sources.ts";
import { Potential } from "./potential.ts";

/** Rows that act on (a, s), with the two components of s at each point in turn. */
export interface TorsionOperator {
  /** For each site: g_x, g_y, and the warping or Prandtl's function over mu. */
  rows: Float64Array[][];
  /** The torque over mu. Its first entry is the torsion constant. */
  torque: Float64Array;
  boundaryUnknowns: number;
}

/** The sites open with the material points. */
export function torsionOperator(model: LineModel, nodes: CellNodes, sites: Site[], warping: boolean): TorsionOperator {
  const potential = new Potential(model, warping), { count, field, slots: { list, lines } } = potential;
  const around = (term: (slot: typeof list[0], k: number) => number): number =>
    list.reduce((sum, slot, k) => sum + slot.weight * term(slot, k), 0);
  const { x: x0, y: y0 } = list[0], area = around(({ x, nx }) => (x - x0) * nx);
  const cx = x0 + around(({ x, nx }) => (x - x0) ** 2 * nx) / (2 * area);
  const cy = y0 + around(({ y, ny }) => (y - y0) ** 2 * ny) / (2 * area);
  const halfSquare = (x: number, y: number): number => ((x - cx) ** 2 + (y - cy) ** 2) / 2;
  const known = list.map(({ x, y, nx, ny }) => warping ? (y - cy) * nx - (x - cx) * ny : halfSquare(x, y));
  const divergence = warping ? { byX: [[1, 0]], byY: [[0, 1]] } : { byX: [[0, 1]], byY: [[-1, 0]] };
  const points = nodes.sites.length, width = 2 * points + 1;
  /** The field of the cells, behind a first column of zeros for the twist. */
  const incident = (at: (Site["point"] | undefined)[], quantities: number): Float64Array => {
    const matrix = new Float64Array(at.length * quantities * (width - 1)),
      wide = new Float64Array(at.length * quantities * width);
    const targets = at.flatMap((point, k) => point ? [{ point, row: k * quantities }] : []);
    addCellSources(matrix, nodes, divergence, { zone: 0, field, quantities }, targets);
    for (let k = 0; k < at.length * quantities; k++) {
      wide.set(matrix.subarray(k * (width - 1), (k + 1) * (width - 1)), k * width + 1);
    }
    return wide;
  };
  const states = potential.solve(known, incident(list.map(({ x, y }) => [x, y]), 1), width);
  const fromState = new Float64Array(3 * sites.length * 2 * count);
  const all = incident(sites.map(({ point, feet }) => feet.length ? undefined : point), 3);
  const rowOf = (matrix: Float64Array, k: number): Float64Array => {
    const length = matrix.length / (3 * sites.length);
    return matrix.subarray(k * length, (k + 1) * length);
  };
  sites.forEach(({ point: [x, y], feet }, p) => {
    if (feet.length === 0) fromState.set(potential.integrals(x, y), 6 * p * count);
    for (const foot of feet) {
      const [value, along, flux] = potential.traces(foot),
        { nx, ny } = lines[foot.element].at(foot.u),
        share = 1 / feet.length;
      addScaled(rowOf(fromState, 3 * p), share, value);
      [[-ny, nx], [nx, ny]].forEach(([tangent, normal], i) => {
        addScaled(rowOf(fromState, 3 * p + 1 + i), share * tangent, along);
        addScaled(rowOf(fromState, 3 * p + 1 + i), share * normal, flux);
        for (let k = 0; k < 2 && p < points && !nodes.border.has(p); k++) {
          rowOf(all, 3 * p + 1 + i)[1 + 2 * p + k] += share * normal *
            (nx * divergence.byX[0][k] + ny * divergence.byY[0][k]);
        }
      });
    }
  });
  addScaled(all, 1, multiply(3 * sites.length, 2 * count, width, fromState, states));
  const rows = sites.map(({ point: [x, y] }, p) => {
    const [value, byX, byY] = [0, 1, 2].map((k) => rowOf(all, 3 * p + k));
    const [first, second] = warping ? [byX, byY] : [byY, byX];
    if (!warping) {
      addScaled(second, -2, second), value[0] -= halfSquare(x, y);
      if (p < points && !nodes.border.has(p)) first[1 + 2 * p] += 1, second[2 + 2 * p] += 1;
    }
    first[0] -= y - cy, second[0] += x - cx;
    return [first, second, value];
  });
  // By Betti's theorem, the torque over mu is J a less the integral of s . (the elastic g of a unit twist).
  const torque = new Float64Array(width);
  torque[0] = around(({ x, y, nx, ny }, k) =>
    halfSquare(x, y) * ((x - cx) * nx + (y - cy) * ny) / 2 - known[k] * states[(warping ? k : count + k) * width]
  );
  nodes.integrate(({ nodes: own, values }, area) => {
    for (let i = 0; i < 2; i++) {
      const elastic = own.reduce((sum, p, a) => sum + values[a] * rows[p][i][0], 0);
      own.forEach((p, a) => nodes.border.has(p) || (torque[1 + 2 * p + i] -= area * values[a] * elastic));
    }
  });
  return { rows, torque, boundaryUnknowns: count };
}
