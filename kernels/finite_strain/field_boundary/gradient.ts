/**
 * The displacement gradient inside the body or on a smooth boundary, with no hypersingular kernel. Equilibrium is
 * weighted by the gradient of Kelvin's solution U, whose stress is S. After a uniform state (G, s) is taken out,
 *   du_i/dx_m = G_im + int [e_mk S_ijk d(u - G x)_j/ds - U_ij,m (t - (C:G - s) n)_j] dS
 *               - int [U_ij,km (s0 - s)_jk + U_ij,m b_j] dV,
 * where e_xy = -e_yx = 1. With s = s0 at the point, and on the boundary a G that fits u and t there, all is integrable.
 */
import { listAt } from "../../base/arrays.ts";
import { cellShape } from "../../base/cells/mod.ts";
import { solveSmall } from "../../base/dense/small.ts";
import { LineRule } from "../../base/plane/mod.ts";
import { edgeAt, lagrange } from "../plane/outline.ts";
import { POINT_WIDTH } from "./cells.ts";
import { type Configuration, elasticStress, SLOTS } from "./operator.ts";

/** A solution on a configuration, with stresses in units of mu. Tensors are xx, xy, yx, yy. */
export interface StepFields {
  /** lambda / mu */
  lambda: number;
  /** x, y and z for each node. */
  displacement: Float64Array;
  /** Two components for each slot, per unit of the edge's parameter. */
  forces: Float64Array;
  /** For each node: the initial stress, and then the two components of the body force. */
  sources: number[][];
}

/** In radii of a quadrature box. The kernel 1 / r^2 needs more room than that of the displacement. */
const SEPARATION = 3;

/** The edges that a point lies on, and its parameter on each. */
export type Feet = { edge: number; s: number }[];

/** du/ds and the force at a point of an edge, less those of a uniform gradient and stress. */
function excess(
  { cells, edges }: Configuration,
  fields: StepFields,
  edge: number,
  s: number,
  G: number[],
  P: number[],
): number[] {
  const [x, y] = edgeAt(cells.coordinates, edges[edge], s).tangent,
    slope = edgeAt(fields.displacement, edges[edge], s).tangent;
  const shares = lagrange(SLOTS.points, s);
  const force = (j: number): number =>
    shares.reduce((sum, share, k) => sum + share * fields.forces[6 * edge + 2 * k + j], 0);
  return [
    ...[0, 1].map((j) => slope[j] - G[2 * j] * x - G[2 * j + 1] * y),
    ...[0, 1].map((j) => force(j) - P[2 * j] * y + P[2 * j + 1] * x),
  ];
}

/** The gradient on the boundary from the traction and the slope of the displacement alone. */
export function recoveredGradient(
  configuration: Configuration,
  fields: StepFields,
  feet: Feet,
  initial: number[],
): number[] {
  const mean = [0, 0, 0, 0], { lambda } = fields;
  for (const { edge, s } of feet) {
    const [x, y] = edgeAt(configuration.cells.coordinates, configuration.edges[edge], s).tangent;
    const matrix = [x, y, 0, 0, 0, 0, x, y, (lambda + 2) * y, -x, -x, lambda * y, -lambda * x, y, y, -(lambda + 2) * x];
    const right = excess(configuration, fields, edge, s, [0, 0, 0, 0], initial.map((value) => -value));
    solveSmall(4, matrix, right).forEach((value, m) => mean[m] += value / feet.length);
  }
  return mean;
}

/** `estimate` is G. Inside the body any value will do, and a close one lessens the error of quadrature. */
export function integralGradient(
  configuration: Configuration,
  fields: StepFields,
  [x, y]: number[],
  feet: Feet,
  estimate: number[],
  initial: number[],
): number[] {
  const { kernel, lines, quadratures, cells, scale, kappa } = configuration, gradient = [...estimate];
  const stress = elasticStress(fields.lambda, estimate).map((value, m) => value - initial[m]);
  const rule = new LineRule(),
    field = new Float64Array(12),
    bySource = new Float64Array(24),
    shapes = new Float64Array(9);
  lines.forEach((line, edge) => {
    const foot = feet.find((candidate) => candidate.edge === edge);
    // Neighbouring elements differ a little at a node they share. That jump would give a logarithm, so it is blended out.
    const jump = foot && excess(configuration, fields, edge, foot.s, estimate, stress);
    foot ? rule.on(line, foot.s) : rule.near(line, x, y);
    for (let k = 0; k < rule.count; k++) {
      const s = rule.u[k], data = excess(configuration, fields, edge, s, estimate, stress);
      jump?.forEach((value, m) => data[m] -= value * (1 - (s - foot!.s) ** 2));
      kernel.field(rule.dx[k], rule.dy[k], 0, field), kernel.gradient(rule.dx[k], rule.dy[k], 0, bySource);
      for (let i = 0, at = 0; i < 2; i++, at += 6) {
        const turned = [
          field[at + 5] * data[0] + field[at + 3] * data[1],
          -field[at + 2] * data[0] - field[at + 5] * data[1],
        ];
        for (let m = 0; m < 2; m++) {
          gradient[2 * i + m] += rule.weights[k] *
            (turned[m] + bySource[12 * m + at] * data[2] + bySource[12 * m + at + 1] * data[3]);
        }
      }
    }
  });
  const source = new Float64Array(6);
  quadratures.forEach((quadrature, cell) => {
    const shape = cellShape(cells.kinds[cell]),
      nodal = Array.from(listAt(cells.elements, cell), (node) => fields.sources[node]);
    quadrature.visit(x, y, -1, (points) => {
      for (let p = 0; p < points.length; p += POINT_WIDTH) {
        shape.evaluate(points[p + 3], points[p + 4], 0, shapes);
        for (let m = 0; m < 6; m++) {
          source[m] = m < 4 ? -initial[m] : 0;
          for (let a = 0; a < nodal.length; a++) source[m] += shapes[a] * nodal[a][m];
        }
        const dx = points[p] - x, dy = points[p + 1] - y, r = Math.sqrt(dx * dx + dy * dy), e = [dx / r, dy / r];
        const weight = points[p + 2] * scale / (r * r), trace = source[0] + source[3];
        // With a = s e, b = e s and c = e s e, the contraction of U_ij,km with s_jk is spelt out below.
        const a = [source[0] * e[0] + source[1] * e[1], source[2] * e[0] + source[3] * e[1]];
        const b = [source[0] * e[0] + source[2] * e[1], source[1] * e[0] + source[3] * e[1]];
        const c = a[0] * e[0] + a[1] * e[1], push = source[4] * e[0] + source[5] * e[1];
        for (let n = 0; n < 4; n++) {
          const i = n >> 1, m = n & 1, same = +(i === m), pair = e[i] * e[m];
          const ofStress = source[2 * m + i] - 2 * b[i] * e[m] + trace * (same - 2 * pair) -
            kappa * (source[n] - 2 * a[i] * e[m]) -
            2 * (same * c + e[i] * (a[m] + b[m]) - 4 * pair * c);
          const ofForce = same * push + source[4 + m] * e[i] - kappa * source[4 + i] * e[m] - 2 * pair * push;
          gradient[n] -= weight * (ofStress + r * ofForce);
        }
      }
    }, SEPARATION);
  });
  return gradient;
}
