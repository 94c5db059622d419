import assert from "node:assert/strict";
import { accuracyFor } from "../../kernels/base/accuracy.ts";
import { range, realType, shared } from "../../kernels/base/arrays.ts";
import { Expansions } from "../../kernels/base/multipole/expansions.ts";
import { plainHarmonics } from "../../kernels/base/multipole/harmonics.ts";
import { PointSum } from "../../kernels/base/multipole/passes.ts";
import { buildPlan } from "../../kernels/base/multipole/plan.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import { seededRandom } from "../../kernels/base/random.ts";
import { withScratch } from "../../kernels/base/simd/mod.ts";
import { galerkinKernel } from "../../kernels/far_field/galerkin_kernel.ts";
import { farOperator } from "../../kernels/far_field/operator.ts";
import { planFarField } from "../../kernels/tree/mod.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { slotOperator, STEEL, systemOf, tractionMask } from "./operators.ts";

Deno.test("SIMD harmonics agree with their plain twin, and translations with 1 / r", () => {
  withScratch(() => {
    const expansions = new Expansions("f64", 14, 4),
      [charge, child, parent, local, leaf, values] = Array.from({ length: 6 }, () => expansions.create());
    const balls = Float64Array.of(0.1, 0.2, 0.3, 0.2, 0, 0.1, 0.1, 0.5, 2, -2, 1, 0.5, 2.1, -2, 1.2, 0.2);
    const y = [0.05, -0.1, 0.08], x = [-0.1, 0.03, 0.06];
    charge[0] = 1;
    expansions.setPoints(Float64Array.of(...y), 0, 1, 0.2);
    expansions.addSources(charge, child);
    plainHarmonics(14, ...y.map((value) => value / 0.2)).forEach((value, k) => assertNear(child[16 * k], value, 1e-14));
    expansions.shift("up", balls, 0, 1, child, parent);
    expansions.transfer(balls, 1, balls, 2, parent.byteOffset, local);
    expansions.shift("down", balls, 3, 2, local, leaf);
    expansions.setPoints(Float64Array.of(...x), 0, 1, 0.2);
    const r = x.map((value, i) => value + balls[12 + i] - y[i] - balls[i]), d = Math.hypot(...r);
    for (const [axes, expected] of [[[], 1 / d], [[0], -r[0] / d ** 3], [[1, 2], 3 * r[1] * r[2] / d ** 5]]) {
      expansions.evaluate(leaf, values, ...axes);
      assertNear(values[0], expected, 1e-5, `derivative ${axes}`);
    }
  });
});

Deno.test("a shift between concentric cells only rescales", () => {
  withScratch(() => {
    const expansions = new Expansions("f32", 12, 4), balls = Float64Array.of(1, 2, 3, 0.5, 1, 2, 3, 1);
    const [input, out] = [expansions.create(), expansions.create()];
    for (let row = 0; row < 169; row++) input[16 * row] = Math.cos(row);
    for (const direction of ["up", "down"]) {
      expansions.shift(direction, balls, 0, 1, input, out.fill(0));
      for (let row = 0; row < 169; row++) {
        assertNear(out[16 * row], Math.cos(row) / 2 ** Math.floor(Math.sqrt(row)), 1e-5);
      }
    }
  });
});

/** The plain twin of the point kernel, as galerkin_kernel.ts defines its 21 entries. */
function plainField(places, sources, target) {
  const field = new Float64Array(21);
  for (let p = 0; 6 * p < places.length; p++) {
    const r = [0, 1, 2].map((i) => places[6 * target + i] - places[6 * p + i]),
      d = Math.hypot(...r),
      s = sources.subarray(18 * p);
    const along = (array, at) => (r[0] * array[at] + r[1] * array[at + 1] + r[2] * array[at + 2]) / d ** 3;
    for (let k = 0; k < 9 && d > 0; k++) field[k] += s[k] / d;
    for (let i = 0; i < 3 && d > 0; i++) {
      field[9 + i] += r[i] * along(s, 9), field[12 + i] += s[12 + i] / d;
      field[15 + i] += s[15 + i] * along(places, 6 * p + 3), field[18 + i] -= s[12 + i] * along(places, 6 * target + 3);
    }
  }
  return field;
}

const CLOUDS = {
  "a line": (random) => [0, 0, random()],
  "a plane": (random) => [random(), 0, random()],
  "clusters of ever smaller size": (random, k) =>
    [random(), random(), random()].map((value) => (1 + value) * 8 ** -(k % 6)),
  "heaps of coincident points": (_, k) => [k % 3, k % 2, 0],
};

for (const [name, place] of Object.entries(CLOUDS)) {
  Deno.test(`the multipole sum matches the plain sum on ${name}`, async () => {
    using pool = new Pool({ threads: 1 });
    const count = 500,
      random = seededRandom(3),
      places = Float64Array.from([...range(0, count)].flatMap((k) => [...place(random, k), 0.6, 0, 0.8]));
    const given = randomVector(18 * count).map((value, k, all) =>
      k % 18 >= 9 && k % 18 < 12 ? all[k + 3] - 2 * all[k - 3] : value
    );
    const cloud = {
      places,
      atomStarts: range(0, count + 1),
      groups: new Int32Array(count),
      flags: new Uint8Array(count).fill(1),
    };
    for (const tolerance of [1e-3, 1e-6]) {
      const plan = buildPlan({ ...accuracyFor(tolerance), groupCount: 1, direct: false, leafSize: 12 }, cloud),
        { positions } = plan.sources;
      const [sources, fields] = [18, 21].map((width) => shared(realType(plan.precision), width * count));
      positions.forEach((position, p) => sources.set(given.subarray(18 * p, 18 * p + 18), 18 * position));
      await new PointSum(pool, galerkinKernel, plan).run(sources, fields, undefined);
      assert.ok(plan.far.items.length > 0);
      const sample = [...range(0, 40)], exact = sample.map((p) => plainField(places, given, p));
      for (const [from, to] of [[0, 9], [9, 12], [12, 15], [15, 18], [18, 21]]) {
        const found = sample.flatMap((p) => [...fields.subarray(21 * positions[p] + from, 21 * positions[p] + to)]);
        const error = relativeError(found, exact.flatMap((field) => [...field.subarray(from, to)]));
        // Heaps put every point on the rim of its cell, the worst case for a series. The order is set for spread points.
        assert.ok(
          error < (name.startsWith("heaps") ? 5 : 1) * tolerance,
          `entries ${from} to ${to} at ${tolerance}: ${error}`,
        );
      }
    }
  });
}

for (const tolerance of [1e-3, 1e-6]) {
  Deno.test(`each operator block matches the direct product to ${tolerance}, with large elements beside small cracks`, async () => {
    using pool = new Pool({ threads: 2 });
    const { system } = systemOf({
      ...STEEL,
      shapes: [{ type: "box", name: "b", size: [40, 30, 20], divisions: [5, 4, 3], order: 1 }],
      zones: [{ material: "a" }],
      conditions: [{ surface: "*", displacement: [0, 0, 0] }],
      cracks: [{
        center: [8, 5, 1],
        normal: "random",
        radius: 0.2,
        array: { count: [3, 3, 2], step: [1.5, 1.5, 1.5] },
      }],
      solver: { tolerance, far_field: "fmm" },
    });
    const plan = planFarField(system, { far_field: "fmm" }, 40);
    assert.ok(plan.plan.far.items.length > 100);
    const fast = farOperator(pool, system, plan),
      direct = farOperator(pool, system, planFarField(system, { far_field: "direct" }));
    const whole = await slotOperator(pool, system);
    const firstCrack = 3 * system.panels.flatCracks[0].firstSlot,
      kinds = tractionMask(system.panels).fill(2, firstCrack);
    for (const column of [0, 1, 2]) {
      const vector = randomVector(kinds.length).map((value, k) => kinds[k] === column ? value : 0);
      const found = await fast(vector), expected = await direct(vector);
      for (const row of [0, 1, 2]) {
        const error = relativeError(...[found, expected].map((product) => product.filter((_, k) => kinds[k] === row)));
        // Cracks reach each other weakly, so their block is judged with the self blocks in it.
        const size = (product) => Math.hypot(...product.filter((_, k) => kinds[k] === row));
        const share = row + column === 4 ? size(expected) / size(await whole(vector)) : 1;
        assert.ok(error * share < tolerance, `row kind ${row}, column kind ${column}: ${error * share}`);
      }
    }
  });
}
