/** The stiffness of a homogeneous zone, from the boundary integral equation on its perimeter alone. */
import { factorLu, multiply, multiplyVector, solveLu } from "../base/dense/general.ts";
import { gaussRule } from "../base/gauss.ts";
import { cauchyMoments, type Complex, logarithm, mapped, moment, product, quotient, wavesOf } from "./green.ts";

/** Straight edges with the zone to their left. Displacement is quadratic, and traction quadratic and discontinuous. */
export interface Perimeter {
  /** x and y of each node in turn. */
  points: number[];
  /** The start, end and middle node of each edge. */
  edges: number[][];
  unbounded?: boolean;
  /** A point in each hole of an incompressible isotropic zone. */
  holes?: number[][];
}

/** The coefficients of 1, x and x^2 in the shape functions on [-1, 1]. */
const SHAPES = [[0, -0.5, 0.5], [0, 0.5, 0.5], [1, 0, -1]];
/** An unbounded zone is held at this many times the size of its perimeter, as a net force would move it without end. */
export const GROUND_DISTANCE = 100;

/** An edge's centre, and the vector from there to its end. */
function spanOf({ points }: Perimeter, [a, b]: number[]): number[] {
  const [x, y] = [0, 1].map((i) => (points[2 * b + i] - points[2 * a + i]) / 2);
  return [points[2 * a] + x, points[2 * a + 1] + y, x, y];
}

/** The area, and the 3 x 2n matrix from nodal displacements to the area times the mean strain xx, yy, sqrt 2 xy. */
export function meanStrainOf(perimeter: Perimeter): { area: number; rows: Float64Array } {
  const { points } = perimeter, n = points.length, rows = new Float64Array(3 * n);
  for (const edge of perimeter.edges) {
    const [, , dx, dy] = spanOf(perimeter, edge);
    edge.forEach((node, a) => {
      const weight = a === 2 ? 4 / 3 : 1 / 3, nx = weight * dy, ny = -weight * dx;
      rows[2 * node] += nx, rows[n + 2 * node + 1] += ny;
      rows[2 * n + 2 * node] += ny * Math.SQRT1_2, rows[2 * n + 2 * node + 1] += nx * Math.SQRT1_2;
    });
  }
  return { area: points.reduce((sum, x, k) => sum + rows[k] * (x - points[0]), 0), rows };
}

/** An exact solution: its displacement, and its strain xx, yy, sqrt 2 xy. */
type ExactField = (x: number, y: number) => [number[], number[]];

const LINEAR_FIELDS: ExactField[] = [
  () => [[1, 0], [0, 0, 0]],
  () => [[0, 1], [0, 0, 0]],
  (x, y) => [[-y, x], [0, 0, 0]],
  (x) => [[x, 0], [1, 0, 0]],
  (_, y) => [[0, y], [0, 1, 0]],
  (x, y) => [[y, x], [0, 0, Math.SQRT2]],
];

/** A centre of dilatation. It fixes the pressure in a hole, which moves no incompressible solid. */
function dilatation([x0, y0]: number[]): ExactField {
  return (x, y) => {
    const dx = x - x0, dy = y - y0, square = dx * dx + dy * dy, stretch = (dy * dy - dx * dx) / square ** 2;
    return [[dx / square, dy / square], [stretch, -stretch, -2 * Math.SQRT2 * dx * dy / square ** 2]];
  };
}

/** Matrices that act on nodal displacements. */
export interface ZoneMatrices {
  /** To nodal forces. */
  stiffness: Float64Array;
  /** Row 6 e + 2 m + i gives the coefficient of x^m in traction i of edge e, times half the edge's length. */
  tractions: Float64Array;
}

/**
 * Beside the collocation equations, Betti's identity with each
 * linear field holds exactly. That balances the forces, makes the mean stress the modulus times the mean strain, and
 * fixes the pressure of an incompressible zone.
 */
export function zoneStiffness(given: Perimeter, modulus: Float64Array): ZoneMatrices {
  // Plane stiffness does not depend on size, so the zone is scaled to about 1, and the modulus too.
  const shifted = given.points.map((x, k) => x - given.points[k % 2]), unit = modulus[8];
  const length = shifted.reduce((most, x) => Math.max(most, Math.abs(x)), 0) * (given.unbounded ? GROUND_DISTANCE : 1);
  const perimeter = { ...given, points: shifted.map((x) => x / length) }, { edges } = perimeter;
  const scaled = modulus.map((value) => value / unit), waves = wavesOf(scaled);
  const fields = (given.holes ?? []).map((hole) => dilatation(hole.map((x, i) => (x - given.points[i]) / length)));
  const tests = given.unbounded ? fields : [...LINEAR_FIELDS, ...fields],
    spans = edges.map((e) => spanOf(perimeter, e));
  const n = shifted.length, tractions = 6 * edges.length, size = tractions + tests.length;
  const left = new Float64Array(size * size), right = new Float64Array(size * n), work = new Float64Array(n * size);
  const shapeAt = (a: number, x: number): number => SHAPES[a][0] + x * (SHAPES[a][1] + x * SHAPES[a][2]);
  spans.forEach((own, e) =>
    gaussRule(3).points.forEach((share, q) => {
      const at = 2 * share - 1, x = own[0] + at * own[2], y = own[1] + at * own[3], row = 6 * e + 2 * q;
      for (let j = 0; j < 2; j++) {
        edges[e].forEach((node, a) => right[(row + j) * n + 2 * node + j] += shapeAt(a, at) / 2);
        tests.forEach((field, k) => left[(row + j) * size + tractions + k] = field(x, y)[0][j]);
      }
      for (const wave of waves) {
        spans.forEach(([cx, cy, dx, dy], f) => {
          const centre = mapped(wave, cx - x, cy - y), half = mapped(wave, dx, dy);
          const cauchy = cauchyMoments(quotient([-centre[0], -centre[1]], half), f === e);
          // Both waves must take their logarithms on the same branch, which the map x + p y preserves.
          const [re, im] = wave.root, x0 = cx - dx - x, y0 = cy - dy - y, turn = logarithm([1 + im, -re]);
          const start = logarithm([x0 + re * y0, im * y0]);
          for (let m = 0; m < 3; m++) {
            const part = (i: number): number =>
              (start[i] - turn[i]) * moment(m) + (cauchy[0][i] - cauchy[m + 1][i]) / (m + 1);
            const integral: Complex = [part(0), part(1)];
            for (let c = 0; c < 4; c++) {
              const target = row + (c >> 1), i = c % 2, double = product(wave.resultant[c], cauchy[m])[0];
              left[target * size + 6 * f + 2 * m + i] += product(wave.displacement[c], integral)[0];
              for (let a = 0; a < 3; a++) right[target * n + 2 * edges[f][a] + i] += SHAPES[a][m] * double;
            }
          }
        });
      }
    })
  );
  const { points, weights } = gaussRule(fields.length ? 16 : 3);
  spans.forEach(([cx, cy, dx, dy], e) =>
    points.forEach((share, q) => {
      const at = 2 * share - 1, weight = 2 * weights[q];
      tests.forEach((field, k) => {
        const [u, strain] = field(cx + at * dx, cy + at * dy), [xx, yy, shear] = multiplyVector(scaled, strain);
        const force = [xx * dy - shear * Math.SQRT1_2 * dx, shear * Math.SQRT1_2 * dy - yy * dx], row = tractions + k;
        for (let c = 0; c < 6; c++) {
          left[row * size + 6 * e + c] += weight * at ** (c >> 1) * u[c % 2];
          right[row * n + 2 * edges[e][c >> 1] + c % 2] += weight * shapeAt(c >> 1, at) * force[c % 2];
        }
      });
      for (let c = 0; c < 6; c++) {
        edges[e].forEach((node, a) =>
          work[(2 * node + c % 2) * size + 6 * e + c] += weight * shapeAt(a, at) * at ** (c >> 1)
        );
      }
    })
  );
  const solved = solveLu(factorLu(size, left), right).map((value) => unit * value);
  return { stiffness: multiply(n, size, n, work, solved), tractions: solved.subarray(0, tractions * n) };
}
