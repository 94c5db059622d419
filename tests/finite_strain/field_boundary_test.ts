import assert from "node:assert/strict";
import { integralGradient } from "../../kernels/finite_strain/field_boundary/gradient.ts";
import { quadraticCells } from "../../kernels/finite_strain/field_boundary/cells.ts";
import { Configuration, elasticStress, SLOTS } from "../../kernels/finite_strain/field_boundary/operator.ts";
import { planeBody } from "../../kernels/finite_strain/plane/body.ts";
import { edgeAt } from "../../kernels/finite_strain/plane/outline.ts";
import { meshOf } from "../../kernels/meshing/mesh_input.ts";
import { assertNear } from "../support.ts";
import { necking, problemOf, quarterRing, rectangle, ROLLERS, run } from "./problems.ts";

const QUADRILATERALS = { cells: "quadrilaterals" }, method = "field-boundary";

Deno.test("the gradient equation holds for a quadratic displacement with an unsymmetric initial stress", async () => {
  const message = { problem: problemOf({ E: 1, nu: 0.3 }, { ...rectangle(2), conditions: ROLLERS }), files: [] };
  const { cells, outline: { edges } } = quadraticCells(await planeBody(message, (await meshOf(message)).mesh, false));
  const { coordinates } = cells, lambda = 1.5, gradient = (x, y) => [0.3 + 2 * x, -0.2 + 0.8 * y, 0.7 + y, 0.1 + x];
  const displacement = coordinates.map((_, k) => {
    const [x, y] = coordinates.subarray(k - k % 3);
    return [0.3 * x - 0.2 * y + x * x + 0.4 * y * y, 0.7 * x + 0.1 * y + x * y, 0][k % 3];
  });
  // div(C : grad u - s0) = (3 lambda + 5.8 - 1, -2), which the body force balances.
  const initial = (x, y) => [x, 0.5, -0.3 + y, 2 * y], force = [-3 * lambda - 4.8, 2];
  const forces = Float64Array.from(edges.flatMap((edge) =>
    [...SLOTS.points].flatMap((s) => {
      const { position: [x, y], tangent: [tx, ty] } = edgeAt(coordinates, edge, s);
      const P = elasticStress(lambda, gradient(x, y)).map((value, m) => value - initial(x, y)[m]);
      return [P[0] * ty - P[1] * tx, P[2] * ty - P[3] * tx];
    })
  ));
  const sources = Array.from(
    { length: coordinates.length / 3 },
    (_, a) => [...initial(...coordinates.subarray(3 * a)), ...force],
  );
  const configuration = new Configuration(cells, edges, 0.3), fields = { lambda, displacement, forces, sources };
  const [x, y] = edgeAt(coordinates, edges[1], 0.3).position;
  for (
    const [point, feet, estimate] of [[[0.37, 0.58], [], [0, 0, 0, 0]], [[x, y], [{ edge: 1, s: 0.3 }], gradient(x, y)]]
  ) {
    integralGradient(configuration, fields, point, feet, estimate, initial(...point))
      .forEach((value, m) => assertNear(value, gradient(...point)[m], 1e-6));
  }
});

Deno.test("the stresses of Lame's cylinder come out on the boundary and inside", async () => {
  const probes = [1, 1.3, 2].flatMap((r) =>
    [Math.PI / 4, 0.6].map((angle) => [r * Math.cos(angle), r * Math.sin(angle)])
  );
  const keys = {
    ...quarterRing(3, 6, { pressure: 1 }, QUADRILATERALS),
    method,
    probes,
    steps: [{ load: 1, increments: 1 }],
  };
  for (const { x, y, cauchy_xx, cauchy_yy, cauchy_xy } of (await run(problemOf({ E: 1e6, nu: 0.3 }, keys))).probes) {
    const square = x * x + y * y, exact = (1 + 4 / square) / 3;
    assertNear((cauchy_xx * y * y + cauchy_yy * x * x - 2 * cauchy_xy * x * y) / square, exact, 0.005 * exact);
  }
});

Deno.test("a fully plastic cylinder loses pressure as it thins", async () => {
  const steps = [{ load: 0.01, increments: 2 }, { load: 0.3, increments: 15 }];
  const keys = { ...quarterRing(3, 5, undefined, QUADRILATERALS), method, steps, solver: { bifurcation: "ignore" } };
  const { last } = await run(problemOf({ E: 1000, nu: 0.49, yield_stress: 1 }, keys));
  assertNear(last.condition1_pressure, 0.5893, 0.02 * 0.5893);
});

Deno.test("a shorter bar necks later, and its load then falls below the homogeneous path", async () => {
  const steps = [{ load: 0.15, increments: 10 }, { load: 0.2, increments: 8 }];
  const followed = await run(necking(3, 4, 0.2, { steps }));
  const homogeneous = await run(necking(3, 4, 0.2, { steps, solver: { bifurcation: "report" } }));
  for (const { results } of [followed, homogeneous]) {
    assertNear(results.table("bifurcations.csv")[0].load, 0.171, 0.004);
  }
  assertNear(homogeneous.last.probe1_uy, homogeneous.last.probe2_uy, 1e-5);
  assert.match(homogeneous.results.summary.warnings.join(), /unstable path/);
  assert.ok(Math.abs(followed.last.probe1_uy - followed.last.probe2_uy) > 0.03);
  assert.ok(followed.last.condition1_fx < 0.998 * homogeneous.last.condition1_fx);
});

for (const method of ["field-boundary", "petrov-galerkin"]) {
  Deno.test(`a column buckles at Euler's load, and bends aside beyond it: ${method}`, async () => {
    const euler = Math.PI ** 2 / (12 * 4 * 20 ** 2);
    const { results, last } = await run(problemOf({ law: "neo-hookean", E: 1, nu: 0 }, {
      ...rectangle(20, 1, [20, 1], QUADRILATERALS),
      method,
      conditions: [{ surface: "left", displacement: [0, 0] }, { surface: "right", traction: [-euler, 0] }],
      probes: [[20, 0.5]],
      steps: [{ load: 0.95, increments: 1 }, { load: 1.064, increments: 3 }],
      solver: { bifurcation: "follow" },
    }));
    assertNear(results.table("bifurcations.csv")[0].load, 1, 0.01);
    // The elastica's tip has turned by 40 degrees, and moved aside by 0.422 of its length.
    assertNear(Math.abs(last.probe1_uy) / 20, 0.422, 0.03);
  });
}
