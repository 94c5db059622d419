/**
 * The motion that a remainder T = P - C : grad u gives under the loads, as uc + up. The complementary part uc is linear
 * elastic, with the traction t - (C : grad up + T) N. Stresses are in units of mu, and tensors are row-major.
 */
import { multiplyVector } from "../../base/dense/general.ts";
import { Patch } from "../../base/elements.ts";
import { surfaceRule } from "../../base/gauss.ts";
import { RadialBasis } from "../../base/scattered/radial_basis.ts";
import { dot, minus, plus, times, type Vector, vectorAt } from "../../base/vector.ts";
import type { SolidBody } from "./body.ts";
import { Complementary } from "./complementary.ts";
import { MOTION, Particular } from "./particular.ts";
import { FORCE_DEGREE } from "./sample.ts";
import { type SurfaceStencil, surfaceStencils } from "./surface_slopes.ts";

/** All that the motion depends on. It is linear in these together. */
export interface Sources {
  /** At each node: the displacement gradient, the nominal stress and the body force. */
  gradients: Float64Array;
  stresses: Float64Array;
  body?: Float64Array;
  /** The applied traction of each sheet, and the prescribed displacements of the surface's nodes. */
  tractions: Float64Array;
  displacements: Float64Array;
}

export interface Motion {
  gradients: Float64Array;
  /** At the surface's nodes. */
  displacements: Float64Array;
  /** The nominal traction of each sheet, reactions included. */
  tractions: Float64Array;
  displacementInside(points: Vector[]): Vector[];
}

/** The product of the tensor at index `at` and a vector. */
export function applyTensor(tensors: ArrayLike<number>, at: number, [x, y, z]: Vector): Vector {
  return [0, 3, 6].map((row) =>
    tensors[at + row] * x + tensors[at + row + 1] * y + tensors[at + row + 2] * z
  ) as Vector;
}

export class MotionSolver {
  readonly basis: RadialBasis;
  #points: Vector[];
  #particular: Particular;
  #complementary: Complementary;
  #inside: Float64Array;
  #stencils: SurfaceStencil[];
  #shares: number[];

  constructor(
    readonly body: SolidBody,
    readonly lambda: number,
    private held: Map<number, number[]>,
    withForce: boolean,
  ) {
    const { surface: { coordinates }, places, sheets } = body;
    const points = this.#points = Array.from(
      { length: coordinates.length / 3 },
      (_, node) => vectorAt(coordinates, node),
    );
    this.basis = new RadialBasis(points, 2);
    this.#particular = new Particular(this.basis, lambda, withForce ? new RadialBasis(points, 1) : undefined);
    this.#complementary = new Complementary(body, points, lambda, held, this.basis.length);
    this.#inside = this.#complementary.rows("gradient", points.slice(places.length).map((position) => ({ position })));
    this.#stencils = surfaceStencils(body);
    const counts = places.map(() => 0);
    for (const { node } of sheets) counts[node]++;
    this.#shares = counts.map((count) => 1 / count);
  }

  /** C : G */
  #elastic(G: ArrayLike<number>, at: number): number[] {
    const mean = this.lambda * (G[at] + G[at + 4] + G[at + 8]),
      yz = G[at + 5] + G[at + 7],
      xz = G[at + 2] + G[at + 6],
      xy = G[at + 1] + G[at + 3];
    return [mean + 2 * G[at], xy, xz, xy, mean + 2 * G[at + 4], yz, xz, yz, mean + 2 * G[at + 8]];
  }

  solve(sources: Sources): Motion {
    const { sheets, places } = this.body, first = 3 * places.length, remainder = sources.stresses.slice();
    this.#points.forEach((_, node) =>
      this.#elastic(sources.gradients, 9 * node).forEach((value, m) => remainder[9 * node + m] -= value)
    );
    const up = this.#particular.at(this.#points, remainder, sources.body),
      state = new Float64Array(first + 3 * sheets.length);
    const particularAt = (k: number): number => up[MOTION * Math.floor(k / 3) + k % 3];
    const carried = sheets.flatMap(({ node, normal }) =>
      plus(applyTensor(remainder, 9 * node, normal), applyTensor(this.#elastic(up, MOTION * node + 3), 0, normal))
    );
    state.set(sources.tractions.map((value, t) => value - carried[t]), first);
    for (const [k, own] of this.held) {
      state[k] = sources.displacements[k] - particularAt(k);
      // Held faces that meet at an edge share one unknown. Their tractions differ as the stress there says.
      for (const t of own) {
        const { node, normal } = sheets[Math.floor(t / 3)];
        state[first + t] = dot(vectorAt(sources.stresses, 3 * node + t % 3), normal) - carried[t];
      }
    }
    this.#complementary.complete(state);
    const displacements = state.slice(0, first).map((value, k) => value + particularAt(k));
    const tractions = state.slice(first).map((value, t) => value + carried[t]),
      gradients = new Float64Array(remainder.length);
    multiplyVector(this.#inside, state).forEach((value, k) =>
      gradients[3 * first + k] = value + up[MOTION * (places.length + Math.floor(k / 9)) + 3 + k % 9]
    );
    sheets.forEach(({ node, normal }, sheet) => {
      const elastic = minus(vectorAt(tractions, sheet), applyTensor(remainder, 9 * node, normal));
      this.#recover(sheet, displacements, elastic).forEach((value, m) =>
        gradients[9 * node + m] += this.#shares[node] * value
      );
    });
    const displacementInside = (points: Vector[]): Vector[] => {
      const own = this.#particular.at(points, remainder, sources.body);
      const values = multiplyVector(this.#complementary.rows("value", points.map((position) => ({ position }))), state);
      return points.map((_, p) => plus(vectorAt(values, p), vectorAt(own, p * MOTION / 3)));
    };
    return { gradients, displacements, tractions, displacementInside };
  }

  /** The integral of a body force that is given at the nodes: the traction of its particular displacement balances it. */
  totalOf(force: Float64Array): Vector {
    const { surface } = this.body, patch = new Patch(), points: Vector[] = [], areas: Vector[] = [];
    surface.kinds.forEach((_, e) =>
      patch.load(surface, e).integrate(surfaceRule(patch.shape.corners, FORCE_DEGREE), (_u, _v, area) => {
        points.push([...patch.position]), areas.push(times(patch.normal, area));
      })
    );
    const up = this.#particular.at(points, new Float64Array(3 * force.length), force);
    return areas.reduce((sum, area, p) => minus(sum, applyTensor(this.#elastic(up, MOTION * p + 3), 0, area)), [
      0,
      0,
      0,
    ]);
  }

  /** The gradient G on a sheet: its slopes along the surface, and across it what makes (C : G) N the given traction. */
  #recover(sheet: number, displacements: Float64Array, traction: Vector): Float64Array {
    const { nodes, weights, normal: across } = this.#stencils[sheet],
      { normal } = this.body.sheets[sheet],
      G = new Float64Array(9);
    nodes.forEach((node, a) => {
      for (let i = 0; i < 3; i++) {
        for (let l = 0; l < 3; l++) G[3 * i + l] += displacements[3 * node + i] * weights[a][l];
      }
    });
    const missing = minus(traction, applyTensor(this.#elastic(G, 0), 0, normal));
    // (C : a m) N = (m . N) a + lambda (a . m) N + (a . N) m, which is solved for a through a . m and a . N.
    const { lambda } = this,
      cos = dot(across, normal),
      onAcross = dot(missing, across),
      onNormal = dot(missing, normal);
    const determinant = 2 * cos * cos * (1 + lambda) - lambda;
    const byAcross = (2 * cos * onAcross - onNormal) / determinant,
      byNormal = ((1 + lambda) * cos * onNormal - lambda * onAcross) / determinant;
    const slope = times(plus(plus(missing, normal, -lambda * byAcross), across, -byNormal), 1 / cos);
    return G.map((value, m) => value + slope[Math.floor(m / 3)] * across[m % 3]);
  }
}
