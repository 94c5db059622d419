import assert from "node:assert/strict";
import { accelerationFactors } from "../../kernels/plasticity/dynamics/model.ts";
import { ParticularSolutions } from "../../kernels/plasticity/dynamics/particular.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import { BOUNDED, historyOf, outcomeOf, rectangle, UNIT_SOLID } from "./problems.ts";

const PLASTIC = { ...BOUNDED, analysis: "elastoplastic-dynamic" };

Deno.test("each particular solution is in equilibrium with its body force", () => {
  const lame = 0.7, mu = 1.3, solutions = new ParticularSolutions([[0.1, 0.2]], 3, lame, mu), step = 1e-5;
  for (let m = 0; m < solutions.count; m++) {
    for (const j of [0, 1]) {
      const [byX, byY] = [[step, 0], [0, step]].map(([dx, dy]) => {
        const before = solutions.motion(m, j, 0.9 - dx, -0.4 - dy);
        return solutions.motion(m, j, 0.9 + dx, -0.4 + dy).map((value, k) => (value - before[k]) / (2 * step));
      });
      [byX[0], byX[1], byY[0], byY[1]].forEach((slope, k) =>
        assertNear(solutions.motion(m, j, 0.9, -0.4)[2 + k], slope, 1e-8)
      );
      [byX, byY].forEach((by, i) => {
        const divergence = mu * (byX[2 + i] + byY[4 + i]) + (lame + mu) * (by[2] + by[5]);
        assertNear(divergence, i === j ? -solutions.force(m, 0.9, -0.4) : 0, 1e-8);
      });
    }
  }
});

Deno.test("the acceleration is Houbolt's for even steps, and exact for a cubic after a cutback", () => {
  accelerationFactors([3, 2, 1, 0]).forEach((factor, k) => assertNear(factor, [2, -5, 4, -1][k], 1e-12));
  const times = [2.25, 2, 1, 0];
  assertNear(accelerationFactors(times).reduce((sum, factor, k) => sum + factor * times[k] ** 3, 0), 6 * 2.25, 1e-11);
});

Deno.test("elastic and plastic fronts run at their speeds, with the elastic limit between them", async () => {
  const results = await outcomeOf({
    ...PLASTIC,
    duration: 9,
    materials: { solid: { ...UNIT_SOLID, yield_stress: 2 / 3 } },
    outlines: [{ ...rectangle(5, 0.1, 50, 1), cells: "quadrilaterals" }],
    conditions: [{ surface: ["bottom", "top"], uy: 0 }, { surface: "left", pressure: 2 }],
    probes: [[-2, 0], [1, 0]],
  });
  const arrival = (probe, pressure) => {
    const rows = results.table("probes.csv").filter((row) => row.probe === probe),
      k = rows.findIndex(({ sxx }) => sxx < -pressure);
    return rows[k].time - rows[1].time * (rows[k].sxx + pressure) / (rows[k].sxx - rows[k - 1].sxx);
  };
  assertNear(3 / (arrival(2, 0.5) - arrival(1, 0.5)), 1, 0.03);
  assertNear(3 / (arrival(2, 1.5) - arrival(1, 1.5)), Math.sqrt(5 / 9), 0.03 * Math.sqrt(5 / 9));
  assertNear(historyOf(results, { probe: 2 }, "sxx")(7), -1, 0.05);
  assert.equal(historyOf(results, { probe: 2 }, "plastic_strain")(6), 0);
});

Deno.test("dual reciprocity and the wave kernels agree on an elastic body, clamped or free, in plane stress", async () => {
  const load = { surface: "top", traction: [0.3, 1], history: { ramp: 3 } };
  for (const conditions of [[load, { surface: "bottom", displacement: [0, 0] }], [load]]) {
    const shared = { plane: "stress", duration: 14, conditions, probes: [[0.5, 1.5]] };
    const cells = await outcomeOf({
      ...PLASTIC,
      ...shared,
      outlines: [{ ...rectangle(1, 2, 4, 8), cells: "triangles" }],
    });
    const waves = await outcomeOf({ ...BOUNDED, ...shared, outlines: [rectangle(1, 2, 4, 8)] }),
      times = [2, 4, 6, 8, 10, 12, 14];
    for (const column of ["ux", "uy"]) {
      const expected = times.map(historyOf(waves, { probe: 1 }, column)), tolerance = 0.03 * Math.max(...expected);
      times.map(historyOf(cells, { probe: 1 }, column)).forEach((value, k) =>
        assertNear(value, expected[k], tolerance, column)
      );
    }
  }
});

Deno.test("a step that fails is cut back while that is stable, and else ends the run with the steps before it", async () => {
  using folder = temporaryFolder({
    "law.js": `export default ({ longest }) => ({
      update(strain, before, { dt }, out) {
        if (dt > longest && Math.abs(strain[1]) > 0.3) out.stress.fill(NaN);
      },
    });`,
  });
  const run = (time_step, longest) =>
    outcomeOf({
      ...PLASTIC,
      duration: 20,
      time_step,
      materials: { solid: { ...UNIT_SOLID, module: "law.js", parameters: { longest } } },
      outlines: [{ ...rectangle(1, 1, 4, 4), cells: "quadrilaterals" }],
      conditions: [{ surface: "bottom", displacement: [0, 0] }, { surface: "top", pressure: 1, history: { ramp: 20 } }],
      probes: [[0, 1]],
    }, { directory: folder.path });
  const [whole, cut, stuck] = await Promise.all([run(0.5, 1), run(1, 0.6), run(1, 0.01)]);
  assert.ok(cut.summary.converged && Number(cut.summary.cutbacks) > 0);
  assert.equal(cut.table("probes.csv").length, 21);
  assertNear(cut.table("probes.csv").at(-1)!.uy / whole.table("probes.csv").at(-1)!.uy, 1, 0.02);
  assert.match(String(stuck.summary.failure), /found no equilibrium/);
  assert.ok(stuck.table("probes.csv").length > 2 && stuck.table("probes.csv").length < 10);
});
