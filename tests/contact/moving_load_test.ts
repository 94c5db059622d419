import assert from "node:assert/strict";
import { innerProduct } from "../../kernels/base/arrays.ts";
import { Isotropic } from "../../kernels/base/half_space/elasticity.ts";
import { SurfaceGrid } from "../../kernels/base/half_space/grid.ts";
import { VolumeOperator } from "../../kernels/base/half_space/volume_operator.ts";
import { HalfPlaneOperator } from "../../kernels/moving_load/half_plane.ts";
import { surfaceLoad } from "../../kernels/moving_load/surface_load.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { run } from "./problems.ts";

const solid = new Isotropic({ E: 210, nu: 0.3 });

function rolling({ material = {}, load = {}, ...rest }) {
  return {
    analysis: "moving-load",
    materials: { steel: { E: 1300, nu: 0.3, yield_stress: Math.sqrt(3), ...material }, soft: { E: 130, nu: 0.3 } },
    half_plane: { material: "steel", size: [8.2, 3.2], cells: [41, 16] },
    load: { half_width: 1, ...load },
    ...rest,
  };
}

Deno.test("an endless buried layer of plastic strain is stressed only inside, by the closed form", () => {
  const operator = new HalfPlaneOperator({ columns: 5, width: 1, edges: [0, 1, 2, 3], materials: [] }, solid);
  const w = solid.toStress(Float64Array.of(-0.5, -0.5, 1, 0, 0, 0)),
    field = new Float64Array(45).fill(w[0], 15, 20).fill(w[2], 20, 25);
  const strain = operator.apply(field), stress = solid.toStress(Float64Array.of(strain[17], 0, strain[22], 0, 0, 0));
  assertNear(stress[0] - w[0], 150, 1e-9);
  assertNear(stress[2] - w[2], 0, 1e-9);
  assert.ok([...strain.subarray(0, 15), ...strain.subarray(30)].every((value) => Math.abs(value) < 1e-12));
});

Deno.test("the half-plane operator is symmetric, and a semi-infinite cell is the limit of a long one", () => {
  const edges = [0, 0.1, 0.4, 1],
    operator = new HalfPlaneOperator({ columns: 7, width: 0.3, edges, materials: [] }, solid);
  const [a, b] = [1, 2].map((seed) => randomVector(63, seed).map((value, k) => (k + 1) % 7 < 2 ? 0 : value));
  const weighted = (field) => field.map((value, k) => value * (edges[(k / 21 | 0) + 1] - edges[k / 21 | 0]));
  assertNear(innerProduct(weighted(a), operator.apply(b)), innerProduct(weighted(b), operator.apply(a)), 1e-13);
  const wake = randomVector(9, 3), endless = operator.apply(a.map((_, k) => k % 7 < 3 ? wake[k / 7 | 0] : 0));
  const [short, long] = [500, 2000].map((columns) => {
    const field = new Float64Array(9 * columns).map((_, k) =>
      k % columns > 0 && k % columns < columns - 4 ? wake[k / columns | 0] : 0
    );
    const strain = new HalfPlaneOperator({ columns, width: 0.3, edges, materials: [] }, solid).apply(field);
    return relativeError(strain.filter((_, k) => k % columns >= columns - 7), endless);
  });
  assertNear(short / long, 4, 0.1, "the far end's effect falls as 1 / length");
});

Deno.test("cells and surface load give the strain of the periodic operator in a long cell", () => {
  const cells = {
    columns: 61,
    width: 0.1,
    edges: Array.from({ length: 31 }, (_, k) => k / 10),
    materials: new Array(30),
  };
  const amplitudes = [1, 0, -0.7, 0, 0.5, 0], bump = (x, z) => Math.exp(-3 * ((x - 0.3) ** 2 + (z - 0.8) ** 2));
  const field = new Float64Array(5490).map((_, k) =>
    amplitudes[2 * ((k / 61 | 0) % 3)] * bump((k % 61 - 30) / 10, ((k / 183 | 0) + 0.5) / 10)
  );
  const loaded =
    surfaceLoad({ half_width: 1, pressure: "0.1 * (1 - x^2)^2 * (2 + x)", friction: 0.4 }, cells, solid).strain;
  const found = new HalfPlaneOperator(cells, solid).apply(field).map((value, k) => value + loaded[k]);
  const grid = new SurfaceGrid([409.6, 1], [4096, 1]),
    periodic = new VolumeOperator(grid, { count: 61, spacing: 0.05 }, solid);
  periodic.setSources(
    61,
    (layer, planes) =>
      amplitudes.forEach((amplitude, c) => planes.set(grid.sample(([x]) => amplitude * bump(x, layer / 20)), 4096 * c)),
  );
  const pressure = grid.sample(([x]) => 0.1 * Math.max(0, 1 - x * x) ** 2 * (2 + x)), expected = [];
  for (const { layer, strain } of periodic.fields({ pressure, x: pressure.map((p) => 0.4 * p) })) {
    for (const c of layer % 2 ? [0, 2, 4] : []) expected.push(...strain.subarray(4096 * c + 2018, 4096 * c + 2079));
  }
  assert.ok(relativeError(found, expected) < 0.015, `error ${relativeError(found, expected)}`);
});

Deno.test("a perfectly plastic solid is elastic below 3.1 k, shakes down below 4 k, and ratchets above", async () => {
  const response = async (peak_pressure) => await run(rolling({ load: { peak_pressure, passes: 12 } }));
  assert.equal((await response(3.05)).summary.response, "elastic");
  assert.equal((await response(3.95)).summary.response, "elastic shakedown");
  assert.ok((await response(4.1)).table("passes.csv").at(-1).plastic_increment > 1e-4);
  assert.equal((await response(4.5)).summary.response, "ratchetting");
});

Deno.test("with kinematic hardening, 5 k leaves a closed plastic loop near the surface and an elastic state below", async () => {
  const { summary, files } = await run(rolling({ material: { kinematic_hardening: 433 }, load: { peak_pressure: 5 } }));
  assert.equal(summary.response, "plastic shakedown");
  assert.match(
    new TextDecoder().decode(files.get("depths.csv")),
    /\n0\.9,.*plastic shakedown\n.*\n1\.3,.*elastic shakedown\n/,
  );
});

Deno.test("a soft coating delays first yield as the layered elastic solution says", async () => {
  const results = await run(
    rolling({ coatings: [{ material: "soft", thickness: 0.2 }], load: { peak_pressure: 5, passes: 2 } }),
  );
  assertNear(results.table("first_yield.csv")[0].peak_pressure, 3.155, 0.01);
});

Deno.test("a load above the limit does not converge, and bad input is refused", async () => {
  const half_plane = { material: "steel", size: [8, 4], cells: [16, 8] }, solver = { max_iterations: 50 };
  await assert.rejects(run(rolling({ half_plane, solver, load: { peak_pressure: 12 } })), {
    name: "ConvergenceError",
    message: /Pass 1/,
  });
  for (
    const [keys, pattern] of [
      [{ load: {} }, /one of peak_pressure and pressure/],
      [{ load: { pressure: "-1" } }, /nowhere positive/],
      [{ load: { peak_pressure: 1, half_width: 5 } }, /width of the load/],
      [{ load: { peak_pressure: 1 }, material: { viscosity: 1 } }, /materials\.steel.*rate/],
      [{ load: { peak_pressure: 1 }, coatings: [{ material: "gold", thickness: 1 }] }, /coatings\[1\]\.material/],
    ]
  ) await assert.rejects(run(rolling(keys)), { name: "InputError", message: pattern });
});
