import assert from "node:assert/strict";
import { extremes, mean, SurfaceGrid } from "../../kernels/base/half_space/grid.ts";
import { NormalContact } from "../../kernels/contact/normal_contact.ts";
import { roughSurface } from "../../kernels/contact/rough_surface.ts";
import { assertNear, relativeError } from "../support.ts";
import { contactProblem, run } from "./problems.ts";

const band = { hurst: 0.8, wavelengths: [1, 0.5, 0.1] };

Deno.test("a sphere gives Hertz's pressure within 1% on a grid that is not a power of two", async () => {
  const a = 0.1, peak = 2 * a / Math.PI;
  const results = await run(
    contactProblem({ half_space: { points: [189, 201] }, indenter: { radius: 1 }, load: { force: 4 * a ** 3 / 3 } }),
  );
  for (const { x, pressure } of results.table("profile.csv")) {
    if (Math.abs(x) < 0.85 * a) {
      assertNear(pressure, peak * Math.sqrt(1 - (x / a) ** 2), 0.01 * peak, `pressure at ${x}`);
    }
    if (Math.abs(x) > 1.01 * a) assert.equal(pressure, 0);
  }
});

Deno.test("load and gap control find the same state, from first touch to nearly full contact", () => {
  const grid = new SurfaceGrid([1, 1], [60, 50]), contact = new NormalContact(grid, 1);
  const heights = roughSurface(grid, { ...band, rms_slope: 1 }, "roughness"),
    limits = { tolerance: 1e-9, maxIterations: 200 };
  const flattening = mean(contact.solve(heights, { gap: 0 }, limits).pressure);
  for (const share of [1e-4, 0.01, 0.2, 0.7, 0.99]) {
    const loaded = contact.solve(heights, { pressure: share * flattening }, limits);
    const held = contact.solve(heights, { gap: mean(loaded.gap) }, limits);
    assert.ok(loaded.converged && held.converged, `at ${share} of the flattening pressure`);
    assert.ok(relativeError(held.pressure, loaded.pressure) < 1e-6);
    assert.ok(mean(loaded.gap) > 0 && loaded.pressure.every((p, i) => p >= 0 && p * loaded.gap[i] === 0));
  }
  assert.equal(mean(contact.solve(heights, { pressure: 1.001 * flattening }, limits).gap), 0);
});

Deno.test("gap control meets Westergaard's pressure, and lifts off at a negative load factor", async () => {
  const gap = 1 - 0.5 * (1 - Math.log(0.5)), steps = [{ load: 1, increments: 1 }, { load: -1, increments: 1 }];
  const [pressed, lifted] = (await run(
    contactProblem({ half_space: { points: [1, 500] }, indenter: { height: "cos(2 * pi * y)" }, load: { gap }, steps }),
  )).table("history.csv");
  assertNear(pressed.mean_pressure, Math.PI / 2, 1e-3);
  assertNear(lifted.mean_gap, 2 - gap, 1e-9);
  assert.equal(lifted.force, 0);
});

Deno.test("a rough surface has its rms values and its spectrum, and is the same on a finer grid", () => {
  const grid = new SurfaceGrid([1, 1], [32, 32]),
    fine = new SurfaceGrid([1, 1], [64, 64]),
    spec = { ...band, rms_height: 2, seed: 5 };
  const heights = roughSurface(grid, spec, "roughness"), spectrum = grid.fft.forward(heights);
  assertNear(mean(heights.map((h) => h * h)), 4, 1e-12);
  const amplitude = (i, j) => Math.hypot(spectrum[2 * (32 * j + i)], spectrum[2 * (32 * j + i) + 1]);
  assertNear(amplitude(8, 0) / amplitude(0, 4), 2 ** -1.8, 1e-12);
  assertNear(amplitude(1, 0) / amplitude(1, 1), 1, 1e-12);
  assertNear(amplitude(11, 0), 0, 1e-10);
  const sampled = roughSurface(fine, spec, "roughness").filter((_, at) => at % 2 === 0 && (at >> 6) % 2 === 0);
  assert.ok(relativeError(sampled, heights) < 1e-12);
  assert.ok(relativeError(roughSurface(grid, { ...spec, seed: 6 }, "roughness"), heights) > 0.5);
  const slopes = grid.fft.filter(roughSurface(grid, { ...band, rms_slope: 3 }, "roughness"), grid.symbol(Math.hypot));
  assertNear(mean(slopes.map((s) => s * s)), 9, 1e-11);
  assert.ok(extremes(heights)[0] < 0);
});

Deno.test("bad contact problems are refused with the place and the cause", async () => {
  const good = { half_space: { points: [8, 8] }, indenter: { radius: 1 }, load: { pressure: 0.01 } };
  for (
    const [change, pattern] of [
      [{ load: { pressure: 1, gap: 1 } }, /load.*one of pressure, force and gap/],
      [{ load: { gap: 5 } }, /load\.gap.*first touch/],
      [{ load: { gap: 0.01 }, steps: [{ load: 2 }] }, /steps\[1\]\.load.*negative mean gap/],
      [{ steps: [{ load: -1 }] }, /cannot pull/],
      [{ material: { yield_stress: 1 } }, /needs depth and layers/],
      [{ half_space: {} }, /give points/],
      [{ half_space: { points: [8, 8], material: "steel" } }, /no material is named "steel"/],
      [{ half_space: { points: [8, 8], depth: 1, layers: 3 }, probes: [[0, 0, -1]] }, /probes\[1\].*depth/],
      [{ half_space: { points: [100_000, 100_000] } }, /half_space\.points/],
      [{ indenter: { roughness: { ...band, rms_slope: 1 } } }, /wavelengths.*two grid spacings/],
      [{ indenter: { height: "z" } }, /indenter\.height.*"z"/],
    ]
  ) await assert.rejects(run(contactProblem({ ...good, ...change })), { name: "InputError", message: pattern });
});
