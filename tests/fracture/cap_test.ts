import assert from "node:assert/strict";
import { isotropicStiffness } from "../../kernels/base/anisotropy/stiffness.ts";
import { assertNear } from "../support.ts";
import { cap, discCrack, polarCrack } from "./meshes.ts";
import { CONTINUOUS, crackRow, DISCONTINUOUS, INFINITE, MESHED, underTraction } from "./support.ts";

/** With this radius of the front, K0 = 1. */
const FRONT = Math.PI / 4;
const RINGS = [0.3, 0.55, 0.75, 0.89, 1];

Deno.test("the three methods agree on a curved crack, one of them through the anisotropic kernels", async () => {
  const stiffness = [0, 1, 2, 3, 4, 5].map((
    row,
  ) => [...isotropicStiffness(1 / 2.6, 0.3).subarray(6 * row, 6 * row + 6)]);
  const problem = { ...INFINITE, mesh: polarCrack(cap(45), 16, RINGS), cracks: MESHED, remote_stress: { zz: 1 } };
  const rows = [
    await crackRow(problem),
    await crackRow({ ...problem, materials: { solid: { stiffness } }, solver: CONTINUOUS }),
  ];
  rows.push(await crackRow({ ...problem, solver: DISCONTINUOUS }));
  for (const name of ["K1_min", "K1_max", "K2_abs_max"]) {
    const values = rows.map((row) => row[name]);
    assert.ok(Math.max(...values) < 1.015 * Math.min(...values), `${name}: ${values}`);
  }
});

Deno.test("a spherical cap under hydrostatic tension has the published factors of the lens-shaped crack", async () => {
  const row = await crackRow({
    ...INFINITE,
    materials: { solid: { E: 1, nu: 0.22 } },
    mesh: discCrack(cap(45, FRONT)),
    cracks: MESHED,
    remote_stress: { xx: 1, yy: 1, zz: 1 },
  });
  assertNear(row.K1_min, 0.877, 0.012), assertNear(row.K1_max, 0.877, 0.012), assertNear(row.K2_abs_max, 0.235, 0.012);
});

Deno.test("Frangi's table for the spherical cap is that of a uniform axial traction on the faces", async () => {
  for (const [degrees, first, second] of [[15, 0.966, 0.267], [30, 0.851, 0.527], [45, 0.665, 0.776]]) {
    const mesh = polarCrack(cap(degrees, FRONT), 24, RINGS);
    for (const { K } of (await underTraction(mesh, () => [0, 0, 1])).fronts[0].values) {
      assertNear(K[0], first, 0.01), assertNear(-K[1], second, 0.01), assertNear(K[2], 0, 0.005);
    }
  }
});
