import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { contactProblem, run } from "./problems.ts";

const problem = (keys) => contactProblem({ analysis: "eigenstrain", material: { E: 2.6 }, ...keys });

Deno.test("a sheared ball in an infinite solid has Eshelby's uniform stress", async () => {
  const ball = "exp(-(x^2 + y^2 + (z - 3)^2))",
    half_space = { size: [20, 20], points: [45, 45], depth: 6, layers: 41, free_surface: false };
  // The stress at the centre is that of a uniform ball for any radial profile: -2 mu (7 - 5 nu) / (15 (1 - nu)).
  const [centre] =
    (await run(problem({ half_space, eigenstrain: { xy: ball, yz: `2 * ${ball}` }, probes: [[0, 0, 3]] }))).table(
      "probes.csv",
    );
  assertNear(centre.sxy, -11 / 10.5, 0.01);
  assertNear(centre.syz, -22 / 10.5, 0.02);
  assertNear(centre.sxz, 0, 1e-9);
});

Deno.test("waves of pressure and shear give the solutions of Boussinesq and Cerruti", async () => {
  const half_space = { size: [2 * Math.PI, 1], points: [8, 3], depth: 1, layers: 3 }, decay = Math.exp(-0.5);
  const [top, below] = (await run(
    problem({ half_space, load: { pressure: "cos(x)", shear: [1, "cos(x)"] }, probes: [[0, 0, 0], [0, 0, 0.5]] }),
  )).table("probes.csv");
  [[top.uz, 0.7], [top.uy, 1], [below.szz, -1.5 * decay], [below.sxx, -0.5 * decay], [below.syz, -decay], [
    below.sxz,
    -1,
  ], [below.ux, -0.5]]
    .forEach(([found, expected], k) => assertNear(found, expected, 1e-9, `value ${k}`));
  await assert.rejects(
    run(problem({ half_space: { ...half_space, free_surface: false }, load: { pressure: 1 } })),
    /needs a free surface/,
  );
});
