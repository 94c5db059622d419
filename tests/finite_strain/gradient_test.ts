import assert from "node:assert/strict";
import { quadraticCells } from "../../kernels/finite_strain/field_boundary/cells.ts";
import { GradientEquation } from "../../kernels/finite_strain/field_boundary/gradient.ts";
import { Configuration, SLOTS } from "../../kernels/finite_strain/field_boundary/operator.ts";
import { elasticStress } from "../../kernels/finite_strain/field_boundary/tensors.ts";
import { planeBody } from "../../kernels/finite_strain/plane/body.ts";
import { edgeAt } from "../../kernels/finite_strain/plane/outline.ts";
import { meshOf } from "../../kernels/meshing/mesh_input.ts";
import { assertNear } from "../support.ts";
import { hoopErrors, KIRSCH, LAME } from "./hoop_stress.ts";
import { problemOf, quarterRing, rectangle, ROLLERS } from "./problems.ts";

/** Gives the equation exact data, with nu = 0.3, and compares its gradients at a point inside and on every edge. */
async function assertGradients(keys, point, { displacement, gradient, initial, force }) {
  const message = { problem: problemOf({ E: 1, nu: 0.3 }, keys), files: [] };
  const { cells, outline: { edges } } = quadraticCells(await planeBody(message, (await meshOf(message)).mesh, false));
  const { coordinates } = cells, lambda = 1.5;
  const nodes = Array.from({ length: coordinates.length / 3 }, (_, a) => coordinates.subarray(3 * a, 3 * a + 2));
  const forces = Float64Array.from(edges.flatMap((edge) =>
    [...SLOTS.points].flatMap((s) => {
      const { position: [x, y], tangent: [tx, ty] } = edgeAt(coordinates, edge, s);
      const P = elasticStress(lambda, gradient(x, y)).map((value, m) => value - initial(x, y)[m]);
      return [P[0] * ty - P[1] * tx, P[2] * ty - P[3] * tx];
    })
  ));
  const equation = new GradientEquation(new Configuration(cells, edges, 0.3), {
    lambda,
    displacement: Float64Array.from(nodes.flatMap((node) => [...displacement(...node), 0])),
    forces,
    sources: nodes.map((node) => [...initial(...node), ...force]),
  }).solve();
  const check = (found, at) => found.forEach((value, m) => assertNear(value, gradient(...at)[m], 1e-6));
  check(equation.inside(point, [0, 0, 0, 0], initial(...point)), point);
  edges.forEach((own, edge) => {
    const { position } = edgeAt(coordinates, own, 0.3);
    check(equation.onBoundary({ edge, s: 0.3 }, initial(...position)), position);
  });
}

Deno.test("the gradient equation holds for a linear displacement in a curved body", () =>
  assertGradients({ ...quarterRing(1, 3), conditions: [{ surface: "*", displacement: [0, 0] }] }, [1.1, 0.9], {
    displacement: (x, y) => [1 + 0.3 * x - 0.2 * y, 0.7 * x + 0.1 * y],
    gradient: () => [0.3, -0.2, 0.7, 0.1],
    initial: () => [0, 0, 0, 0],
    force: [0, 0],
  }));

Deno.test("the gradient equation holds for a quadratic displacement with an unsymmetric initial stress", () =>
  assertGradients({ ...rectangle(2), conditions: ROLLERS }, [0.37, 0.58], {
    displacement: (x, y) => [0.3 * x - 0.2 * y + x * x + 0.4 * y * y, 0.7 * x + 0.1 * y + x * y],
    gradient: (x, y) => [0.3 + 2 * x, -0.2 + 0.8 * y, 0.7 + y, 0.1 + x],
    initial: (x, y) => [x, 0.5, -0.3 + y, 2 * y],
    // It balances div(C : grad u - s0) = (3 lambda + 5.8 - 1, -2).
    force: [-9.3, 2],
  }));

for (const [name, exact] of Object.entries({ "Lame's cylinder": LAME, "Kirsch's hole": KIRSCH })) {
  Deno.test(`the gradient equation gives the hoop stress better than stress recovery does: ${name}`, async () => {
    for (const { equation, recovery } of await hoopErrors(exact, 3, 6)) {
      assert.ok(equation < 0.005 && equation <= recovery, `${equation}, ${recovery}`);
    }
  });
}
