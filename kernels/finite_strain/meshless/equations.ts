/**
 * The weak forms of both meshless methods. With test displacements U, a scalar test function w and reaction shapes M:
 *   int grad U : P - int U . b - int U . t dS = 0,  int w (volume strain - mean stress / K) = 0,  int M (u - given) dS = 0.
 */
import { couplingGraph, SparseMatrix } from "../../base/sparse/matrix.ts";
import type { Target } from "../../base/stepping/mod.ts";
import { norm } from "../../base/vector.ts";
import type { Load } from "../loads.ts";
import type { StressPoints } from "../plane/stress_points.ts";
import { forceAt } from "../plane/tractions.ts";
import type { Layout } from "./layout.ts";
import {
  type EdgePatch,
  type Patch,
  TEST_SCALAR,
  TEST_VALUES,
  TEST_WIDTH,
  type TestedPatch,
  type TestSpace,
} from "./patches.ts";

export interface Discretisation {
  layout: Layout;
  space: TestSpace;
  /** Gauss points along the whole boundary, and a patch of one point at each node. */
  boundary: EdgePatch[];
  atNodes: Patch[];
  /** Those of the test space's interior come first, in order. */
  points: StressPoints;
  bodyForce?: Load[];
}

export function emptyMatrix({ layout, space, boundary, atNodes }: Discretisation): SparseMatrix {
  const reacting = ({ point }: EdgePatch): number[] => point.reactions.flat().map(({ node }) => node);
  const graph = couplingGraph(atNodes.length, [
    ...[...space.interior, ...space.boundary].map(({ tests, nodes }) => ({ rows: tests, columns: nodes })),
    ...[...space.boundary, ...boundary].map((patch) => ({ rows: reacting(patch), columns: patch.tests })),
    ...atNodes.map(({ nodes }, node) => ({ rows: [node], columns: nodes })),
  ]);
  return new SparseMatrix(graph, layout.offsets);
}

/** One evaluation of the residual and, given a matrix, of its derivative. Forces are divided by mu. */
export class Equations {
  #residual: Float64Array = new Float64Array(0);
  #matrix?: SparseMatrix;
  #weights: Float64Array;
  #block: Float64Array;
  #row = new Float64Array(5);

  constructor(private parts: Discretisation) {
    const patches = [...parts.space.interior, ...parts.space.boundary];
    this.#weights = new Float64Array(TEST_WIDTH * patches.reduce((most, { tests }) => Math.max(most, tests.length), 0));
    this.#block = new Float64Array(
      9 * patches.reduce((most, { tests, nodes }) => Math.max(most, tests.length * nodes.length), 0),
    );
  }

  assemble(unknowns: Float64Array, target: Target, matrix?: SparseMatrix): Float64Array {
    const { space, boundary } = this.parts, volumes = new Float64Array(this.parts.atNodes.length);
    this.#residual = new Float64Array(unknowns.length), this.#matrix = matrix;
    matrix?.values.fill(0);
    let first = 0;
    for (const patch of space.interior) {
      this.#addInterior(patch, first, unknowns, target, volumes), first += patch.points.length / 3;
    }
    for (const patch of space.boundary) this.#addTraction(patch, unknowns, target);
    for (const patch of boundary) this.#addConstraint(patch, unknowns, target);
    if (this.parts.points.law.mixed) this.#addSmoothing(unknowns, volumes);
    return this.#residual;
  }

  #addInterior(patch: TestedPatch, first: number, unknowns: Float64Array, target: Target, volumes: Float64Array): void {
    const { layout, space, points, bodyForce } = this.parts, { offsets, fields, length, stressUnit } = layout;
    const { tests, nodes, shapes } = patch, n = nodes.length, matrix = this.#matrix, residual = this.#residual;
    const weights = this.#weights, block = this.#block, row = this.#row, { output, tangent, mu } = points.law;
    if (matrix) block.fill(0, 0, 3 * fields * tests.length * n);
    for (let p = 0; 3 * p < patch.points.length; p++) {
      layout.gather(patch, p, unknowns, points.input);
      points.respond(first + p, target.dt);
      space.weigh(patch, p, weights);
      const area = patch.points[3 * p + 2],
        body = bodyForce?.map((load) => load([patch.points[3 * p], patch.points[3 * p + 1]], target));
      for (let a = 0, at = 0; a < tests.length; a++, at += TEST_WIDTH) {
        if (weights[at + TEST_SCALAR] === 0 && weights[at] === 0 && weights[at + 1] === 0) continue;
        for (let i = 0; i < fields; i++) {
          let sum = 0;
          if (i < 2) {
            const w = at + 4 * i, factor = area / mu, u = at + TEST_VALUES + 2 * i;
            for (let m = 0; m < 4; m++) sum += factor * weights[w + m] * output[m];
            if (body) sum -= factor * (weights[u] * body[0] + weights[u + 1] * body[1]);
            for (let k = 0; matrix && k < 5; k++) {
              row[k] = factor * (weights[w] * tangent[k] + weights[w + 1] * tangent[5 + k] +
                weights[w + 2] * tangent[10 + k] + weights[w + 3] * tangent[15 + k]);
            }
          } else {
            const factor = area * weights[at + TEST_SCALAR] / length;
            sum = factor * output[4], volumes[tests[a]] += Math.abs(factor);
            for (let k = 0; k < 5; k++) row[k] = factor * tangent[20 + k];
          }
          residual[offsets[tests[a]] + i] += sum;
          if (!matrix) continue;
          const r0 = row[0], r1 = row[1], r2 = row[2], r3 = row[3], r4 = row[4] * stressUnit;
          for (
            let from = 3 * n * p, end = from + 3 * n, to = 3 * n * (fields * a + i);
            from < end;
            from += 3, to += 3
          ) {
            const x = shapes[from + 1], y = shapes[from + 2];
            block[to] += r0 * x + r1 * y, block[to + 1] += r2 * x + r3 * y, block[to + 2] += r4 * shapes[from];
          }
        }
      }
    }
    for (let a = 0, from = 0; matrix && a < tests.length; a++) {
      const places = matrix.placesIn(tests[a]), { values } = matrix;
      for (let i = 0; i < fields; i++) {
        for (let b = 0, start = matrix.rowStart(tests[a], i); b < n; b++, from += 3) {
          for (let j = 0, to = start + places[nodes[b]]; j < fields; j++) values[to + j] += block[from + j];
        }
      }
    }
  }

  #addTraction(patch: EdgePatch, unknowns: Float64Array, target: Target): void {
    const { layout, space, points } = this.parts, { tests, nodes, shapes, point } = patch, weights = this.#weights;
    const matrix = this.#matrix, factor = -patch.points[2] / points.law.mu, [tx, ty] = point.tangent;
    const { force, turning } = forceAt(
      point,
      layout.deformedTangent(patch, unknowns),
      layout.reactions(unknowns),
      target,
    );
    space.weigh(patch, 0, weights);
    tests.forEach((test, a) => {
      const places = matrix?.placesIn(test);
      for (let m = 0; m < 4; m++) {
        const i = m >> 1, j = m & 1, weight = factor * weights[TEST_WIDTH * a + TEST_VALUES + m];
        this.#residual[layout.offsets[test] + i] += weight * force[j];
        if (!matrix || !places || weight === 0) continue;
        const start = matrix.rowStart(test, i);
        for (const { node, value } of point.reactions[j]) {
          matrix.values[start + places[node] + layout.reactionSlot(node, j)] += weight * value * norm(point.tangent) *
            layout.stressUnit;
        }
        for (let b = 0; turning[j] !== 0 && b < nodes.length; b++) {
          matrix.values[start + places[nodes[b]] + 1 - j] += weight * turning[j] *
            (shapes[3 * b + 1] * tx + shapes[3 * b + 2] * ty);
        }
      }
    });
  }

  #addConstraint(patch: EdgePatch, unknowns: Float64Array, target: Target): void {
    const { layout } = this.parts, { point } = patch, factor = -patch.points[2] * norm(point.tangent) / layout.length;
    point.edge.loads.displacement.forEach((given, i) => {
      const wanted = given!(point.position, target);
      for (const { node, value } of point.reactions[i]) {
        this.#addFit(node, layout.reactionSlot(node, i), factor * value, patch, i, unknowns);
        this.#residual[layout.offsets[node] + layout.reactionSlot(node, i)] -= factor * value * wanted;
      }
    });
  }

  #addSmoothing(unknowns: Float64Array, volumes: Float64Array): void {
    const { layout: { offsets, length }, atNodes } = this.parts, matrix = this.#matrix;
    atNodes.forEach((patch, node) => {
      const factor = this.parts.space.smoothing * volumes[node] / length;
      this.#addFit(node, 2, factor, patch, 2, unknowns);
      this.#residual[offsets[node] + 2] -= factor * unknowns[offsets[node] + 2];
      if (matrix) matrix.values[matrix.rowStart(node, 2) + matrix.placesIn(node)[node] + 2] -= factor;
    });
  }

  /** Adds a multiple of one field's value at a point to one of a node's equations. */
  #addFit(
    node: number,
    row: number,
    factor: number,
    { nodes, shapes }: Patch,
    field: number,
    unknowns: Float64Array,
  ): void {
    const { offsets } = this.parts.layout, matrix = this.#matrix, places = matrix?.placesIn(node);
    nodes.forEach((other, b) => {
      this.#residual[offsets[node] + row] += factor * shapes[3 * b] * unknowns[offsets[other] + field];
      if (matrix) matrix.values[matrix.rowStart(node, row) + places![other] + field] += factor * shapes[3 * b];
    });
  }
}
