import type { FiniteLaw } from "../../base/materials/finite_law.ts";
import type { Vector } from "../../base/vector.ts";
import type { Cloud } from "./cloud.ts";
import type { EdgePatch, Patch } from "./patches.ts";

/** The unknowns of each node: ux, uy, in a mixed method the mean stress, and then its reactions. */
export class Layout {
  readonly offsets: Int32Array;
  readonly fields: number;
  /** A typical spacing of the nodes, and the stress that an unknown of 1 stands for. */
  readonly length: number;
  readonly stressUnit: number;
  #gradient = new Float64Array(5);

  constructor(cloud: Cloud, law: FiniteLaw, private carriers: Set<number>[]) {
    this.fields = law.mixed ? 3 : 2;
    this.offsets = new Int32Array(cloud.count + 1);
    for (let a = 0; a < cloud.count; a++) {
      this.offsets[a + 1] = this.offsets[a] + this.reactionSlot(a, 1) + +carriers[1].has(a);
    }
    this.length = cloud.supports.radii.toSorted()[cloud.count >> 1] / 2;
    this.stressUnit = law.mu / this.length;
  }

  /** Which of a node's unknowns is its reaction in a direction. */
  reactionSlot(node: number, direction: number): number {
    return this.fields + +(direction === 1 && this.carriers[0].has(node));
  }

  reactions(unknowns: Float64Array): (node: number, direction: number) => number {
    return (node, direction) => this.stressUnit * unknowns[this.offsets[node] + this.reactionSlot(node, direction)];
  }

  /** Writes the deformation gradient and the mean stress at a point of a patch. */
  gather({ nodes, shapes }: Patch, point: number, unknowns: Float64Array, out: Float64Array): void {
    let xx = 0, xy = 0, yx = 0, yy = 0, mean = 0;
    for (let b = 0, from = 3 * nodes.length * point; b < nodes.length; b++, from += 3) {
      const at = this.offsets[nodes[b]],
        ux = unknowns[at],
        uy = unknowns[at + 1],
        x = shapes[from + 1],
        y = shapes[from + 2];
      xx += ux * x, xy += ux * y, yx += uy * x, yy += uy * y;
      if (this.fields === 3) mean += unknowns[at + 2] * shapes[from];
    }
    out[0] = 1 + xx, out[1] = xy, out[2] = yx, out[3] = 1 + yy, out[4] = mean * this.stressUnit;
  }

  /** At a patch of one point. */
  displacement({ nodes, shapes }: Patch, unknowns: Float64Array): Vector {
    const along = (i: number): number =>
      nodes.reduce((sum, node, b) => sum + shapes[3 * b] * unknowns[this.offsets[node] + i], 0);
    return [along(0), along(1), 0];
  }

  deformedTangent(patch: EdgePatch, unknowns: Float64Array): number[] {
    const F = this.#gradient, [x, y] = patch.point.tangent;
    this.gather(patch, 0, unknowns, F);
    return [F[0] * x + F[1] * y, F[2] * x + F[3] * y];
  }
}
