/** Virtual advances of the fronts, carried by the elements that touch them. */
import { Patch, SHAPES, STRIDE } from "../base/elements.ts";
import { frontsOf } from "../base/intensity.ts";
import type { Model } from "../base/model.ts";
import { cross, distance, dot, minus, plus, times, unit, type Vector, vectorAt } from "../base/vector.ts";

/** A node of a front. */
export interface FrontNode {
  node: number;
  crack: number;
  normal: Vector;
  /** Its velocity for a unit advance. Where the front ends on a surface, it runs along that surface. */
  velocity: Vector;
  /** The modes that move it, each with its advance there. */
  shares: Map<number, number>;
}

export interface Mode {
  /** The velocity of each node that moves. */
  velocities: Map<number, Vector>;
  /** The length of the shortest element edge that it stretches. */
  depth: number;
}

export interface Advances {
  /** By crack and front, in the order of the results. */
  fronts: FrontNode[][][];
  /** The first, middle and last node of each edge of the fronts. */
  edges: FrontNode[][];
  modes: Mode[];
}

/** The splines that are not zero at node k of a front with `edges` edges. An open front has one more at each end. */
function splinesAt(k: number, edges: number, closed: boolean): [number, number][] {
  const edge = Math.floor(k / 2);
  if (closed) {
    const shares = k % 2 ? [1 / 8, 3 / 4, 1 / 8] : [1 / 2, 1 / 2];
    return shares.map((share, j) => [(edge + j + edges - 1) % edges, share]);
  }
  if (k % 2 === 0) return k === 0 ? [[0, 1]] : edge === edges ? [[edges + 1, 1]] : [[edge, 0.5], [edge + 1, 0.5]];
  const first = edge === 0 ? 1 / 4 : 1 / 8, last = edge === edges - 1 ? 1 / 4 : 1 / 8;
  return [[edge, first], [edge + 1, 1 - first - last], [edge + 2, last]];
}

/** Lets the other nodes of the elements at a front follow its corners, so that quarter points stay quarter points. */
function carry(model: Model, elements: Set<number>, onFront: Set<number>, velocities: Map<number, Vector>): number {
  const at = (node: number): Vector => vectorAt(model.coordinates, node),
    of = (node: number): Vector => velocities.get(node) ?? [0, 0, 0];
  let depth = Infinity;
  for (const e of elements) {
    const { corners, nodeCount } = SHAPES[model.kinds[e]],
      nodes = model.nodes.subarray(STRIDE * e, STRIDE * e + nodeCount);
    for (let a = 0; a < corners; a++) {
      const [first, middle, last] = [a, corners + a, (a + 1) % corners].map((k) => nodes[k]);
      if (onFront.has(middle) || !(velocities.has(first) || velocities.has(last))) continue;
      const chord = minus(at(last), at(first)), share = dot(minus(at(middle), at(first)), chord) / dot(chord, chord);
      velocities.set(middle, plus(times(of(first), 1 - share), of(last), share));
      depth = Math.min(depth, distance(at(first), at(last)));
    }
    if (nodeCount < 9) continue;
    velocities.set(
      nodes[8],
      [...nodes.subarray(0, 8)].reduce((sum: Vector, node, a) => plus(sum, of(node), a < 4 ? -0.25 : 0.5), [0, 0, 0]),
    );
  }
  return depth;
}

/**
 * Splines give G to third order. But they bend the front edges, and the energy of a quarter-point element has no second
 * derivative by that bending. So `straight` gives one mode for each corner, which moves its two edges without bending.
 */
export function advancesOf(model: Model, straight = false): Advances {
  const modes: Mode[] = [], edges: FrontNode[][] = [], patch = new Patch();
  const elementsAt = Map.groupBy(model.nodes.keys(), (slot) => model.nodes[slot]);
  const fronts = model.cracks.map((source, crack) =>
    frontsOf(model, source).map(({ closed, points }) => {
      const count = Math.floor(points.length / 2), first = modes.length;
      for (let k = 0; k < (closed ? count : count + (straight ? 1 : 2)); k++) {
        modes.push({ velocities: new Map(), depth: 0 });
      }
      const own = points.map(({ node, advance, normal }, k): FrontNode => {
        const face = Math.floor(elementsAt.get(node)![0] / STRIDE), shares = new Map<number, number>();
        const line = face < model.boundaryCount && unit(cross(normal, patch.load(model, face).atCentre().normal));
        // A front that lies along an interface advances at right angles to it.
        const velocity = line && Math.abs(dot(line, advance)) > 0.1 ? times(line, 1 / dot(line, advance)) : advance;
        for (const [spline, share] of straight ? [] : splinesAt(k, count, closed)) {
          shares.set(first + spline, (shares.get(first + spline) ?? 0) + share);
        }
        shares.forEach((share, mode) => modes[mode].velocities.set(node, times(velocity, share)));
        return { node, crack, normal, velocity, shares };
      });
      for (let k = 0; k < own.length && straight; k += 2) {
        const middles = [own.at(k > 0 || closed ? k - 1 : own.length), own.at(k + 1)].filter((node) =>
          node !== undefined
        );
        const { velocity } = own[k], mode = first + k / 2;
        // On a curved front the middles advance less than their share, and Simpson's rule gives the mean.
        const mean = middles.reduce((sum, middle) => sum + (1 + 2 * dot(velocity, middle.velocity)) / 3, 0) /
          middles.length;
        for (const node of [own[k], ...middles]) {
          const share = node === own[k] ? 1 : 0.5;
          node.shares.set(mode, share), modes[mode].velocities.set(node.node, times(velocity, share / mean));
        }
      }
      for (let k = 1; k < own.length; k += 2) edges.push([own[k - 1], own[k], own[(k + 1) % own.length]]);
      return own;
    })
  );
  const onFront = new Set(fronts.flat(2).map(({ node }) => node));
  for (const mode of modes) {
    const touched = [...mode.velocities.keys()].flatMap((node) =>
      elementsAt.get(node)!.map((slot) => Math.floor(slot / STRIDE))
    );
    mode.depth = carry(model, new Set(touched), onFront, mode.velocities);
  }
  return { fronts, edges, modes };
}
