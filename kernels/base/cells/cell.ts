import { listAt } from "../arrays.ts";
import { KIND, type Mesh } from "../mesh.ts";
import type { Vector } from "../vector.ts";
import { type CellRule, type CellShape, cellShape } from "./shapes.ts";

const MAX_NODES = 27;
/** Newton's method for reference coordinates settles in a few steps, or not at all. */
const MAX_STEPS = 25;

/** The geometry of one cell at a time, and of one point in it. Each `at` overwrites the arrays. */
export class Cell {
  kind: number = KIND.tri3;
  shape: CellShape = cellShape(KIND.tri3);
  nodes: Int32Array = new Int32Array(0);
  /** x, y and z of each node in turn. */
  readonly points: Float64Array = new Float64Array(3 * MAX_NODES);
  readonly position: Vector = [0, 0, 0];
  readonly values: Float64Array = new Float64Array(MAX_NODES);
  /** The derivatives of each shape function by x, y and z in turn. */
  readonly gradients: Float64Array = new Float64Array(3 * MAX_NODES);
  /** d(u, v, w) / d(x, y, z), row by row. */
  readonly inverse: Float64Array = new Float64Array(9);
  /** Volume, or area in the plane of x and y, per reference volume. It is negative in an inverted cell. */
  jacobian = 0;
  #slopes = new Float64Array(3 * MAX_NODES);
  #matrix = new Float64Array(9);

  load({ coordinates, kinds, elements }: Omit<Mesh, "groups">, element: number): this {
    this.shape = cellShape(this.kind = kinds[element]);
    const nodes = this.nodes = listAt(elements, element);
    for (let a = 0; a < nodes.length; a++) {
      for (let i = 0; i < 3; i++) this.points[3 * a + i] = coordinates[3 * nodes[a] + i];
    }
    return this;
  }

  at(u: number, v: number, w = 0): this {
    const { shape, points, position, values, gradients, inverse } = this, slopes = this.#slopes, m = this.#matrix;
    shape.evaluate(u, v, w, values, slopes);
    for (let i = 0; i < 3; i++) {
      let sum = 0, byU = 0, byV = 0, byW = 0;
      for (let a = 1; a < shape.nodeCount; a++) {
        const x = points[3 * a + i] - points[i];
        sum += values[a] * x, byU += slopes[3 * a] * x, byV += slopes[3 * a + 1] * x, byW += slopes[3 * a + 2] * x;
      }
      position[i] = points[i] + sum, m[3 * i] = byU, m[3 * i + 1] = byV, m[3 * i + 2] = byW;
    }
    if (shape.dimension === 2) m[6] = m[7] = 0, m[8] = 1;
    inverse[0] = m[4] * m[8] - m[5] * m[7], inverse[1] = m[2] * m[7] - m[1] * m[8];
    inverse[2] = m[1] * m[5] - m[2] * m[4], inverse[3] = m[5] * m[6] - m[3] * m[8];
    inverse[4] = m[0] * m[8] - m[2] * m[6], inverse[5] = m[2] * m[3] - m[0] * m[5];
    inverse[6] = m[3] * m[7] - m[4] * m[6], inverse[7] = m[1] * m[6] - m[0] * m[7];
    inverse[8] = m[0] * m[4] - m[1] * m[3];
    this.jacobian = m[0] * inverse[0] + m[1] * inverse[3] + m[2] * inverse[6];
    for (let k = 0, scale = 1 / this.jacobian; k < 9; k++) inverse[k] *= scale;
    for (let a = 0; a < 3 * shape.nodeCount; a += 3) {
      for (let i = 0; i < 3; i++) {
        gradients[a + i] = slopes[a] * inverse[i] + slopes[a + 1] * inverse[3 + i] + slopes[a + 2] * inverse[6 + i];
      }
    }
    return this;
  }

  /** Moves to each point of a rule in turn, and gives its share of the volume and its number. */
  integrate(rule: CellRule, visit: (volume: number, index: number) => void): void {
    for (let k = 0; k < rule.length; k += 4) {
      visit(rule[k + 3] * this.at(rule[k], rule[k + 1], rule[k + 2]).jacobian, k / 4);
    }
  }

  /** The reference coordinates of a point, if it lies in the cell or within `margin` of it in those coordinates. */
  locate([x, y, z = 0]: number[], margin = 1e-6): Vector | undefined {
    const { centre, dimension, simplex } = this.shape, { position, inverse } = this, local: Vector = [...centre];
    for (let step = 0, change = 1; change > 1e-9; step++) {
      if (step === MAX_STEPS) return undefined;
      this.at(...local);
      const dx = x - position[0], dy = y - position[1], dz = dimension === 3 ? z - position[2] : 0;
      change = 0;
      for (let i = 0; i < dimension; i++) {
        const move = inverse[3 * i] * dx + inverse[3 * i + 1] * dy + inverse[3 * i + 2] * dz;
        local[i] += move, change += Math.abs(move);
      }
    }
    const highest = simplex ? local[0] + local[1] + local[2] : Math.max(...local);
    return Math.min(...local) >= -margin && highest <= 1 + margin ? local : undefined;
  }
}
