import { invertSmall } from "./dense/small.ts";
import { KIND } from "./mesh.ts";
import type { Vector } from "./vector.ts";

/** Polynomials on a reference element: 9 coefficients each, that of u^i v^j at i + 3 j. */
export type Polynomials = Float64Array;

/** A surface element, on the unit square or on the triangle u + v <= 1. */
export interface Shape {
  corners: number;
  nodeCount: number;
  quadratic: boolean;
  /** (u, v) of each node. */
  nodes: [number, number][];
  /** The shape functions of geometry and displacement. */
  functions: Polynomials;
  /** Traction is one degree lower and discontinuous: constant, or linear with a value at each corner. */
  tractionCount: number;
  tractions: Polynomials;
}

function lagrange(nodes: [number, number][], monomials: number[]): Polynomials {
  const n = nodes.length, functions = new Float64Array(9 * n);
  const inverse = invertSmall(
    n,
    monomials.flatMap((m) => nodes.map(([u, v]) => u ** (m % 3) * v ** Math.floor(m / 3))),
  );
  for (let a = 0; a < n; a++) monomials.forEach((m, k) => functions[9 * a + m] = Math.round(inverse[a * n + k]));
  return functions;
}

function shape(all: [number, number][], corners: number, monomials: number[]): Shape {
  const nodes = all.slice(0, monomials.length), quadratic = nodes.length > corners;
  const tractionCount = quadratic ? corners : 1;
  const tractions = lagrange(nodes.slice(0, tractionCount), monomials.slice(0, tractionCount));
  const functions = lagrange(nodes, monomials);
  return { corners, nodeCount: nodes.length, quadratic, nodes, functions, tractionCount, tractions };
}

const TRIANGLE: [number, number][] = [[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]];
const SQUARE: [number, number][] = [[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0], [1, 0.5], [0.5, 1], [0, 0.5], [0.5, 0.5]];

/** The surface shapes, by kind. */
export const SHAPES: Shape[] = [
  shape(TRIANGLE, 3, [0, 1, 3]),
  shape(TRIANGLE, 3, [0, 1, 3, 2, 4, 6]),
  shape(SQUARE, 4, [0, 1, 3, 4]),
  shape(SQUARE, 4, [0, 1, 3, 4, 2, 6, 5, 7]),
  shape(SQUARE, 4, [0, 1, 3, 4, 2, 6, 5, 7, 8]),
];

export function surfaceKind(nodeCount: number): number {
  return [KIND.tri3, KIND.tri6, KIND.quad4, KIND.quad8, KIND.quad9][[3, 6, 4, 8, 9].indexOf(nodeCount)];
}

/** The nodes of a surface element in the order that reverses its normal. */
export function flipped(nodes: ArrayLike<number>): number[] {
  const order = SHAPES[surfaceKind(nodes.length)].corners === 3 ? [0, 2, 1, 5, 4, 3] : [0, 3, 2, 1, 7, 6, 5, 4, 8];
  return order.slice(0, nodes.length).map((index) => nodes[index]);
}

export function evaluate(c: Polynomials, index: number, u: number, v: number): number {
  const k = 9 * index;
  return c[k] + u * (c[k + 1] + u * c[k + 2]) +
    v * (c[k + 3] + u * (c[k + 4] + u * c[k + 5]) + v * (c[k + 6] + u * (c[k + 7] + u * c[k + 8])));
}
export function slopeU(c: Polynomials, index: number, u: number, v: number): number {
  const k = 9 * index;
  return c[k + 1] + 2 * u * c[k + 2] + v * (c[k + 4] + 2 * u * c[k + 5] + v * (c[k + 7] + 2 * u * c[k + 8]));
}
export function slopeV(c: Polynomials, index: number, u: number, v: number): number {
  const k = 9 * index;
  return c[k + 3] + u * (c[k + 4] + u * c[k + 5]) + 2 * v * (c[k + 6] + u * (c[k + 7] + u * c[k + 8]));
}

/** Entries per element in tables of nodes. Those that an element does not use hold -1. */
export const STRIDE = 9;

/** Surface elements with a fixed stride. */
export interface Surface {
  coordinates: Float64Array;
  kinds: Uint8Array;
  nodes: Int32Array;
}

/** Writes three polynomials that interpolate `values`, 3 for each node. A node of -1 has the value zero. */
export function interpolate(
  { functions, nodeCount }: Shape,
  nodes: Int32Array,
  element: number,
  values: Float64Array,
  out: Polynomials,
): void {
  out.fill(0);
  for (let a = 0; a < nodeCount; a++) {
    const node = 3 * nodes[STRIDE * element + a];
    for (let m = 0; m < 9 && node >= 0; m++) {
      const c = functions[9 * a + m];
      out[m] += c * values[node], out[9 + m] += c * values[node + 1], out[18 + m] += c * values[node + 2];
    }
  }
}

/** The geometry of one element at a time, and of one point on it. The vectors are overwritten by each `at`. */
export class Patch {
  shape: Shape = SHAPES[0];
  /** x, y and z as polynomials. */
  readonly geometry: Polynomials = new Float64Array(27);
  readonly position: Vector = [0, 0, 0];
  readonly tangentU: Vector = [0, 0, 0];
  readonly tangentV: Vector = [0, 0, 0];
  readonly normal: Vector = [0, 0, 0];
  jacobian = 0;

  load(surface: Surface, element: number): this {
    this.shape = SHAPES[surface.kinds[element]];
    interpolate(this.shape, surface.nodes, element, surface.coordinates, this.geometry);
    return this;
  }

  at(u: number, v: number): this {
    const { geometry, position, tangentU: a, tangentV: b, normal } = this;
    for (let i = 0; i < 3; i++) {
      position[i] = evaluate(geometry, i, u, v), a[i] = slopeU(geometry, i, u, v), b[i] = slopeV(geometry, i, u, v);
    }
    const x = a[1] * b[2] - a[2] * b[1], y = a[2] * b[0] - a[0] * b[2], z = a[0] * b[1] - a[1] * b[0];
    this.jacobian = Math.sqrt(x * x + y * y + z * z);
    const inverse = this.jacobian > 0 ? 1 / this.jacobian : 0;
    normal[0] = x * inverse, normal[1] = y * inverse, normal[2] = z * inverse;
    return this;
  }

  atCentre(): this {
    const middle = this.shape.corners === 3 ? 1 / 3 : 0.5;
    return this.at(middle, middle);
  }

  /** Moves to each point of a rule in turn, and gives its coordinates and its share of the area. */
  integrate(rule: Float64Array, visit: (u: number, v: number, area: number) => void): void {
    for (let k = 0; k < rule.length; k += 3) {
      visit(rule[k], rule[k + 1], rule[k + 2] * this.at(rule[k], rule[k + 1]).jacobian);
    }
  }
}

/** The values of three polynomials. */
export function evaluateVector(c: Polynomials, u: number, v: number): Vector {
  return [evaluate(c, 0, u, v), evaluate(c, 1, u, v), evaluate(c, 2, u, v)];
}
