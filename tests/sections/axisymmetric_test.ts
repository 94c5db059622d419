import assert from "node:assert/strict";
import { createMaterial, newResponse } from "../../kernels/base/materials/mod.ts";
import { ringKernel } from "../../kernels/base/plane/mod.ts";
import { assertNear } from "../support.ts";
import { creepingCylinder, loads, quarter, rectangle, run, zones } from "../../bench/sections/problems.ts";

const analysis = "axisymmetric-inelastic";
const STAINLESS = {
  E: 24.4e6,
  nu: 0.298,
  hart: {
    ...{ anelastic_modulus: 1.33e8, friction_rate: 3.15, friction_stress: 1e4, friction_exponent: 7.8, lambda: 0.15 },
    ...{ reference_rate: 1.269e-24, reference_hardness: 1e4, hardness_exponent: 5, beta: 179000, delta: 1.33 },
    hardness: 17000,
  },
};

Deno.test("the ring kernel is Kelvin's solution integrated round the ring", () => {
  const values = new Float64Array(12);
  ringKernel(1, 0.3).field(0.4, 0.5, 1, values);
  [0.04749435, 0.00487642, 0.03830079, 0.26078976].forEach((value, k) =>
    assertNear(values[6 * (k >> 1) + k % 2] / 1.4, value, 1e-8)
  );
});

for (const strains of [undefined, "pointwise", "cellwise"]) {
  Deno.test(`with ${strains ?? "the default"} strains, a cylinder has the right elastic stress, first rates and steady creep`, async () => {
    const { probe, last } = await run({
      ...creepingCylinder(strains, [0, 1e-12, 4e-6, 5e-6], 10),
      ...!strains && { outlines: [rectangle([1, 0, 1.5, 0.125], 16, 1)] },
    });
    const rate = (k, name, step = 2, dt = 1e-12) => (probe(k, step)[name] - probe(k, step - 1)[name]) / dt;
    assertNear(probe(2, 1).szz, 25133, 25), assertNear(probe(3, 1).szz, 16561, 17);
    assertNear(rate(2, "ux"), 4480.6, 45), assertNear(rate(3, "ux"), 3278.0, 33);
    assertNear(rate(2, "szz") / 1e10, -26.362, 0.5), assertNear(rate(3, "szz") / 1e10, 5.776, 0.11);
    assertNear(probe(1).szz, 15967, 160),
      assertNear(probe(4).szz, 23403, 230),
      assertNear(rate(1, "ux", 4, 1e-6), 1517.4, 45);
    assert.ok(last.time_steps > 20 && last.time_steps < 200, `${last.time_steps} time steps`);
  });
}

/** Hart's cylinder just after a sudden pressure, at the radii of Sarihan and Mukherjee's tables. */
async function firstRates(outline) {
  const problem = {
    ...creepingCylinder("pointwise", [0, 1e-12]),
    outlines: [outline],
    materials: { steel: STAINLESS },
  };
  const { probe } = await run({ ...problem, probes: [1.025, 1.075, 1.25, 1.45].map((x) => [x, 0.125]) });
  return { probe, rate: (k, name) => (probe(k + 1, 2)[name] - probe(k + 1, 1)[name]) / 1e-12 };
}

Deno.test("32 boundary nodes and 28 linear cells give Lame's stress and the paper's first velocities", async () => {
  const { probe, rate } = await firstRates(rectangle([1, 0, 1.5, 0.25], 14, 2, { order: 1 }));
  for (const [k, hoop] of [[1, 25133], [3, 19520], [4, 16561]]) assertNear(probe(k, 1).szz, hoop, 0.005 * hoop);
  [4469, 4078, 3556, 3273].forEach((direct, k) => assertNear(rate(k, "ux"), direct, 0.09 * direct));
});

Deno.test("refined, Hart's cylinder has the first rates of the paper's direct solution", async () => {
  const { rate } = await firstRates(rectangle([1, 0, 1.5, 0.25], 10, 2));
  // The paper's 4078 is out of line with its neighbours. The radial equation gives 4113.9.
  const table = [[4469, -26.38, -0.8418], [4113.9, -8.547, -1.551], [3556, 5.324, -1.155], [3273, 5.776, -0.197]];
  table.forEach(([velocity, hoop, radial], k) => {
    assertNear(rate(k, "ux"), velocity, 0.01 * velocity),
      assertNear(rate(k, "szz") / 1e10, hoop, 0.02 * Math.abs(hoop));
    assertNear(rate(k, "sxx") / 1e10, radial, 0.03);
  });
});

Deno.test("with the cells' strains on the boundary too, the bore's creep stress converges, though slowly", async () => {
  const errors = [];
  for (const cells of [6, 12]) {
    errors.push(
      Math.abs((await run(creepingCylinder("cellwise-everywhere", [0, 4e-6], cells))).probe(1).szz / 15967 - 1),
    );
  }
  assert.ok(errors[1] < 0.02 && errors[1] < 0.5 * errors[0], `${errors}`);
});

for (const strains of [undefined, "pointwise"]) {
  Deno.test(`with ${strains ?? "the default"} strains, a hollow sphere with cells near its bore yields as the closed form does`, async () => {
    const front = 1.3, plastic = 2 * Math.log(front) + 2 / 3 * (1 - front ** 3 / 8);
    const problem = {
      analysis,
      outlines: [quarter(1, 1.6, 6, 8), quarter(1.6, 2, 2, 8, { cells: undefined })],
      materials: { m: { E: 1, nu: 0.3, yield_stress: 1 } },
      zones: [{ material: "m", surfaces: ["bottom", "left", "bore", "outside"] }],
      conditions: [{ surface: "bottom", uy: 0 }, { surface: "bore", pressure: 1 }],
      probes: [[2, 0], [0, 2], [0, 1.1], [1.3, 1.3], [0, 1.8]],
      solver: { strains },
      steps: loads(0.35, plastic),
    };
    problem.outlines[0].segments[3].name = "bore", problem.outlines[1].segments[1].name = "outside";
    const { probe, summary, table } = await run(problem);
    for (const [step, hoop] of [[1, 0.075], [2, front ** 3 / 8]]) {
      assertNear(probe(1, step).szz, hoop, 0.005 * hoop), assertNear(probe(2, step).uy, 1.4 * hoop, 0.007 * hoop);
    }
    assertNear(probe(3).syy, 2 * Math.log(1.1) - plastic, 0.01);
    assertNear(probe(4).szz, front ** 3 / 12 * (1 + 4 / (1.3 * Math.SQRT2) ** 3), 0.003);
    assertNear(probe(5).szz, front ** 3 / 12 * (1 + 4 / 1.8 ** 3), 0.003), assertNear(probe(5).sxx, probe(5).szz, 1e-4);
    assertNear(table("forces.csv")[2].fy, -Math.PI * plastic, 0.01);
    assert.deepEqual(summary.warnings, []);
    assert.match((await run({ ...problem, steps: loads(1.3) })).summary.warnings[0], /edge of the cells/);
  });
}

Deno.test("a cavity in an unbounded solid of revolution has Hill's displacement, by multipliers, and its sensitivity", async () => {
  const cells = quarter(1, 2, 6, 4), [, , , bore] = cells.segments;
  const { probe, table, summary } = await run({
    analysis: "plasticity",
    plane: "axisymmetric",
    outlines: [0, 1].map((k) => ({
      name: `half${k}`,
      cells: "quadrilaterals",
      start: k ? [0, -1] : [1, 0],
      segments: k
        ? [{ to: [0, -2], elements: 6 }, { to: [2, 0], center: [0, 0], elements: 4 }, { to: [1, 0], elements: 6 }, {
          ...bore,
          to: [0, -1],
        }]
        : cells.segments,
    })),
    materials: { m: { E: 1, nu: 0.3, yield_stress: 1 } },
    zones: [{ material: "m", surfaces: "inner", unbounded: true }],
    remote_stress: { xx: 1, yy: 1 },
    probes: [[1, 0], [0, 1]],
    sensitivities: ["m.yield_stress"],
    solver: { iteration: "multipliers" },
    steps: loads(2 / 3 + 2 * Math.log(1.75)),
  });
  // With the plastic radius c = exp((s / yield - 2 / 3) / 2), u = (1 - nu) yield c^3.
  const u = 0.7 * 1.75 ** 3;
  assertNear(probe(1).ux, u, 0.02 * u), assertNear(probe(2).uy, u, 0.02 * u), assert.deepEqual(summary.warnings, []);
  assertNear(table("sensitivities.csv")[0].ux, -3 * Math.log(1.75) * u, 0.05 * u);
});

const rod = (material, condition, steps) => ({
  analysis,
  outlines: [rectangle([0, 0, 1, 1], 1, 1)],
  materials: { m: material },
  zones,
  conditions: [{ surface: "bottom", uy: 0 }, { surface: "top", ...condition }],
  probes: [[0.5, 1]],
  steps,
});

Deno.test("a held rod relaxes as the closed form does, more closely for a tighter time tolerance", async () => {
  const material = { E: 1000, nu: 0.3, creep: { rate: 1e-3, stress: 1, exponent: 3 } }, errors = [];
  for (const time_tolerance of [1e-3, 1e-5]) {
    const steps = [0, 1000].map((time) => ({ load: 1, time, increments: 1 }));
    const { probe } = await run({ ...rod(material, { uy: 0.01 }, steps), solver: { time_tolerance } });
    errors.push(Math.abs(probe(1).syy - (0.01 + 2000) ** -0.5) / 10);
  }
  assert.ok(errors[0] < 2e-3 && errors[1] < 0.3 * errors[0], `${errors}`);
});

Deno.test("a rod of Hart's material, loaded and then held, follows the law integrated at one point", async () => {
  const spec = STAINLESS, condition = { traction: [0, 20000], history: [[0, 0], [1, 1]] };
  const { probe } = await run(rod(spec, condition, [{ load: 0, time: 3, increments: 2 }]));
  // Newton's method on the axial and the lateral strain, in many short steps.
  const material = createMaterial(spec), out = newResponse(material), strain = new Float64Array(6), dt = 0.01;
  for (let step = 1, state = material.initialState(); step <= 300; step++, state = out.state.slice()) {
    for (let k = 0; k < 30; k++) {
      material.update(strain, state, { dt, temperature: 0 }, out);
      const c = out.tangent, lateral = -out.stress[0], axial = 20000 * Math.min(1, step * dt) - out.stress[1];
      if (Math.hypot(lateral, axial) < 1e-3) break;
      const determinant = (c[0] + c[2]) * c[7] - c[1] * (c[6] + c[8]);
      strain[2] = strain[0] += (lateral * c[7] - c[1] * axial) / determinant;
      strain[1] += ((c[0] + c[2]) * axial - (c[6] + c[8]) * lateral) / determinant;
    }
  }
  assert.ok(strain[1] > 1.3 * 20000 / spec.E), assertNear(probe(1).uy, strain[1], 0.01 * strain[1]);
});

Deno.test("a viscoplastic rod flows at the rate of its overstress, and a plastic one stops at its limit", async () => {
  const steps = [0, 2].map((time) => ({ load: 1, time, increments: 1 })), metal = { E: 1000, nu: 0.3, yield_stress: 1 };
  assertNear(
    (await run(rod({ ...metal, viscosity: 100 }, { traction: [0, 1.5] }, steps))).probe(1).uy,
    0.0015 + 0.01,
    2e-5,
  );
  const { summary } = await run(rod(metal, { traction: [0, 1] }, [{ load: 1.3, increments: 3 }]));
  assert.equal(summary.converged, false), assertNear(summary.last_load, 1, 0.01);
  await assert.rejects(
    run({ ...rod(metal, {}, steps), conditions: [{ surface: "top", pressure: 1 }] }),
    /not in equilibrium/,
  );
});

Deno.test("creep that is far too long for its cells ends with a reason, not without end", async () => {
  const outlines = [rectangle([1, 0, 1.5, 0.25], 3, 1, { order: 1 })];
  const { summary, history } = await run({ ...creepingCylinder("pointwise", [0, 1e-6, 1]), outlines });
  assert.equal(summary.converged, false), assert.match(summary.failure, /stalled/), assert.equal(history.length, 2);
});
