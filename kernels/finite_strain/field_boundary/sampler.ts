/** Results of the field-boundary method at nodes and probes. */
import { innerProduct, listAt } from "../../base/arrays.ts";
import { Cell, cellShape } from "../../base/cells/mod.ts";
import { Line } from "../../base/plane/mod.ts";
import { distance, type Vector, vectorAt } from "../../base/vector.ts";
import type { Snapshot } from "../formulation.ts";
import { locateProbes } from "../plane/body.ts";
import { CORNER_ANGLE, jointsOf, type Outline } from "../plane/outline.ts";
import { fullStress } from "../plane/stress_points.ts";
import { CAUCHY, FORCE, PLASTIC_STRAIN, RIPPLE, THICKNESS } from "./cell_material.ts";
import { type Cells, stressRule } from "./cells.ts";
import { GradientEquation } from "./gradient.ts";
import type { Configuration } from "./operator.ts";
import type { Foot } from "./rim.ts";
import { elasticStress, inverse, product } from "./tensors.ts";

/** A probe within this share of an edge's length lies on it. */
const ON_EDGE = 5e-3;

export class Sampler {
  #probes: { nodes: Int32Array; shapes: Float64Array; feet: Foot[]; onCorner: boolean }[];

  constructor(private cells: Cells, outline: Outline, probes: number[][]) {
    const lines = {
      coordinates: cells.coordinates,
      nodes: Int32Array.from(outline.edges.flatMap(({ nodes }) => nodes)),
    };
    const line = new Line(), geometry = new Cell(), joints = jointsOf(outline);
    this.#probes = locateProbes(cells, probes).map(({ cell, local }, k) => {
      const [x, y] = probes[k];
      const feet = outline.edges.flatMap((_, edge) => {
        const s = line.load(lines, edge).moveNear([x, y]), end = Math.abs(s - 0.5) > 0.5 - ON_EDGE;
        return distance([line.x, line.y, 0], [x, y, 0]) <= ON_EDGE * line.length
          ? [{ edge, s: end ? Math.round(s) : s }]
          : [];
      });
      const onCorner = feet.some(({ edge, s }) =>
        s % 1 === 0 && Math.abs(joints.get(outline.edges[edge].nodes[s])!.turn) > CORNER_ANGLE
      );
      return { nodes: geometry.load(cells, cell).nodes, shapes: geometry.at(...local).values.slice(), feet, onCorner };
    });
  }

  /** The mean at each node of what its cells extrapolate from their stress points. */
  #atNodes(values: number[][]): number[][] {
    const { cells } = this,
      counts = new Int32Array(cells.coordinates.length / 3),
      sums = Array.from(counts, () => values[0].map(() => 0));
    let first = 0;
    cells.kinds.forEach((kind, cell) => {
      const rule = stressRule(kind);
      listAt(cells.elements, cell).forEach((node, a) => {
        const [u, v] = cellShape(kind).nodes[a];
        rule.at(u, v).forEach((share, q) => values[first + q].forEach((value, m) => sums[node][m] += share * value));
        counts[node]++;
      });
      first += rule.places.length;
    });
    return sums.map((sum, node) => sum.map((value) => value / counts[node]));
  }

  /**
   * The results on a deformed configuration. `forces` are those of its slots, and `across` is the change of the stress zz
   * over that of xx + yy.
   */
  sample(
    configuration: Configuration,
    displacement: Float64Array,
    forces: Float64Array,
    values: number[][],
    { lambda, mu, across }: { lambda: number; mu: number; across: number },
  ): Pick<Snapshot, "nodes" | "probes"> & { thicknesses: number[] } {
    const nodal = this.#atNodes(values);
    const result = (own: number[], moved: Vector): Snapshot["nodes"][0] => (
      { displacement: moved, stress: fullStress(own.slice(CAUCHY)), plasticStrain: Math.max(0, own[PLASTIC_STRAIN]) }
    );
    const stressOf = (own: number[]): number[] => [0, 3, 3, 1].map((m) => own[CAUCHY + m] * own[THICKNESS] / mu);
    const elasticOf = (own: number[]): number[] =>
      elasticStress(lambda, own).map((value, m) => m % 3 ? value : value - own[RIPPLE] / mu);
    // The gradient equation holds for any multiple of the displacement. That which leaves the least initial stress leaves
    // the least to the cells: it is 1 for small elastic strain, in however many steps, and near 0 after plastic flow.
    const elastic = values.flatMap(elasticOf);
    const multiple = innerProduct(elastic, values.flatMap(stressOf)) / innerProduct(elastic, elastic) || 0;
    const sources = nodal.map((own) => [
      ...stressOf(own).map((value, m) => multiple * elasticOf(own)[m] - value),
      ...own.slice(FORCE, CAUCHY).map((value) => value / mu),
    ]);
    let equation: GradientEquation | undefined;
    const probes = this.#probes.map(({ nodes, shapes, feet, onCorner }) => {
      const blend = (value: (node: number) => number[]): number[] =>
        value(nodes[0]).map((_, m) => nodes.reduce((sum, node, a) => sum + shapes[a] * value(node)[m], 0));
      const own = blend((node) => nodal[node]), initial = blend((node) => sources[node].slice(0, 4));
      const estimate = own.slice(0, 4).map((value) => multiple * value);
      let change = [0, 0, 0, 0];
      if (!onCorner) {
        equation ??= new GradientEquation(configuration, {
          lambda,
          displacement: displacement.map((value) => multiple * value),
          forces: forces.map((value) => value / mu),
          sources,
        }).solve();
        const found = feet.length > 0
          ? feet.map((foot) => equation!.onBoundary(foot, initial))
          : [equation.inside(blend((node) => vectorAt(configuration.cells.coordinates, node)), estimate, initial)];
        change = estimate.map((value, m) => found.reduce((sum, G) => sum + G[m], 0) / found.length - value);
        const [xx, xy, , yy] = elasticStress(lambda, estimate.map((value, m) => value + change[m]))
          .map((value, m) => mu * (value - initial[m]) / own[THICKNESS]);
        own.splice(CAUCHY, 4, xx, yy, own[CAUCHY + 2] + across * (xx + yy - own[CAUCHY] - own[CAUCHY + 1]), xy);
      }
      const F = product(
        [1 + change[0], change[1], change[2], 1 + change[3]],
        inverse([1 - own[0], -own[1], -own[2], 1 - own[3]]),
      );
      return {
        ...result(own, blend((node) => vectorAt(displacement, node)) as Vector),
        gradient: [F[0], F[1], 0, F[2], F[3], 0, 0, 0, own[THICKNESS]],
      };
    });
    const nodes = nodal.map((own, node) => result(own, vectorAt(displacement, node)));
    return { nodes, probes, thicknesses: nodal.map((own) => own[THICKNESS]) };
  }
}
