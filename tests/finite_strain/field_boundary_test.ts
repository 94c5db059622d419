import assert from "node:assert/strict";
import { innerProduct } from "../../kernels/base/arrays.ts";
import { gaussRule } from "../../kernels/base/gauss.ts";
import { assertNear } from "../support.ts";
import { necking, problemOf, quarterRing, rectangle, ringPoints, RUBBER, run, STEEL } from "./problems.ts";

const QUADRILATERALS = { cells: "quadrilaterals" }, method = "field-boundary";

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

Deno.test("on irregular triangles the stress of plastic flow is smooth, and its error falls", async () => {
  // Rigid-plastic flow has the radial stress -int 2 k(r) / r dr from the outside, and the hoop stress 2 k(r) more.
  const outside = Math.sqrt(4.21),
    strength = (r) => 2 / Math.sqrt(3) * (260 - 1004.95 * Math.log(1 - 0.21 / r ** 2) / Math.sqrt(3));
  const { points, weights } = gaussRule(8), errors = [];
  const probes = [1.2, 1.5, 1.8].flatMap((r) =>
    [0.3, 0.7, 1.1].map((angle) => [r * Math.cos(angle), r * Math.sin(angle)])
  );
  for (const n of [2, 4]) {
    const keys = {
      ...quarterRing(n, 2 * n),
      method,
      probes,
      steps: [{ load: 0.004, increments: 1 }, { load: 0.1, increments: 3 }],
    };
    const found = await run(problemOf(STEEL, { ...keys, solver: { bifurcation: "ignore" } }), ringPoints(n / 2, n));
    errors.push(Math.max(...found.probes.map(({ x, y, cauchy_xx, cauchy_yy }) => {
      const r = Math.sqrt(x * x + y * y + 0.21), radii = points.map((s) => r + s * (outside - r));
      const radial = (r - outside) * innerProduct(weights, radii.map((at) => strength(at) / at));
      return Math.abs((cauchy_xx + cauchy_yy) / 2 - radial - strength(r) / 2) / 230.1;
    })));
  }
  assert.ok(errors[1] < errors[0] / 2 && errors[1] < 0.03, `${errors}`);
});

Deno.test("the singular corners of a clamp do not spoil the gradient elsewhere, in incompressible rubber", async () => {
  const keys = {
    ...rectangle(4),
    conditions: [{ surface: "left", displacement: [0, 0] }],
    body_force: [0, "-x"],
    probes: [[0.5, 0.5], [0.5, 1]],
    steps: [{ load: 1, increments: 2 }],
  };
  const rubber = { ...RUBBER, bulk_modulus: undefined };
  const found = await run(problemOf(rubber, { ...keys, method })), meshless = await run(problemOf(rubber, keys));
  found.probes.forEach(({ Fyx }, k) => assertNear(Fyx, meshless.probes[k].Fyx, 0.01));
  assertNear(found.last.condition1_fy, 0.5, 1e-9);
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
