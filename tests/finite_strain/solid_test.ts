import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { cantilever, hollowSphere, LAWS, NEO_HOOKEAN, problemOf, run } from "./problems.ts";

const cube = {
  shapes: [{ type: "box", name: "cube", size: [1, 1, 1], center: [0.5, 0.5, 0.5], divisions: [1, 1, 1] }],
};
const rollers = [..."xyz"].map((axis) => ({ surface: `cube.${axis}min`, [`u${axis}`]: 0 }));

/** The lateral stretch and the nominal stress at the axial stretches 0.775, 1.45 and 1.9, from the laws in closed form. */
const UNIAXIAL = {
  kirchhoff: [[1.03917, -1.85709], [0.88289, 9.5918], [0.69138, 29.754]],
  neoHookean: [[1.0507, -3.24745], [0.92519, 4.2984], [0.87027, 7.5069]],
  mooneyRivlin: [[1.02237, -3.9706], [0.90157, 2.9035], [0.8203, 3.7481]],
  fibreKirchhoff: [[1.05443, -3.5594], [0.83146, 18.3842], [0.51889, 57.0285]],
  fibreNeoHookean: [[1.06302, -4.5099], [0.86818, 14.581], [0.71617, 40.7135]],
};
/** The Cauchy stresses xx, yy, zz and xy in simple shear of 0.25. */
const SHEAR = {
  kirchhoff: [0.7552, 0.4167, 0.1042, 1.3542],
  neoHookean: [0.3125, 0, 0, 1.25],
  mooneyRivlin: [0.1042, -0.2083, 0.1042, 1.25],
  fibreKirchhoff: [0.4509, 0.2381, 0.0779, 0.8512],
  fibreNeoHookean: [0.1979, 0, 0, 0.7917],
};

for (const [name, law] of Object.entries(LAWS)) {
  Deno.test(`a cube follows the closed forms in compression, tension and shear: ${name}`, async () => {
    const steps = [-0.225, 0.45, 0.9].map((load) => ({ load, increments: 1 }));
    const conditions = [{ surface: "cube.zmax", uz: 1 }, ...rollers];
    const { history } = await run(problemOf(law, { ...cube, conditions, steps, probes: [[1, 0.5, 0.5]] }));
    UNIAXIAL[name].forEach(([stretch, stress], k) => {
      const row = history.find(({ time }) => time === k + 1);
      assertNear(1 + row.probe1_ux, stretch, 1e-4 * stretch),
        assertNear(row.condition1_fz, stress, 1e-4 * Math.abs(stress));
    });
    const shear = { conditions: [{ surface: "*", displacement: ["y", 0, 0] }], steps: [{ load: 0.25, increments: 1 }] };
    const { probes } = await run(problemOf(law, { ...cube, ...shear, probes: [[0.3, 0.6, 0.4]] }), [[0.4, 0.5, 0.6], [
      0.7,
      0.3,
      0.3,
    ]]);
    ["xx", "yy", "zz", "xy"].forEach((pair, k) => assertNear(probes[0][`cauchy_${pair}`], SHEAR[name][k], 1e-4));
  });
}

Deno.test("a pressure follows the surface of a solid, and a rigid turn adds no stress", async () => {
  const steps = [{ load: 1, increments: 2 }], probes = [[0.5, 0.5, 0.5]];
  const pressed = await run(
    problemOf(NEO_HOOKEAN, { ...cube, conditions: [{ surface: "cube.zmax", pressure: 3 }, ...rollers], steps, probes }),
  );
  assertNear(pressed.probes[0].cauchy_zz, -3, 1e-5), assertNear(pressed.last.condition1_pressure, 3, 1e-5);
  const displacement = ["x * (cos(load) - 1) - y * sin(load)", "x * sin(load) + y * (cos(load) - 1)", 0];
  const turned = await run(
    problemOf(NEO_HOOKEAN, { ...cube, conditions: [{ surface: "cube.zmin", displacement }], steps, probes }),
  );
  assertNear(turned.probes[0].Fyx, Math.sin(1), 1e-5);
  for (const pair of ["xx", "yy", "zz", "yz", "xz", "xy"]) assertNear(turned.probes[0][`cauchy_${pair}`], 0, 1e-4);
});

Deno.test("a cylinder stays homogeneous in compression", async () => {
  const { last } = await run(problemOf(NEO_HOOKEAN, {
    shapes: [{ type: "cylinder", name: "rod", radius: 1, height: 2, divisions: [8, 1] }],
    conditions: [{ surface: "rod.zmax", uz: -0.45 }, {
      surface: "rod.zmin",
      displacement: ["0.0507 * x", "0.0507 * y", 0],
    }],
    probes: [[1, 0, 0.5]],
    points: { spacing: 0.7 },
    steps: [{ load: 1, increments: 1 }],
  }));
  assertNear(1 + last.probe1_ux, 1.0507, 1e-3), assertNear(last.condition1_pressure * 1.0507 ** 2, 3.24745, 3e-3);
});

Deno.test("a confined column settles under its weight as the closed form says", async () => {
  // With nu = 0, P = mu (F - 1 / F) = -w (1 - z), so F = sqrt(1 + q^2) - q with q = w (1 - z) / (2 mu).
  const shapes = [{ ...cube.shapes[0], divisions: [1, 1, 3] }], q = 0.5;
  const problem = {
    shapes,
    conditions: rollers,
    body_force: [0, 0, -1],
    probes: [[0.5, 0.5, 1]],
    steps: [{ load: 1, increments: 1 }],
  };
  const { last } = await run(problemOf({ law: "neo-hookean", E: 2, nu: 0 }, problem));
  assertNear(last.probe1_uz, (Math.hypot(1, q) + Math.asinh(q) / q - q) / 2 - 1, 5e-4);
  assertNear(last.condition3_fz, 1, 1e-6);
});

Deno.test("a hollow sphere comes nearer to the radial solution with more points", async () => {
  const errors = [];
  for (const divisions of [1, 2]) {
    const { last, probes: [{ ux, uy }] } = await run(
      hollowSphere(divisions, { probes: [[Math.SQRT2, Math.SQRT2, 0]] }),
    );
    errors.push([Math.hypot(ux, uy) - 0.26597, last.condition1_pressure - 3.3471].map(Math.abs));
  }
  // The example takes the next step. Linear theory gives the displacement 0.2222.
  errors[1].forEach((error, k) => assert.ok(error < errors[0][k], `${errors}`));
  assert.ok(errors[1][0] < (0.26597 - 0.2222) / 3 && errors[1][1] < 0.2, `${errors}`);
});

Deno.test("an incompressible sphere is expanded in two steps", async () => {
  // The pressure is 2 mu [1 / s + 1 / (4 s^4)], between the stretches s of the cavity and of the outside.
  const outside = Math.cbrt(8 + 1.5 ** 3 - 1), term = (s) => 8 * (1 / s + s ** -4 / 4);
  const materials = { solid: { law: "mooney-rivlin", c10: 2, c01: 0 } };
  const { history, last, probes: [{ ux, uy }] } = await run(hollowSphere(2, { materials }));
  assert.equal(history.length, 2);
  assertNear(last.condition1_pressure / (term(outside / 2) - term(1.5)), 1, 0.06);
  assertNear(Math.hypot(ux, uy) / (outside - 2), 1, 0.04);
});

Deno.test("halving the load step does not change a cantilever, and its clamp takes the load", async () => {
  const [coarse, fine] = [(await run(cantilever(4, 2, 1))).last, (await run(cantilever(4, 4, 1))).last];
  for (const key of ["probe1_ux", "probe1_uz"]) assertNear(coarse[key] / fine[key], 1, 1e-3);
  assertNear(fine.condition1_fz, -0.02, 1e-9);
});

Deno.test("two clamps share a rising load as beam theory says", async () => {
  const { last } = await run(problemOf(NEO_HOOKEAN, {
    shapes: [{ type: "box", name: "bar", size: [8, 1, 1], center: [4, 0, 0], divisions: [8, 1, 1] }],
    conditions: ["bar.xmin", "bar.xmax"].map((surface) => ({ surface, displacement: [0, 0, 0] })),
    body_force: [0, 0, "-x / 32"],
    steps: [{ load: 1e-4, increments: 1 }],
  }));
  assertNear(last.condition1_fz, 0.3e-4, 0.01e-4), assertNear(last.condition2_fz, 0.7e-4, 0.01e-4);
});
