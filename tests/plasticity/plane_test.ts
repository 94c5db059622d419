import assert from "node:assert/strict";
import { MultiplierDriver } from "../../kernels/base/cell_operator/multipliers.ts";
import { multiplyVector } from "../../kernels/base/dense/general.ts";
import { createMaterial, planeStrain } from "../../kernels/base/materials/mod.ts";
import { readTable } from "../../kernels/base/table.ts";
import { assertNear, betti, ROOT, temporaryFolder } from "../support.ts";
import { BORON, cylinder, quarterRing, rectangle, run, setupOf } from "./problems.ts";

const METAL = { E: 2.6, nu: 0.3, yield_stress: 0.002 };
const assertClose = (found, expected, share, label) => assertNear(found, expected, Math.abs(share * expected), label);

/** A free square of side 2, pulled along x by the load factor. Its probe moves by the strain. */
function bar(material, steps, plane = "stress") {
  return {
    plane,
    outlines: [rectangle("bar", [-1, 1], 2, [1, 1])],
    materials: { metal: material },
    zones: [{ material: "metal" }],
    conditions: [{ surface: ["bar.2", "bar.4"], pressure: -1 }],
    steps,
    probes: [[1, 1]],
  };
}

Deno.test("a cylinder with power hardening takes its whole load in one step of at most ten iterations", async () => {
  const material = { ...METAL, hardening: { modulus: 0.002, exponent: 0.2 } };
  const { table, summary } = await run({
    ...cylinder(material, 19e-4, 1, { around: 10 }),
    solver: { step_tolerance: 1e-10 },
  });
  const [bore, outside] = table("probes.csv");
  assert.ok(summary.iterations <= 10 && summary.cutbacks === 0);
  assertClose(bore.ux, 2.502e-3, 0.01), assertClose(outside.ux, 1.444e-3, 0.01);
  assertClose(bore.syy, 1.084e-3, 0.02), assertClose(outside.syy, 2.063e-3, 0.02);
});

Deno.test("sensitivities match central differences over loading and reversal", async () => {
  const problem = (hardening, yield_stress) => ({
    ...cylinder({ ...METAL, yield_stress, hardening, kinematic_hardening: 0.1 }, 0, 1, { across: 4, around: 3 }),
    steps: [{ load: 16e-4, increments: 2 }, { load: -12e-4, increments: 2 }],
    solver: { step_tolerance: 1e-12 },
  });
  const rows = (await run({ ...problem(0.2, 0.002), sensitivities: ["metal.hardening", "metal.yield_stress"] })).table(
    "sensitivities.csv",
  );
  for (const [row, dh, dy] of [[rows.at(-4), 1e-5, 0], [rows.at(-2), 0, 1e-8]]) {
    const [[up], [down]] = [await run(problem(0.2 + dh, 0.002 + dy)), await run(problem(0.2 - dh, 0.002 - dy))].map((
      { table },
    ) => table("probes.csv"));
    for (const key of ["ux", "syy", "szz", "plastic_strain"]) {
      assertClose(row[key], (up[key] - down[key]) / (2 * (dh + dy)), 1e-4, key);
    }
  }
});

Deno.test("equal pressure in plane strain has the closed-form plastic strain and sensitivity", async () => {
  const { table } = await run({
    ...bar({ ...METAL, hardening: 0.002 }, [{ load: 0.01, increments: 1 }], "strain"),
    conditions: [{ surface: "*", pressure: 1 }],
    sensitivities: ["metal.hardening"],
  });
  assertClose(table("probes.csv")[0].plastic_strain, 7.6864e-4, 1e-4);
  assertClose(2 * table("sensitivities.csv")[0].plastic_strain, -5.9081e-4, 1e-4);
});

Deno.test("the composite gives the closed-form strain at every fibre angle", async () => {
  const percents = [[0, 0.05102, 0.06803], [30, 0.1021, 0.35288], [45, 0.2892, 1.32459], [60, 0.34673, 1.61888], [
    90,
    0.18499,
    0.76157,
  ]];
  for (const [angle, ...expected] of percents) {
    const { table } = await run(
      bar(
        { ...BORON, orthotropic: { ...BORON.orthotropic, angle } },
        [15, 20].map((load) => ({ load, increments: 1 })),
      ),
    );
    expected.forEach((percent, k) =>
      assertClose(100 * table("probe_history.csv")[k].ux, percent, 0.002, `${angle} degrees`)
    );
    assertClose(table("probes.csv")[0].sxx, 20, 1e-4, `${angle} degrees`);
  }
});

Deno.test("the perforated plate: anisotropic stress concentration, and von Mises as a limit of the quadratic law", async () => {
  const arc = { to: [5, 0], center: [0, 0], clockwise: true, elements: 14, grading: 4 };
  const plate = async (material, load) =>
    (await run({
      plane: "stress",
      outlines: [{
        name: "plate",
        start: [5, 0],
        segments: [
          { to: [28, 0], elements: 10, grading: 6 },
          { to: [28, 10], elements: 3 },
          { to: [0, 10], elements: 10, grading: 0.3 },
          { to: [0, 5], elements: 6, grading: 0.3 },
          arc,
        ],
      }, {
        name: "cells",
        cells: "quadrilaterals",
        start: [5, 0],
        segments: [
          { to: [9.5, 0], elements: 8, grading: 5 },
          { to: [0, 9.5], center: [0, 0], elements: 14, grading: 0.25 },
          { to: [0, 5], elements: 8, grading: 0.2 },
          arc,
        ],
      }],
      materials: { metal: material },
      zones: [{ material: "metal", surfaces: "plate" }],
      conditions: [{ surface: "plate.1", uy: 0 }, { surface: "plate.4", ux: 0 }, { surface: "plate.2", pressure: -1 }],
      steps: [{ load, increments: 2 }],
      probes: [[0, 5]],
    })).table("probes.csv")[0];
  const isotropic = { E: 7000, nu: 0.2, yield_stress: 24.3, hardening: 224 };
  assertClose((await plate(isotropic, 1)).sxx, 4.348, 0.01);
  assertClose((await plate(BORON, 1)).sxx, 4.823, 0.01);
  const expected = await plate(isotropic, 10),
    found = await plate({
      orthotropic: { E1: 7000.0007, E2: 7000, G12: 7000 / 2.4, nu12: 0.2 },
      yield_stress: 24.3,
      criterion: { F11: 2 / 3, F22: 2 / 3, F12: -1 / 3, F66: 1 },
      hardening: { scale: 224, exponent: 1 },
    }, 10);
  assert.ok(expected.plastic_strain > 1e-3);
  for (const key of ["uy", "sxx", "plastic_strain"]) assertClose(found[key], expected[key], 1e-3, key);
});

Deno.test("multipliers reach Newton's state with one unknown for each yielded point", async () => {
  const problem = cylinder({ ...METAL, criterion: "tresca" }, 13e-4, 6, { across: 6, around: 3 });
  const newton = await run(problem),
    { table, summary } = await run({ ...problem, solver: { iteration: "multipliers" } });
  assertClose(table("probes.csv")[0].ux, newton.table("probes.csv")[0].ux, 1e-3);
  // Each ring of material points has six of them.
  const radius = Math.sqrt(1 + 4 * table("history.csv").at(-1).plastic_volume / Math.PI);
  assertNear(summary.largest_system, 6 * Math.round(12 * (radius - 1)), 0);
});

Deno.test("the stress that balances the load is on Tresca's surface after at most six iterations on multipliers", async () => {
  const material = { E: 12000, nu: 0.3, yield_stress: 30, criterion: "tresca" },
    law = planeStrain(createMaterial(material));
  const operator = (await setupOf(cylinder(material, 1, 1, { across: 9, around: 4 }))).operator();
  const driver = new MultiplierDriver(operator, law, { tolerance: 1e-4 }), { points } = driver;
  const unit = (await operator.elastic(0)).strain;
  for (let step = 1; step <= 15; step++) {
    const elastic = unit.map((value) => value * (11.25 + 8.75 * step / 15));
    const { converged, iterations } = await driver.attempt(elastic, { dt: 1 });
    assert.ok(converged && iterations <= 6), driver.accept();
    // The law's own stress is on the surface whatever the residual. This one comes from the integral equation.
    const strain = (await operator.apply(points.initialStress)).map((value, k) => value + elastic[k]);
    for (let at = 0; at < strain.length; at += 3) {
      const [xx, yy, xy] = multiplyVector(law.stiffness, strain.subarray(at, at + 3)).map((value, k) =>
        value - points.initialStress[at + k]
      );
      assert.ok(Math.hypot(xx - yy, Math.SQRT2 * xy) < 30 * 1.001);
    }
  }
  // Hill's plastic radius, 1.684, takes in 12 rings of 8 points.
  assert.deepEqual([driver.largestSystem, points.active.length], [96, 96]);
});

Deno.test("thin cells of 22.5 degrees are right at their corners and in their middles", async () => {
  const { table } = await run({
    ...cylinder({ E: 1, nu: 0.3, yield_stress: 30, criterion: "tresca" }, 20, 2, { across: 16, around: 4 }),
    probes: [[1, 0], [Math.cos(Math.PI / 16), Math.sin(Math.PI / 16)]],
  });
  for (const { ux, uy, sxx, syy } of table("probes.csv")) {
    assertClose(Math.hypot(ux, uy), 67.007, 0.003), assertNear(sxx + syy, 10 - 20, 0.3);
  }
});

Deno.test("past the limit load the command exits with 3, keeps its steps and names the last load", async () => {
  const problem = { analysis: "plasticity", ...cylinder(METAL, 0.002, 5, { across: 4, around: 4 }) };
  using folder = temporaryFolder({ "problem.json": JSON.stringify(problem) });
  const { code, err } = await betti([
    "solve",
    `${folder.path}/problem.json`,
    "--out",
    `${folder.path}/out`,
    "--threads",
    "1",
  ]);
  const summary = JSON.parse(Deno.readTextFileSync(`${folder.path}/out/summary.json`));
  assert.equal(code, 3), assert.match(err, /limit load/);
  assertClose(summary.last_load, 2 / Math.sqrt(3) * 0.002 * Math.LN2, 0.005);
  const history = readTable(Deno.readFileSync(`${folder.path}/out/history.csv`), "history.csv");
  assert.equal(history.rows.length, summary.steps), assert.ok(summary.cutbacks > 0);
  assert.equal(Deno.readTextFileSync(`${folder.path}/out/steps.pvd`).match(/<DataSet/g).length, summary.steps);
});

Deno.test("unloading leaves the residual stress of the elastic subtraction", async () => {
  const problem = cylinder({ ...METAL, criterion: "tresca" }, 0, 1, { around: 10 });
  const { table } = await run({ ...problem, steps: [{ load: 12e-4, increments: 2 }, { load: 0, increments: 1 }] });
  assertClose(table("probes.csv")[0].syy, 0.002 - 12e-4 - 5 / 3 * 12e-4, 0.02);
});

Deno.test("a cylinder creeps to the steady stresses of the power law, and its report shows how", async () => {
  const { table, files } = await run({
    ...cylinder({ E: 24.4e6, nu: 0.298, creep: { rate: 3.15, stress: 1e4, exponent: 7.8 } }, 0, 1),
    outlines: [quarterRing("wall", 1, 1.5, 4, 12, "quadrilaterals")],
    steps: [{ load: 1e4, time: 0, increments: 1 }, { load: 1e4, time: 4e-6, increments: 8 }],
    probes: [[1, 0], [1.5, 0]],
  });
  const [bore, outside] = table("probes.csv"), rows = table("probe_history.csv");
  assertClose(rows[0].syy, 26000, 0.01), assertClose(bore.syy, 15967, 0.02), assertClose(outside.syy, 23403, 0.02);
  assertClose((bore.ux - rows.at(-4).ux) / 0.5e-6, 1517.4, 0.03);
  const report = new TextDecoder().decode(files.get("report.html"));
  for (const title of ["Load curve", "Plastic zone", "displacement against time"]) {
    assert.ok(report.includes(title), title);
  }
});

Deno.test("a hole in an infinite plate has the closed-form plastic radius, and too few cells are reported", async () => {
  // The plastic radius c has ln(c) = 1 / 2, and beyond it the hoop stress exceeds the radial one by (c / r)^2.
  const hole = (reach) => ({
    plane: "strain",
    outlines: [{ name: "hole", radius: 1, elements: 16 }, {
      name: "cells",
      radius: reach,
      holes: ["hole"],
      cells: "triangles",
      size: 0.45,
    }],
    materials: { rock: { E: 1000, nu: 0.45, yield_stress: 1, criterion: "tresca" } },
    zones: [{ material: "rock", surfaces: "hole", unbounded: true }],
    remote_stress: { xx: 1, yy: 1 },
    steps: [{ load: 1, increments: 2 }],
    probes: [[4, 0]],
  });
  const { table, summary } = await run(hole(2.4)), [far] = table("probes.csv");
  assertClose(far.syy - far.sxx, Math.E / 16, 0.02), assert.deepEqual(summary.warnings, []);
  assert.match((await run(hole(1.5))).summary.warnings[0], /Yield has reached the edge of the cells/);
});

Deno.test("a column yields under its own weight, through two zones and a load with its own history", async () => {
  const problem = {
    plane: "stress",
    outlines: [rectangle("near", [0, 4], 1, [8, 1]), rectangle("far", [4, 8], 1, [2, 1], null)],
    materials: { soft: { E: 100, nu: 0, yield_stress: 6, hardening: 1e3 }, stiff: { E: 400, nu: 0, yield_stress: 50 } },
    zones: [{ material: "soft", surfaces: "near", body_force: [1, 0] }, {
      material: "stiff",
      surfaces: "far",
      body_force: [1, 0],
    }],
    conditions: [{ surface: "near.4", ux: 0 }, { surface: "far.2", pressure: -1, history: [[0, 0], [1, 0], [2, 1]] }],
    steps: [{ load: 1, increments: 1 }, { load: 1, increments: 1 }],
    probes: [[8, 0.5]],
  };
  const { table, summary } = await run(problem), [first, second] = table("probe_history.csv");
  assertClose(first.ux, 24 / 100 + 8 / 400 + 2 / 1e3, 2e-4),
    assertClose(second.ux, 28 / 100 + 12 / 400 + 4.5 / 1e3, 2e-4);
  assertClose(table("forces.csv")[2].fx, -9, 1e-4), assert.deepEqual(summary.warnings, []);
  problem.materials.stiff.yield_stress = 2;
  assert.match((await run(problem)).summary.warnings[0], /exceeds yield at .* no cells/);
});

Deno.test("the temperature lowers the yield stress", async () => {
  const material = { E: 100, nu: 0.3, yield_stress: 2, hardening: 10, thermal_softening: [[0, 1], [100, 0.5]] };
  const { table } = await run({ ...bar(material, [{ load: 1.5, time: 2, increments: 2 }]), temperature: "50 * t" });
  assertClose(table("probes.csv")[0].plastic_strain, 0.1, 1e-4);
});

Deno.test("a material from a module follows its own law, and has sensitivities", async () => {
  const material = { E: 100, nu: 0.3, module: "saturation.ts", parameters: { first: 1, last: 2, rate: 50 } };
  const problem = { ...bar(material, [{ load: 1.5, increments: 2 }]), sensitivities: ["metal.parameters.rate"] };
  const { table } = await run(problem, { directory: `${ROOT}examples/plasticity/user-material` });
  assertClose(table("probes.csv")[0].plastic_strain, Math.LN2 / 50, 1e-4);
  assertClose(table("sensitivities.csv")[1].plastic_strain, -Math.LN2 / 2500, 1e-4);
});

Deno.test("a run that resumes from a checkpoint ends as one that did not stop", async () => {
  const problem = {
    ...cylinder({ ...METAL, hardening: 0.1 }, 16e-4, 4, { across: 3, around: 2 }),
    sensitivities: ["metal.hardening"],
  };
  const saved = [], stage = (name, run) => ({ name, run });
  const keep = stage("keep", async function* (input) {
    for await (const message of input) {
      message.type === "checkpoint" ? saved.push(structuredClone(message)) : yield message;
    }
  });
  const resume = stage("resume", async function* (input) {
    yield* input;
    yield saved[2];
  });
  const whole = await run(problem, { chain: (stages) => [...stages, keep] });
  const resumed = await run(problem, { chain: (stages) => stages.toSpliced(-1, 0, resume) });
  for (const name of ["history.csv", "probe_history.csv", "sensitivities.csv"]) {
    assert.deepEqual(resumed.table(name), whole.table(name));
  }
  assert.ok(!resumed.files.has("steps/0003.vtu") && resumed.files.has("steps/0004.vtu"));
});

Deno.test("faulty problems are refused with their place and cause", async () => {
  const good = bar(METAL, [{ load: 1e-3 }]);
  for (
    const [change, text] of [
      [{ plane: undefined, probes: undefined }, /plane: the mesh is plane/],
      [{ probes: [[0, 1, 0]] }, /probes\[1\].*2 components/],
      [{ probes: [[5, 5]] }, /probes\[1\].*outside the body/],
      [{ outlines: [rectangle("bar", [-1, 1], 2, [1, 1], null)] }, /there are no cells/],
      [{ materials: { metal: { E: 1, nu: 0 } } }, /no cell lies in a material that can yield/],
      [{ conditions: [{ surface: "bar.2", pressure: 1 }] }, /not in equilibrium/],
      [{ sensitivities: ["metal.E"] }, /elastic constant/],
      [{ sensitivities: ["metal.hardening"] }, /not a number that the material gives/],
      [{ solver: { method: "galerkin" } }, /solved by collocation/],
      [{ steps: [{ load: 1, time: 2 }, { load: 0, time: 1 }] }, /steps\[2\].time/],
      [{ materials: { metal: { ...METAL, viscosity: 1 } }, solver: { iteration: "multipliers" } }, /no rate/],
    ]
  ) await assert.rejects(run({ ...good, ...change }), { name: "InputError", message: text });
});
