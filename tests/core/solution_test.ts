import assert from "node:assert/strict";
import { listAt } from "../../kernels/base/arrays.ts";
import { flipped } from "../../kernels/base/elements.ts";
import { contract, plus, times } from "../../kernels/base/vector.ts";
import { solve } from "../../mod.ts";
import { assertNear } from "../support.ts";
import { INFINITE, remesh, STEEL } from "./operators.ts";

const ONE = { threads: 1 },
  PENNY = 2 / Math.sqrt(Math.PI),
  sphere = (divisions) => ({ type: "sphere", name: "s", radius: 1, divisions });

Deno.test("a penny crack gives all three K, G and its volume to 0.1%, and warns when it closes", async () => {
  const cracks = [{ center: [0, 0, 0], normal: [0, 0, 1], radius: 1 }];
  const results = await solve({
    ...INFINITE,
    cracks,
    load_cases: [{ name: "open", remote_stress: { xz: 1 }, crack_pressure: 1 }, {
      name: "shut",
      remote_stress: { zz: -1 },
    }],
  }, ONE);
  const [open, shut] = results.table("cracks.csv"), shear = 2 * PENNY / 1.7;
  const expected = {
    area: Math.PI,
    volume: 5.6 / 3,
    K1_min: PENNY,
    K1_max: PENNY,
    K2_abs_max: shear,
    K3_abs_max: 0.7 * shear,
    G_max: 0.35 * (PENNY ** 2 + shear ** 2),
  };
  for (const [column, value] of Object.entries(expected)) assertNear(open[column] / value, 1, 1e-3, column);
  assertNear(shut.K1_max, -PENNY, 1e-3);
  assert.equal(results.summary.unknowns, 387);
  assert.deepEqual(results.summary.warnings.map((text) => text.slice(0, 35)), ['Load case "shut": K1 < 0 on crack 1']);
  for (const { x, y, K2, K3 } of results.table("fronts.csv").slice(0, 32)) {
    assertNear(K2, shear * x, 2e-3), assertNear(K3, 0.7 * shear * y, 2e-3);
  }
});

Deno.test("errors fall as h^2 on linear elements, and as h^4 on quadratic ones", async () => {
  for (const [order, sizes, rate] of [[1, [4, 8], 2], [2, [2, 4], 4]]) {
    const errors = [];
    for (const divisions of sizes) {
      const problem = {
        ...INFINITE,
        shapes: [{ ...sphere(divisions), order }],
        conditions: [{ surface: "s", pressure: 1 }],
        probes: [[2, 1, 2]],
      };
      errors.push(Math.abs((await solve(problem, ONE)).table("probes.csv")[0].ux / (2 / 108) - 1));
    }
    assertNear(Math.log2(errors[0] / errors[1]), rate, 0.4, `rate for order ${order}`);
  }
});

Deno.test("probes are accurate on, very near and far from a surface, one by one or by the multipole method", async () => {
  const radii = [1, 1 + 1e-5, 1.001, 1.03, ...Array.from({ length: 60 }, (_, k) => 1.2 + k / 4)],
    direction = [0.48, 0.6, 0.64];
  const problem = {
    ...INFINITE,
    shapes: [sphere(6)],
    remote_stress: { xx: 1, yy: 1, zz: 1 },
    probes: radii.map((r) => times(direction, r)),
  };
  for (const probes of [problem.probes, problem.probes.slice(0, 6)]) {
    (await solve({ ...problem, probes }, ONE)).table("probes.csv").forEach(({ uz, sxx, syz }, k) => {
      const r = radii[k], tolerance = r < 1.1 ? 1e-2 : 2e-4; // Stress at the surface has the h^2 error of the elements.
      assertNear(uz, 0.64 * (0.4 * r / 2.6 + 0.25 / r ** 2), 2e-4, `uz at ${r}`);
      assertNear(sxx, 1 + (0.5 - 1.5 * 0.48 ** 2) / r ** 3, tolerance, `sxx at ${r}`);
      assertNear(syz, -1.5 * 0.6 * 0.64 / r ** 3, tolerance, `syz at ${r}`);
    });
  }
});

Deno.test("a probe on a crack gives the upper face, and cracks of any size or distance keep their accuracy", async () => {
  const crack = { center: [0, 0, 0], normal: [0, 0, 1], radius: 1 },
    probes = [[0, 0, 0], [0.3, 0.2, 0], [0.3, 0.2, -1e-3]];
  const cracks = [crack, { ...crack, center: [1e6, 0, 0] }, { ...crack, center: [1.5, 0, 0], radius: 1e-3 }];
  const results = await solve({ ...INFINITE, cracks, remote_stress: { zz: 1 }, probes }, ONE),
    [, distant, tiny] = results.table("cracks.csv");
  results.table("probes.csv").forEach(({ x, y, z, uz, szz }) => {
    assertNear(uz, (z < 0 ? -1 : 1) * 1.4 / Math.PI * Math.sqrt(1 - x * x - y * y), 1e-3);
    // The centre is a node, where the slopes of the elements jump and the stress of the discrete opening is singular.
    assertNear(szz, 0, x === 0 ? 0.1 : 0.01);
  });
  assertNear(distant.K1_max, PENNY, 1e-3);
  // Sneddon's stress ahead of the large crack.
  assertNear(
    tiny.K1_max / Math.sqrt(1e-3),
    PENNY * (1 + 2 / Math.PI * (1 / Math.sqrt(1.25) - Math.asin(1 / 1.5))),
    2e-3,
  );
});

Deno.test("a small crack in a large, coarse body feels the stress there", async () => {
  for (const [z, order] of [[0, 2], [12, 1]]) {
    const results = await solve({
      ...STEEL,
      shapes: [{ type: "box", name: "b", size: [40, 40, 40], divisions: [4, 4, 4], order }],
      zones: [{ material: "a" }],
      conditions: [{ surface: ["b.zmin", "b.zmax"], pressure: -1 }],
      cracks: [{ center: [1, 2, z], normal: [0, 0, 1], radius: 0.01 }],
    }, ONE);
    assertNear(results.table("cracks.csv")[0].K1_min / (0.1 * PENNY), 1, 4e-3);
  }
});

Deno.test("a cavity under a net force moves as a rigid sphere would", async () => {
  const problem = {
    ...INFINITE,
    shapes: [sphere(4)],
    conditions: [{ surface: "s", traction: [0, 0, 1] }],
    probes: [[1, 0, 0]],
  };
  assertNear((await solve(problem, ONE)).table("probes.csv")[0].uz, (5 - 1.8) / (6 * 0.7), 2e-3);
});

Deno.test("an inclusion a million times stiffer or softer carries Eshelby's stress", async () => {
  for (const ratio of [1e6, 1e-6]) {
    const results = await solve({
      shapes: [{ ...sphere(3), center: [5, 0, 0] }],
      materials: { a: { E: 2.6, nu: 0.3 }, b: { E: 2.6 * ratio, nu: 0.3 } },
      zones: [{ material: "a", unbounded: true }, { material: "b" }],
      remote_stress: { xx: 1, yy: 1, zz: 1 },
      probes: [[5.2, 0.1, 0]],
    }, ONE);
    const bulk = 2.6 / 1.2;
    assertNear(results.table("probes.csv")[0].sxx / (ratio * (bulk + 4 / 3) / (ratio * bulk + 4 / 3)), 1, 1e-3);
  }
});

Deno.test("a slender cantilever bends as the exact solution does, with each preconditioner", async () => {
  for (const preconditioner of ["blocks", "diagonal", "nested"]) {
    const results = await solve({
      shapes: [{ type: "box", name: "b", size: [8, 1, 1], center: [4, 0, 0], divisions: [8, 1, 1] }],
      materials: { a: { E: 1, nu: 0 } },
      zones: [{ material: "a" }],
      conditions: [{ surface: "b.xmin", displacement: [0, 0, 0] }, { surface: "b.xmax", traction: ["z", 0, 0] }],
      probes: [[8, 0, 0]],
      solver: { preconditioner },
    }, ONE);
    assertNear(results.table("probes.csv")[0].uz / -32, 1, 2e-3, preconditioner);
  }
});

Deno.test("results do not change under rotation, scaling, translation or flipped elements", async () => {
  const turn = ([x, y, z]) => [(2 * x - y + 2 * z) / 3, (2 * x + 2 * y - z) / 3, (-x + 2 * y + 2 * z) / 3];
  const run = (rotate, scale, shift, modulus, flip) => {
    const move = (x) => plus(shift, rotate(x), scale), mesh = remesh(sphere(2), (e) => e % 2 ? "tri6" : "quad9", move);
    mesh.kinds.forEach((_, e) =>
      flip && e % 3 === 0 && listAt(mesh.elements, e).set(flipped(listAt(mesh.elements, e)))
    );
    const [x, y, z] = rotate([0, 0, 1]), load = 1e-3 * modulus;
    return solve({
      mesh,
      materials: { a: { E: modulus, nu: 0.3 }, b: { E: 4 * modulus, nu: 0.2 } },
      zones: [{ material: "a", unbounded: true }, { material: "b" }],
      cracks: [{
        center: move([2.2, 0, 0.3]),
        normal: rotate([0.3, 0, 1]),
        semi_axes: [0.6 * scale, 0.4 * scale],
        major_axis: rotate([0, 1, 0]),
      }],
      remote_stress: {
        xx: load * x * x,
        yy: load * y * y,
        zz: load * z * z,
        yz: load * y * z,
        xz: load * x * z,
        xy: load * x * y,
      },
      probes: [move([0.1, 0.2, 0.3])],
    }, ONE).then((results) => {
      const [crack] = results.table("cracks.csv"), [p] = results.table("probes.csv"), unit = load * Math.sqrt(scale);
      const pull = contract([p.sxx, p.syy, p.szz, p.syz, p.sxz, p.sxy], [x, y, z]);
      return [
        crack.K1_max / unit,
        crack.K2_abs_max / unit,
        crack.K3_abs_max / unit,
        1e3 * crack.volume / scale ** 3,
        Math.hypot(...pull) / load,
      ];
    });
  };
  const plain = await run((x) => x, 1, [0, 0, 0], 1, false),
    moved = await run(turn, 1e-3, [4e5, 6e6, -900], 2e11, true);
  plain.forEach((value, k) => assertNear(moved[k], value, 2e-4, `quantity ${k}`));
});

Deno.test("loads that do not balance on a free body, and a solve cut short, are errors", async () => {
  const box = {
    ...STEEL,
    shapes: [{ type: "box", name: "b", size: [1, 1, 1], divisions: [2, 2, 2], order: 1 }],
    zones: [{ material: "a" }],
  };
  await assert.rejects(solve({ ...box, conditions: [{ surface: "b.zmax", pressure: 1 }] }, ONE), {
    name: "InputError",
    message: /not in equilibrium.*\(0, 0, -1\)/,
  });
  const conditions = [{ surface: "b.zmax", pressure: 1 }, { surface: "b.zmin", uz: 0 }];
  await assert.rejects(solve({ ...box, conditions, solver: { preconditioner: "diagonal", max_iterations: 2 } }, ONE), {
    name: "ConvergenceError",
  });
  await assert.rejects(solve({ ...box, conditions }, { maxMemory: 1e6 }), {
    name: "InputError",
    message: /unknowns need about .* would fit/,
  });
});
