import assert from "node:assert/strict";
import { isotropicStiffness, stiffnessOf, strainFrom } from "../../kernels/base/anisotropy/stiffness.ts";
import { prescribedState } from "../../kernels/base/collocation/elastic_loads.ts";
import { kelvin } from "../../kernels/base/collocation/mod.ts";
import { userPoint } from "../../kernels/base/model.ts";
import { contract, dot, minus, unit, vectorAt } from "../../kernels/base/vector.ts";
import { assertNear, relativeError } from "../support.ts";
import { flat, polarCrack, twelveQuads } from "./meshes.ts";
import {
  BOUNDED,
  CONTINUOUS,
  crackRow,
  DISCONTINUOUS,
  FIBRES,
  INFINITE,
  K0,
  MAGNESIUM,
  MESHED,
  messagesOf,
  PENNY,
  PENNY_FACTORS,
  run,
} from "./support.ts";
import { TractionCollocation } from "./traction_equation.ts";

const stressOf = (row) => [row.sxx, row.syy, row.szz, row.syz, row.sxz, row.sxy];
const displacementOf = (row) => [row.ux, row.uy, row.uz];

Deno.test("both kinds of element give all three factors of a penny crack", async () => {
  const regular = { mesh: polarCrack(flat, 16, [0.25, 0.5, 0.75, 1]), cracks: MESHED };
  for (const own of [{ cracks: [PENNY], solver: DISCONTINUOUS }, { ...regular, solver: CONTINUOUS }]) {
    const row = await crackRow({ ...INFINITE, ...own, remote_stress: { zz: 1, xz: 1 } });
    for (const [name, value] of Object.entries(PENNY_FACTORS)) assertNear(row[name], value, 0.005 * value, name);
  }
});

Deno.test("twelve discontinuous elements give K of a penny within 1%", async () => {
  const problem = { ...INFINITE, mesh: twelveQuads(flat), cracks: MESHED, remote_stress: { zz: 1 } };
  const results = await run({ ...problem, solver: DISCONTINUOUS });
  assert.equal(results.summary.unknowns, 324);
  for (const { K1 } of results.table("fronts.csv")) assertNear(K1, K0, 0.01 * K0);
});

Deno.test("as a paraboloid in magnesium deepens, K1 falls and K2 grows, evenly along the front", async () => {
  let before;
  for (const rho of [0, 0.2, 0.4]) {
    const mesh = twelveQuads((x, y) => [x, y, rho * (x * x + y * y)]), materials = { solid: { stiffness: MAGNESIUM } };
    const results = await run({ ...INFINITE, materials, mesh, cracks: MESHED, remote_stress: { zz: 1 } });
    const rows = results.table("fronts.csv"), [first] = rows;
    for (const { K1, K2, K3 } of rows) {
      assertNear(K1, first.K1, 0.01 * K0), assertNear(K2, first.K2, 0.01 * K0), assertNear(K3, 0, 0.01 * K0);
    }
    if (before) assert.ok(first.K1 < before.K1 - 0.05 && Math.abs(first.K2) > Math.abs(before.K2) + 0.05);
    else {
      // The opening is elliptical, and 0.0506776 at the centre.
      const volume = 2 * Math.PI / 3 * 0.0506776;
      assertNear(first.K1, K0, 0.01 * K0), assertNear(results.table("cracks.csv")[0].volume, volume, 0.005 * volume);
    }
    before = first;
  }
});

Deno.test("turning the crack, the load and the material together changes nothing", async () => {
  const [first, second] = [unit([1, 2, 2]), unit([2, 1, -2])];
  const rows = [];
  for (const axes of [[[1, 0, 0], [0, 1, 0]], [first, second]]) {
    const cracks = [{ center: [0, 0, 0], normal: axes[0], semi_axes: [1, 1], major_axis: axes[1], pressure: 1 }];
    const materials = { solid: { stiffness: FIBRES, axes } };
    const results = await run({ ...INFINITE, materials, cracks, solver: CONTINUOUS });
    rows.push(results.table("cracks.csv")[0]);
    for (const [cosine, share] of [[1, 0.757789], [Math.SQRT1_2, 0.992846], [0, 1.261433]]) {
      const { K1 } = results.table("fronts.csv").find(({ x, y, z }) =>
        Math.abs(dot([x, y, z], axes[1]) - cosine) < 1e-6
      );
      assertNear(K1, share * K0, 0.012 * share * K0);
    }
  }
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

/** A cylinder of radius 1 whose shear stress is 1 on its side. */
const twisted = (height, divisions) => ({
  ...BOUNDED,
  shapes: [{ type: "cylinder", name: "bar", radius: 1, height, divisions }],
  conditions: [{ surface: "bar.zmax", traction: ["-y", "x", 0] }, { surface: "bar.zmin", traction: ["y", "-x", 0] }],
});

Deno.test("the stress on the rim of a twisted cylinder converges", async () => {
  const errors = [];
  for (const around of [8, 16]) {
    const results = await run({ ...twisted(1, [around, around / 8]), probes: [[1, 0, 0.5]], solver: DISCONTINUOUS });
    errors.push(
      Math.hypot(
        ...minus(stressOf(results.table("probes.csv")[0]).slice(3), [1, 0, 0]),
        ...stressOf(results.table("probes.csv")[0]).slice(0, 3),
      ),
    );
  }
  assert.ok(errors[1] < 0.01 && errors[1] < errors[0] / 2, `${errors}`);
});

Deno.test("the traction equation alone converges on a twisted cylinder, and needs one gradient at each node", async () => {
  const errorOf = async (divisions, reinterpolate) => {
    const { model } = (await messagesOf(twisted(2, divisions))).model, [{ mu, nu }] = model.zones, exact = [];
    const equation = new TractionCollocation(model, kelvin(mu, nu), isotropicStiffness(mu, nu), reinterpolate);
    model.carriers.forEach((carrier, slot) => {
      const [x, y, z] = userPoint(model, vectorAt(model.coordinates, model.nodes[slot]));
      if (carrier >= 0) [-y * z, x * z, 0].forEach((u, i) => exact[3 * carrier + i] = 2.6 * u / model.length);
    });
    return relativeError(equation.solve(prescribedState(model, equation.layout, model.cases[0])), exact);
  };
  let before = Infinity;
  for (const divisions of [[4, 1], [8, 2], [12, 3]]) {
    const error = await errorOf(divisions, true);
    assert.ok(error < before / 2, `${divisions}: ${error}`);
    if (divisions[0] < 12) assert.ok(await errorOf(divisions, false) > 2.5 * error);
    before = error;
  }
  assert.ok(before < 0.01);
});
