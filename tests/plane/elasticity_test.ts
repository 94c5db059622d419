import assert from "node:assert/strict";
import { assertNear } from "../support.ts";
import { assertRow, quarterRing, rectangle, run } from "./support.ts";

const BORON = { E1: 29400, E2: 19100, G12: 7490, nu12: 0.17 };
const base = {
  analysis: "plane-elastostatic",
  plane: "stress",
  materials: { a: { E: 1, nu: 0.3 } },
  zones: [{ material: "a" }],
};
const open = { ...base, zones: [{ material: "a", unbounded: true }] };

async function probe(problem, ...probes) {
  return (await run({ ...base, ...problem, probes })).table("probes.csv");
}

Deno.test("a thick cylinder converges to Lame's solution at the third order or better, and linear elements at the second", async () => {
  const conditions = [{ surface: "bottom", uy: 0 }, { surface: "left", ux: 0 }, { surface: "inner", pressure: 3 }];
  for (const [order, rate] of [[2, 8], [1, 3.5]]) {
    const errors = [];
    for (const n of [4, 8]) {
      const [row] = await probe({ plane: "strain", outlines: [quarterRing(1, 2, [n, n], { order })], conditions }, [
        1,
        1,
      ]);
      errors.push(Math.abs(row.sxy + 2) + Math.abs(row.ux - 3.12) + Math.abs(row.szz - 0.6));
    }
    assert.ok(errors[1] < 0.05 / order ** 8 && errors[0] > rate * errors[1], `${errors}`);
  }
});

Deno.test("a hollow sphere, whose section meets the axis, has its closed form on the axis and off it", async () => {
  const conditions = [{ surface: "bottom", uy: 0 }, { surface: "left", ux: 0 }, { surface: "inner", pressure: 7 }];
  const rows = await probe(
    { plane: "axisymmetric", outlines: [quarterRing(1, 2, [8, 8])], conditions },
    [1, 0],
    [0, 1],
    [0, 1.5],
  );
  assertRow(rows[0], { ux: 5.6, szz: 5, syy: 5 }, 0.02), assertRow(rows[1], { uy: 5.6, sxx: 5, syy: -7 }, 0.02);
  assertRow(rows[2], { ux: 0, szz: 1 + 4 / 1.5 ** 3, syy: 1 - 8 / 1.5 ** 3 }, 1e-3);
});

Deno.test("a hole in an infinite orthotropic plate has Lekhnitskii's concentration", async () => {
  for (const [angle, exact] of [[0, 3.463], [90, 2.9852]]) {
    const materials = { a: { orthotropic: { ...BORON, angle } } },
      outlines = [{ name: "hole", radius: 1, elements: 64 }];
    assertNear((await probe({ ...open, materials, outlines, remote_stress: { xx: 1 } }, [0, 1]))[0].sxx, exact, 5e-3);
  }
});

Deno.test("a finite holed plate has the concentrations of finite elements, with either kernel when isotropic", async () => {
  const segments = [
    { to: [28, 0], elements: 10, grading: 6 },
    { to: [28, 10], elements: 3 },
    { to: [0, 10], elements: 10, grading: 0.3 },
    { to: [0, 5], elements: 6, grading: 0.3 },
    { to: [5, 0], center: [0, 0], clockwise: true, elements: 10, grading: 2 },
  ];
  const conditions = [{ surface: "p.1", uy: 0 }, { surface: "p.4", ux: 0 }, { surface: "p.2", traction: [1, 0] }];
  for (
    const [a, exact] of [
      [{ E: 7000, nu: 0.2 }, 4.348],
      [{ compliance: [[1, -0.2, 0], [-0.2, 1, 0], [0, 0, 2.4]] }, 4.348],
      [{ orthotropic: { ...BORON, angle: 90 } }, 4.347],
    ]
  ) {
    const [row] = await probe({ materials: { a }, outlines: [{ name: "p", start: [5, 0], segments }], conditions }, [
      0,
      5,
    ]);
    assertNear(row.sxx, exact, 4e-3);
  }
});

Deno.test("a free off-axis specimen stretches by its modulus and shears without stress", async () => {
  const conditions = [{ surface: "s.2", traction: [1, 0] }, { surface: "s.4", traction: [-1, 0] }];
  const problem = {
    materials: { a: { orthotropic: { ...BORON, angle: 30 } } },
    outlines: [rectangle("s", [0, 0], [1, 1], [1, 1])],
  };
  const [left, right] = await probe({ ...problem, conditions }, [0, 0.5], [1, 0.5]);
  assertNear(1 / (right.ux - left.ux), 22090, 1), assertRow(right, { sxx: 1, syy: 0, sxy: 0 }, 1e-6);
  await assert.rejects(probe({ ...problem, conditions: conditions.slice(1) }), /out of equilibrium/);
});

Deno.test("a spherical cavity under axial tension has Southwell's concentration", async () => {
  const outlines = [{ name: "c", start: [0, -1], segments: [{ to: [0, 1], center: [0, 0], elements: 24 }] }];
  const [row] = await probe({ ...open, plane: "axisymmetric", outlines, remote_stress: { yy: 1 } }, [1, 0]);
  assertNear(row.syy, 22.5 / 11, 3e-3);
});

Deno.test("a heated orthotropic block in plane strain expands along its own axes, and is pressed only across its plane", async () => {
  const a = {
    orthotropic: { E1: 10, E2: 4, E3: 5, G12: 2, nu12: 0.2, nu13: 0.3, nu23: 0.4, angle: 90 },
    expansion: [1, 2, 3],
  };
  const problem = {
    plane: "strain",
    materials: { a },
    zones: [{ material: "a", temperature: 1 }],
    outlines: [rectangle("s", [-1, -1], [1, 1])],
  };
  const [row] = await probe(problem, [0.5, 0.5]);
  assertRow(row, { sxx: 0, szz: -15, ux: (2 + 15 * 0.4 / 4) / 2, uy: (1 + 15 * 0.3 / 10) / 2 }, 1e-5);
});

Deno.test("a heated inclusion has Eshelby's pressure, in the plane and as a sphere", async () => {
  const problem = (surfaces) => ({
    materials: { a: { E: 1, nu: 0.3, expansion: 0.5 } },
    zones: [{ material: "a", surfaces, unbounded: true }, { material: "a", surfaces, temperature: 2 }],
  });
  for (const [plane, sxx, szz] of [["stress", -0.5, 0], ["strain", -0.5 / 0.7, -1 / 0.7]]) {
    const [inside, outside] = await probe(
      { ...problem("c"), plane, outlines: [{ name: "c", radius: 1 }] },
      [0.2, 0.1],
      [2, 0],
    );
    assertRow(inside, { sxx, szz }, 1e-4), assertRow(outside, { sxx: sxx / 4, syy: -sxx / 4, szz: 0 }, 1e-4);
  }
  const outlines = [{ name: "c", start: [0, -1], segments: [{ to: [0, 1], center: [0, 0], elements: 12 }] }];
  const [inside] = await probe({ ...problem("c"), plane: "axisymmetric", outlines }, [0.2, 0.1]);
  assertRow(inside, { sxx: -2 / 2.1, szz: -2 / 2.1, ux: 0.2 * 1.3 / 2.1 }, 1e-4);
});

Deno.test("a hanging bar carries its weight in every plane state, and a spinning cylinder has its closed form", async () => {
  const outlines = [rectangle("b", [0, 0], [0.5, 1], [2, 4])];
  for (const plane of ["stress", "strain", "axisymmetric"]) {
    const problem = { plane, outlines, gravity: [0, -2], materials: { a: { E: 1, nu: 0.3, density: 0.5 } } };
    const rows = await probe({ ...problem, conditions: [{ surface: "b.3", traction: [0, 1] }] }, [0.2, 0.5], [
      0.5,
      0.25,
    ]);
    assertRow(rows[0], { syy: 0.5, sxx: 0, sxy: 0 }, 3e-4), assertRow(rows[1], { syy: 0.25 }, 1e-3);
  }
  const spinning = {
    zones: [{ material: "a", body_force: ["x", 0] }],
    conditions: [{ surface: ["b.1", "b.3"], uy: 0 }],
  };
  for (const cells of [undefined, "quadrilaterals"]) {
    const [row] = await probe({ plane: "axisymmetric", outlines: [{ ...outlines[0], cells }], ...spinning }, [
      0.25,
      0.4,
    ]);
    assertNear(row.sxx, 2.4 / 5.6 * (0.25 - 0.0625), 1e-4);
  }
});

Deno.test("a slant crack in an infinite plate has the same K1 and K2 in any material", async () => {
  const [c, s] = [Math.cos(0.6), Math.sin(0.6)], root = Math.sqrt(Math.PI), cracks = [{ from: [-c, -s], to: [c, s] }];
  for (const a of [{ E: 2, nu: 0.3 }, { orthotropic: { ...BORON, G12: 900, angle: 20 } }]) {
    const tips = (await run({ ...open, materials: { a }, cracks, remote_stress: { yy: 1 } })).table("fronts.csv");
    assert.equal(tips.length, 2);
    for (const tip of tips) {
      assertRow(tip, { K1: root * c * c, K2: root * s * c, ...a.E && { G: Math.PI * c * c / 2 } }, 1e-4);
    }
  }
});

Deno.test("a curved crack from a line group, a penny crack and an edge crack have their handbook factors", async () => {
  const [c, s] = [Math.cos(Math.PI / 4), Math.sin(Math.PI / 4)], half = Math.PI / 8;
  const outlines = [{ name: "arc", start: [c, -s], segments: [{ to: [c, s], center: [0, 0], elements: 12 }] }];
  const [tip] = (await run({ ...open, outlines, cracks: [{ surface: "arc" }], remote_stress: { xx: 1, yy: 1 } })).table(
    "fronts.csv",
  );
  const size = Math.sqrt(Math.PI * s) / (1 + Math.sin(half) ** 2);
  assertNear(tip.K1, size * Math.cos(half), 3e-3), assertNear(Math.abs(tip.K2), size * Math.sin(half), 3e-3);
  const penny = await run({ ...open, plane: "axisymmetric", cracks: [{ from: [0, 0], to: [1, 0], pressure: 1 }] });
  assertRow(
    penny.table("cracks.csv")[0],
    { K1_max: 2 / Math.sqrt(Math.PI), area: Math.PI, volume: 16 * 0.91 / 3 },
    2e-3,
  );
  const edge = await run({
    ...base,
    outlines: [rectangle("p", [0, -2], [1, 2], [4, 33])],
    conditions: [{ surface: ["p.1", "p.3"], pressure: -1 }],
    cracks: [{ from: [0, 0], to: [0.5, 0] }],
  });
  assert.equal(edge.table("fronts.csv").length, 1);
  assertNear(edge.table("fronts.csv")[0].K1 / Math.sqrt(Math.PI / 2), 2.8246, 0.01);
});

Deno.test("an edge crack far shorter than the boundary's elements, and one through an interface, keep their factors", async () => {
  const pulled = async (outlines, more) => {
    const conditions = [{ surface: [{ y: -2 }, { y: 2 }], pressure: -1 }];
    return (await run({ ...base, outlines, conditions, ...more })).table("fronts.csv")[0].K1;
  };
  const short = await pulled([rectangle("p", [0, -2], [1, 2], [2, 5])], { cracks: [{ from: [0, 0], to: [0.005, 0] }] });
  assertNear(short / Math.sqrt(0.005 * Math.PI), 1.1215, 3e-3);
  const through = await pulled(
    [rectangle("l", [0, -2], [0.25, 2], [1, 8]), rectangle("r", [0.25, -2], [1, 2], [2, 8])],
    {
      zones: ["l", "r"].map((surfaces) => ({ material: "a", surfaces })),
      cracks: [{ from: [0, 0], to: [0.25, 0] }, { from: [0.25, 0], to: [0.5, 0] }],
    },
  );
  assertNear(through / Math.sqrt(Math.PI / 2), 2.8246, 0.01);
});

Deno.test("a held hole in an infinite plate moves it without stress, and results do not depend on units or position", async () => {
  const held = { ...open, outlines: [{ name: "c", radius: 1 }], conditions: [{ surface: "c", displacement: [1, 2] }] };
  assertRow((await probe(held, [3, 1]))[0], { ux: 1, uy: 2, sxx: 0 }, 1e-6);
  const cracked = async (size, shift, E) => {
    const at = (x, y) => [shift + size * x, shift + size * y];
    const results = await run({
      ...base,
      materials: { a: { E, nu: 0.3 } },
      outlines: [rectangle("p", at(0, 0), at(1, 1))],
      conditions: [{ surface: "p.1", displacement: [0, 0] }, { surface: "p.3", pressure: -1 }],
      cracks: [{ from: at(0.3, 0.4), to: at(0.6, 0.6) }],
    });
    return results.table("fronts.csv")[0].K1 / Math.sqrt(size);
  };
  assertNear(await cracked(1e-3, 5e2, 2e11), await cracked(1, 0, 1), 1e-5);
});

Deno.test("faulty plane problems are refused with the place and the cause", async () => {
  const square = rectangle("s", [0, 0], [1, 1]), two = ["s", "t"].map((surfaces) => ({ material: "a", surfaces }));
  for (
    const [problem, message] of [
      [{ plane: "axisymmetric", outlines: [rectangle("s", [-1, 0], [1, 1])] }, /\(-1, 0\) has a negative radius/],
      [{ outlines: [{ ...square, segments: square.segments.slice(0, 3) }] }, /zones\[1\]: the boundary does not close/],
      [{ outlines: [square, rectangle("t", [0.3, 0.3], [2, 2])], zones: two }, /cross/],
      [{ outlines: [square, rectangle("t", [0.3, 0.3], [0.6, 0.6])], zones: two }, /zones\[1\] and zones\[2\] overlap/],
      [{ outlines: [square, rectangle("t", [1, 0], [2, 1], [3, 3])] }, /is also outlines\[1\].segments\[2\]/],
      [{ outlines: [square], cracks: [{ from: [0, 0.4], to: [1, 0.4] }] }, /cuts the body in two/],
      [{ outlines: [square], cracks: [{ from: [0.5, 0.4], to: [2, 0.4] }] }, /outside the body/],
      [{ outlines: [square], probes: [[2, 2]] }, /probes\[1\]: the point \(2, 2\) is outside/],
      [{ outlines: [square], conditions: [{ surface: "s.1", uy: 0, traction: [0, 1] }] }, /holds it/],
      [
        { outlines: [square], materials: { a: { orthotropic: { ...BORON, nu12: 2 } } } },
        /materials.a: .* no stable solid/,
      ],
      [{ outlines: [square], gravity: [0, -1] }, /density/],
      [{}, /no geometry/],
    ]
  ) await assert.rejects(run({ ...base, ...problem }), { name: "InputError", message });
});
