import assert from "node:assert/strict";
import { assertRow, run } from "../plane/support.ts";
import { assertNear } from "../support.ts";

const bar = { type: "box", name: "bar", center: [0, 0, 1], size: [1, 1, 2], divisions: [2, 2, 4] };
const solid = {
  shapes: [bar],
  materials: { a: { E: 200, nu: 0.3, density: 0.5, expansion: 0.01 } },
  zones: [{ material: "a" }],
};

Deno.test("a column in a smooth, rigid tube carries its weight, and the support takes it all", async () => {
  const results = await run({
    ...solid,
    gravity: [0, 0, -6],
    conditions: [{ surface: "bar.zmin", uz: 0 }, { surface: ["bar.xmin", "bar.xmax"], ux: 0 }, {
      surface: ["bar.ymin", "bar.ymax"],
      uy: 0,
    }],
    probes: [[0.1, 0.2, 1], [0.5, 0.1, 0.4]],
  });
  for (const { z, ...row } of results.table("probes.csv")) {
    assertRow(row, { szz: 3 * (z - 2), sxx: 3 * (z - 2) * 3 / 7, sxz: 0 }, 5e-3);
    assertNear(row.uz, 3 * (z * z / 2 - 2 * z) * 1.3 * 0.4 / 0.7 / 200, 1e-5);
  }
  assertNear(results.table("reactions.csv").at(-1).fz, 6, 5e-3);
});

Deno.test("a free bar may balance its weight by a traction, and is refused if it does not", async () => {
  const problem = (pull) => ({
    ...solid,
    gravity: [0, 0, -6],
    conditions: [{ surface: "bar.zmax", traction: [0, 0, pull] }],
    probes: [[0, 0, 0.5]],
  });
  assertNear((await run(problem(6))).table("probes.csv")[0].szz, 1.5, 2e-3);
  await assert.rejects(run(problem(5)), /not in equilibrium/);
});

Deno.test("a small crack feels the stress of weight, of the same force on cells, and of restrained cooling", async () => {
  const cracks = [{ center: [0, 0, 1], normal: [0, 0, 1], radius: 0.05 }], exact = 3 * 2 * Math.sqrt(0.05 / Math.PI);
  const hung = [{ surface: "bar.zmax", traction: [0, 0, 6] }];
  for (
    const problem of [
      { gravity: [0, 0, -6], conditions: hung },
      {
        shapes: [{ ...bar, cells: "hexahedra" }],
        zones: [{ material: "a", body_force: [0, 0, "-3"] }],
        conditions: hung,
      },
      { zones: [{ material: "a", temperature: -1.5 }], conditions: [{ surface: ["bar.zmin", "bar.zmax"], uz: 0 }] },
    ]
  ) {
    const results = await run({ ...solid, cracks, probes: [[0.3, 0.3, 1], [0.5, 0.1, 1]], ...problem });
    assertNear(results.table("cracks.csv")[0].K1_max / exact, 1, 0.01);
    for (const row of results.table("probes.csv")) assertRow(row, { szz: 3, syy: 0 }, 0.015);
  }
});

Deno.test("a heated inclusion has Eshelby's pressure inside it and on it", async () => {
  const results = await run({
    ...solid,
    shapes: [{ type: "sphere", name: "s", radius: 1 }],
    zones: [{ material: "a", surfaces: "s", temperature: 0.5 }, { material: "a", surfaces: "s", unbounded: true }],
    probes: [[0.2, 0.1, 0], [0, 0, 1], [2, 0, 0]],
  });
  const [inside, on, outside] = results.table("probes.csv"), pressure = 2 / 2.1;
  assertRow(inside, { sxx: -pressure, szz: -pressure }, 3e-3), assertRow(on, { sxx: -pressure, szz: -pressure }, 0.03);
  assertRow(outside, { sxx: -pressure / 8, syy: pressure / 16 }, 1e-3);
});

Deno.test("a sphere that its own gravity squeezes has Love's stresses", async () => {
  const shapes = [{ type: "sphere", name: "s", radius: 1, divisions: 3, cells: "hexahedra" }];
  const results = await run({
    ...solid,
    shapes,
    zones: [{ material: "a", body_force: ["-x", "-y", "-z"] }],
    probes: [[0, 0, 0], [0.5, 0, 0]],
  });
  const [centre, half] = results.table("probes.csv"), scale = -2.7 / 7;
  assertNear(centre.sxx, scale, 2e-3),
    assertRow(half, { sxx: 0.75 * scale, syy: scale * (1 - 0.25 * 1.9 / 2.7) }, 2e-3);
});

Deno.test("body loads that cannot act are refused", async () => {
  for (
    const [problem, message] of [
      [{ gravity: [0, 0, 1], materials: { a: { E: 1, nu: 0 } } }, /materials.a: gravity needs a density/],
      [{ gravity: [0, 0, 1], zones: [{ material: "a", unbounded: true }] }, /unbounded zone cannot bear/],
      [{ zones: [{ material: "a", body_force: ["x", 0, 0] }] }, /needs cells/],
    ]
  ) await assert.rejects(run({ ...solid, ...problem }), { name: "InputError", message });
});
