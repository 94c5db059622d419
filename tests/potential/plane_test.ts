import assert from "node:assert/strict";
import { multiplyVector } from "../../kernels/base/dense/general.ts";
import { meshOf } from "../../kernels/meshing/mesh_input.ts";
import { PlaneBody } from "../../kernels/potential/plane/body.ts";
import { recoverFlux } from "../../kernels/potential/plane/flux.ts";
import { bessel } from "../../kernels/potential/plane/green.ts";
import { assertRow, rectangle, run } from "../plane/support.ts";
import { assertNear } from "../support.ts";

const heat = { analysis: "potential", materials: { a: { conductivity: 1 } }, zones: [{ material: "a" }] };
const sound = { analysis: "acoustic", materials: { a: { density: 1, sound_speed: 1 } }, zones: [{ material: "a" }] };

function besselOf(x) {
  const out = new Float64Array(4);
  bessel(x, out);
  return out;
}

/** The annulus of Kallivokas et al., in two halves of 56 elements. */
function annulus(outer, inner, cut = 8) {
  const half = (name, s) => ({
    name,
    start: [s, 0],
    segments: [
      { name: "outer", to: [-s, 0], center: [0, 0], elements: 32 },
      { to: [-s / 4, 0], elements: cut },
      { name: "inner", to: [s / 4, 0], center: [0, 0], clockwise: true, elements: 8 },
      { to: [s, 0], elements: cut },
    ],
  });
  return {
    outlines: [half("top", 1), half("bottom", -1)],
    zones: ["top", "bottom"].map((surfaces) => ({ material: "a", surfaces })),
    conditions: [{ surface: "outer", value: outer }, { surface: "inner", value: inner }],
  };
}

function layeredSquare(materials) {
  return {
    materials,
    outlines: [rectangle("a", [0, 0], [1, 0.5], [20, 10]), rectangle("b", [0, -0.5], [1, 0], [20, 10])],
    zones: ["a", "b"].map((name) => ({ material: name, surfaces: name })),
    conditions: [{ surface: "*", value: 0 }, { surface: "a.3", value: "100*sin(pi*x)" }, { surface: "b.1", flux: 0 }],
    probes: [[0.5, 0], [0.5, -0.5], [0.5, 0.5]],
  };
}

Deno.test("Bessel functions match tabulated values on both sides of the switch between series", () => {
  const table = {
    1: [0.7651976865579666, 0.08825696421567697, 0.4400505857449335, -0.7812128213002887],
    10: [-0.2459357644513483, 0.05567116728359939, 0.04347274616886144, 0.2490154242069539],
    15: [-0.01422447282678077, 0.2054642960389183, 0.2051040386135228, 0.02107362803687351],
  };
  for (const [x, values] of Object.entries(table)) besselOf(+x).forEach((v, k) => assertNear(v, values[k], 1e-11));
});

Deno.test("a square of two materials has the temperatures and fluxes of its closed form", async () => {
  const results = await run({ ...heat, ...layeredSquare({ a: { conductivity: 1 }, b: { conductivity: 2 } }) });
  const [middle, bottom, top] = results.table("probes.csv");
  assertNear(middle.u / 14.857821, 1, 1e-4), assertNear(bottom.u / 5.921389, 1, 1e-4);
  assertNear(middle.dudy / 85.620248, 1, 5e-3), assertNear(top.dudy / 322.254725, 1, 5e-3);
  const flows = results.table("flows.csv");
  assertNear(flows[1].flow, 322.254725 * 2 / Math.PI, 0.1), assertNear(flows[0].flow, -flows[1].flow, 0.02);
});

Deno.test("the condensed matrix is symmetric in u alone, and a zone's stiffness sends a constant to zero", async () => {
  const problem = { ...heat, ...annulus(1, 0) }, body = new PlaneBody(problem, (await meshOf({ problem })).mesh);
  const stiffnesses = body.domains.map(({ zone }) => zone.condense().stiffness), [[own]] = stiffnesses;
  const [matrix] = body.assemble(stiffnesses).matrix, n = 2 * 15;
  assert.equal(matrix.length, n * n);
  matrix.forEach((value, k) => assertNear(value, matrix[k % n * n + Math.floor(k / n)], 1e-12));
  for (const value of multiplyVector(own, new Float64Array(112).fill(1))) assertNear(value, 0, 1e-8 * Math.max(...own));
});

Deno.test("every node on the cut of the annulus is within 0.15% of the closed form, for heat and for sound", async () => {
  const wave = (r) => 211.654885 * besselOf(r)[2] - 8.782682 * besselOf(r)[3];
  for (
    const [problem, columns, exact] of [
      [{ ...heat, ...annulus("100*x", "200*x") }, ["u"], (r) => (280 * r + 20 / r) / 3],
      [
        { ...sound, angular_frequency: 1, ...annulus(["100*x", "100*x"], ["200*x", "200*x"], 12) },
        ["u_re", "u_im"],
        wave,
      ],
    ]
  ) {
    const cut = (await run(problem)).table("boundary.csv").filter(({ y }) => Math.abs(y) < 1e-9);
    assert.ok(cut.length > 90);
    for (const row of cut) {
      for (const name of columns) assertNear(row[name] / exact(Math.abs(row.x)), Math.sign(row.x), 1.5e-3);
    }
  }
});

Deno.test("a corner has two fluxes, where a single one would be wrong for both sides", async () => {
  const problem = { ...heat, ...annulus("100*y", 0) };
  const corner = (await run(problem)).table("boundary.csv").filter(({ x, y, zone }) =>
    zone === 1 && x === 1 && y === 0
  );
  assert.equal(corner.length, 2);
  for (const { flux, nx } of corner) assertNear(flux, nx > 0.5 ? 0 : -100, 0.5);
  const body = new PlaneBody(problem, (await meshOf({ problem })).mesh), { values, stiffnesses } = body.solve();
  const [integrals] = body.fluxIntegrals(body.domains[0], stiffnesses[0], values),
    { sides, places } = body.domains[0].zone;
  const single = await recoverFlux(sides, (node) => integrals[places.get(node)]);
  assertNear(single[sides.findIndex(({ line }) => line.startX === 1)][0], -49, 6);
});

Deno.test("sound crosses the interface of two fluids as the closed form says", async () => {
  const materials = { a: { density: 1, sound_speed: 1 }, b: { density: 2, sound_speed: 1 } };
  const results = await run({ ...sound, angular_frequency: 2, ...layeredSquare(materials) });
  assertRow(results.table("probes.csv")[0], { u_re: 40.51283, u_im: 0 }, 0.01);
});

Deno.test("a zone with a hole carries heat through it, with convection outside", async () => {
  const results = await run({
    ...heat,
    outlines: [{ name: "pipe", radius: 2, holes: ["bore"] }, { name: "bore", radius: 1 }],
    conditions: [{ surface: "*", convection: { coefficient: 3, ambient: 20 } }, { surface: "bore", value: 100 }],
    probes: [[0.9, 1.2]],
  });
  const rate = 80 / (Math.log(2) + 1 / 6);
  assertRow(results.table("probes.csv")[0], {
    u: 100 - rate * Math.log(1.5),
    dudx: -0.4 * rate,
    dudy: -rate * 1.2 / 2.25,
  }, 2e-3);
  assertNear(results.table("flows.csv")[1].flow, 2 * Math.PI * rate, 0.02);
});

Deno.test("an unbounded zone tends to a constant in heat, and radiates in sound, at a resonance of its hole too", async () => {
  const open = { zones: [{ material: "a", unbounded: true }], outlines: [{ name: "c", radius: 1 }], probes: [[3, 0]] };
  const warm = await run({ ...heat, ...open, conditions: [{ surface: "c", value: "7 + x" }] });
  assertRow(warm.table("probes.csv")[0], { u: 7 + 1 / 3, dudx: -1 / 9 }, 1e-4);
  for (const k of [2.404825557695773, 3.831705970207512]) {
    const [, , j1, y1] = besselOf(k), [j0, y0] = besselOf(3 * k);
    const loud = await run({
      ...sound,
      ...open,
      angular_frequency: k,
      conditions: [{ surface: "c", flux: [k * j1, k * y1] }],
    });
    assertRow(loud.table("probes.csv")[0], { u_re: j0, u_im: y0 }, 1e-4);
  }
});

Deno.test("a matched impedance ends a duct without reflection", async () => {
  const results = await run({
    ...sound,
    materials: { a: { density: 1.2, sound_speed: 340 } },
    angular_frequency: 1700,
    outlines: [rectangle("d", [0, 0], [2, 0.3], [16, 2])],
    conditions: [{ surface: "d.4", value: 1 }, { surface: "d.2", impedance: 1.2 * 340 }],
    probes: [[1.3, 0.1]],
  });
  const expected = { u_re: Math.cos(6.5), u_im: Math.sin(6.5), dudx_im: 5 * Math.cos(6.5), u_abs: 1 };
  assertRow(results.table("probes.csv")[0], expected, 5e-3);
});

Deno.test("sources, uniform or not, give the field that was made to fit them", async () => {
  const shape = {
    outlines: [{ ...rectangle("s", [0, 0], [2, 2], [6, 6]), holes: ["h"] }, {
      name: "h",
      center: [1, 1],
      radius: 0.4,
      elements: 12,
    }],
  };
  for (
    const [source, value, exact] of [[-6, "x^2", 0.09], [
      "6*sin(x)*cos(y)",
      "sin(x)*cos(y)",
      Math.sin(0.3) * Math.cos(0.5),
    ]]
  ) {
    const problem = { ...heat, ...shape, materials: { a: { conductivity: 3 } }, zones: [{ material: "a", source }] };
    const results = await run({
      ...problem,
      conditions: [{ surface: "*", value }, { surface: "s.1", flux: 0 }],
      probes: [[0.3, 0.5]],
    });
    assertNear(results.table("probes.csv")[0].u, exact, 1e-4);
  }
});

Deno.test("with cells, a source may be singular in a hole", async () => {
  const results = await run({
    ...heat,
    outlines: [{ name: "pipe", radius: 2, elements: 20, holes: ["bore"], cells: "triangles" }, {
      name: "bore",
      radius: 1,
      elements: 16,
    }],
    zones: [{ material: "a", source: "-4/(x^2 + y^2)^2" }],
    conditions: [{ surface: "*", value: "1/(x^2 + y^2)" }],
    probes: [[0.9, 1.2]],
  });
  assertRow(results.table("probes.csv")[0], { u: 1 / 2.25, dudx: -1.8 / 2.25 ** 2 }, 2e-4);
});

Deno.test("a body with only fluxes is solved if they balance its source, and refused if not", async () => {
  const problem = (flux) => ({
    ...heat,
    outlines: [{ name: "c", radius: 1 }],
    zones: [{ material: "a", source: 4 }],
    conditions: [{ surface: "c", flux }],
    probes: [[0, 0]],
  });
  assertNear((await run(problem(-2))).table("probes.csv")[0].u, 1, 1e-4);
  await assert.rejects(run(problem(-1)), { name: "InputError", message: /do not balance: they sum to 6.28/ });
});

Deno.test("a resonance is reported, of a zone or of the body, and a frequency one per cent away is solved", async () => {
  const disc = (angular_frequency, condition) =>
    run({
      ...sound,
      angular_frequency,
      outlines: [{ name: "c", radius: 1 }],
      conditions: [{ surface: "c", ...condition }],
      probes: [[0, 0]],
    });
  await assert.rejects(disc(2.40483, { value: 1 }), {
    name: "ConvergenceError",
    message: /interior resonance of zones\[1\]/,
  });
  await assert.rejects(disc(1.84118, { flux: "x" }), { name: "ConvergenceError", message: /resonance of the body/ });
  assert.match((await disc(2.403, { value: 1 })).summary.warnings[0], /resonance/);
  const away = await disc(2.38, { value: 1 });
  assertNear(away.table("probes.csv")[0].u_re * besselOf(2.38)[0], 1, 1e-3);
  assert.deepEqual(away.summary.warnings, []);
  await assert.rejects(disc(100, { value: 1 }), /wavelength/);
});
