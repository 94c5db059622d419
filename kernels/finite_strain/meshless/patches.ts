/** Quadrature points in groups that share their nodes, with the shape functions tabulated. */
import { listAt } from "../../base/arrays.ts";
import { Cell, cellRule } from "../../base/cells/mod.ts";
import { InputError } from "../../base/errors.ts";
import { gaussRule } from "../../base/gauss.ts";
import { KIND, type Mesh } from "../../base/mesh.ts";
import { MovingLeastSquares } from "../../base/scattered/moving_least_squares.ts";
import { formatPoint } from "../../base/vector.ts";
import { sidesOf } from "../plane/outline.ts";
import type { EdgePoint, Tractions } from "../plane/tractions.ts";
import type { Cloud } from "./cloud.ts";

export interface Patch {
  /** x, y and the weight of each point. */
  points: Float64Array;
  nodes: Int32Array;
  /** For each point and node: the shape function and its slopes along x and y. */
  shapes: Float64Array;
}

/** A patch, and the nodes to whose equations it adds. */
export type TestedPatch = Patch & { tests: Int32Array };
/** A single point of the boundary. Its weight is a length of the edge's parameter. */
export type EdgePatch = TestedPatch & { point: EdgePoint };

/** Entries for each test node: the gradient of its two test displacements (4 each), their values (2 each), a scalar. */
export const TEST_WIDTH = 13, TEST_VALUES = 8, TEST_SCALAR = 12;

/** The test functions of a method, and where it integrates them. */
export interface TestSpace {
  interior: TestedPatch[];
  boundary: EdgePatch[];
  /**
   * Pressure and displacement share their shape functions, which leaves the pressure free to alternate from node to node.
   * Each volume equation therefore gets this multiple of (fitted value - nodal parameter) / mu, which is zero for every
   * pressure in the basis.
   */
  smoothing: number;
  /** Writes TEST_WIDTH entries for each test node of a patch, at one of its points. */
  weigh(patch: TestedPatch, point: number, out: Float64Array): void;
}

/** The Gauss points between two nodes. */
export const SIDE_RULE = gaussRule(4);

export class Tabulator {
  #fit: MovingLeastSquares;
  #table = new Float64Array(0);

  constructor(private cloud: Cloud) {
    this.#fit = new MovingLeastSquares(cloud.supports, cloud.degree);
  }

  /** Gauss points along the whole boundary, side by side. */
  boundary(tractions: Tractions): EdgePatch[] {
    const { cloud } = this;
    return sidesOf(cloud.outline).flatMap(({ edge, start, end, from, to }) =>
      Array.from(SIDE_RULE.points, (s, k) => {
        const point = tractions.pointOn(edge, from + s * (to - from)), [x, y] = point.position;
        const candidates = listAt(cloud.candidates, cloud.triangleLeftOf(start, end)!);
        const patch = this.patch([x, y, SIDE_RULE.weights[k] * (to - from)], candidates);
        return { ...patch, tests: patch.nodes, point };
      })
    );
  }

  /** A rule of the given degree on each triangle of the cloud. `background` has their curved shapes. */
  triangles(background: Mesh, degree: number): TestedPatch[] {
    const cell = new Cell(), rule = cellRule(KIND.tri6, degree);
    return this.cloud.triangles.map((_, triangle) => {
      const points: number[] = [];
      cell.load(background, triangle).integrate(rule, (area) => points.push(cell.position[0], cell.position[1], area));
      const patch = this.patch(points, listAt(this.cloud.candidates, triangle));
      return { ...patch, tests: patch.nodes };
    });
  }

  /** The patch of some points, on those of the candidate nodes that reach any of them. */
  patch(points: number[], candidates: ArrayLike<number>): Patch {
    const fit = this.#fit, n = candidates.length, count = points.length / 3, used = new Uint8Array(n);
    if (this.#table.length < 3 * n * count) this.#table = new Float64Array(6 * n * count);
    const table = this.#table;
    for (let p = 0; p < count; p++) {
      if (!fit.at(points[3 * p], points[3 * p + 1], candidates)) {
        const place = formatPoint(points.slice(3 * p, 3 * p + 2).map((x) => +x.toPrecision(4)));
        throw new InputError(
          `points: too few neighbours at ${place}, before any load. ${fit.covering} nodes reach it, and the basis ` +
            `needs ${fit.terms} that are well spread. Add points there, raise points.support or lower points.degree.`,
        );
      }
      for (let a = 0, at = 3 * n * p; a < n; a++, at += 3) {
        table[at] = fit.values[a], table[at + 1] = fit.slopesX[a], table[at + 2] = fit.slopesY[a];
        if (fit.values[a] !== 0) used[a] = 1;
      }
    }
    const kept: number[] = [];
    for (let a = 0; a < n; a++) if (used[a]) kept.push(a);
    const shapes = new Float64Array(3 * kept.length * count);
    for (let p = 0, to = 0; p < count; p++) {
      for (const a of kept) for (let k = 0; k < 3; k++) shapes[to++] = table[3 * (n * p + a) + k];
    }
    return { points: Float64Array.from(points), nodes: Int32Array.from(kept.map((a) => candidates[a])), shapes };
  }
}
