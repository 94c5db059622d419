import assert from "node:assert/strict";
import { addPointField, CORE, dipoles, RECORD } from "../../kernels/base/cell_operator/multipole/point_kernel.ts";
import { NewtonDriver } from "../../kernels/base/cell_operator/newton.ts";
import { createMaterial } from "../../kernels/base/materials/mod.ts";
import { withScratch } from "../../kernels/base/simd/mod.ts";
import { assertNear, randomVector, relativeError, ROOT } from "../support.ts";
import { cube, run, setupOf } from "./problems.ts";

const SOFT = { E: 1, nu: 0.3, yield_stress: 0.8, hardening: 0.1 };
const BAR = {
  shapes: [{
    type: "box",
    name: "bar",
    size: [1, 1, 2],
    center: [0, 0, 1],
    divisions: [2, 1, 2],
    layers: [1],
    cells: "hexahedra",
  }],
  materials: { metal: { E: 100, nu: 0.3, yield_stress: 1, hardening: 20 } },
  zones: [{ material: "metal" }],
  conditions: [{ surface: "bar.zmin", displacement: [0, 0, 0] }, { surface: "bar.zmax", traction: [0, 0, "1 + x"] }],
  steps: [{ load: 1.3, increments: 2 }, { load: 0, increments: 1 }],
  probes: [[0, 0, 2]],
};

Deno.test("the SIMD sum of forces and dipoles agrees with its plain twin", () => {
  for (const [precision, tolerance] of [["f32", 1e-5], ["f64", 1e-13]]) {
    withScratch(() => {
      const records = randomVector(5 * RECORD, 1).map((value, k) => k % RECORD === CORE ? 0.5 : value);
      const [targets, places, sources, fields] = [randomVector(24, 2), randomVector(30, 3), records, 24].map((own) =>
        dipoles.reals(precision, own)
      );
      dipoles.routines(precision).dipoleSum(
        8,
        8,
        targets.byteOffset,
        0.1,
        0,
        0,
        5,
        places.byteOffset,
        sources.byteOffset,
        0.3,
        fields.byteOffset,
      );
      for (let t = 0; t < 8; t++) {
        const sum = new Float64Array(3);
        for (let s = 0; s < 5; s++) {
          const [x, y, z] = [0, 1, 2].map((i) => places[6 * s + i] - targets[8 * i + t]);
          addPointField(x - 0.1, y, z, sources.subarray(RECORD * s), 0.3, sum);
        }
        assertNear(relativeError([fields[t], fields[8 + t], fields[16 + t]], sum), 0, tolerance);
      }
    });
  }
});

Deno.test("a cube in tension is exact when it hardens, flows and softens, by every method and cell", async () => {
  const tolerance = 1e-4,
    variants = [
      [0.1, { solver: { iteration: "multipliers" } }, { divisions: [2, 2, 2], order: 1 }],
      [0, { solver: { iteration: "multipliers" } }],
      [-0.1, { solver: { iteration: "multipliers" } }],
      [0.1, {}, { cells: "tetrahedra" }],
      [0.1, { solver: { far_field: "fmm" } }],
      [0.1, { zones: [{ material: "metal", finite_elements: true }] }],
      [0.1, { solver: { method: "galerkin", tolerance: 1e-6 } }],
    ];
  for (const [hardening, change, shape] of variants) {
    const { table } = await run({ ...cube({ ...SOFT, hardening }, shape), ...change }), [centre] = table("probes.csv");
    const plastic = 2.2 / (1 + hardening), stress = 3 - plastic, label = JSON.stringify([hardening, change, shape]);
    assertNear(centre.szz, stress, tolerance, label), assertNear(centre.plastic_strain / plastic, 1, tolerance, label);
    assertNear(centre.ux / (-1.5 * stress - 2.5 * plastic), 1, tolerance, label);
    assertNear(table("forces.csv")[4].fz / 100, stress, tolerance, label);
  }
});

Deno.test("collocation, Galerkin, multipole sums and coupled finite elements agree on a bent bar", async () => {
  const layers = (
    finite_elements,
  ) => [{ material: "metal", volume: "bar.layer1", finite_elements }, { material: "metal", volume: "bar.layer2" }];
  const tip = async (change, divisions = [2, 1, 4]) => {
    const { table } = await run({ ...BAR, shapes: [{ ...BAR.shapes[0], divisions }], ...change }),
      rows = table("probe_history.csv");
    // Two elements carry the singular reaction of the clamp to a few per cent.
    assertNear(table("forces.csv")[2].fz, -1.3, 0.065, JSON.stringify(change));
    return [rows[1].ux, rows[1].uz, rows[2].ux, rows[2].uz];
  };
  const expected = await tip({}), zoned = await tip({ zones: layers(false) });
  assertNear(relativeError(await tip({ zones: layers(false), solver: { far_field: "fmm" } }), zoned), 0, 1e-3);
  assertNear(relativeError(zoned, expected), 0, 0.005);
  const galerkin = await tip({ solver: { method: "galerkin" } });
  assertNear(relativeError(await tip({ zones: layers(true) }), galerkin), 0, 0.005);
  // Collocation is the stiffer on a coarse mesh, and closes in when it is refined.
  const coarse = relativeError(expected, galerkin), fine = relativeError(await tip({}, [4, 2, 4]), galerkin);
  assert.ok(fine < 0.04 && fine < 0.7 * coarse, `differences of ${coarse} and ${fine}`);
});

Deno.test("the Galerkin Newton matrix is symmetric, and Newton's method converges quadratically", async () => {
  const operator = (await setupOf({ ...BAR, solver: { method: "galerkin" } })).operator();
  const driver = new NewtonDriver(operator, createMaterial(BAR.materials.metal), { tolerance: 1e-13 });
  await driver.attempt((await operator.elastic(0)).strain.map((value) => 1.3 * value), { dt: 1 });
  const tangent = driver.consistentSystem(), { size } = tangent, matrix = tangent.matrix();
  assert.ok(size > 50);
  assertNear(relativeError(matrix, matrix.map((_, k) => matrix[size * (k % size) + Math.floor(k / size)])), 0, 1e-10);
  const tail = driver.residuals.filter((residual) => residual < 1e-2 && residual > 1e-7);
  assert.ok(tail.length > 0 && driver.residuals.at(-1) < 1e-13);
  for (const residual of tail) assert.ok(driver.residuals[driver.residuals.indexOf(residual) + 1] < 30 * residual ** 2);
});

Deno.test("a yielding sphere in an infinite solid under remote shear follows Eshelby's solution", async () => {
  // With equal moduli, the plastic shear strain g leaves the stress tau - 2 mu (1 - b) g, b = 2 (4 - 5 nu) / (15 (1 - nu)).
  const strain = (1.5 - 1) / (2 * (1 - 5 / 10.5)),
    problem = {
      shapes: [{ type: "sphere", name: "grain", radius: 1, divisions: 2, cells: "hexahedra" }],
      materials: { grain: { E: 2.6, nu: 0.3, yield_stress: Math.sqrt(3) }, rock: { E: 2.6, nu: 0.3 } },
      zones: [{ material: "grain", volume: "grain" }, { material: "rock", surfaces: "grain", unbounded: true }],
      remote_stress: { xy: 1 },
      steps: [{ load: 1.5, increments: 1 }],
      probes: [[0.1, 0.2, 0]],
    };
  for (const zones of [problem.zones, problem.zones.with(0, { ...problem.zones[0], finite_elements: true })]) {
    const [inside] = (await run({ ...problem, zones })).table("probes.csv");
    assertNear(inside.sxy, 1, 0.005), assertNear(inside.plastic_strain / (2 / Math.sqrt(3) * strain), 1, 0.02);
  }
});

Deno.test("finite elements of 27 nodes do not hourglass", async () => {
  const { table } = await run({
    mesh: "shell.msh",
    materials: { rock: { E: 1.3, nu: 0.3, yield_stress: 10 } },
    zones: [{ material: "rock", volume: "shell", finite_elements: true }],
    conditions: [{ surface: "cavity", pressure: 1 }],
    steps: [{ load: 1, increments: 1 }],
    probes: [[1, 0, 0], [0.57735, 0.57735, 0.57735]],
  }, { directory: `${ROOT}examples/plasticity/cavity-by-cells` });
  // Lame's hollow sphere, with radii of 1 and 2.
  for (const { ux, uy, uz } of table("probes.csv")) assertNear(Math.hypot(ux, uy, uz), (0.4 + 1.3 * 4) / 7 / 1.3, 0.01);
});

Deno.test("faulty solids are refused", async () => {
  const hollow = { ...BAR.shapes[0], name: "body", size: [3, 3, 6], cells: undefined, layers: undefined };
  const inside = {
    ...BAR,
    shapes: [hollow, BAR.shapes[0]],
    conditions: [{ surface: "body.zmin", displacement: [0, 0, 0] }],
  };
  await assert.rejects(
    run({ ...inside, zones: [{ material: "metal", surfaces: "body", finite_elements: true }] }),
    /cells must fill the zone/,
  );
  await assert.rejects(
    run({
      ...inside,
      shapes: [{ ...hollow, center: [9, 0, 0] }, BAR.shapes[0]],
      zones: [{ material: "metal", surfaces: "body" }],
    }),
    /cell at .* is outside/,
  );
  await assert.rejects(run({ ...BAR, conditions: BAR.conditions.slice(1) }), /not in equilibrium/);
});
