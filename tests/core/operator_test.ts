import assert from "node:assert/strict";
import { innerProduct } from "../../kernels/base/arrays.ts";
import { Patch, SHAPES } from "../../kernels/base/elements.ts";
import { addWeakForm } from "../../kernels/base/galerkin/weak_form.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import { contract, cross, dot, minus, norm, plus, times, vectorAt } from "../../kernels/base/vector.ts";
import { GlobalOperator } from "../../kernels/krylov/operator.ts";
import { knownSlots } from "../../kernels/near_field/conditions.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { INFINITE, remesh, slotOperator, STEEL, systemOf } from "./operators.ts";

/** |y . A x - x . A y| for random vectors, against the size of those terms. */
async function asymmetryOf(problem) {
  using pool = new Pool({ threads: 1 });
  const { model, system } = systemOf(problem), multiply = await slotOperator(pool, system);
  const operator = new GlobalOperator(model, system, async (vector, product) => product.set(await multiply(vector)));
  const x = randomVector(system.unknowns.count, 1), y = randomVector(x.length, 2), ax = await operator.apply(x);
  return Math.abs(innerProduct(y, ax) - innerProduct(x, await operator.apply(y))) /
    Math.sqrt(innerProduct(ax, ax) * innerProduct(y, y));
}

Deno.test("the global matrix is symmetric, with zones, a junction line, mixed conditions and cracks", async () => {
  const asymmetry = await asymmetryOf({
    shapes: [{ type: "box", name: "b", size: [4, 4, 4], layers: [0], divisions: [2, 2, 2] }],
    materials: { a: { E: 1, nu: 0.1 }, b: { E: 7, nu: 0.4 } },
    zones: [{ material: "a", surfaces: "b.layer1" }, { material: "b", surfaces: "b.layer2" }],
    conditions: [{ surface: "b.xmin", ux: 0 }, { surface: "b.zmin", uz: 0 }],
    cracks: [{ center: [0, 0, 1], normal: [1, 2, 3], radius: 0.3 }],
  });
  assertNear(asymmetry, 0, 1e-6);
});

Deno.test("in double precision, the matrix of a crack is symmetric to rounding", async () => {
  const cracks = [{ center: [0, 0, 0], normal: [1, 2, 3], radius: 1 }];
  assertNear(await asymmetryOf({ ...INFINITE, cracks, solver: { tolerance: 5e-6 } }), 0, 1e-13);
});

/** How far exact Cauchy data, with mu = 1 and nu = 0.3, miss A (u, t) = (t / 2, -u / 2), against the size of those terms. */
async function calderonDefect(mesh, displacement, traction) {
  using pool = new Pool({ threads: 1 });
  const solver = { tolerance: 1e-5, far_field: "fmm" };
  const { model, system } = systemOf({
    ...STEEL,
    mesh,
    zones: [{ material: "a" }],
    conditions: [{ surface: "*", pressure: 1 }],
    solver,
  });
  const { panels } = system,
    data = knownSlots(model, system, model.cases[0]).fill(0),
    halves = data.slice(),
    patch = new Patch();
  for (let panel = 0; panel < panels.kinds.length; panel++) {
    const { nodes, tractionCount } = SHAPES[panels.kinds[panel]];
    patch.load(panels, panel);
    nodes.forEach((node, a) => {
      patch.at(...node);
      data.set(displacement(patch.position), 3 * panels.slots[9 * panel + a]);
      if (a < tractionCount) data.set(traction(patch.position, patch.normal), 3 * (panels.tractionSlot[panel] + a));
    });
    addWeakForm(panels, panel, patch, "displacement", () => times(traction(patch.position, patch.normal), 0.5), halves);
    addWeakForm(panels, panel, patch, "traction", () => times(displacement(patch.position), -0.5), halves);
  }
  return relativeError(await (await slotOperator(pool, system, solver))(data), halves);
}

const box = (n) => ({ type: "box", name: "b", size: [1, 1.3, 0.8], divisions: [n, n, n] });
const skew = ([x, y, z]) => [x + 0.3 * y, y - 0.2 * z, z + 0.1 * x];

Deno.test("rigid motions satisfy the Calderon identities on a curved, mixed mesh", async () => {
  const mesh = remesh(
    { type: "sphere", name: "s", radius: 1, divisions: 2 },
    (e) => ["tri6", "quad8", "quad9"][e % 3],
    skew,
  );
  assert.ok(await calderonDefect(mesh, (x) => plus([1, 2, -1], cross([3, -1, 2], x)), () => [0, 0, 0]) < 5e-5);
});

Deno.test("a uniform stress satisfies the Calderon identities on linear and quadratic elements", async () => {
  const strain = [1, -0.4, 0.3, 0.5, -0.2, 0.7], stress = strain.map((value, k) => 2 * value + (k < 3 ? 1.5 * 0.9 : 0));
  for (const kinds of [["tri3", "quad4"], ["tri6", "quad9"]]) {
    const defect = await calderonDefect(
      remesh(box(2), (e) => kinds[e % 2], skew),
      (x) => contract(strain, x),
      (_, n) => contract(stress, n),
    );
    assert.ok(defect < 2e-5, `${kinds}: ${defect}`);
  }
});

Deno.test("the field of a point force outside the body satisfies the Calderon identities in the limit", async () => {
  const source = [0.9, 0.5, 0.7], force = [1, -2, 0.5], c = 1 / (16 * Math.PI * 0.7);
  const displacement = (x) => {
    const r = minus(x, source), d = norm(r);
    return plus(times(force, c * 1.8 / d), r, c * dot(r, force) / d ** 3);
  };
  const traction = (x, n) => {
    const r = minus(x, source),
      d = norm(r),
      parts = plus(plus(times(force, dot(r, n)), r, dot(force, n)), vectorAt(n, 0), -dot(r, force));
    return times(plus(times(parts, 0.4), r, 3 * dot(r, n) * dot(r, force) / d ** 2), -2 * c / d ** 3);
  };
  // Tractions are interpolated linearly, so the defect falls as h^2.
  const [coarse, fine] = [
    await calderonDefect(remesh(box(2), () => "quad8"), displacement, traction),
    await calderonDefect(remesh(box(4), () => "quad8"), displacement, traction),
  ];
  assert.ok(fine < 1e-2 && coarse / fine > 3.5, `${coarse} then ${fine}`);
});
