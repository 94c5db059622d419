import assert from "node:assert/strict";
import { compileFormula } from "../../kernels/base/formula.ts";
import { gaussRule } from "../../kernels/base/gauss.ts";
import { assertNear } from "../support.ts";
import * as problems from "./problems.ts";

const { ELASTIC_STEEL, grid, problemOf, quarterRing, rectangle, ringPoints, ROLLERS, RUBBER, run, STEEL } = problems;

/** A unit square of 25 nodes, of which the inner nine are irregular. */
function square(material, keys) {
  return run(problemOf(material, { ...rectangle(2), probes: [[0.4, 0.7], [0.5, 1]], ...keys }), grid(4, 4, 0.3));
}

function assertShare(found, expected, share) {
  assertNear(found, expected, share * Math.abs(expected));
}

Deno.test("local integral equations follow simple shear with the Jaumann rate, elastic and plastic", async () => {
  const conditions = [{ surface: "*", displacement: ["y", 0] }];
  const [elastic] = (await square(ELASTIC_STEEL, { conditions, steps: [{ load: 1, increments: 20 }] })).probes;
  assertShare(elastic.cauchy_xy, 65699.5, 0.001), assertShare(elastic.cauchy_xx, 35891.8, 0.001);
  const [plastic] = (await square(STEEL, { conditions, steps: [{ load: 0.5, increments: 10 }] })).probes;
  assertShare(plastic.cauchy_xy, 316.24, 0.002);
});

Deno.test("local integral equations follow a plastic stretch, and then unload elastically", async () => {
  const keys = { conditions: [{ surface: "right", ux: 1 }, ...ROLLERS], steps: [{ load: 0.1, increments: 12 }] };
  const { probes: [inside, top] } = await square(STEEL, keys);
  assertShare(inside.cauchy_xx, 425.3, 0.002),
    assertShare(inside.cauchy_zz, 212.2, 0.002),
    assertShare(top.uy, -0.08977, 0.002);
  const { probes: [after] } = await square(STEEL, { ...keys, steps: [...keys.steps, { load: 0.098, increments: 1 }] });
  assertNear(after.cauchy_xx - inside.cauchy_xx, 203000 / 0.91 * Math.log(1.098 / 1.1), 0.01);
  assertNear(after.plastic_strain, inside.plastic_strain, 1e-9);
});

for (const method of ["local-integral", "petrov-galerkin", "field-boundary"]) {
  Deno.test(`a rigid turn carries an initial stress round unchanged: ${method}`, async () => {
    const displacement = ["x * (cos(load) - 1) - y * sin(load)", "x * sin(load) + y * (cos(load) - 1)"];
    for (const [load, expected] of [[Math.PI / 6, [15, 5, 5 * Math.sqrt(3)]], [Math.PI / 2, [0, 20, 0]]]) {
      const keys = {
        method,
        conditions: [{ surface: "*", displacement }],
        initial_stress: { xx: 20 },
        solver: { tolerance: 1e-11 },
      };
      const { probes: [probe] } = await square(STEEL, {
        ...keys,
        steps: [{ load, increments: Math.round(12 * load / Math.PI) }],
      });
      ["xx", "yy", "xy", "zz"].forEach((pair, k) => assertNear(probe[`cauchy_${pair}`], expected[k] ?? 0, 20e-8, pair));
    }
  });
}

Deno.test("uniform and non-uniform isochoric maps of rubber are found on 49 nodes, and better on 169", async () => {
  const errorOf = (loads, n, jitter) => problems.displacementError(loads, rectangle(n), grid(2 * n, 2 * n, jitter));
  const stretched = {
    exact: (x, y) => [x, -y / 2],
    conditions: [...ROLLERS, { surface: "right", traction: [2.325, 0] }, { surface: "top", traction: [0, -6.45] }],
  };
  const sheared = {
    exact: (x) => [0, -0.75 * x],
    conditions: [
      { surface: "left", displacement: [0, 0] },
      { surface: "right", traction: ["-0.4125 * load^2", -1.575] },
      { surface: "top", traction: ["-1.575 * load - 0.309375 * load^3", "-0.4125 * load^2"] },
      { surface: "bottom", traction: ["1.575 * load + 0.309375 * load^3", "0.4125 * load^2"] },
    ],
  };
  for (const loads of [stretched, sheared]) assert.ok(await errorOf(loads, 3, 0.3) < -6);
  for (const loads of [problems.SHEARED, problems.EXTENDED]) {
    const coarse = await errorOf(loads, 3, 0.3), fine = await errorOf(loads, 6, 0.3);
    assert.ok(coarse < -3 && fine < coarse, `${coarse}, ${fine}`);
  }
});

Deno.test("the loads of the non-uniform extension are those that its energy gives at the centre", () => {
  const { body_force, conditions: [, , right, top] } = problems.EXTENDED;
  [[right.traction[0], 1.85288], [top.traction[1], -7.65403], [body_force[0], -0.34253], [body_force[1], 1.9664]]
    .forEach(([formula, value]) =>
      assertNear(compileFormula(formula, ["x", "y", "load"], "")([0.5, 0.5, 1]), value, 1e-5)
    );
});

Deno.test("local integral equations conserve force on coarse irregular points", async () => {
  const conditions = [{ surface: "left", displacement: [0, 0] }, { surface: "right", traction: [20, 30] }];
  const { last } = await square(STEEL, { conditions, body_force: [0, "-10 * x"], steps: [{ load: 3, increments: 2 }] });
  assert.ok(last.max_plastic_strain > 0);
  assertNear(last.condition1_fx, -60, 1e-5), assertNear(last.condition1_fy, -75, 1e-5);
});

Deno.test("local integral equations take secondary nodes at the tip of a crack", async () => {
  const { last } = await run(problems.crackedPlate([{ load: 1e-4, increments: 1 }], 0.5, { method: "local-integral" }));
  assertShare(last.J1 * 1e8, 0.3333, 0.03), assertShare(last.J2 * 1e8, 0.3333, 0.03);
});

Deno.test("the mixed method does not lock in bending, and that of displacements alone does", async () => {
  for (const [nu, exact] of [[0.4, -0.644], [0.499, -0.6376], [0.499999999, -0.6375]]) {
    for (const degree of [1, 2]) assertShare(await problems.cantileverTip(nu, { points: { degree } }), exact, 0.005);
  }
  const locked = await problems.cantileverTip(0.499, { points: { degree: 1 }, solver: { mixed: false } });
  assert.ok(Math.abs(locked) < 0.98 * 0.6376, `${locked}`);
});

for (
  const [method, material, pressure, outside] of [[
    "petrov-galerkin",
    { ...RUBBER, bulk_modulus: undefined },
    0.89928,
    0.29129,
  ], ["local-integral", STEEL, 262.5, 0.29205]]
) {
  Deno.test(`errors in a ring fall with refinement on irregular points: ${method}`, async () => {
    const errors = [];
    for (const n of [2, 4]) {
      const keys = {
        ...quarterRing(n, 2 * n),
        method,
        steps: [{ load: 0.5, increments: 10 }],
        solver: { tolerance: 1e-5 },
      };
      const { last, probes: [{ ux, uy }] } = await run(problemOf(material, keys), ringPoints(n, 2 * n));
      errors.push(Math.abs(last.condition1_pressure / pressure - 1) + Math.abs(Math.hypot(ux, uy) / outside - 1));
    }
    assert.ok(errors[1] < errors[0] / 2 && errors[1] < 0.01, `${errors}`);
  });
}

for (const method of ["petrov-galerkin", "local-integral", "field-boundary"]) {
  Deno.test(`a pressure follows the bore of a ring: ${method}`, async () => {
    const keys = {
      ...quarterRing(4, 8, { pressure: 0.89845 }, { cells: "quadrilaterals" }),
      method,
      steps: [{ load: 1, increments: 5 }],
    };
    const { probes: [{ ux, uy }] } = await run(problemOf(RUBBER, keys));
    assertShare(Math.hypot(ux, uy), 0.29168, 0.01);
  });

  Deno.test(`an incompressible sheet thins in plane stress: ${method}`, async () => {
    // Uniaxial stretch s gives the nominal stress 2 (s - s^-2) (c10 + c01 / s).
    const keys = {
      method,
      plane: "stress",
      conditions: [{ surface: "right", ux: 1 }, ...ROLLERS],
      steps: [{ load: 1, increments: 4 }],
    };
    const { last, probes: [probe] } = await square({ ...RUBBER, bulk_modulus: undefined }, keys);
    assertShare(last.condition1_fx, 3.5875, 1e-5), assertShare(last.condition1_pressure, -7.175, 1e-5);
    assertShare(probe.Fzz, Math.SQRT1_2, 1e-5), assertShare(probe.cauchy_xx, 7.175, 1e-5);
  });
}

Deno.test("at finite strain the J integral is the same on two circles, and is the energy released", async () => {
  const steps = [{ load: 0.65, increments: 4 }], { points, weights } = gaussRule(4);
  const probes = [...points].map((x) => [x, 1]), tips = [0.48, 0.52], energies = [], integrals = [];
  for (const tip of tips) {
    const { history, last } = await run(problems.crackedPlate(steps, tip, { probes, solver: { tolerance: 1e-5 } }));
    // Less the potential energy is the integral of the end's mean displacement over the load, here by Simpson's rule.
    const means = history.map((row) => weights.reduce((sum, weight, k) => sum + weight * row[`probe${k + 1}_uy`], 0));
    energies.push(0.65 / 12 * (4 * means[0] + 2 * means[1] + 4 * means[2] + means[3])), integrals.push(last.J1);
    assertShare(last.J2, last.J1, 0.01);
  }
  assertShare((integrals[0] + integrals[1]) / 2, 2 * (energies[1] - energies[0]) / 0.04, 0.02);
});

Deno.test("the J integral of a pressed crack is that of the same tension far away", async () => {
  const conditions = [{ surface: "crack", pressure: 1 }, ...ROLLERS];
  const { last } = await run(problems.crackedPlate([{ load: 1e-4, increments: 1 }], 0.5, { conditions }));
  assertShare(last.J1 * 1e8, 0.3333, 0.03), assertShare(last.J2 * 1e8, 0.3333, 0.03);
});

Deno.test("supports do not reach across a narrow notch", async () => {
  // An edge crack over half of a strip's width: K = 2.83 sigma sqrt(pi a), by Tada's handbook.
  const segments = [["bottom", 1, -1.5, 4], ["right", 1, 1.5, 12], ["top", 0, 1.5, 4], ["left", 0, 0.002, 6], [
    "notch",
    0.5,
    0,
    2,
  ]]
    .concat([["notch", 0, -0.002, 2], ["left", 0, -1.5, 6]]).map(([name, x, y, elements]) => ({
      name,
      to: [x, y],
      elements,
    }));
  const { last } = await run(problemOf({ law: "neo-hookean", E: 1, nu: 0 }, {
    outlines: [{ name: "strip", start: [0, -1.5], segments }],
    conditions: [{ surface: "bottom", displacement: [0, 0] }, { surface: "top", traction: [0, 1] }],
    points: { secondary: [{ center: [0.5, 0], radius: 0.25, levels: 4 }] },
    j_integrals: [{ tip: [0.5, 0], direction: [1, 0], radius: 0.4 }],
    steps: [{ load: 1e-6, increments: 1 }],
    solver: { tolerance: 1e-4 },
  }));
  assertShare(Math.sqrt(last.J1 / (Math.PI / 2)) * 1e6, 2.83, 0.02);
});
