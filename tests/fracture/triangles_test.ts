import assert from "node:assert/strict";
import { crackBases, frontParts } from "../../kernels/collocation/crack_bases.ts";
import { assertNear } from "../support.ts";
import { flat, triangleCrack } from "./meshes.ts";
import { seriesTriangle } from "./series_triangle.ts";
import {
  CONTINUOUS,
  crackRow,
  DISCONTINUOUS,
  INFINITE,
  K0,
  MESHED,
  PENNY_FACTORS,
  run,
  underTraction,
} from "./support.ts";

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

Deno.test("continuous elements are accurate on a crack of triangles", async () => {
  const problem = { ...INFINITE, mesh: triangleCrack(flat, 3), cracks: MESHED, remote_stress: { zz: 1, xz: 1 } };
  const row = await crackRow({ ...problem, solver: CONTINUOUS });
  for (const [name, value] of Object.entries(PENNY_FACTORS)) assertNear(row[name], value, 0.01 * value, name);
});

/** The greatest relative error of K1 on a penny of 54 triangles, and that of its volume. */
async function pennyErrors(basesOf) {
  const { fronts, volume } = await underTraction(triangleCrack(flat, 3), (normal) => normal, basesOf);
  return [Math.max(...fronts[0].values.map(({ K }) => Math.abs(K[0] / K0 - 1))), volume / PENNY_FACTORS.volume - 1];
}

Deno.test("K is within 1% wherever the nodes of a discontinuous triangle lie", async () => {
  for (const k of [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4]) {
    assertNear((await pennyErrors((model) => crackBases(model, "all", k / 2)))[0], 0, 0.01, `k = ${k}`);
  }
});

Deno.test("the series triangle has the published coefficients", () => {
  const rows = [
    [0.28, -2.88, 5.12, 0, 0, 0],
    [4.769793547343, -9.754660727535, 5.12, -10.980025029089, 10.393510076, 6.337852243921],
    [2.230460956402, 0, 0, -9.680836269589, 0, 9.537852243921],
    [-1.419332590942, 12.634660727535, -10.24, 1.2991887595, -10.393510076, 0],
    [-5.320254503745, 3.674660727535, 0, 20.660861298678, -10.393510076, -15.875704487841],
    [0.459332590942, -3.674660727535, 0, -1.2991887595, 10.393510076, 0],
  ];
  // Appendices B, C and D have the same six rows, each in its own order.
  for (const [edge, order] of [[1, [0, 1, 2, 3, 4, 5]], [0, [0, 2, 1, 5, 4, 3]], [2, [2, 0, 1, 5, 3, 4]]]) {
    seriesTriangle(edge, 0.25).coefficients.forEach((row, a) =>
      row.forEach((value, j) => assertNear(value, rows[order[a]][j], 1e-9, `edge ${edge}, function ${a}`))
    );
  }
});

Deno.test("the series triangle gives the opening, but a worse K than the solver's own", async () => {
  const [K, volume] = await pennyErrors((model) =>
    crackBases(model, "all").map((basis, e) => {
      const [edge] = frontParts(model, e).edges;
      return edge === undefined ? basis : seriesTriangle(edge, 0.25);
    })
  );
  assertNear(volume, 0, 0.008), assert.ok(K > 0.01 && K < 0.04, `${K}`);
});
