import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { contactProblem, run } from "./problems.ts";

const wearProblem = (keys) => contactProblem({ analysis: "wear", ...keys });

Deno.test("a rough ball loses the volume of the wear law, even in a few long steps", async () => {
  const history = (await run(wearProblem({
    half_space: { points: [40, 40] },
    indenter: { radius: 1, roughness: { hurst: 0.7, wavelengths: [0.3, 0.3, 0.1], rms_slope: 0.1 } },
    load: { force: 1e-3 },
    wear: { coefficient: 0.2, friction: 0.5, distance: 60, increments: 3 },
  }))).table("history.csv");
  for (const { distance, worn_volume } of history) assertNear(worn_volume, 0.2 * 0.5 * 1e-3 * distance, 1e-9);
  assert.ok(history[3].contact_area > 3 * history[0].contact_area);
});

Deno.test("a wave in full contact wears away exponentially", async () => {
  // The pressure of a wave of amplitude A is pi A, so A' = -coefficient friction pi A. At nu = 1/2, shear moves nothing.
  const history = (await run(wearProblem({
    material: { E: 0.75, nu: 0.4999999 },
    half_space: { points: [16, 1] },
    indenter: { height: "cos(2 * pi * x)" },
    load: { pressure: 4 },
    wear: { coefficient: 1, friction: 0.5, distance: 2 / Math.PI },
  }))).table("history.csv");
  assertNear(history.at(-1).max_pressure - 4, Math.PI / Math.E, 0.006 * Math.PI / Math.E);
});

Deno.test("wear stops when the pressure has fallen to the threshold, under a held force or a held gap", async () => {
  for (const load of [{ force: 0.01 }, { gap: 0.025 }]) {
    const history = (await run(wearProblem({
      half_space: { points: [400, 1] },
      indenter: { radius: 1 },
      load,
      wear: { coefficient: 1, friction: 0.1, threshold: 0.03, distance: 100, increments: 40 },
    }))).table("history.csv");
    assert.ok(history[0].max_pressure > 0.05);
    assertNear(history[40].max_pressure, 0.03, 1e-4);
    assertNear(history[40].worn_volume / history[39].worn_volume, 1, 1e-4);
    if (load.gap) assertNear(history[40].approach, history[0].approach, 1e-9);
  }
});

Deno.test("friction shifts the contact of a rigid cylinder as the closed form says", async () => {
  // Galin: p = P cos(pi g) / (pi a^2 (1/2 - 2 g^2)) (a - s)^(1/2 + g) (a + s)^(1/2 - g), where s = x + 2 g a,
  // tan(pi g) = friction (1 - 2 nu) / (2 - 2 nu), and a^2 = 4 P R / (pi E* (1 - 4 g^2)).
  const g = Math.atan(0.8 * 0.4 / 1.4) / Math.PI, a = 0.004, force = Math.PI * a * a * (1 - 4 * g * g) / 4;
  const profile = (await run(wearProblem({
    half_space: { points: [16384, 1] },
    indenter: { radius: 1 },
    load: { force },
    wear: { coefficient: 0, friction: 0.8, distance: 1, increments: 1 },
  }))).table("profile.csv");
  for (const { x, pressure } of profile.filter(({ x }) => Math.abs(x + 2 * g * a) < 0.9 * a)) {
    const s = x + 2 * g * a, scale = force * Math.cos(Math.PI * g) / (Math.PI * a * a * (0.5 - 2 * g * g));
    assertNear(pressure, scale * (a - s) ** (0.5 + g) * (a + s) ** (0.5 - g), 0.01 * a / 2, `pressure at ${x}`);
  }
});

Deno.test("a ring that turns on a flat runs in to a pressure that falls as 1 / r", async () => {
  const profile = (await run(wearProblem({
    half_space: { points: [64, 64] },
    indenter: { height: "abs(hypot(x, y) - 0.25) < 0.1", material: "solid" },
    load: { force: 1e-3 },
    wear: { coefficient: "hypot(x, y)", friction: 1, distance: 100, increments: 8 },
  }))).table("profile.csv").filter(({ pressure }) => pressure > 0);
  assert.equal(profile.length, 26);
  for (const { x, pressure } of profile) assertNear(pressure * Math.abs(x) * 2 * Math.PI * 0.2, 1e-3, 2e-5);
});
