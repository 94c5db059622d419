import assert from "node:assert/strict";
import { join } from "node:path";
import { Ages, heatFunctions, radialFields } from "../../kernels/plasticity/thermal/heat_kernel.ts";
import { assertNear } from "../support.ts";
import {
  cube,
  CUBE_METAL,
  CUBE_YIELD,
  example,
  examplePath,
  ROLLERS,
  run,
  suddenlyHeatedCube,
  zones,
} from "../../bench/sections/problems.ts";

function fieldsAt(r, age) {
  const out = new Float64Array(4);
  return radialFields(r, Float64Array.of(0.5 / Math.sqrt(age)), out), out;
}

Deno.test("the heat kernels have their known values, and are each other's derivatives", () => {
  assertNear(heatFunctions(1)[0], 0.1572992071, 1e-9), assertNear(heatFunctions(0.5)[2], 0.6417173, 1e-7);
  for (const r of [0.05, 0.7, 2, 11.6, 15]) {
    const h = 0.01 * r,
      [before, own, after] = [r - h, r, r + h].map((x) => fieldsAt(x, 1)),
      slope = (k) => (after[k] - before[k]) / (2 * h);
    assertNear(slope(0), own[1], 1e-4 / r ** 2),
      assertNear(slope(3), r * own[2], 1e-5),
      assertNear(3 * own[2] + r * slope(2), own[0], 1e-5 / r);
  }
});

Deno.test("a few stored ages give the kernel of any age between them", () => {
  const ages = new Ages(0.01, 100);
  assert.ok(ages.values.length < 30);
  for (const [r, age] of [[0.1, 0.013], [1, 0.4], [1, 77], [8, 20]]) {
    const found = ages.weights(age).reduce((sum, weight, p) => sum + weight * fieldsAt(r, ages.values[p])[0], 0);
    assertNear(found, fieldsAt(r, age)[0], 2e-4 / (4 * Math.PI * r));
  }
});

Deno.test("a slowly heated cube yields as the closed form does", async () => {
  const { probe } = await run(
    cube(1, CUBE_YIELD, [...ROLLERS, { surface: "c.ymax", temperature: "200 * t" }], [{ load: 1, increments: 4 }]),
  );
  [[-11987.4, 3.08486e-3], [-14037.9, 4.89543e-3], [-16088.3, 6.70599e-3]].forEach(([stress, elongation], k) => {
    assertNear(probe(2, k + 2).sxx, stress, 1), assertNear(probe(3, k + 2).uy, elongation, 1e-7);
  });
});

Deno.test("a suddenly heated cube follows the series solution", async () => {
  const { probe } = await run(suddenlyHeatedCube(CUBE_YIELD));
  for (
    const [step, temperature, stress, elongation] of [[8, 62.91, -12094, 3.5356e-3], [16, 125.84, -13938, 4.9965e-3], [
      32,
      178.4,
      -15462,
      6.2082e-3,
    ]]
  ) {
    assertNear(probe(1, step).temperature, temperature, 1.5), assertNear(probe(2, step).sxx, stress, -0.01 * stress);
    assertNear(probe(3, step).uy, elongation, 0.01 * elongation);
  }
});

Deno.test("thermoelasticity needs no cells, inside the body or on it", async () => {
  const { probe, summary } = await run(suddenlyHeatedCube({}));
  assert.equal(summary.cells, 0), assertNear(probe(3, 16).uy, 3.9429e-3, 3.9e-5);
  for (const k of [1, 2, 3]) {
    assertNear(probe(k, 16).sxx, -130 / 0.67 * probe(k, 16).temperature, 100), assertNear(probe(k, 16).syy, 0, 100);
  }
  const bare = suddenlyHeatedCube({});
  assert.match(
    (await run({ ...bare, materials: { m: { ...bare.materials.m, ...CUBE_YIELD } } })).summary.warnings[0],
    /no cells/,
  );
});

Deno.test("a quenched cylinder that stays elastic ends with the opposite signs to one that yields", async () => {
  const problem = example("quenched-cylinder"),
    { yield_stress: _, thermal_softening: __, ...steel } = problem.materials.steel;
  const mesh = join(examplePath("quenched-cylinder"), "..", problem.mesh);
  const { probe, summary } = await run({ ...problem, mesh, materials: { steel } });
  assert.equal(summary.cells, 0), assertNear(probe(1).szz, -6.0, 0.5), assertNear(probe(2).szz, 5.2, 0.5);
});

Deno.test("a free sphere under a constant heat flux has the stress of the quasi-steady solution", async () => {
  // The temperature is 3 t + r^2 / 2 - 3 / 10, and the stress is E alpha / (5 (1 - nu)) at the centre and minus that outside.
  const { probe } = await run({
    analysis: "thermoplastic",
    shapes: [{ name: "ball", type: "sphere", radius: 1, center: [5, 0, 0], divisions: 3 }],
    materials: { m: { E: 3.5, nu: 0.3, expansion: 1, conductivity: 1, heat_capacity: 1 } },
    zones,
    initial_temperature: 20,
    conditions: [{ surface: "ball", heat_flux: 1 }],
    probes: [[5, 0, 0], [6, 0, 0]],
    steps: [{ load: 0, time: 0.2, increments: 8 }, { load: 0, time: 0.5, increments: 6 }],
  });
  assertNear(probe(1).temperature, 21.2, 0.02), assertNear(probe(2).temperature, 21.7, 0.02);
  assertNear(probe(1).sxx, 1, 0.03), assertNear(probe(2).syy, -1, 0.05), assertNear(probe(2).ux, 1.5, 0.02);
});

Deno.test("steady convection through a wall gives the linear profile, beside a load", async () => {
  const conditions = [{ surface: "c.ymin", temperature: 100, uy: 0 }, {
    surface: "c.ymax",
    convection: { coefficient: 75, ambient: 20 },
    pressure: 5000,
  }];
  const { probe } = await run(cube(1, { expansion: 0 }, conditions, [{ load: 1, increments: 1 }]));
  assertNear(probe(2).temperature, 70, 0.01),
    assertNear(probe(3).temperature, 40, 0.01),
    assertNear(probe(2).syy, -5000, 1);
});

Deno.test("plastic work warms an insulated cube by its closed form, and softens it", async () => {
  const material = { ...CUBE_YIELD, expansion: 0, heat_capacity: 200, plastic_heating: 1 },
    steps = [{ load: 1, time: 4, increments: 10 }];
  const conditions = [{ surface: "c.ymin", uy: 0 }, { surface: "c.ymax", uy: 0.013 }];
  const { last, probe } = await run(cube(1, material, conditions, steps));
  assertNear(last.plastic_strain, 0.01, 1e-6), assertNear(probe(2).temperature, 1, 0.01);
  // With the yield stress Y (1 - T), T = 1 - exp(-Y strain / capacity).
  const softening = { ...material, hardening: 0, thermal_softening: [[0, 1], [1, 0]] },
    soft = await run(cube(1, softening, conditions, [{ ...steps[0], increments: 30 }]));
  const cooled = Math.exp(-50 * soft.last.plastic_strain);
  assertNear(soft.probe(2).temperature, 1 - cooled, 0.01), assertNear(soft.probe(2).syy, 1e4 * cooled, 100);
});

Deno.test("heat that takes a loaded body past its limit ends the run within the step", async () => {
  const material = { yield_stress: 1e4, expansion: 0, thermal_softening: [[0, 1], [100, 0]] };
  const conditions = [{ surface: "c.ymin", uy: 0 }, { surface: "c.ymax", pressure: 4000 }, {
    surface: "*",
    temperature: "100 * t",
  }];
  const { summary, last } = await run(
    cube(1, material, conditions, [{ load: 1, time: 0, increments: 1 }, { load: 1, time: 1, increments: 2 }]),
  );
  assert.equal(summary.converged, false), assertNear(last.temperature_max, 60, 0.5);
});

Deno.test("thermal input is checked", async () => {
  const steps = [{ load: 1 }], held = { surface: "c.ymax", temperature: 1 };
  await assert.rejects(run(cube(1, {}, [{ surface: "*", heat_flux: 1 }], steps)), /steady conduction needs/);
  await assert.rejects(
    run(cube(1, {}, [held, { surface: "*", heat_flux: 1 }], steps)),
    /conditions\[2\].*prescribed temperature/,
  );
  await assert.rejects(run(cube(1, {}, [{ ...held, temperature: "q" }], steps)), /conditions\[1\].temperature/);
  await assert.rejects(
    run(cube(1, {}, [{ surface: "*", convection: { coefficient: -1, ambient: 0 } }], steps)),
    /negative/,
  );
  await assert.rejects(run(cube(1, {}, [held], [{ load: 1, time: 0 }])), /no step takes any time/);
  await assert.rejects(run(cube(1, { plastic_heating: 1 }, [held], steps)), /needs heat_capacity/);
  const brief = await run(
    cube(1, { heat_capacity: CUBE_METAL.conductivity }, [held], [{ load: 1, time: 1e-4, increments: 1 }]),
  );
  assert.match(brief.summary.warnings[0], /too short/);
});
