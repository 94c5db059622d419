import assert from "node:assert/strict";
import { logarithm, mapped, product, wavesOf } from "../../kernels/tangent_zones/green.ts";
import { assertNear } from "../support.ts";
import {
  beam,
  curvatureOf,
  expandedCylinder,
  incompressible,
  kneeOf,
  loads,
  punch,
  rectangle,
  run,
  zones,
} from "../../bench/sections/problems.ts";

const BULK = 1e7;

/** The displacements 11, 12, 22 and the pressures of an incompressible solid with the shear moduli 1 and `soft`. */
function greenAt(soft, x, y) {
  const waves = wavesOf([BULK + soft, BULK - soft, 0, BULK - soft, BULK + soft, 0, 0, 0, 2]);
  const sum = (term) => waves.reduce((total, wave) => total + term(wave), 0);
  const displacements = [0, 1, 3].map((c) =>
    sum((wave) => product(wave.displacement[c], logarithm(mapped(wave, x, y)))[0])
  );
  // The traction through a step along y is sxx, and that through a step along x is -syy.
  const pressures = [0, 2].map((c) =>
    sum(({ root, resultant }) => {
      const z = [x + root[0] * y, root[1] * y],
        inverse: [number, number] = [z[0] / (z[0] ** 2 + z[1] ** 2), -z[1] / (z[0] ** 2 + z[1] ** 2)];
      return (product(product(resultant[c], root), inverse)[0] - product(resultant[c + 1], inverse)[0]) / 2;
    })
  );
  return [...displacements, ...pressures];
}

Deno.test("the Green's function is the plane-wave integral, and Stokes's when isotropic", () => {
  const x = Math.sqrt(3) / 2, y = 0.5;
  [0.243822, 0.162563, 0.159788, -0.130611, -0.075408].forEach((value, k) =>
    assertNear(greenAt(1 / 11, x, y)[k], value, 2e-6)
  );
  const log = Math.LN2 - 0.5, stokes = [log + x * x, x * y, log + y * y, -2 * x, -2 * y];
  stokes.forEach((value, k) => assertNear(greenAt(1, x, y)[k], value / (4 * Math.PI), 2e-6));
});

Deno.test("an incompressible block follows the moment-curvature table for each hardening", async () => {
  for (const h of [0.5, 0.1, 0.01]) {
    const conditions = [{ surface: "right", ux: "-y" }, { surface: "left", ux: 0 }], m = h / (1 + h);
    const outlines = [rectangle([-1, -1, 1, 1], 1, 20)], steps = loads(1, 2, 5, 10);
    const { table } = await run({
      analysis: "tangent-zones",
      plane: "strain",
      outlines,
      materials: incompressible(h),
      zones,
      conditions,
      steps,
    });
    steps.forEach(({ load }, k) => {
      const expected = 4 / 3 * (m * load + (1 - m) * (1.5 - 0.5 / load ** 2));
      assertNear(table("forces.csv")[2 * k].mz, expected, 0.005 * expected);
    });
  }
});

Deno.test("a compressible beam in plane stress, which nothing holds, bends as the closed form does", async () => {
  assertNear(curvatureOf(await run(beam("tangent-zones", 0.1, loads(1, 1.2, 1.4375)))), 2, 0.03);
});

Deno.test("the pressure in an expanded cylinder converges to the closed form", async () => {
  for (const [h, ...pressures] of [[0.5, 1.3948, 1.9242], [0.1, 1.2883, 1.5330], [0.01, 1.2528, 1.4023]]) {
    const errors = [];
    for (const across of [2, 6]) {
      const { table } = await run(expandedCylinder(h, across, loads(0.5, 0.8, 1.125, 1.5, 2)));
      errors.push(
        Math.max(...[3, 5].map((step, k) => Math.abs(-table("forces.csv")[3 * step - 3].fy / pressures[k] - 1))),
      );
    }
    assert.ok(errors[1] < 0.02 && errors[1] < 0.5 * errors[0], `h = ${h}: ${errors}`);
  }
});

Deno.test("the knee of the punch's load curve is near Prandtl's limit", async () => {
  assertNear(kneeOf(await run(punch(15))), 2.9685, 0.1 * 2.9685);
});

Deno.test("cells round a hole in an unbounded solid give the closed form under remote stress", async () => {
  // With the front at c, the remote stress is 2 (1 - m) ln c + m (c^2 - 1) + 1, and u = c^2 / (2 r).
  const m = 1 / 11, c = 1.5, remote = 2 * (1 - m) * Math.log(c) + m * (c * c - 1) + 1;
  const problem = {
    analysis: "tangent-zones",
    plane: "strain",
    outlines: [{ name: "cells", radius: 2.2, elements: 36, holes: ["hole"], cells: "triangles" }, {
      name: "hole",
      radius: 1,
      elements: 36,
    }],
    materials: incompressible(0.1),
    zones: [{ material: "m", surfaces: "hole", unbounded: true }],
    remote_stress: { xx: 1, yy: 1 },
    probes: [[1, 0], [0, 3], [1.3, 1.3]],
    steps: [{ load: 1, increments: 1 }, { load: remote, increments: 3 }],
  };
  const { probe, summary } = await run(problem);
  assertNear(probe(1).ux, c * c / 2, 0.02),
    assertNear(probe(2).uy, c * c / 6, 0.008),
    assertNear(probe(3).ux, c * c / 5.2, 0.01);
  assertNear(probe(2).sxx, remote + c * c / 9, 0.01), assertNear(probe(2).syy, remote - c * c / 9, 0.01);
  assert.deepEqual(summary.warnings, []);
  assert.match(
    (await run({ ...problem, outlines: problem.outlines.map((own) => ({ ...own, elements: 10 })), steps: loads(3) }))
      .summary.warnings[0],
    /edge of the cells/,
  );
});

Deno.test("large elastic zones, with a hole or of another material, join the cells", async () => {
  const outlines = [
    rectangle([0, 0, 4, 2], 8, 4, { cells: undefined, name: "plate" }),
    rectangle([1, 0.5, 2, 1.5], 2, 2, { name: "patch" }),
  ];
  outlines[1].segments.forEach((segment) => segment.name = "patch");
  const conditions = [{ surface: "left", ux: 0 }, { surface: "bottom", uy: 0 }, { surface: "right", traction: [1, 0] }];
  const common = {
    analysis: "tangent-zones",
    plane: "strain",
    outlines,
    conditions,
    probes: [[3, 1], [1.5, 1], [4, 1.2]],
    steps: loads(1),
  };
  const { probe } = await run({
    ...common,
    materials: incompressible(0.1),
    zones: [{ material: "m", surfaces: "plate" }],
  });
  for (const k of [1, 2, 3]) {
    assertNear(probe(k).sxx, 1, 1e-3), assertNear(probe(k).syy, 0, 1e-3), assertNear(probe(k).szz, 0.5, 1e-3);
  }
  assertNear(probe(1).ux, 0.75, 1e-4);
  const materials = { m: { E: 3, nu: 0.3 }, soft: { E: 1, nu: 0.3, yield_stress: 0.4, hardening: 0.2 } },
    steps = [{ load: 1, increments: 4 }];
  const two = {
    ...common,
    materials,
    steps,
    zones: [{ material: "m", surfaces: ["plate", "patch"] }, { material: "soft", volume: "patch" }],
  };
  const [own, other] = [await run(two), await run({ ...two, analysis: "plasticity" })];
  assert.ok(own.last.plastic_strain > 0), assertNear(own.probe(3).ux, other.probe(3).ux, 0.02 * other.probe(3).ux);
});

Deno.test("tangent zones refuse a material that does not harden", async () => {
  for (const hardening of [undefined, -1, [[0.1, 2], [0.2, 2]]]) {
    const materials = { m: { E: 3, nu: 0.5, yield_stress: 1, hardening } };
    await assert.rejects(run({ ...expandedCylinder(1, 2, loads(1)), materials }), /materials.m.hardening.*hardens/);
  }
});
