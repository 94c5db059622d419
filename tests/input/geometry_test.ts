import assert from "node:assert/strict";
import * as fc from "fast-check";
import { cross, distance, dot, minus, norm, perpendicular, plus, unit } from "../../kernels/base/vector.ts";
import { loadMesh } from "../../kernels/meshing/load_mesh.ts";
import { ellipsesMeet } from "../../kernels/meshing/overlap.ts";
import { refine } from "../../kernels/meshing/refine.ts";
import { meshFromArrays, solve } from "../../mod.ts";
import { assertNear, temporaryFolder } from "../support.ts";
import {
  areasOf,
  CORNERS,
  CUBE,
  FIXTURES,
  MATERIAL,
  obj,
  pointsOf,
  QUADS,
  refuses,
  runUntil,
  SPACE,
  textStl,
  TRIANGLES,
} from "./support.ts";

const total = (values) => values.reduce((a, b) => a + b);
const cube = (points = CORNERS, nodes = QUADS) => meshFromArrays(points, [{ kind: "quad4", nodes, group: "skin" }]);
const ROLLERS = ["x", "y", "z"].map((axis) => ({ surface: { [axis]: 0 }, [`u${axis}`]: 0 }));
const BOX = { type: "box", name: "b", size: [2, 2, 2], divisions: [2, 2, 2] };

Deno.test("an STL whose corners differ by rounding, with a needle and a flat triangle, carries a uniform stress", async () => {
  // The first face gets a node on its edge, closed by a triangle without area, and a second face a needle.
  const [[a, b, c], second, [p, q, r], ...rest] = CUBE,
    middle = a.map((x, i) => (x + b[i]) / 2),
    near = plus(p, [0, 1e-8, 0]);
  const soup = [[a, middle, c], [middle, b, c], [a, b, middle], second, [near, q, r], [p, near, r], ...rest];
  using folder = temporaryFolder({
    "a.stl": textStl(soup.map((corners, t) => corners.map((x) => plus(x, [1, -1, 1], 1e-8 * (t % 3))))),
  });
  const conditions = [...ROLLERS, { surface: { point: [5, 5, 1], normal: [0, 0, 2] }, pressure: 3 }];
  const problem = { ...MATERIAL, mesh: "a.stl", conditions, probes: [[0.4, 0.5, 0.6]] };
  const [probe] = (await solve(problem, { directory: folder.path, threads: 1 })).table("probes.csv");
  assertNear(probe.szz, -3, 3e-3), assertNear(probe.uz, -3 * 0.6 / 2.5, 1e-3);
  await refuses(() => runUntil("model", { ...problem, weld: 0 }, folder.path), /degenerate|does not close/);
});

Deno.test("duplicate nodes of other formats are welded with a warning, and wider gaps on request", async () => {
  const apart = (gap) =>
    cube(QUADS.flatMap((face, f) => face.map((k) => plus(CORNERS[k], [gap * f, 0, 0]))), [...Array(24).keys()]);
  const { model, warnings } = await runUntil("model", { ...MATERIAL, mesh: apart(1e-9) });
  assert.deepEqual([model.carrierCount, warnings.length], [8, 1]);
  assert.match(warnings[0], /16 duplicate nodes were welded/);
  await refuses(() => runUntil("model", { ...MATERIAL, mesh: apart(1e-4) }), /does not close.*raise weld/);
  assert.equal((await runUntil("model", { ...MATERIAL, mesh: apart(1e-4), weld: 1e-3 })).model.carrierCount, 8);
});

Deno.test("refinement bounds the edges, and keeps the shape, the groups and the surface closed", async () => {
  const slab = CORNERS.map(([x, y, z]) => [8 * x, y, z]);
  const triangles = meshFromArrays(slab, [{ kind: "tri3", nodes: TRIANGLES.slice(2) }, {
    kind: "tri3",
    nodes: TRIANGLES.slice(0, 2),
    group: "end",
  }]);
  for (const mesh of [triangles, cube(slab)]) {
    const lengths = pointsOf(refine(mesh, 0.7)).flatMap((x) => x.map((p, k) => Math.hypot(...minus(p, x.at(k - 1)))));
    assert.ok(Math.max(...lengths) <= 0.7);
    assertNear(total(areasOf((await runUntil("model", { ...MATERIAL, mesh, element_size: 0.7 })).model)), 34, 1e-10);
  }
  const { model } = await runUntil("model", { ...MATERIAL, mesh: triangles, element_size: 0.7 }),
    areas = areasOf(model);
  assertNear(total([...model.groups[0].elements].map((e) => areas[e])), 1, 1e-12);
  const slenderness = pointsOf(refine(triangles, 0.7)).map(([a, b, c]) =>
    Math.max(distance(a, b), distance(b, c), distance(c, a)) ** 2 / norm(cross(minus(b, a), minus(c, a)))
  );
  assert.ok(Math.max(...slenderness) < 5, `a triangle is ${Math.max(...slenderness)} times as long as it is wide`);
  const shapes = [{ type: "sphere", name: "s", radius: 1, divisions: 2 }];
  const [coarse, fine] = await Promise.all(
    [undefined, 0.3].map((element_size) => runUntil("model", { ...MATERIAL, shapes, element_size })),
  );
  assert.equal(fine.model.kinds.length, 9 * coarse.model.kinds.length);
  assertNear(total(areasOf(fine.model)), total(areasOf(coarse.model)), 1e-3);
  await refuses(
    () => runUntil("model", { ...MATERIAL, mesh: triangles, element_size: 1e-5 }),
    /element_size: .* the limit is/,
  );
});

Deno.test("a volume mesh gives skins and an interface, selected by box and plane, refined or not", async () => {
  for (const element_size of [undefined, 1]) {
    const results = await solve({
      mesh: `${FIXTURES}meshes/blocks-41-binary.msh`,
      element_size,
      materials: { soft: { E: 1, nu: 0.1 }, stiff: { E: 3, nu: 0.3 } },
      zones: [{ material: "soft", volume: "lower" }, { material: "stiff", volume: { z: [1, 2] } }],
      conditions: [...ROLLERS, { surface: { x: [-1, 1], z: [1.9, 3] }, traction: [0, 0, 6] }],
      probes: [[1, 1, 2]],
    }, { threads: 1 });
    assertNear(results.table("probes.csv")[0].uz, 6 + 2, 4e-3);
  }
});

Deno.test("bad problems are refused before any solve, with the place and the cause", async () => {
  const body = { ...MATERIAL, mesh: cube() }, disc = { center: [0, 0, 0], normal: [0, 0, 1], radius: 1 };
  const withCorner = (x) => ({ ...MATERIAL, mesh: cube(CORNERS.with(3, x)) });
  for (
    const [problem, pattern] of [
      [{ ...body, probe: [] }, /unknown key "probe". Did you mean "probes"/],
      [{ ...body, format: 2 }, /has format 2, and this version reads format 1/],
      [
        { ...body, conditions: [{ surface: "top", ux: 0 }] },
        /conditions\[1\].surface: .* no surface group "top".* are "skin"/,
      ],
      [{ ...body, conditions: [{ surface: { z: 2 }, ux: 0 }] }, /no surface element lies wholly in.*to \(1, 1, 1\)/],
      [{ ...body, conditions: [{ surface: { point: [0, 0, 0], normal: [0, 0, 0] }, ux: 0 }] }, /normal is zero/],
      [{ ...body, materials: { a: { E: 1, nu: 0.5 } } }, /materials.a.nu: must be less than 0.5/],
      [{ ...body, materials: { a: { E: NaN, nu: 0 } } }, /materials.a.E: expected a finite number, but found NaN/],
      [{ ...SPACE, cracks: [{ ...disc, normal: [0, 0, 0] }] }, /cracks\[1\]: the normal is zero/],
      [{ ...SPACE, cracks: [{ ...disc, dip: 10 }] }, /cracks\[1\]: give center, normal/],
      [
        { ...SPACE, cracks: [{ ...disc, array: { count: [999, 999, 999], step: [3, 3, 3] } }] },
        /at most 1000000 copies/,
      ],
      [{ ...MATERIAL, shapes: [{ ...BOX, divisions: [1000, 1000, 1000] }] }, /shapes\[1\]: .* the limit is/],
      [{ ...MATERIAL, mesh: cube(CORNERS, QUADS.slice(1)) }, /zones\[1\]: the surface does not close. 4 edges/],
      [withCorner([-1, -0.5, 0]), /zones\[1\]: the element at .* is degenerate/],
      [
        { ...MATERIAL, mesh: meshFromArrays([[0, 0, 0], [1, 0, 1], [2, 0, 2]], [{ kind: "tri3", nodes: [0, 1, 2] }]) },
        /has no area/,
      ],
      [
        { ...body, conditions: [{ surface: "*", ux: 0 }, { surface: { z: 0 }, ux: 1 }] },
        /conditions\[1\] and conditions\[2\] conflict/,
      ],
      [{ ...body, conditions: [{ surface: "*", ux: 0, traction: [1, 0, 0] }] }, /conflict/],
      [{ ...body, conditions: [{ surface: { z: 1 }, pressure: 1 }] }, /not in equilibrium/],
      [{ ...body, conditions: [{ surface: "*", pressure: "sqrt(-1 - x)" }] }, /gives NaN at x =/],
      [{ ...body, probes: [[0.5, 0.5, 0.5], [2, 0, 0]] }, /probes\[2\]: .* outside the body/],
      [{ ...body, grids: [{ name: "../a", corner: [0, 0, 0], edges: [[1, 0, 0]], count: [2] }] }, /grids\[1\].name/],
    ]
  ) await refuses(() => runUntil("solution", problem), pattern);
});

Deno.test("cracks that cut or touch each other or a surface are refused, and those that just miss are not", async () => {
  const disc = (center, normal, radius = 1) => ({ center, normal, radius }), flat = disc([0, 0, 0], [0, 0, 1]);
  const sheet = (x) =>
    meshFromArrays([[x - 0.5, 0.1, -0.4], [x, 0.1, -0.4], [x, 0.1, 0.4], [x - 0.5, 0.1, 0.4]], [{
      kind: "quad4",
      nodes: [0, 1, 2, 3],
      group: "c",
    }]);
  const ball = { type: "sphere", name: "s", radius: 1, divisions: 4 }, meshed = { surface: "c" };
  // Each is at fault if the gap is negative.
  for (
    const [build, pattern] of [
      [
        (gap) => ({ ...SPACE, cracks: [flat, disc([2 + gap, 0, 0], [0, 1, 0])] }),
        /crack 1 \(cracks\[1\]\) and crack 2 \(cracks\[2\]\) touch/,
      ],
      [(gap) => ({ ...SPACE, cracks: [flat, disc([1.2 + gap, 1.6, 0], [0, 0, 1])] }), /pass through each other/],
      [
        (gap) => ({ ...SPACE, cracks: [disc([0.2, 0, Math.max(0, gap)], [0, 0, -1], 0.1), flat] }),
        /pass through each other/,
      ],
      [
        (gap) => ({ ...MATERIAL, shapes: [BOX], cracks: [disc([0.5 - gap, 0.2, 0.3], [0, 1, 1], 0.5)] }),
        /meets a surface near \(1, /,
      ],
      [
        (gap) => ({ ...SPACE, shapes: [ball], cracks: [disc([2 + gap, 0, 0], [0, 1, 3])] }),
        /without sharing its nodes/,
      ],
      [
        (gap) => ({ ...MATERIAL, shapes: [BOX], mesh: sheet(1 - Math.max(0, 10 * gap)), cracks: [meshed] }),
        /without sharing its nodes/,
      ],
      [(gap) => ({ ...SPACE, mesh: sheet(-Math.sqrt(0.99) - gap), cracks: [meshed, flat] }), /crack 1 and crack 2/],
      [
        (gap) => ({ ...SPACE, shapes: [ball, { ...ball, name: "t", center: [2 + gap, 0, 0] }] }),
        /two surfaces pass through/,
      ],
    ]
  ) {
    await refuses(() => runUntil("model", build(-0.01)), pattern);
    assert.ok((await runUntil("model", build(0.01))).model);
  }
  using folder = temporaryFolder({
    "t.csv": "Title\nx,y,z,nx,ny,nz,radius\n0,0,0,0,0,1,1\n\n9,0,0,0,0,1,1\n0,0,0,1,0,0,1\n",
  });
  await refuses(
    () => runUntil("model", { ...SPACE, cracks: [{ table: "t.csv" }] }, folder.path),
    /t.csv, line 3\) and crack 3 \(t.csv, line 6/,
  );
});

Deno.test("two ellipses meet just when the rim of one passes through the other", () => {
  const share = fc.noBias(fc.integer({ min: -999, max: 999 })).map((k) => k / 1000 + 1e-4),
    triple = fc.tuple(share, share, share);
  const ellipse = fc.tuple(triple, triple.map(unit), share).map(([centre, n, minor]) => (
    { centre, axes: [perpendicular(n), cross(n, perpendicular(n)), n], radii: [1, 0.6 + minor / 2] }
  ));
  /** The least size of the first, as a share of its own, through which the rim of the second would pass. */
  const depth = (first, { centre, axes, radii }) => {
    const rim = Array.from({ length: 500 }, (_, k) => 2 * Math.PI * k / 500)
      .map((t) =>
        minus(plus(plus(centre, axes[0], radii[0] * Math.cos(t)), axes[1], radii[1] * Math.sin(t)), first.centre)
      )
      .map((x) => first.axes.map((axis) => dot(axis, x)));
    const cuts = rim.filter((x, k) => x[2] * rim.at(k - 1)[2] < 0);
    return Math.min(...cuts.map(([x, y]) => Math.hypot(x / first.radii[0], y / first.radii[1])));
  };
  const outcomes = new Set();
  fc.assert(
    fc.property(ellipse, ellipse, (a, b) => {
      const least = Math.min(depth(a, b), depth(b, a));
      fc.pre(Math.abs(least - 1) > 0.13);
      outcomes.add(least < 1);
      return !!ellipsesMeet(a, b) === least < 1;
    }),
    { seed: 3, numRuns: 150 },
  );
  assert.equal(outcomes.size, 2);
});

Deno.test("slivers in a plane face give way to well-shaped triangles", () => {
  const strip = [...Array(11).keys()].flatMap((x) => [[x, 0, 0], [x, 1, 0]]);
  const fans = [...Array(10).keys()].flatMap((k) => [[2 * k, 2 * k + 2, 1], [20, 2 * k + 3, 2 * k + 1]]);
  const mesh = loadMesh({
    problem: { mesh: "a.obj" },
    files: [{ name: "a.obj", bytes: new TextEncoder().encode(obj(strip, fans)) }],
  });
  const widths = pointsOf(mesh).map((x) => Math.max(...x.map((p) => p[0])) - Math.min(...x.map((p) => p[0])));
  assert.deepEqual(widths, Array(20).fill(1));
});

Deno.test("a crack near the centre of a curved body, where all elements are about as far, is inside it", async () => {
  const shapes = [{ type: "sphere", name: "ball", radius: 68, divisions: 8 }];
  const { model } = await runUntil("model", {
    ...MATERIAL,
    shapes,
    cracks: [{ center: [-10, -2, -2], normal: [0, 0, 1], radius: 1 }],
  });
  assert.equal(model.back.at(-1), 0);
});

Deno.test("a surface or a crack that passes through itself is refused", async () => {
  // A ribbon along a looped curve, which crosses itself if the loop is closed far enough.
  const ribbon = (end, closed) => {
    const count = 24,
      section = closed ? [[-1, 0], [0, 1], [1, 0], [0, -1]] : [[0, -1], [0, 0], [0, 1]],
      m = section.length;
    const points = Array.from({ length: count + 1 }, (_, k) => {
      const t = end * (2 * k / count - 1), normal = unit([3 * t * t - 1, -2 * t, 0]);
      return section.map(([a, z]) => plus([t * t, t ** 3 - t, 0.1 * z + 0.01 * t], normal, 0.1 * a));
    }).flat();
    const nodes = closed ? [0, 1, 2, 3, ...[0, 1, 2, 3].map((a) => 4 * count + a)] : [];
    for (let k = 0; k < count; k++) {
      for (let a = 0; a < (closed ? m : m - 1); a++) {
        nodes.push(m * k + a, m * k + (a + 1) % m, m * (k + 1) + (a + 1) % m, m * (k + 1) + a);
      }
    }
    return meshFromArrays(points, [{ kind: "quad4", nodes, group: "c" }]);
  };
  for (
    const [build, pattern] of [
      [(end) => ({ ...MATERIAL, mesh: ribbon(end, true) }), /a surface passes through itself near/],
      [
        (end) => ({ ...SPACE, mesh: ribbon(end, false), cracks: [{ surface: "c" }] }),
        /crack 1.* passes through itself/,
      ],
    ]
  ) {
    await refuses(() => runUntil("model", build(1.3)), pattern);
    assert.ok((await runUntil("model", build(0.8))).model);
  }
});

Deno.test("a crack next to elements that are too large for it gets a warning", async () => {
  const disc = (center, radius = 1, refinement = 1) => ({ center, normal: [0, 0, 1], radius, refinement });
  const block = (n, depth) => ({
    ...MATERIAL,
    shapes: [{ type: "box", name: "b", size: [24, 24, 24], center: [0, 0, -12], divisions: [n, n, 2] }],
    cracks: [disc([0, 0, -depth])],
  });
  for (
    const [problem, pattern] of [
      [block(4, 1), /crack 1 \(cracks\[1\]\): the surface next to it .* size 2 or less/],
      [block(16, 1)],
      [block(4, 3)],
      [{ ...SPACE, cracks: [disc([0, 0, 0]), disc([2.07, 0, 0])] }, /crack 1 .* too close to crack 2 .* 1 more/],
      [{ ...SPACE, cracks: [disc([0, 0, 0], 1, 2), disc([2.07, 0, 0], 1, 2)] }],
      [{ ...SPACE, cracks: [disc([0, 0, 0], 10), disc([0, 0, 0.8])] }, /on crack 2 .* too close to crack 1/],
      [{ ...SPACE, cracks: [disc([0, 0, 0], 10, 2), disc([0, 0, 0.8])] }],
    ]
  ) assert.match((await runUntil("model", problem)).warnings.join(), pattern ?? /^$/);
});
