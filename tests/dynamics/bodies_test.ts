import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import {
  BOUNDED,
  chenPlate,
  historyOf,
  outcomeOf,
  rectangle,
  stabilityCases,
  UNBOUNDED,
  UNIT_LOAD,
} from "./problems.ts";

const ROLLERS = { surface: ["bottom", "top"], uy: 0 };

Deno.test("Chen's plate on 32 elements gives the known history by the opening and by the J integral", async () => {
  const results = await outcomeOf(chenPlate(4, 8, { time_step: 0.3, j_integral: true })),
    rows = results.table("tips.csv");
  for (const column of ["K1", "K1_integral"]) {
    const peak = rows.reduce((a, b) => a[column] >= b[column] ? a : b),
      history = historyOf(results, { tip: 2 }, column);
    assert.ok(rows.every((row) => row.time > 2.39 || Math.abs(row[column]) < 0.05));
    assertNear(peak[column], 2.66, 0.133), assertNear(peak.time, 6.6, 0.6), assertNear(history(9), 1.19, 0.2);
    assert.ok(history(13) < 0);
  }
  assert.match(results.summary.warnings.join(), /faces overlap/);
});

Deno.test("a finer Chen's plate resolves the first peak", async () => {
  const [peak] = (await outcomeOf(chenPlate(20, 8, { time_step: 0.05, duration: 4.3 }))).table("peaks.csv");
  assertNear(peak.K1_max, 1.88, 0.08 * 1.88), assertNear(peak.K1_max_time, 4.1, 0.1);
});

function inclinedCrack(keys) {
  return chenPlate(1, 2, {
    outlines: [rectangle(15, 30, 4, 8)],
    conditions: [{ surface: ["bottom", "top"], pressure: -UNIT_LOAD / 50 ** 0.25 }],
    cracks: [{ from: [-5, -5], to: [5, 5], elements: 6 }],
    j_integral: true,
    ...keys,
  });
}

Deno.test("a tiny density gives the static K of an inclined crack", async () => {
  const materials = { solid: { E: 199.992, nu: 0.3, density: 3e-4 } };
  const last = (await outcomeOf(inclinedCrack({ materials, time_step: 0.8, duration: 16 }))).table("tips.csv").at(-1)!;
  for (const suffix of ["", "_integral"]) {
    assertNear(last[`K1${suffix}`], 0.6, 0.003), assertNear(last[`K2${suffix}`], 0.541, 0.003);
  }
});

Deno.test("the J integral does not depend on its radius", async () => {
  const [small, large] = await Promise.all(
    [1.2, 3].map(async (radius) =>
      (await outcomeOf(inclinedCrack({ j_integral: radius, duration: 16 }))).table("tips.csv")
    ),
  );
  small.forEach((row, k) => {
    assertNear(row.K1_integral, large[k].K1_integral, 0.03 * 1.31),
      assertNear(row.K2_integral, large[k].K2_integral, 0.03 * 1.54);
  });
});

Deno.test("a bar carries the exact plane wave, from a traction or a velocity, with either traction shape", async () => {
  const loads = [{ surface: "left", pressure: 1 }, { surface: "left", ux: "t" }];
  for (const keys of [{}, { method: "traction" }, { method: "traction", traction_shape: "linear" }]) {
    for (const load of loads) {
      const fine = keys.method ? 4 : 1, tolerance = keys.method ? 0.06 : 0.015;
      const results = await outcomeOf({
        ...BOUNDED,
        ...keys,
        duration: 5.6,
        outlines: [rectangle(2, 0.5, 12 * fine, 3 * fine)],
        conditions: [ROLLERS, { surface: "right", ux: 0 }, load],
        probes: [[-1, 0.1], [2, 0.1], [-1, 0.5]],
      });
      const at = (probe, column, time) => historyOf(results, { probe }, column)(time);
      for (const probe of [1, 3]) {
        assertNear(at(probe, "ux", 3), 2, 2 * tolerance), assertNear(at(probe, "sxx", 3), -1, tolerance);
        assertNear(at(probe, "syy", 3), -1 / 3, tolerance);
      }
      assertNear(at(2, "sxx", 2.5), 0, tolerance), assertNear(at(2, "sxx", 5.5), -2, 2 * tolerance);
    }
  }
});

Deno.test("the two traction shapes agree on a cracked plate", async () => {
  const [constant, linear] = await Promise.all(["constant", "linear"].map(async (traction_shape) => {
    const conditions = [{ surface: ["bottom", "top"], pressure: -1 }, { surface: "left", ux: 0 }];
    const geometry = { outlines: [rectangle(26, 20, 26, 20)], cracks: [{ from: [-26, 0], to: [-14, 0], elements: 6 }] };
    return (await outcomeOf({
      ...BOUNDED,
      ...geometry,
      conditions,
      method: "traction",
      traction_shape,
      duration: 126,
      time_step: 2,
    }))
      .table("tips.csv").map(({ K1 }) => K1);
  }));
  assert.notDeepEqual(constant, linear);
  constant.forEach((value, k) => assertNear(linear[k], value, 0.05 * Math.max(...constant)));
});

Deno.test("a free body keeps the momentum of an impulse, and is not taken to have blown up", async () => {
  const results = await outcomeOf({
    ...BOUNDED,
    duration: 100,
    outlines: [{ name: "disc", radius: 1, elements: 12 }],
    conditions: [{ surface: "disc", traction: [1, 0], history: "(t < 10) * sin(pi * t / 10)^2" }],
    probes: [[0, 0]],
  });
  // The impulse is 2 pi times 5, and the mass is pi.
  assertNear(historyOf(results, { probe: 1 }, "ux")(100), 10 * 95, 0.01 * 950);
});

Deno.test("a slow wave leaves Kirsch's stress round a hole", async () => {
  const waves = [{ type: "P", angle: 0, stress: 1, history: { ramp: 10 } }];
  const results = await outcomeOf({
    ...UNBOUNDED,
    duration: 60,
    outlines: [{ name: "hole", radius: 1, elements: 12 }],
    waves,
    probes: [[0, 1]],
  });
  assertNear(historyOf(results, { probe: 1 }, "sxx")(60), 3 - 1 / 3, 0.05);
});

Deno.test("a pressed arc settles to the static K of Muskhelishvili", async () => {
  const x = Math.SQRT1_2, segments = [{ to: [-x, x], center: [0, 0], elements: 8 }];
  const results = await outcomeOf({
    ...UNBOUNDED,
    duration: 30,
    outlines: [{ name: "arc", start: [x, x], segments }],
    cracks: [{ surface: "arc", pressure: 1 }],
  });
  const half = Math.PI / 8,
    size = Math.sqrt(Math.PI * x) / (1 + Math.sin(half) ** 2),
    { K1, K2 } = results.table("tips.csv").at(-1)!;
  assertNear(K1, size * Math.cos(half), 0.005), assertNear(Math.abs(K2), size * Math.sin(half), 0.005);
});

Deno.test("the default step is stable on every kind of boundary", async () => {
  for (const [name, { longest, problem }] of Object.entries(stabilityCases(1))) {
    const { summary } = await outcomeOf({ ...problem, duration: 100 * longest });
    assert.ok(summary.converged, name);
    assert.doesNotMatch(summary.warnings.join(), /time_step/);
  }
});

Deno.test("both boundary methods scatter a wave alike from a fixed inclusion", async () => {
  const [dual, traction] = await Promise.all([["dual", 1], ["traction", 3]].map(async ([method, k]) => {
    const problem = {
      ...stabilityCases(k as number)["fixed inclusion"].problem,
      method,
      duration: 8,
      probes: [[1, 1.2]],
    };
    return [3, 4, 6, 8].map(historyOf(await outcomeOf(problem), { probe: 1 }, "uy"));
  }));
  dual.forEach((value, k) => assertNear(traction[k], value, 0.03 * Math.abs(dual[3])));
});

Deno.test("three cracks that meet in a star settle to their static K", async () => {
  const cracks = [0, 1, 2].map((k) => {
    const angle = 2 * k * Math.PI / 3;
    return { from: [0, 0], to: [Math.cos(angle), Math.sin(angle)], elements: 4, pressure: UNIT_LOAD };
  });
  const rows = (await outcomeOf({ ...UNBOUNDED, duration: 30, time_step: 0.3, cracks })).table("tips.csv");
  // The usual estimate for n rays is 2 sqrt(n - 1) / n.
  for (const { K1, K2 } of rows.slice(-3)) assertNear(K1, 2 * Math.SQRT2 / 3, 0.005), assertNear(K2, 0, 1e-5);
});
