import assert from "node:assert/strict";
import { growthRate, kinkAngle } from "../../kernels/growth/law.ts";
import { assertNear } from "../support.ts";
import { flat, triangleCrack } from "./meshes.ts";
import { BOUNDED, CONTINUOUS, FIBRES, INFINITE, K0, MESHED, PENNY, run } from "./support.ts";

const PULLED = { ...INFINITE, remote_stress: { zz: 1 } }, PARIS = { C: 1, m: 3 };
/** The cycles for a unit penny to reach a radius. */
const pennyLife = (radius) => 2 * (1 - radius ** -0.5) / K0 ** 3;

Deno.test("the law has its threshold and load ratio, and shear turns a crack by 70.5 degrees", () => {
  assertNear(growthRate({ C: 2, m: 3, load_ratio: 0.5 }, 4), 16, 1e-12);
  assertNear(growthRate({ C: 2, m: 3, load_ratio: 0.75, ratio_exponent: 0.5 }, 4), 16, 1e-12);
  assertNear(growthRate({ C: 2, m: 3, load_ratio: -1 }, 2), 16, 1e-12);
  assert.equal(growthRate({ C: 2, m: 3, load_ratio: 0.5, threshold: 2.1 }, 4), 0);
  assertNear(kinkAngle([0, 1, 0]), -Math.acos(1 / 3), 1e-12);
});

Deno.test("an ellipse grows towards a circle, and halving the step changes its life by under 1%", async () => {
  const cracks = [{ center: [0, 0, 0], normal: [0, 0, 1], semi_axes: [2, 1], major_axis: [1, 0, 0] }];
  const [coarse, fine] = [
    await run({ ...PULLED, cracks, growth: { ...PARIS, max_advance: 1.5 } }),
    await run({ ...PULLED, cracks, growth: { ...PARIS, max_advance: 1.5, step: 0.05 } }),
  ];
  assertNear(coarse.summary.cycles, fine.summary.cycles, 0.01 * fine.summary.cycles);
  const [a, b] = ["x", "y"].map((axis) => Math.max(...coarse.table("fronts.csv").map((row) => row[axis])));
  assertNear(b, 2.5, 0.01), assert.ok(a / b > 1 && a / b < 1.25, `${a / b}`);
});

Deno.test("an inclined penny turns normal to the load", async () => {
  const results = await run({
    ...PULLED,
    cracks: [{ ...PENNY, normal: [1, 0, 1] }],
    growth: { ...PARIS, max_advance: 1.5 },
  });
  const rows = results.table("fronts.csv"), tip = rows.reduce((best, row) => row.x > best.x ? row : best);
  // The tip starts at 45 degrees below the plane, at (0.707, -0.707), kinks to 10 degrees above it, and levels off.
  assert.ok(
    tip.x > 2.1 && tip.z > -Math.SQRT1_2 && tip.z < 1.5 * Math.sin(Math.PI / 18) - Math.SQRT1_2,
    `${tip.x} ${tip.z}`,
  );
  for (const { K1, K2 } of rows) assert.ok(Math.abs(K2) < 0.02 * K1);
  assert.match(new TextDecoder().decode(results.files.get("growth.pvd")), /growth\/0009\.vtu/);
});

Deno.test("a crack of triangles stops at the toughness, with the life of the closed form, also in a worker", async () => {
  const problem = {
    ...PULLED,
    mesh: triangleCrack(flat, 3),
    cracks: MESHED,
    growth: { ...PARIS, toughness: 1.15 * K0 },
  };
  const { summary } = await run(problem, { isolate: true });
  assert.equal(summary.stop, "toughness"),
    assertNear(summary.cycles, pennyLife(1.15 ** 2), 0.02 * pennyLife(1.15 ** 2));
});

Deno.test("growth stops, and says why, at the threshold, at max_cycles and where cracks meet", async () => {
  const summaryOf = async (cracks, growth) =>
    (await run({ ...PULLED, cracks, growth: { ...PARIS, ...growth } })).summary;
  assert.equal((await summaryOf([PENNY], { threshold: 1.2 })).stop, "threshold");
  assertNear((await summaryOf([PENNY], { max_cycles: 0.1 })).cycles, 0.1, 2e-4);
  const { stop, warnings } = await summaryOf([PENNY, { ...PENNY, center: [2.4, 0, 0] }], {});
  assert.equal(stop, "obstacle"), assert.match(warnings.join(), /Crack 1 meets crack 2 near \(1\.2/);
});

Deno.test("a surface crack grows along its face until it breaks through the wall", async () => {
  const results = await run({
    ...BOUNDED,
    shapes: [{ type: "box", name: "plate", size: [8, 8, 1.16], center: [0, 0, -0.58], divisions: [3, 3, 1] }],
    conditions: [{ surface: ["plate.ymin", "plate.ymax"], pressure: -1 }],
    cracks: [{ center: [0, 0, 0], normal: [0, 1, 0], radius: 1, breaks_surface: true }],
    growth: PARIS,
  });
  assert.match(results.summary.stop_text, /Crack 1 breaks through the surface/);
  const rows = results.table("fronts.csv");
  for (const end of [rows[0], rows.at(-1)]) assertNear(end.z, 0, 1e-9), assert.ok(Math.abs(end.x) > 1.06);
  assert.ok(Math.min(...rows.map(({ z }) => z)) < -1.06);
});

Deno.test("a crack in an anisotropic solid grows fastest along the fibres", async () => {
  const materials = { solid: { stiffness: FIBRES.map((value, k) => k === 11 ? 30 : value) } };
  const cracks = [{ ...PENNY, normal: [1, 0, 0], pressure: 1 }];
  const rows = (await run({ ...INFINITE, materials, cracks, growth: { ...PARIS, max_steps: 2 }, solver: CONTINUOUS }))
    .table("fronts.csv");
  const [y, z] = ["y", "z"].map((axis) => Math.max(...rows.map((row) => row[axis])));
  assert.ok(y > 1.05 && z > y + 0.04, `${y} ${z}`);
});

Deno.test("a front with too few edges for its K comes with a warning", async () => {
  const warningsOf = async (pressure) =>
    (await run({ ...INFINITE, cracks: [{ ...PENNY, pressure }], growth: { ...PARIS, max_steps: 1 } })).summary.warnings
      .join();
  assert.match(await warningsOf("exp(-40 * ((x - 1)^2 + y^2))"), /From step 0, K of crack 1 changes too fast/);
  assert.doesNotMatch(await warningsOf("1 + x"), /too fast/);
});
