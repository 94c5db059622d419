import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { historyOf, loneCrack, outcomeOf, UNIT_LOAD } from "./problems.ts";

/** From an independent convolution quadrature with 60 terms and steps of 1/100; good to 0.5%. */
const TIMES = [0.5, 1, 1.5, 2, 3, 5, 6, 8, 10, 15];
const REFERENCE = {
  K1: [0.425, 0.601, 0.735, 0.849, 1.054, 1.236, 1.182, 1.038, 0.978, 1.005],
  K2: [0.559, 0.790, 0.967, 1.113, 1.113, 1.089, 1.031, 0.999, 1.001, 1.003],
};
const UNLOADED = { pressure: 0, shear: 0 }, METHODS = ["spectral", "dual", "traction"];

Deno.test("the spectral method follows the reference histories, and is stable for long steps", async () => {
  for (const division of [40, 20, 10]) {
    const results = await outcomeOf(loneCrack({ method: "spectral", time_step: Math.sqrt(3) / division }));
    assertNear(historyOf(results, { tip: 1 }, "K1")(15), 1.005, 0.01);
    for (const [column, values] of division === 40 ? Object.entries(REFERENCE) : []) {
      const history = historyOf(results, { tip: 2 }, column);
      TIMES.forEach((time, k) => assertNear(history(time), values[k], 0.015, `${column} at ${time}`));
    }
  }
});

/** E1, E2, G12, nu12; the factors of sqrt(T) in the exact early K1 and K2; the peaks of K1 and K2, each with its time. */
const MATERIALS = [
  [224.06, 12.69, 4.43, 0.256, 0.8675, 2.3155, 1.283, 2.09, 1.211, 0.31],
  [55.16, 170.65, 4.83, 0.036, 0.8796, 1.6186, 1.278, 2.08, 1.237, 0.62],
  [38.27, 9.17, 3.72, 0.28, 0.8324, 1.4979, 1.299, 2.15, 1.174, 0.66],
  [173.75, 6.89, 3.79, 0.28, 0.8583, 2.2351, 1.287, 2.10, 1.199, 0.33],
  [181.21, 28.30, 6.20, 0.44, 0.8641, 2.0245, 1.283, 2.09, 1.215, 0.40],
  [293.19, 339.84, 112.40, 0.24, 0.7959, 1.0291, 1.314, 2.27, 1.175, 2.25],
  [1.44692, 14.4692, 5.8565, 0.21002, 0.6666, 0.5435, 1.227, 4.61, 1.294, 4.64],
  [7.2346, 14.4692, 5.8565, 0.21002, 0.7590, 0.8189, 1.308, 2.58, 1.276, 2.58],
  [14.4692, 14.4692, 5.8565, 0.21002, 0.7867, 0.9975, 1.316, 2.31, 1.193, 2.30],
  [144.692, 14.4692, 5.8565, 0.21002, 0.8524, 1.9025, 1.289, 2.11, 1.196, 0.44],
];

Deno.test("ten orthotropic materials have their own early laws and peaks, with crack and fibres turned", async () => {
  for (const [E1, E2, G12, nu12, first, second, ...peaks] of MATERIALS) {
    const materials = { solid: { orthotropic: { E1, E2, G12, nu12, angle: 30 }, density: G12 } }, x = Math.sqrt(0.75);
    const results = await outcomeOf(loneCrack(
      { method: "spectral", plane: "stress", materials, duration: peaks[1] + 0.3 },
      { from: [-x, -0.5], to: [x, 0.5] },
    ));
    const [{ K1_max, K1_max_time, K2_abs_max, K2_abs_max_time }] = results.table("peaks.csv");
    [K1_max, K1_max_time, K2_abs_max, K2_abs_max_time].forEach((value, k) =>
      assertNear(value, peaks[k], k % 2 ? 0.1 : 0.02, `E1 ${E1}`)
    );
    assertNear(historyOf(results, { tip: 1 }, "K1")(0.2), first * Math.sqrt(0.2), 0.005);
    assertNear(historyOf(results, { tip: 1 }, "K2")(0.2), second * Math.sqrt(0.2), 0.01);
  }
});

Deno.test("all methods agree within 5% on one crack under impact, peaks included", async () => {
  const [spectral, ...others] = await Promise.all(
    METHODS.map((method) => outcomeOf(loneCrack({ method, duration: 10 }, { elements: method === "dual" ? 16 : 40 }))),
  );
  for (const results of others) {
    for (const column of ["K1", "K2"]) {
      const [found, expected] = [results, spectral].map((each) => historyOf(each, { tip: 1 }, column));
      for (let time = 0.5; time <= 10; time += 0.25) {
        assertNear(found(time) / expected(time), 1, 0.05, `${column} at ${time}`);
      }
    }
    assertNear(results.table("peaks.csv")[0].K1_max / spectral.table("peaks.csv")[0].K1_max, 1, 0.05);
  }
});

Deno.test("they also agree on a slanted crack under an oblique wave and a pressure, at tips and probes", async () => {
  const waves = [{ type: "P", angle: 100, stress: UNIT_LOAD }, {
    type: "SV",
    angle: 20,
    stress: 0.2,
    history: { ramp: 2 },
  }];
  const probes = [[1.2, 0.9], [0.3, -0.6]], crack = { from: [-0.8, -0.6], to: [0.8, 0.6] };
  const [spectral, ...others] = await Promise.all(METHODS.map((method) =>
    outcomeOf(loneCrack(
      { method, duration: 8, waves, probes, ...method === "dual" && { j_integral: true } },
      { ...crack, elements: 20, pressure: "0.1 * (1 + x)", shear: 0, history: "sin(t)" },
    ))
  ));
  const times = Array.from({ length: 16 }, (_, k) => (k + 1) / 2);
  const compare = (results, place, columns, suffix = "") => {
    const expected = columns.flatMap((column) => times.map(historyOf(spectral, place, column)));
    const tolerance = 0.05 * Math.max(...expected.map(Math.abs));
    columns.flatMap((column) => times.map(historyOf(results, place, column + suffix)))
      .forEach((value, k) => assertNear(value, expected[k], tolerance, `${JSON.stringify(place)} ${columns[k >> 4]}`));
  };
  for (const tip of [1, 2]) {
    others.forEach((results) => compare(results, { tip }, ["K1", "K2"]));
    compare(others[0], { tip }, ["K1", "K2"], "_integral");
  }
  for (const probe of [1, 2]) others.forEach((results) => compare(results, { probe }, ["ux", "uy"]));
  for (const probe of [1, 2]) {
    for (const column of ["sxx", "syy", "sxy"]) {
      assertNear(historyOf(others[0], { probe }, column)(8), historyOf(spectral, { probe }, column)(8), 0.01, column);
    }
  }
});

Deno.test("the traction method gives the same normalised K in SI units", async () => {
  const half = 0.012, stress = 2e8, speed = Math.sqrt(1.2 * 2.1e11 / 7850), unit = stress * Math.sqrt(Math.PI * half);
  const results = await outcomeOf(loneCrack({
    method: "traction",
    materials: { solid: { E: 2.1e11, nu: 0.25, density: 7850 } },
    duration: 15 * half / speed,
  }, { from: [5, 7], to: [5, 7 + 2 * half], elements: 20, pressure: stress, shear: stress }));
  for (const [column, values] of Object.entries(REFERENCE)) {
    const history = historyOf(results, { tip: 1 }, column);
    TIMES.forEach((time, k) =>
      assertNear(history(time * half / speed) / unit, values[k], 0.05, `${column} at ${time}`)
    );
  }
});

Deno.test("the traction method follows a wave at 30 degrees, and its far tip waits for the front", async () => {
  const waves = [{ type: "P", angle: 60, stress: UNIT_LOAD }], statics = { K1: 5 / 6, K2: Math.sqrt(3) / 6 };
  const results = await outcomeOf(
    loneCrack({ method: "traction", waves, duration: 10 }, { ...UNLOADED, elements: 20 }),
  );
  const expected = {
    K1: [[0.769, 0.945, 1.234, 0.988], [0.671, 0.973, 1.191, 0.983]],
    K2: [[0.939, 1.147, 1.054, 1.001], [1.044, 1.097, 1.06, 1]],
  };
  for (const [column, tips] of Object.entries(expected)) {
    tips.forEach((values, k) =>
      [2, 3, 6, 10].map(historyOf(results, { tip: k + 1 }, column))
        .forEach((value, j) => assertNear(value / statics[column], values[j], 0.06))
    );
    assertNear(historyOf(results, { tip: 2 }, column)(0.7) / statics[column], 0, 0.02);
  }
});

Deno.test("waves along the crack, across it and at 45 degrees excite one mode alone", async () => {
  for (
    const [type, angle, quiet] of [["P", 90, "K2"], ["P", 0, "K2"], ["SV", 90, "K1"], ["SV", 0, "K1"], ["SV", 45, "K2"]]
  ) {
    const waves = [{ type, angle, stress: 1 }];
    const rows = (await outcomeOf(loneCrack({ method: "traction", waves, duration: 4 }, UNLOADED))).table("tips.csv");
    assert.ok(rows.every((row) => Math.abs(row[quiet]) < 1e-6));
    assert.ok(rows.some((row) => Math.hypot(row.K1, row.K2) > 0.3));
  }
});

Deno.test("nothing moves at a probe before the first wave arrives", async () => {
  for (const method of METHODS) {
    const rows = (await outcomeOf(loneCrack({ method, duration: 4, probes: [[0, 3]] }))).table("probes.csv");
    // The backward difference of the spectral method smears a front over a few steps.
    const [until, noise] = method === "spectral" ? [2.5, 1e-4] : [3, 0];
    const early = rows.filter(({ time }) => time <= until).flatMap((
      { ux, uy, sxx, syy, sxy },
    ) => [ux, uy, sxx, syy, sxy]);
    assertNear(Math.max(...early.map(Math.abs)), 0, noise, method);
    assert.ok(rows.at(-1)!.uy > 0.05);
  }
});

Deno.test("constant elements give the static K of an uneven load on a graded crack", async () => {
  const outlines = [{ name: "line", start: [-1, 0], segments: [{ to: [1, 0], elements: 30, grading: 6 }] }];
  const cracks = [{ surface: "line", pressure: `${UNIT_LOAD} * (1 + x / 2)` }];
  const rows = (await outcomeOf(loneCrack({ method: "traction", outlines, cracks, duration: 30 }))).table("tips.csv");
  for (const { x, K1 } of rows.slice(-2)) assertNear(K1, 1 + x / 4, 0.025);
});
