/** Results of the field-boundary method at nodes and probes. */
import { listAt } from "../../base/arrays.ts";
import { Cell, cellShape } from "../../base/cells/mod.ts";
import { Line } from "../../base/plane/mod.ts";
import { distance, type Vector, vectorAt } from "../../base/vector.ts";
import type { Snapshot } from "../formulation.ts";
import { locateProbes } from "../plane/body.ts";
import { CORNER_ANGLE, jointsOf, type Outline } from "../plane/outline.ts";
import { fullStress } from "../plane/stress_points.ts";
import { type Cells, stressRule } from "./cells.ts";
import { type Feet, integralGradient, recoveredGradient, type StepFields } from "./gradient.ts";
import { type Configuration, elasticStress } from "./operator.ts";

/** Values at a stress point: the initial stress and body force over mu, grad du, the Cauchy stress, and two scalars. */
const STEP_GRADIENT = 6, CAUCHY = 10, PLASTIC_STRAIN = 14, THICKNESS = 15;
/** A probe within this share of an edge's length lies on it. */
const ON_EDGE = 5e-3;

/** The product of two 2 x 2 matrices. */
export function product(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]];
}

export class Sampler {
  /** The accepted deformation gradient of each probe. */
  readonly gradients: Float64Array;
  #probes: { nodes: Int32Array; shapes: Float64Array; feet: Feet; onCorner: boolean }[];

  constructor(private cells: Cells, outline: Outline, probes: number[][]) {
    const lines = {
      coordinates: cells.coordinates,
      nodes: Int32Array.from(outline.edges.flatMap(({ nodes }) => nodes)),
    };
    const line = new Line(), geometry = new Cell(), joints = jointsOf(outline);
    this.gradients = Float64Array.from(probes.flatMap(() => [1, 0, 0, 1]));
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

  /** Ends a step. `across` is the change of the stress zz over that of xx + yy. */
  sample(
    configuration: Configuration,
    step: Omit<StepFields, "sources">,
    displacement: Float64Array,
    values: number[][],
    { mu, across }: { mu: number; across: number },
  ): Pick<Snapshot, "nodes" | "probes"> & { thicknesses: number[] } {
    const sources = this.#atNodes(values), fields = { ...step, sources };
    const result = (own: number[], moved: Vector): Snapshot["nodes"][0] => (
      { displacement: moved, stress: fullStress(own.slice(CAUCHY)), plasticStrain: Math.max(0, own[PLASTIC_STRAIN]) }
    );
    const probes = this.#probes.map(({ nodes, shapes, feet, onCorner }, k) => {
      const blend = (value: (node: number) => number): number =>
        nodes.reduce((sum, node, a) => sum + shapes[a] * value(node), 0);
      const vector = (array: Float64Array): Vector =>
        [0, 1, 2].map((i) => blend((node) => array[3 * node + i])) as Vector;
      const own = sources[0].map((_, m) => blend((node) => sources[node][m])), initial = own.slice(0, 4);
      let G = own.slice(STEP_GRADIENT, STEP_GRADIENT + 4);
      if (feet.length > 0 && !onCorner) G = recoveredGradient(configuration, fields, feet, initial);
      if (!onCorner) {
        G = integralGradient(configuration, fields, vector(configuration.cells.coordinates), feet, G, initial);
      }
      const f = [1 + G[0], G[1], G[2], 1 + G[3]], F = product(f, this.gradients.subarray(4 * k));
      if (!onCorner) {
        // The Cauchy stress is P f^T over the step's change of volume.
        const volume = (f[0] * f[3] - f[1] * f[2]) * own[THICKNESS];
        const P = elasticStress(step.lambda, G).map((value, m) => mu * (value - initial[m]) / volume);
        const [xx, xy, yx, yy] = product(P, [f[0], f[2], f[1], f[3]]);
        own.splice(
          CAUCHY,
          4,
          xx,
          yy,
          own[CAUCHY + 2] + across * (xx + yy - own[CAUCHY] - own[CAUCHY + 1]),
          (xy + yx) / 2,
        );
      }
      this.gradients.set(F, 4 * k);
      return { ...result(own, vector(displacement)), gradient: [F[0], F[1], 0, F[2], F[3], 0, 0, 0, own[THICKNESS]] };
    });
    const nodes = sources.map((own, node) => result(own, vectorAt(displacement, node)));
    return { nodes, probes, thicknesses: sources.map((own) => own[THICKNESS]) };
  }
}
