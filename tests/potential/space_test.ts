import assert from "node:assert/strict";
import { solve } from "../../pipeline/solve.ts";
import { assertRow, run } from "../plane/support.ts";
import { assertNear } from "../support.ts";

const heat = {
  analysis: "potential",
  materials: { a: { conductivity: 2 }, b: { conductivity: 50 } },
  zones: [{ material: "a" }],
};
const ball = (name, radius, more = {}) => ({ type: "sphere", name, radius, divisions: 3, ...more });

Deno.test("a layered wall with convection has the flow of its resistances in series, however warm it all is", async () => {
  const results = await run({
    ...heat,
    shapes: [{ type: "box", name: "w", size: [1, 1, 2], divisions: [2, 2, 4], layers: [0], order: 1 }],
    zones: [{ material: "a", surfaces: "w.layer1" }, { material: "b", surfaces: "w.layer2" }],
    conditions: [{ surface: "w.zmin", value: 1001 }, {
      surface: "w.zmax",
      convection: { coefficient: 4, ambient: 1000 },
    }],
    probes: [[0.1, 0.2, -0.5], [0.5, 0, 0.5]],
  });
  const flow = 1 / (1 / 2 + 1 / 50 + 1 / 4), [inside, side] = results.table("probes.csv");
  assertRow(inside, { u: 1001 - flow / 4, dudx: 0, dudz: -flow / 2 }, 5e-4),
    assertRow(side, { dudz: -flow / 50 }, 5e-4);
  results.table("flows.csv").forEach((row, k) => assertRow(row, { area: 1, flow: k ? -flow : flow }, 5e-4));
});

Deno.test("a cavity with a prescribed flux finds its own level, in a shell and in an infinite solid", async () => {
  const inner = { surface: "in", flux: 2 }, probes = [[1, 0, 0], [0, 1.2, 0.9]];
  const shell = await run({
    ...heat,
    shapes: [ball("in", 1), ball("out", 2)],
    conditions: [inner, { surface: "out", value: 0 }],
    probes,
  });
  const open = await run({
    ...heat,
    shapes: [ball("in", 1)],
    zones: [{ material: "a", unbounded: true }],
    conditions: [inner],
    probes,
  });
  for (const [results, level] of [[shell, -0.5], [open, 0]]) {
    const [on, off] = results.table("probes.csv");
    assertNear(on.u, 1 + level, 4e-3), assertRow(off, { u: 1 / 1.5 + level, dudy: -1.2 / 1.5 ** 3 }, 4e-3);
  }
});

Deno.test("a heated core gives the same field without cells and with curved ones", async () => {
  for (const [source, cells] of [[300, undefined], ["300", "hexahedra"]]) {
    const results = await run({
      ...heat,
      shapes: [ball("core", 1, { cells })],
      zones: [{ material: "b", surfaces: "core", source }, { material: "a", surfaces: "core", unbounded: true }],
      probes: [[0, 0, 0], [0.3, 0, 0.4], [0, 2, 0]],
    });
    const [centre, off, outside] = results.table("probes.csv");
    assertNear(centre.u, 51, 0.3), assertNear(outside.u, 25, 0.2);
    assertNear(centre.u - off.u, 0.25, 5e-3), assertNear(off.dudz, -0.8, 0.01);
  }
});

Deno.test("a slender rod and a far better conductor inside a body keep their accuracy", async () => {
  const ends = (name) => [{ surface: `${name}.xmin`, value: 0 }, { surface: `${name}.xmax`, flux: 2 }];
  const rod = { type: "box", name: "r", size: [1, 0.03, 0.03], divisions: [10, 1, 1] };
  assertNear(
    (await run({ ...heat, shapes: [rod], conditions: ends("r"), probes: [[0.25, 0, 0]] })).table("probes.csv")[0].u,
    0.75,
    1e-4,
  );
  const results = await run({
    ...heat,
    materials: { a: { conductivity: 2 }, b: { conductivity: 2e6 } },
    shapes: [{ type: "box", name: "c", size: [1, 1, 1], divisions: [3, 3, 3] }, ball("s", 0.2)],
    zones: [{ material: "a", surfaces: ["c", "s"] }, { material: "b", surfaces: "s" }],
    conditions: [{ surface: "c.xmin", value: 0 }, { surface: "c.xmax", value: 1 }],
    probes: [[0.1, 0, 0]],
  });
  assertNear(results.table("probes.csv")[0].u, 0.5, 1e-4);
});

Deno.test("the multipole and the direct operator give the same solution, in workers too", async () => {
  const problem = (far_field) => ({
    ...heat,
    shapes: [{ type: "box", name: "bar", size: [1, 1, 6], divisions: [3, 3, 18], order: 1 }],
    conditions: [{ surface: "bar.zmin", value: "x" }, { surface: "bar.xmax", flux: "z" }],
    probes: [[0.2, 0.1, 2]],
    solver: { far_field },
  });
  const [direct] = (await run(problem("direct"))).table("probes.csv");
  const [fast] = (await solve(problem("fmm"), { threads: 2, isolate: true })).table("probes.csv");
  assert.notEqual(fast.u, direct.u), assertNear(fast.u / direct.u, 1, 1e-3);
});

Deno.test("a body with only fluxes is solved if they balance its source, and refused if not", async () => {
  const problem = (flux, source) => ({
    ...heat,
    shapes: [{ type: "box", name: "c", size: [2, 2, 2], divisions: [2, 2, 2], cells: "tetrahedra" }],
    zones: [{ material: "a", source }],
    conditions: [{ surface: "*", flux }],
    probes: [[0, 0, 0], [1, 0, 0]],
  });
  for (const source of [12, "12"]) {
    const [centre, face] = (await run(problem(-4, source))).table("probes.csv");
    assertNear(centre.u, 5 / 3, 2e-3), assertNear(face.u, 2 / 3, 2e-3);
    await assert.rejects(run(problem(-3, source)), { name: "InputError", message: /do not balance: they sum to 24/ });
  }
  await assert.rejects(
    run({ ...problem(-4, "x"), shapes: [ball("c", 1)] }),
    /zones\[1\].source: a formula needs cells/,
  );
  await assert.rejects(run({ ...problem(-4, 12), probes: [[0, 0]] }), /give 3 coordinates/);
});
