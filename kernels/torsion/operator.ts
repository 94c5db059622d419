/**
 * The shear strain g = 2 (e_xz, e_yz) of a twisted bar, from the twist per length a and the initial stress over the
 * shear modulus, s = g - stress / mu. Coordinates are taken from the centroid. Both forms solve laplacian v = div f:
 * - warping: g = grad v + a (-y, x), with f = s, and the flux dv/dn - f . n = a (y nx - x ny);
 * - stress function: g = (v_y, -v_x) + a (-y, x) + s, with f = (s_y, -s_x), and v = a r^2 / 2 on the boundary.
 *   Prandtl's function is mu (v - a r^2 / 2).
 */
import { addScaled } from "../base/arrays.ts";
import { CellIntegrator, type DipoleKernel } from "../base/cell_operator/cell_integrator.ts";
import type { CellSpace } from "../base/cell_operator/cell_space.ts";
import { samplesOf } from "../base/cell_operator/weak_strain.ts";
import { multiply } from "../base/dense/general.ts";
import { type LineModel, PlaneLocator, type Point, type Site } from "../base/plane/mod.ts";
import { Potential } from "./potential.ts";

/** Rows that act on (a, s), with the two components of s at each material point in turn. */
export interface TorsionOperator {
  /** For each material point: g_x and g_y, tested against its function. That keeps the operator symmetric. */
  strains: Float64Array[];
  /** For each site: the warping or Prandtl's function over mu, and the stress over mu if nothing has flowed there. */
  readings: Float64Array[][];
  /** The torque over mu. Its first entry is the torsion constant. */
  torque: Float64Array;
  boundaryUnknowns: number;
}

/** The relative errors of a cell's integrals, and of the rule that tests the strain. */
const CELL_TOLERANCE = 1e-7, TEST_TOLERANCE = 1e-4;
/** The step of the differences that give the gradient of the cells' field, over the size of the section. */
const STEP = 1e-4;

/** A sum of values of v, each at a point and with a factor. */
type Terms = [point: number, factor: number][];

/** The distinct points at which v is needed. */
class Points {
  readonly sites: Site[] = [];
  #numbers = new Map<string, number>();
  #locator: PlaneLocator;

  constructor(private model: LineModel) {
    this.#locator = new PlaneLocator(model);
  }

  /** With `inside`, the point is not taken for one of the boundary, however near that is. */
  at([x, y]: number[], inside = false): number {
    const key = [x, y].map((value) => Math.round(1e10 * value / this.model.length)).join();
    if (!this.#numbers.has(key)) {
      const point: Point = [x, y];
      this.#numbers.set(key, this.sites.push(inside ? { point, zone: 0, feet: [] } : this.#locator.locate(point)) - 1);
    }
    return this.#numbers.get(key)!;
  }
}

/** Rows for sums of the cells' field in an unbounded section, v = integral of f . grad G. Points with feet get none. */
function cellField(
  space: CellSpace,
  warping: boolean,
  sites: Pick<Site, "point" | "feet">[],
  sums: Terms[],
): Float64Array {
  const kernel: DipoleKernel = (x, y, _, out) => {
    const scale = -1 / (2 * Math.PI * (x * x + y * y));
    out[0] = scale * (warping ? x : -y), out[1] = scale * (warping ? y : x);
  };
  const integrator = new CellIntegrator(space, () => kernel, CELL_TOLERANCE, false), width = 2 * space.pointCount + 1;
  const rows = new Float64Array(sums.length * width);
  space.bases.forEach(({ count }, cell) => {
    const n = 2 * count, values = new Float64Array(n * sites.length), first = 1 + 2 * space.pointStarts[cell];
    integrator.load(cell);
    sites.forEach(({ point, feet }, s) => {
      const block = feet.length === 0 && integrator.integrate(point[0], point[1], 0);
      for (let k = 0; block && k < n; k++) values[n * s + k] = block[3 * (k >> 1) + k % 2];
    });
    sums.forEach((terms, row) => {
      for (const [s, factor] of terms) {
        for (let k = 0; k < n; k++) rows[row * width + first + k] += factor * values[n * s + k];
      }
    });
  });
  return rows;
}

export function torsionOperator(model: LineModel, space: CellSpace, sites: Site[], warping: boolean): TorsionOperator {
  const potential = new Potential(model, warping), { count, slots: { list } } = potential;
  const around = (term: (slot: typeof list[0], k: number) => number): number =>
    list.reduce((sum, slot, k) => sum + slot.weight * term(slot, k), 0);
  const { x: x0, y: y0 } = list[0], area = around(({ x, nx }) => (x - x0) * nx);
  const cx = x0 + around(({ x, nx }) => (x - x0) ** 2 * nx) / (2 * area);
  const cy = y0 + around(({ y, ny }) => (y - y0) ** 2 * ny) / (2 * area);
  const halfSquare = (x: number, y: number): number => ((x - cx) ** 2 + (y - cy) ** 2) / 2;
  const known = list.map(({ x, y, nx, ny }) => warping ? (y - cy) * nx - (x - cx) * ny : halfSquare(x, y));
  const width = 2 * space.pointCount + 1, collocated = list.map(({ x, y }) => ({ point: [x, y] as Point, feet: [] }));
  const states = potential.solve(known, cellField(space, warping, collocated, list.map((_, k) => [[k, 1]])), width);
  // Two sums for the gradient at each material point, and then three for the gradient and the value at each site.
  const points = new Points(model), step = STEP * model.length;
  const tested = space.bases.flatMap(({ count }, cell) => {
    const samples = samplesOf(space, cell, TEST_TOLERANCE),
      numbers = samples.map(({ position }) => points.at(position));
    return Array.from(
      { length: 2 * count },
      (_, k): Terms => samples.map(({ slopes }, s) => [numbers[s], slopes[k >> 1][k % 2]]),
    );
  });
  const onState = points.sites.map((site) => potential.read(site)[0]);
  const read = sites.flatMap(({ point, feet }): Terms[] => {
    const slope = (i: number): Terms =>
      [step, -step].map((by) => [points.at(point.with(i, point[i] + by), true), 0.5 / by]);
    return feet.length > 0 ? [[], [], []] : [[[points.at(point, true), 1]], slope(0), slope(1)];
  });
  const all = cellField(space, warping, points.sites, [...tested, ...read]),
    fromState = new Float64Array(all.length / width * 2 * count);
  tested.forEach((terms, row) =>
    terms.forEach(([s, factor]) =>
      addScaled(fromState.subarray(2 * count * row, 2 * count * (row + 1)), factor, onState[s])
    )
  );
  sites.flatMap((site) => potential.read(site)).forEach((row, k) =>
    fromState.set(row, 2 * count * (tested.length + k))
  );
  addScaled(all, 1, multiply(all.length / width, 2 * count, width, fromState, states));
  const rowOf = (k: number): Float64Array => all.subarray(k * width, (k + 1) * width);
  /** From the gradient of v in two rows: g, but for the s in that of the stress function. */
  const shearOf = (row: number, x: number, y: number): Float64Array[] => {
    const [first, second] = warping ? [rowOf(row), rowOf(row + 1)] : [rowOf(row + 1), rowOf(row)];
    if (!warping) addScaled(second, -2, second);
    first[0] -= y - cy, second[0] += x - cx;
    return [first, second];
  };
  const strains = Array.from(
    space.weights,
    (_, p) => shearOf(2 * p, space.positions[3 * p], space.positions[3 * p + 1]),
  ).flat();
  if (!warping) strains.forEach((row, k) => row[1 + k] += 1);
  const readings = sites.map(({ point: [x, y] }, k) => {
    const row = tested.length + 3 * k, value = rowOf(row);
    if (!warping) value[0] -= halfSquare(x, y);
    return [value, ...shearOf(row + 1, x, y)];
  });
  // By Betti's theorem, the torque over mu is J a less the integral of s . (the elastic g of a unit twist).
  const constant = around(({ x, y, nx, ny }, k) =>
    halfSquare(x, y) * ((x - cx) * nx + (y - cy) * ny) / 2 - known[k] * states[(warping ? k : count + k) * width]
  );
  const torque = Float64Array.from([constant, ...strains.map((row, k) => -space.weights[k >> 1] * row[0])]);
  return { strains, readings, torque, boundaryUnknowns: count };
}
