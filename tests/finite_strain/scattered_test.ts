import assert from "node:assert/strict";
import { factorLu, solveLu } from "../../kernels/base/dense/general.ts";
import { MovingLeastSquares } from "../../kernels/base/scattered/moving_least_squares.ts";
import { Neighbours } from "../../kernels/base/scattered/neighbours.ts";
import { RadialBasis } from "../../kernels/base/scattered/radial_basis.ts";
import { dissect } from "../../kernels/base/sparse/dissection.ts";
import { factorSparse, solveSparse } from "../../kernels/base/sparse/lu.ts";
import { couplingGraph, SparseMatrix } from "../../kernels/base/sparse/matrix.ts";
import { distance, vectorAt } from "../../kernels/base/vector.ts";
import { MOTION, Particular } from "../../kernels/finite_strain/solid/particular.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";

const planePoints = (count) => randomVector(3 * count).map((value, k) => k % 3 < 2 ? value : 0);
const listOf = (coordinates) => Array.from({ length: coordinates.length / 3 }, (_, k) => vectorAt(coordinates, k));

Deno.test("the nearest neighbours are those that sorting finds", () => {
  const coordinates = randomVector(900), neighbours = new Neighbours(coordinates);
  for (const point of [[0, 0, 0], [5, 1, 0], [0.9, -0.9, 0.3]]) {
    const sorted = listOf(coordinates).map((other) => distance(point, other)).sort((a, b) => a - b);
    assert.deepEqual(neighbours.nearest(point, 7).map((found) => found.distance), sorted.slice(0, 7));
  }
});

Deno.test("moving least squares reproduce their basis, and their slopes are right behind a notch too", () => {
  const coordinates = planePoints(150), nodes = [...listOf(coordinates).keys()];
  const fit = new MovingLeastSquares({
    coordinates,
    radii: new Float64Array(150).fill(0.6),
    tips: nodes.map(() => [0, 0, -1, 0]),
  }, 2);
  const sum = (weights, field) => listOf(coordinates).reduce((total, [x, y], a) => total + weights[a] * field(x, y), 0);
  const parabola = (x, y) => 1 + x * y - 2 * y * y, wave = (x, y) => Math.sin(9 * x + 5 * y);
  const valueAt = (x, y) => (fit.at(x, y, nodes), sum(fit.values, wave));
  const slope = (valueAt(-0.2 + 1e-6, 0.05) - valueAt(-0.2 - 1e-6, 0.05)) / 2e-6;
  assert.ok(fit.at(-0.2, 0.05, nodes));
  assertNear(sum(fit.values, parabola), 0.985, 1e-12), assertNear(sum(fit.slopesY, parabola), -0.4, 1e-11);
  assertNear(sum(fit.slopesX, wave), slope, 1e-6);
  assert.ok(!fit.at(3, 3, nodes));
});

Deno.test("radial interpolation passes through its data, and drops the monomials that a plane cannot fix", () => {
  const points = listOf(planePoints(40)), basis = new RadialBasis(points, 3);
  assert.equal(basis.powers.length, 10);
  basis.weights(points[5]).forEach((weight, a) => assertNear(weight, +(a === 5), 1e-9));
  const slope = basis.gradientWeights([0.2, 0.3, 0]).reduce(
    (sum, [x], a) => sum + x * points[a][0] ** 2 * points[a][1],
    0,
  );
  assertNear(slope, 0.12, 1e-9);
});

Deno.test("the particular displacement balances the interpolated stress and force", () => {
  const points = listOf(randomVector(90).map((value) => 3 * value)), lambda = 1.7, h = 1e-3, x = [0.3, -0.2, 0.5];
  const basis = new RadialBasis(points, 2),
    forceBasis = new RadialBasis(points, 1),
    T = randomVector(270, 2),
    b = randomVector(90, 3);
  const particular = new Particular(basis, lambda, forceBasis), motion = (point) => particular.at([point], T, b);
  const blend = (weights, data, width, m) => weights.reduce((sum, weight, a) => sum + weight * data[width * a + m], 0);
  const stress = (point, i, j) => {
    const G = motion(point).subarray(3, MOTION);
    return G[3 * i + j] + G[3 * j + i] + (i === j) * lambda * (G[0] + G[4] + G[8]) +
      blend(basis.weights(point), T, 9, 3 * i + j);
  };
  const slope = (field, j) => (field(x.with(j, x[j] + h)) - field(x.with(j, x[j] - h))) / (2 * h);
  for (let i = 0; i < 3; i++) {
    const divergence = [0, 1, 2].reduce((sum, j) => sum + slope((point) => stress(point, i, j), j), 0);
    assertNear(divergence, -blend(forceBasis.weights(x), b, 3, i), 1e-5);
    for (let j = 0; j < 3; j++) assertNear(motion(x)[3 + 3 * i + j], slope((point) => motion(point)[i], j), 1e-5);
  }
});

Deno.test("sparse factors solve as dense ones do, with the same sign of the determinant", () => {
  const coordinates = planePoints(200), neighbours = new Neighbours(coordinates), offsets = new Int32Array(201);
  const graph = couplingGraph(
    200,
    listOf(coordinates).map((point, a) => ({ rows: [a], columns: neighbours.within(point, 0.25) })),
  );
  for (let a = 0; a < 200; a++) offsets[a + 1] = offsets[a] + 1 + a % 3;
  const matrix = new SparseMatrix(graph, offsets),
    { size } = matrix,
    order = dissect(graph, coordinates),
    signs = new Set();
  assert.ok(order.length > 7);
  for (let seed = 1; seed <= 4; seed++) {
    matrix.values.set(randomVector(matrix.values.length, seed));
    const dense = new Float64Array(size * size), right = randomVector(size, 9);
    for (let j = 0; j < size; j++) {
      matrix.multiply(new Float64Array(size).with(j, 1)).forEach((value, i) => dense[i * size + j] = value);
    }
    const factors = factorSparse(matrix, order), lu = factorLu(size, dense);
    assert.ok(relativeError(solveSparse(factors, right), solveLu(lu, right)) < 1e-7);
    assert.equal(factors.sign, lu.sign), signs.add(lu.sign);
  }
  assert.equal(signs.size, 2);
});
