import assert from "node:assert/strict";
import { readTable } from "../../kernels/base/table.ts";
import { readMesh } from "../../kernels/meshing/readers/mod.ts";
import { meshFromArrays, solve } from "../../mod.ts";
import { assertNear } from "../support.ts";
import { CORNERS, MATERIAL, QUADS, SPACE } from "./support.ts";

const ONE = { threads: 1 };
const ROLLERS = ["x", "y", "z"].map((axis) => ({ surface: `b.${axis}min`, [`u${axis}`]: 0 }));

function reactionsOf({ files }) {
  const table = readTable(files.get("reactions.csv"), "reactions.csv");
  return (surface, column) => table.numbers(column)[table.texts("surface").indexOf(surface)];
}

Deno.test("cracks and cavities are right for nu = 0.499 and for nu < 0", async () => {
  for (const nu of [0.499, -0.5, -0.9]) {
    const space = { ...SPACE, materials: { a: { E: 1, nu } } },
      cracks = [{ center: [0, 0, 0], normal: [0, 0, 1], radius: 1 }];
    const [penny] = (await solve({ ...space, cracks, remote_stress: { zz: 1, xz: 1 } }, ONE)).table("cracks.csv");
    const K = 2 / Math.sqrt(Math.PI), volume = 16 * (1 - nu * nu) / 3;
    assertNear(penny.K1_max, K, 2e-3 * K, `K1 for nu = ${nu}`);
    assertNear(penny.K2_abs_max, 2 * K / (2 - nu), 4e-3 * K, `K2 for nu = ${nu}`);
    assertNear(penny.volume, volume, 2e-3 * volume, `volume for nu = ${nu}`);
    // A pressurised cavity: u = p a^3 / (4 mu r^2), and the radial stress is -p a^3 / r^3.
    const shapes = [{ type: "sphere", name: "s", radius: 1, divisions: 3 }],
      conditions = [{ surface: "s", pressure: 1 }];
    const [probe] = (await solve({ ...space, remote_stress: {}, shapes, conditions, probes: [[2, 0, 0]] }, ONE)).table(
      "probes.csv",
    );
    assertNear(probe.ux, (1 + nu) / 8, 5e-3 * (1 + nu) / 8, `displacement for nu = ${nu}`);
    assertNear(probe.sxx, -1 / 8, 5e-3 / 8, `stress for nu = ${nu}`);
  }
});

Deno.test("a confined block of nu = 0.499 has its constrained modulus", async () => {
  const nu = 0.499, shapes = [{ type: "box", name: "b", size: [1, 1, 1], divisions: [2, 2, 2] }];
  const conditions = [...ROLLERS, { surface: "b.xmax", ux: 0 }, { surface: "b.ymax", uy: 0 }, {
    surface: "b.zmax",
    pressure: 1,
  }];
  const results = await solve({
    ...MATERIAL,
    materials: { a: { E: 1, nu } },
    shapes,
    conditions,
    probes: [[0.1, 0.1, 0.5], [0, 0.1, 0]],
  }, ONE);
  const [top, inside] = results.table("probes.csv"), strain = (1 + nu) * (1 - 2 * nu) / (1 - nu);
  assertNear(top.uz, -strain, 5e-3 * strain), assertNear(inside.sxx, -nu / (1 - nu), 2e-3);
});

Deno.test("a layer 100 times thinner than it is wide carries its share, with a contrast of up to a million", async () => {
  for (const [E, order] of [[1e6, 2], [1e-6, 1]]) {
    // All layers stretch alike along x, and have the same Poisson ratio, so each has the stress E times the strain.
    const results = await solve({
      shapes: [{ type: "box", name: "b", size: [1, 1, 1], divisions: [1, 1, 2], order, layers: [0, 0.01] }],
      materials: { bulk: { E: 1, nu: 0.3 }, film: { E, nu: 0.3 } },
      zones: ["bulk", "film", "bulk"].map((material, k) => ({ material, surfaces: `b.layer${k + 1}` })),
      conditions: [...ROLLERS, { surface: "b.xmax", ux: 1 }],
      probes: [[0.1, 0.2, 0.005], [0.1, 0.2, 0.3]],
    }, ONE);
    const [film, bulk] = results.table("probes.csv"), force = 0.99 + 0.01 * E;
    assertNear(film.sxx, E, 5e-3 * E, `the film of E = ${E}`), assertNear(bulk.sxx, 1, 5e-3, `the bulk for E = ${E}`);
    assertNear(bulk.uz, -0.3 * 0.8, 2e-3, `the contraction for E = ${E}`);
    assertNear(reactionsOf(results)("b.xmax", "fx"), force, 5e-3 * force, `the force for E = ${E}`);
  }
});

Deno.test("reactions balance the load, in force and in moment about the origin", async () => {
  const shapes = [{ type: "box", name: "b", center: [1, 1.5, 2], size: [2, 3, 4], divisions: [2, 2, 2] }];
  const of = reactionsOf(
    await solve({ ...MATERIAL, shapes, conditions: [...ROLLERS, { surface: { z: 4 }, pressure: 5 }] }, ONE),
  );
  for (const [column, value] of Object.entries({ fx: 0, fz: 30, mx: 45, my: -30, mz: 0 })) {
    assertNear(of("b.zmin", column), value, 0.02, column),
      assertNear(of("conditions[4]", column), -value, 1e-9, column);
    assertNear(of("*", column), 0, 0.03, column);
  }
  assertNear(of("*", "area"), 52, 1e-9);
});

Deno.test("grids hold the field round a cavity, and leave out the points in it", async () => {
  const grids = [
    { name: "plane", corner: [-2, -2, 0], edges: [[4, 0, 0], [0, 4, 0]], count: [6, 6] },
    { name: "line", corner: [0, 0, 2], edges: [[0, 0, 2]], count: [3] },
    { name: "block", corner: [2, 2, 2], edges: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], count: [2, 3, 4] },
  ];
  const shapes = [{ type: "sphere", name: "s", radius: 1, divisions: 3 }], conditions = [{ surface: "s", pressure: 1 }];
  const results = await solve({ ...SPACE, remote_stress: {}, shapes, conditions, grids }, ONE);
  for (const [name, points, cells] of [["plane", 32, 16], ["line", 3, 2], ["block", 24, 6]]) {
    const rows = results.table(`grids/${name}.csv`);
    assert.deepEqual([rows.length, readMesh(results.files.get(`grids/${name}.vtu`), "a.vtu").kinds.length], [
      points,
      cells,
    ]);
    for (const { x, y, z, ux, sxx } of rows) {
      const r = Math.hypot(x, y, z);
      assertNear(ux, x / (4 * r ** 3), 5e-3 / r ** 2),
        assertNear(sxx, (1 - 3 * (x / r) ** 2) / (2 * r ** 3), 0.01 / r ** 3);
    }
  }
});

Deno.test("names and titles stay text in the report and in tables", async () => {
  const name = '=</script><img src=x onerror="alert(1)"><!--',
    mesh = meshFromArrays(CORNERS, [{ kind: "quad4", nodes: QUADS, group: name }]);
  const results = await solve({
    ...MATERIAL,
    title: name,
    mesh,
    load_cases: [{ name, conditions: [{ surface: name, pressure: 1 }] }],
  }, ONE);
  const report = new TextDecoder().decode(results.files.get("report.html"));
  assert.ok(!report.includes("<img src=x") && !report.includes("<!--"));
  const [view] = JSON.parse(report.match(/id="data">(.*?)<\/script>/)[1]).figures;
  assert.deepEqual([view.title, view.parts.at(-1).name], [`Model: ${name}`, name]);
  assert.equal(readTable(results.files.get("reactions.csv"), "r").texts("case")[0], `'${name}`);
});
