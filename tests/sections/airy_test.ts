import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { beam, curvatureOf, example, loads, rectangle, run, zones } from "../../bench/sections/problems.ts";

const momentAt = (m, k) => m * k + (1 - m) * (1.5 - 0.5 / k ** 2);

for (const analysis of ["airy", "plasticity"]) {
  Deno.test(`by ${analysis}, a hardening beam bends and springs back as the closed form does`, async () => {
    const results = await run(beam(analysis, 0.1, loads(0.5, 1.4375, 1.6, 0), analysis === "airy" ? 20 : 8));
    assertNear(curvatureOf(results, 1), 0.5, 1e-3);
    assertNear(momentAt(0.1, curvatureOf(results, 2)), 1.4375, 0.01),
      assertNear(momentAt(0.1, curvatureOf(results, 3)), 1.6, 0.01);
    assertNear(curvatureOf(results, 3) - curvatureOf(results, 4), 1.6, 0.005);
  });
}

Deno.test("the Airy function and the displacements agree on the opening of a yielding notch", async () => {
  const problem = {
    ...example("notched-beam"),
    probes: [[-10000, 261.859], [-10000, -261.859]],
    steps: loads(0.5),
  };
  const openings = [];
  for (const analysis of ["airy", "plasticity"]) {
    const { probe } = await run({ ...problem, analysis });
    openings.push(probe(1).uy - probe(2).uy);
  }
  assertNear(openings[0], openings[1], 0.03 * openings[1]);
  assert.ok(openings[0] > 1.08 * 2 * 5.67 * 20, "yield adds to the elastic opening");
});

Deno.test("the faces of an elastic notch open as the distance to the power of the wedge's eigenvalue", async () => {
  // The stress is singular as r^(order - 1), and the order of a 3 degree notch is 0.499999.
  const problem = example("notched-beam"), radii = [100, 300];
  const { probe } = await run({
    ...problem,
    outlines: [problem.outlines[0], rectangle([5000, 15000, 6000, 16000], 1, 1)],
    zones: [{ material: "aluminium", surfaces: "beam" }],
    probes: radii.flatMap((r) => [[-r, 0.0261859 * r], [-r, -0.0261859 * r]]),
    steps: loads(0.01),
  });
  const [near, far] = [1, 3].map((k) => probe(k).uy - probe(k + 1).uy);
  assertNear(Math.log(far / near) / Math.log(3), 0.5, 0.02);
});

/** A ring of radii 1 and 2, with cells out to `reach`. */
function ring(reach, conditions, steps) {
  const outlines = [["ring", 2], ["cells", reach]].map(([name, radius]) => (
    { name, radius, elements: 40, holes: ["bore"], cells: name === "cells" ? "triangles" : undefined }
  ));
  return {
    analysis: "airy",
    plane: "strain",
    outlines: [...outlines, { name: "bore", radius: 1, elements: 40 }],
    materials: { m: { E: 1, nu: 0.3, yield_stress: 2, criterion: "tresca" } },
    zones: [{ material: "m", surfaces: "ring" }],
    conditions,
    probes: [[2, 0], [0, 1.8]],
    steps,
  };
}

Deno.test("a ring under pressure has Lame's field, and then that of Tresca's plastic front", async () => {
  const front = 1.3,
    { probe, summary } = await run(
      ring(1.6, [{ surface: "bore", pressure: 1 }], loads(0.6, 2 * Math.log(front) + 1 - front ** 2 / 4)),
    );
  // Outside the plastic zone the stresses are A (1 -+ 4 / r^2).
  for (const [step, A] of [[1, 0.2], [2, front ** 2 / 4]]) {
    assertNear(probe(1, step).ux, 4 * 0.91 * A, 0.015 * 4 * A), assertNear(probe(1, step).syy, 2 * A, 0.06 * A);
    assertNear(probe(2, step).sxx, A * (1 + 4 / 1.8 ** 2), 0.03 * A);
  }
  assert.deepEqual(summary.warnings, []);
});

Deno.test("Airy's form warns when yield outgrows its cells, and stops at the limit load", async () => {
  assert.match(
    (await run(ring(1.15, [{ surface: "bore", pressure: 1 }], loads(1.2)))).summary.warnings[0],
    /edge of the cells/,
  );
  const { summary } = await run(beam("airy", 0, [{ load: 1.8, increments: 6 }]));
  assert.equal(summary.converged, false), assertNear(summary.last_load, 1.5, 0.03);
});

for (const analysis of ["airy", "tangent-zones"]) {
  Deno.test(`by ${analysis}, a condition may follow a history of its own`, async () => {
    const pull = (surface, x) => ({ surface, traction: [x, 0] });
    const { probe } = await run({
      analysis,
      plane: "stress",
      outlines: [rectangle([-1, -1, 1, 1], 8, 8)],
      materials: { m: { E: 1, nu: 0.25, yield_stress: 1, hardening: 0.5 } },
      zones,
      conditions: [pull("left", -1), pull("right", 1), {
        surface: ["top", "bottom"],
        pressure: 0.8,
        history: [[2, 0], [3, 1]],
      }],
      probes: [[1, 0]],
      steps: loads(1.5, 0, 0),
    });
    [2.5, 1, 1.2].forEach((ux, k) => assertNear(probe(1, k + 1).ux, ux, 0.003, `step ${k + 1}`));
  });
}

Deno.test("Airy's form refuses loads that do not balance, and displacements", async () => {
  const problem = beam("airy", 0.1, loads(1), 2);
  await assert.rejects(run({ ...problem, conditions: [{ surface: "top", pressure: 1 }] }), /net force/);
  await assert.rejects(run({ ...problem, conditions: problem.conditions.slice(1) }), /net moment/);
  await assert.rejects(run({ ...problem, conditions: [{ surface: "top", ux: 0 }] }), /ux/);
  await assert.rejects(run({ ...problem, outlines: [{ ...problem.outlines[0], cells: undefined }] }), /no cells/);
});
