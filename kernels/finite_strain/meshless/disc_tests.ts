/**
 * Local integral equations: one for each node, on a disc round it that the boundary clips. The test function of a disc is
 * divided by the sum of them all. The equations then add up to the balance of force on the whole body.
 */
import { groupBy, listAt } from "../../base/arrays.ts";
import { invertSmall } from "../../base/dense/small.ts";
import type { Mesh } from "../../base/mesh.ts";
import { pathLength } from "../../base/scattered/moving_least_squares.ts";
import { edgeAt, sidesOf } from "../plane/outline.ts";
import type { Cloud } from "./cloud.ts";
import {
  type EdgePatch,
  SIDE_RULE,
  type Tabulator,
  TEST_SCALAR,
  TEST_VALUES,
  TEST_WIDTH,
  type TestedPatch,
  type TestSpace,
} from "./patches.ts";

/** A disc's radius over that of its node's support; and at least over its longest side, so that discs leave no gaps. */
const DISC_SHARE = 0.6, COVER = 0.8;
/** 3 - 4 nu of the test function. Below 2 it is not positive definite near its circle, and a sum could vanish. */
const KAPPA = 2.2;
/** Much less, and the pressure alternates on irregular points. */
const SMOOTHING = 1;

class Discs {
  readonly radii: Float64Array;

  constructor(private cloud: Cloud) {
    this.radii = cloud.supports.radii.map((radius, a) => Math.max(DISC_SHARE * radius, COVER * cloud.longestSides[a]));
  }

  /**
   * Four entries for each of the nodes whose discs may reach a point. Before it is divided, a test function is Kelvin's
   * solution less the regular one that equals it on the circle. With q = 1 - r^2 / h^2 and e = (x - node) / r,
   * that is -(kappa ln(r / h) + (kappa + 2) q / (2 kappa)) delta_ij + q e_i e_j.
   */
  at(x: number, y: number, nodes: Int32Array): Float64Array {
    const { supports } = this.cloud, values = new Float64Array(4 * nodes.length);
    let xx = 0, xy = 0, yy = 0;
    for (let a = 0; a < nodes.length; a++) {
      const node = nodes[a], share = pathLength(supports, node, x, y) / this.radii[node], q = 1 - share * share;
      if (q <= 0) continue;
      const dx = x - supports.coordinates[3 * node], dy = y - supports.coordinates[3 * node + 1];
      const diagonal = -KAPPA * Math.log(share) - (KAPPA + 2) * q / (2 * KAPPA), radial = q / (dx * dx + dy * dy);
      xx += values[4 * a] = diagonal + radial * dx * dx, yy += values[4 * a + 3] = diagonal + radial * dy * dy;
      xy += values[4 * a + 1] = values[4 * a + 2] = radial * dx * dy;
    }
    for (let k = 0, determinant = xx * yy - xy * xy; k < values.length; k += 2) {
      const u = values[k], v = values[k + 1];
      values[k] = (u * yy - v * xy) / determinant, values[k + 1] = (v * xx - u * xy) / determinant;
    }
    return values;
  }
}

/**
 * The entries of each test function at the three points of a triangle. No rule of three points could integrate its true
 * gradient, so that is replaced by the values for which int q grad U = int q U N dS - int U grad q, with q = 1, x and y.
 */
function tabulate(discs: Discs, background: Mesh, triangle: number, { points, tests }: TestedPatch): Float64Array {
  const table = new Float64Array(3 * TEST_WIDTH * tests.length), nodes = listAt(background.elements, triangle);
  const basis = (x: number, y: number): number[] => [1, x - points[0], y - points[1]];
  // Row p holds the coefficients of the q that is 1 / weight at point p, and zero at the other two.
  const duals = invertSmall(
    3,
    [0, 1, 2].flatMap((k) => [0, 3, 6].map((at) => points[at + 2] * basis(points[at], points[at + 1])[k])),
  );
  const addGradient = (p: number, values: Float64Array, x: number, y: number): void => {
    for (let a = 0, at = TEST_WIDTH * tests.length * p; a < tests.length; a++, at += TEST_WIDTH) {
      for (let m = 0; m < 4; m++) {
        table[at + 2 * m] += x * values[4 * a + m], table[at + 2 * m + 1] += y * values[4 * a + m];
      }
    }
  };
  for (let own = 0; own < 3; own++) {
    const values = discs.at(points[3 * own], points[3 * own + 1], tests), weight = points[3 * own + 2];
    for (let a = 0, at = TEST_WIDTH * tests.length * own; a < tests.length; a++, at += TEST_WIDTH) {
      for (let m = 0; m < 4; m++) table[at + TEST_VALUES + m] = values[4 * a + m];
      table[at + TEST_SCALAR] = (values[4 * a] + values[4 * a + 3]) / 2;
    }
    for (let p = 0; p < 3; p++) addGradient(p, values, -weight * duals[3 * p + 1], -weight * duals[3 * p + 2]);
    const side = { nodes: [nodes[own], nodes[(own + 1) % 3], nodes[3 + own]] };
    SIDE_RULE.points.forEach((s, k) => {
      const { position: [x, y], tangent } = edgeAt(background.coordinates, side, s), values = discs.at(x, y, tests);
      for (let p = 0, [, dx, dy] = basis(x, y); p < 3; p++) {
        const share = SIDE_RULE.weights[k] * (duals[3 * p] + duals[3 * p + 1] * dx + duals[3 * p + 2] * dy);
        addGradient(p, values, share * tangent[1], -share * tangent[0]);
      }
    });
  }
  return table;
}

/** `boundary` holds the points of SIDE_RULE on each side of the outline in turn. */
export function discTests(cloud: Cloud, tabulator: Tabulator, background: Mesh, boundary: EdgePatch[]): TestSpace {
  const discs = new Discs(cloud), tables = new Map<TestedPatch, Float64Array>(), sides = sidesOf(cloud.outline);
  const reached = Array.from(discs.radii, (radius, node) => cloud.trianglesWithin(node, radius));
  const testsOf = groupBy(
    cloud.triangles.length,
    (emit) => reached.forEach((list, node) => list.forEach((triangle) => emit(triangle, node))),
  );
  const interior = tabulator.triangles(background, 2).map((own, triangle) => {
    const patch = { ...own, tests: listAt(testsOf, triangle) };
    return tables.set(patch, tabulate(discs, background, triangle, patch)), patch;
  });
  const edges = boundary.map((own, k) => {
    const { start, end } = sides[Math.floor(k / SIDE_RULE.points.length)];
    return { ...own, tests: listAt(testsOf, cloud.triangleLeftOf(start, end)!) };
  });
  const weigh: TestSpace["weigh"] = (patch, point, out) => {
    const table = tables.get(patch), width = TEST_WIDTH * patch.tests.length;
    if (table) return out.set(table.subarray(point * width, (point + 1) * width));
    discs.at(patch.points[0], patch.points[1], patch.tests)
      .forEach((value, k) => out[TEST_WIDTH * (k >> 2) + TEST_VALUES + k % 4] = value);
  };
  return { interior, boundary: edges, weigh, smoothing: SMOOTHING };
}
