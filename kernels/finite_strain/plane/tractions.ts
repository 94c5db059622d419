import type { Target } from "../../base/stepping/mod.ts";
import { norm, type Vector } from "../../base/vector.ts";
import type { FaceResult } from "../formulation.ts";
import { sumOf } from "../loads.ts";
import { CORNER_ANGLE, type Edge, EDGE_NODES, edgeAt, jointsOf, lagrange, type Outline } from "./outline.ts";

/** A point of the boundary, undeformed. */
export interface EdgePoint {
  edge: Edge;
  position: Vector;
  tangent: Vector;
  /** For each direction, the nodes whose reactions act here, and their shape functions. */
  reactions: { node: number; value: number }[][];
}

/**
 * The traction along an outline. Where a displacement is prescribed it is unknown, and is interpolated between nodes.
 * A corner between two such edges carries no unknown: each edge extrapolates its own, so the traction can jump there.
 */
export class Tractions {
  /** For each direction, the nodes that carry an unknown reaction. */
  readonly carriers: Set<number>[];

  constructor(private outline: Outline) {
    const { edges } = outline, joints = [...jointsOf(outline)];
    this.carriers = [0, 1].map((i) => {
      const held = edges.filter(({ loads }) => loads.displacement[i]),
        carriers = new Set(held.flatMap(({ nodes }) => nodes));
      for (const [node, { before, after, turn }] of joints) {
        const both = [before, after].every(({ edge }) => edges[edge].loads.displacement[i]);
        if (both && Math.abs(turn) > CORNER_ANGLE) carriers.delete(node);
      }
      for (const { nodes } of held) if (!nodes.some((node) => carriers.has(node))) carriers.add(nodes[0]);
      return carriers;
    });
  }

  pointOn(index: number, s: number): EdgePoint {
    const edge = this.outline.edges[index];
    const reactions = this.carriers.map((carriers, i) => {
      const own = [...edge.nodes.keys()].filter((a) => edge.loads.displacement[i] && carriers.has(edge.nodes[a]));
      return lagrange(own.map((a) => EDGE_NODES[a]), s).map((value, k) => ({ node: edge.nodes[own[k]], value }));
    });
    return { edge, ...edgeAt(this.outline.coordinates, edge, s), reactions };
  }
}

/**
 * The force per unit of an edge's parameter, given the deformed tangent and the reactions, which are nominal tractions.
 * `turning[i]` is the derivative of its component i by the other component of that tangent.
 */
export function forceAt(
  { edge: { loads }, position, tangent, reactions }: EdgePoint,
  deformed: number[],
  reaction: (node: number, direction: number) => number,
  target: Target,
): { force: number[]; turning: number[] } {
  const length = norm(tangent), pressure = sumOf(loads.pressures, position, target);
  const turning = [-pressure, pressure].map((value, i) => loads.displacement[i] ? 0 : value);
  const force = [0, 1].map((i) =>
    loads.displacement[i]
      ? length * reactions[i].reduce((sum, { node, value }) => sum + value * reaction(node, i), 0)
      : length * sumOf(loads.tractions[i], position, target) + turning[i] * deformed[1 - i]
  );
  return { force, turning };
}

/** The share of one quadrature point in the results of its edge. */
export function faceResult(
  { edge }: EdgePoint,
  weight: number,
  [fx, fy]: number[],
  [tx, ty]: number[],
  thickness = 1,
): FaceResult {
  const length = Math.hypot(tx, ty);
  return {
    loads: edge.loads,
    force: [weight * fx, weight * fy, 0],
    normalForce: weight * (fx * ty - fy * tx) / length,
    area: weight * length * thickness,
    normal: [ty / length, -tx / length, 0],
  };
}
