import assert from "node:assert/strict";
import { isotropicStiffness, stiffnessOf, strainFrom } from "../../kernels/base/anisotropy/stiffness.ts";
import { Collocation, kelvin } from "../../kernels/base/collocation/mod.ts";
import { withoutQuarterPoints } from "../../kernels/base/crack_front.ts";
import { measureCrack } from "../../kernels/base/intensity.ts";
import { contract, minus, unit } from "../../kernels/base/vector.ts";
import { assertNear, relativeError } from "../support.ts";
import { cap, discCrack, flat, triangleCrack } from "./meshes.ts";
import {
  BOUNDED,
  CONTINUOUS,
  crackRow,
  DISCONTINUOUS,
  FIBRES,
  INFINITE,
  K0,
  MESHED,
  messagesOf,
  PENNY,
  run,
} from "./support.ts";

const stressOf = (row) => [row.sxx, row.syy, row.szz, row.syz, row.sxz, row.sxy];
const displacementOf = (row) => [row.ux, row.uy, row.uz];

Deno.test("both kinds of element give all three factors of a penny crack", async () => {
  for (const [solver, tolerance] of [[DISCONTINUOUS, 0.005], [CONTINUOUS, 0.011]]) {
    const row = await crackRow({ ...INFINITE, cracks: [PENNY], remote_stress: { zz: 1, xz: 1 }, solver });
    const exact = { K1_min: K0, K1_max: K0, K2_abs_max: 1.327505, K3_abs_max: 0.929253, volume: 16 * 0.91 / 3 };
    for (const [name, value] of Object.entries(exact)) assertNear(row[name], value, tolerance * value, name);
  }
});

Deno.test("irregular triangles give all three factors of an ellipse", async () => {
  const mesh = triangleCrack((x, y) => [2 * x, y, 0], 4, 0.2), materials = { solid: { E: 1, nu: 0.25 } };
  const row = await crackRow({
    ...INFINITE,
    materials,
    mesh,
    cracks: MESHED,
    remote_stress: { zz: 1, xz: 1 },
    solver: DISCONTINUOUS,
  });
  const exact = { K1_min: 1.034894, K1_max: 1.463561, K2_abs_max: 1.269718, K3_abs_max: 1.34674 };
  for (const [name, value] of Object.entries(exact)) assertNear(row[name], value, 0.02 * value, name);
});

Deno.test("quadratic pressures give their closed forms", async () => {
  const load_cases = ["2 * x * y", "x^2 - y^2"].map((crack_pressure) => ({ name: crack_pressure, crack_pressure }));
  const results = await run({
    ...INFINITE,
    mesh: triangleCrack(flat, 3),
    cracks: MESHED,
    load_cases,
    solver: DISCONTINUOUS,
  });
  for (const row of results.table("cracks.csv")) assertNear(row.K1_max, 8 / 15 * K0, 0.03 * 8 / 15 * K0);
});

/** The factors at each front node when the faces carry the traction that `load` gives for each normal. */
async function factorsUnder(mesh, options, load) {
  let { model } = (await messagesOf({ ...INFINITE, mesh, cracks: MESHED })).model;
  if (options.discontinuous) model = { ...model, coordinates: withoutQuarterPoints(model, 0) };
  const collocation = new Collocation(model, [kelvin(1, 0.3)], { held: new Uint8Array(), ...options });
  const { equations, points, stateSize, values } = collocation.layout;
  const incident = equations.map(({ point, component }) => load(points[point].normal)[component] / model.stress);
  const state = collocation.solve(new Float64Array(stateSize), incident);
  return measureCrack(model, model.cracks[0], state, values).fronts[0].values.map(({ K }) => K);
}

Deno.test("K barely depends on where the nodes of a discontinuous triangle lie", async () => {
  for (const inset of [0.025, 0.2]) {
    for (const [K] of await factorsUnder(triangleCrack(flat, 3), { discontinuous: true, inset }, (n) => n)) {
      assertNear(K, K0, 0.013 * K0, `inset ${inset}`);
    }
  }
});

Deno.test("the three methods agree on a curved crack, one of them through the anisotropic kernels", async () => {
  const stiffness = [0, 1, 2, 3, 4, 5].map((
    row,
  ) => [...isotropicStiffness(1 / 2.6, 0.3).subarray(6 * row, 6 * row + 6)]);
  const problem = { ...INFINITE, mesh: discCrack(cap(45), 2), cracks: MESHED, remote_stress: { zz: 1 } };
  const rows = [
    await crackRow(problem),
    await crackRow({ ...problem, materials: { solid: { stiffness } }, solver: CONTINUOUS }),
  ];
  rows.push(await crackRow({ ...problem, mesh: triangleCrack(cap(45), 5), solver: DISCONTINUOUS }));
  for (const name of ["K1_min", "K1_max", "K2_abs_max"]) {
    const values = rows.map((row) => row[name]);
    assert.ok(Math.max(...values) < 1.015 * Math.min(...values), `${name}: ${values}`);
  }
});

Deno.test("Frangi's table for the spherical cap is that of a uniform axial traction on the faces", async () => {
  for (const [degrees, first, second] of [[30, 0.851, 0.527], [45, 0.665, 0.776]]) {
    const [K] = await factorsUnder(discCrack(cap(degrees, Math.PI / 4), 2), {}, () => [0, 0, 1]);
    assertNear(K[0], first, 0.01), assertNear(-K[1], second, 0.012), assertNear(K[2], 0, 0.005);
  }
});

Deno.test("turning the crack, the load and the material together changes nothing", async () => {
  const [first, second] = [unit([1, 2, 2]), unit([2, 1, -2])];
  const rows = [];
  for (const axes of [[[1, 0, 0], [0, 1, 0]], [first, second]]) {
    const cracks = [{ center: [0, 0, 0], normal: axes[0], semi_axes: [1, 1], major_axis: axes[1], pressure: 1 }];
    rows.push(
      await crackRow({ ...INFINITE, materials: { solid: { stiffness: FIBRES, axes } }, cracks, solver: CONTINUOUS }),
    );
  }
  assertNear(rows[0].K1_min, 0.757789 * K0, 0.01 * K0), assertNear(rows[0].K1_max, 1.261433 * K0, 0.015 * K0);
  for (const name of ["K1_min", "K1_max", "volume", "G_max"]) {
    assertNear(rows[1][name], rows[0][name], 2e-3 * rows[0][name], name);
  }
});

Deno.test("a uniform stress passes through anisotropic zones, to their inside, faces and corners", async () => {
  const solid = { stiffness: FIBRES.map((value, k) => k === 11 ? 30 : value), axes: [[1, 1, 0.5], [0, 1, 0]] },
    stress = [1, -0.5, 2, 0.3, 0.7, -0.4];
  const strain = strainFrom(stiffnessOf(solid, "solid"), stress), exact = (x) => contract(strain, x);
  const formulas = [0, 1, 2].map((i) =>
    ["x", "y", "z"].map((name, j) => `(${exact([0, 1, 2].map((k) => +(k === j)))[i]}) * ${name}`).join(" + ")
  );
  const probes = [[0.1, 0.2, -0.3], [0.2, 0.1, 0.49], [0.5, 0.1, 0.2], [0.5, 0.5, 0.5], [-0.5, 0.5, -0.5]];
  const results = await run({
    shapes: [{ type: "box", name: "box", size: [1, 1, 1], divisions: [1, 1, 2], layers: [0] }],
    materials: { solid },
    zones: [{ material: "solid", surfaces: "box.layer1" }, { material: "solid", surfaces: "box.layer2" }],
    conditions: [
      { surface: ["box.zmin", "box.xmin", "box.ymin", "box.ymax"], displacement: formulas },
      { surface: "box.zmax", traction: contract(stress, [0, 0, 1]) },
      { surface: "box.xmax", traction: contract(stress, [1, 0, 0]) },
    ],
    probes,
  });
  results.table("probes.csv").forEach((row, k) => {
    assert.ok(relativeError(stressOf(row), stress) < 5e-3, `stress ${k}: ${stressOf(row)}`);
    assert.ok(relativeError(displacementOf(row), exact(probes[k])) < 1e-3, `displacement ${k}`);
  });
});

Deno.test("collocation and the Galerkin method agree on a cavity and a stiff inclusion under remote stress", async () => {
  const shapes = [{ type: "sphere", name: "ball", radius: 1, center: [5, 0, 0], divisions: 3 }];
  const materials = { ...INFINITE.materials, stiff: { E: 4, nu: 0.2 } }, probes = [[6.5, 0.2, 0.3], [5.3, 0, 1.4]];
  for (const inner of [[], [{ material: "stiff", surfaces: "ball" }]]) {
    const zones = [{ material: "solid", surfaces: "ball", unbounded: true }, ...inner];
    const problem = { shapes, materials, zones, probes, remote_stress: { zz: 1, xy: 0.5 } };
    const [first, second] = [await run(problem), await run({ ...problem, solver: DISCONTINUOUS })].map((own) =>
      own.table("probes.csv")
    );
    first.forEach((row, k) => {
      assert.ok(relativeError(stressOf(second[k]), stressOf(row)) < 3e-3);
      assert.ok(relativeError(displacementOf(second[k]), displacementOf(row)) < 1e-3);
    });
  }
});

Deno.test("the stress on the rim of a twisted cylinder converges", async () => {
  const errors = [];
  for (const around of [8, 16]) {
    const results = await run({
      ...BOUNDED,
      shapes: [{ type: "cylinder", name: "bar", radius: 1, height: 1, divisions: [around, around / 8] }],
      conditions: [{ surface: "bar.zmax", traction: ["-y", "x", 0] }, {
        surface: "bar.zmin",
        traction: ["y", "-x", 0],
      }],
      probes: [[1, 0, 0.5]],
      solver: DISCONTINUOUS,
    });
    errors.push(
      Math.hypot(
        ...minus(stressOf(results.table("probes.csv")[0]).slice(3), [1, 0, 0]),
        ...stressOf(results.table("probes.csv")[0]).slice(0, 3),
      ),
    );
  }
  assert.ok(errors[1] < 0.01 && errors[1] < errors[0] / 2, `${errors}`);
});

Deno.test("continuous triangles at a front come with a warning", async () => {
  const { summary } = await run({
    ...INFINITE,
    mesh: triangleCrack(flat, 2),
    cracks: MESHED,
    remote_stress: { zz: 1 },
    solver: CONTINUOUS,
  });
  assert.match(summary.warnings.join(), /Continuous triangles/);
});
