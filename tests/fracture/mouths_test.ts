import { assertNear } from "../support.ts";
import { crackedPlate, ringCrackedBar, slantEdgeCrack } from "./meshes.ts";
import { BOUNDED, CONTINUOUS, crackRow, DISCONTINUOUS, MESHED, run } from "./support.ts";

const PLANE_STRAIN = [{ surface: "faces", uz: 0 }, { surface: ["top", "bottom"], pressure: -1 }];

Deno.test("a slant edge crack has the factors of the plane solution", async () => {
  for (
    const [degrees, solver, first, second] of [[45, { far_field: "fmm" }, 1.504, 0.739], [
      67.5,
      CONTINUOUS,
      2.845,
      0.618,
    ]]
  ) {
    const results = await run({
      ...BOUNDED,
      mesh: slantEdgeCrack(degrees),
      cracks: MESHED,
      conditions: PLANE_STRAIN,
      solver,
    });
    const { K1, K2 } = results.table("fronts.csv").find(({ z }) => Math.abs(z) < 1e-9);
    assertNear(K1, first, 0.02 * first), assertNear(Math.abs(K2), second, 0.02 * second);
  }
});

Deno.test("a ring crack in a bar has the handbook's factor", async () => {
  const conditions = [{ surface: ["top", "bottom"], pressure: -1 }];
  for (const [ligament, K] of [[0.5, 2.431], [0.1, 28.03]]) {
    assertNear(
      (await crackRow({ ...BOUNDED, mesh: ringCrackedBar(ligament), cracks: MESHED, conditions })).K1_max,
      K,
      0.015 * K,
    );
  }
});

Deno.test("a through crack that crosses an interface has the factor of the plane solution", async () => {
  // With no Poisson effect, the plane solution holds through the thickness.
  const mesh = crackedPlate({
    xs: [-8, -2.5, -1.3, -1, -0.7, 0.7, 1, 1.3, 2.5, 8],
    ts: [-1, -0.25, -0.05, 0, 0.05, 0.25, 1],
    crack: [-1, 1],
    bottom: -10,
    top: 10,
    zs: [-1, 0, 1],
    layered: true,
  });
  const results = await run({
    mesh,
    materials: { solid: { E: 1, nu: 0 } },
    zones: ["lower", "upper"].map((surfaces) => ({ material: "solid", surfaces })),
    conditions: PLANE_STRAIN.slice(1),
    cracks: MESHED,
    solver: { far_field: "fmm" },
  });
  const exact = Math.sqrt(Math.PI / Math.cos(Math.PI / 16));
  for (const { K1 } of results.table("fronts.csv")) assertNear(K1, exact, 0.04 * exact);
});

Deno.test("a semi-ellipse inserted into a face of one element follows the fit of Newman and Raju", async () => {
  const results = await run({
    ...BOUNDED,
    shapes: [{ type: "box", name: "plate", size: [20, 30, 3], center: [0, 0, -1.5], divisions: [1, 1, 1] }],
    conditions: [{ surface: ["plate.ymin", "plate.ymax"], pressure: -1 }],
    cracks: [{
      center: [0, 0, 0],
      normal: [0, 1, 0],
      semi_axes: [1, 0.6],
      major_axis: [1, 0, 0],
      breaks_surface: true,
    }],
  });
  const rows = results.table("fronts.csv"), unit = Math.sqrt(Math.PI * 0.6 / (1 + 1.464 * 0.6 ** 1.65));
  assertNear(rows[16].z, -0.6, 1e-9),
    assertNear(rows[16].K1 / unit, 1.104, 0.03),
    assertNear(rows[8].K1 / unit, 1.012, 0.03);
  for (const end of [rows[0], rows[32]]) assertNear(end.K1 / unit, 0.953, 0.03);
});

Deno.test("a crack inserted half way through a coarse shaft has the front that was asked for", async () => {
  const results = await run({
    ...BOUNDED,
    shapes: [{ type: "cylinder", name: "shaft", radius: 1, height: 6, divisions: [8, 4] }],
    conditions: [{ surface: ["shaft.zmin", "shaft.zmax"], pressure: -1 }],
    cracks: [{ center: [1, 0, 0], normal: [0, 0, 1], radius: 1.2, breaks_surface: true }],
  });
  const rows = results.table("fronts.csv");
  rows.forEach(({ x, y, K1 }, k) => {
    assertNear(Math.hypot(x - 1, y), 1.2, 1e-6), assertNear(K1, rows.at(-1 - k).K1, 0.03 * K1);
  });
  assertNear(Math.hypot(rows[0].x, rows[0].y), 1, 2e-3);
});

Deno.test("discontinuous elements give the plane solution right up to the faces", async () => {
  const mesh = crackedPlate({
    xs: [0, 0.2, 0.3, 0.4, 0.6, 1],
    ts: [-1, -0.3, -0.07, 0, 0.07, 0.3, 1],
    crack: [0, 0.3],
    bottom: -1.5,
    top: 1.5,
    zs: [-0.15, 0, 0.15],
  });
  const results = await run({ ...BOUNDED, mesh, cracks: MESHED, conditions: PLANE_STRAIN, solver: DISCONTINUOUS });
  // Tada's fit for an edge crack through 0.3 of a strip.
  for (const { K1 } of results.table("fronts.csv")) assertNear(K1 / Math.sqrt(0.3 * Math.PI), 1.655, 0.015 * 1.655);
});
