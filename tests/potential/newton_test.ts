import assert from "node:assert/strict";
import { accuracyFor } from "../../kernels/base/accuracy.ts";
import { F64, range, shared } from "../../kernels/base/arrays.ts";
import { cellRule } from "../../kernels/base/cells/mod.ts";
import { KIND } from "../../kernels/base/mesh.ts";
import { PointSum } from "../../kernels/base/multipole/passes.ts";
import { buildPlan } from "../../kernels/base/multipole/plan.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import { chargeKernel, forceKernel, layerKernel } from "../../kernels/base/potentials/kernels.ts";
import { addPointField, addTetrahedronField } from "../../kernels/base/potentials/tetrahedron.ts";
import { dot, minus, norm, vectorAt } from "../../kernels/base/vector.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { elasticErrors, newtonOnCube, poissonErrors } from "../../bench/unit_cube.ts";

const BETA = 0.25 / 0.7, sum = (values) => values.reduce((a, b) => a + b);

/** The plain twin of scalarLayerSum. */
function addLayerField(r, [t, u, ...curl], normal, sourceNormal, out) {
  const g = norm(r) > 0 ? 1 / norm(r) : 0;
  [u * dot(r, sourceNormal) * g ** 3 - t * g, -t * dot(r, normal) * g ** 3, ...curl.map((a) => a * g)].forEach((v, k) =>
    out[k] += v
  );
}

Deno.test("each point kernel agrees with its plain twin, summed directly and by expansions", async () => {
  const count = 700, places = randomVector(6 * count).map((value, k) => k % 6 === 0 ? 6 * value : value);
  const cloud = { places, atomStarts: range(0, count + 1), groups: new Int32Array(count) };
  using pool = new Pool({ threads: 1 });
  for (const [job, width, size] of [[chargeKernel, 1, 4], [forceKernel, 3, 9], [layerKernel, 5, 5]]) {
    const strengths = randomVector(width * count, 2), expected = new Float64Array(size * 20);
    for (let p = 0; p < 20; p++) {
      for (let s = 0; s < count; s++) {
        const r = minus(vectorAt(places, 2 * p), vectorAt(places, 2 * s)),
          own = strengths.subarray(width * s, width * (s + 1));
        if (width < 5) addPointField(...r, own, BETA, expected.subarray(size * p));
        else {addLayerField(
            r,
            own,
            vectorAt(places, 2 * p + 1),
            vectorAt(places, 2 * s + 1),
            expected.subarray(size * p),
          );}
      }
    }
    for (const direct of [true, false]) {
      const plan = buildPlan(
        { precision: "f64", order: accuracyFor(1e-5).order, groupCount: 1, direct, leafSize: 40 },
        cloud,
      );
      const { positions } = plan.sources, sources = shared(F64, width * count), fields = shared(F64, size * count);
      assert.equal(plan.far.items.length === 0, direct);
      strengths.forEach((value, k) => sources[width * positions[Math.floor(k / width)] + k % width] = value);
      await new PointSum(pool, job, plan).run(sources, fields, Float64Array.of(BETA));
      const found = expected.map((_, k) => fields[size * positions[Math.floor(k / size)] + k % size]);
      assertNear(relativeError(found, expected), 0, direct ? 1e-12 : 1e-6, job.name);
    }
  }
});

Deno.test("the closed form of a tetrahedron agrees with quadrature outside it, and is finite on it", () => {
  const corners = Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1), rule = cellRule(KIND.tet4, 24);
  for (const source of [Float64Array.of(2), Float64Array.of(1, -2, 3)]) {
    const [exact, summed, onEdge] = [0, 1, 2].map(() => new Float64Array(9));
    addTetrahedronField(corners, 0, 1.1, -0.4, 0.7, source, BETA, exact);
    for (let k = 0; k < rule.length; k += 4) {
      addPointField(
        ...minus([1.1, -0.4, 0.7], vectorAt(rule.subarray(k), 0)),
        source.map((f) => f * rule[k + 3]),
        BETA,
        summed,
      );
    }
    assertNear(relativeError(exact, summed), 0, 1e-9);
    addTetrahedronField(corners, 0, 0.5, 0, 0, source, BETA, onEdge);
    assert.ok(onEdge.every(Number.isFinite));
  }
});

Deno.test("N0 and N1 of a unit source or force in the cube have their exact sums", async () => {
  const newton = newtonOnCube(4);
  for (const [formulas, exact] of [[["1"], 0.7489484], [[0, 0, "1"], 1.483631]]) {
    const { N0, N1 } = await newton(formulas);
    assertNear(sum(N0), exact, 1e-5), assertNear(sum(N1), -1, 2e-4);
  }
});

Deno.test("the fast and the direct N0 of a source that is no polynomial agree, and more so as the tolerance falls", async () => {
  const newton = newtonOnCube(8), gaps = [];
  for (const tolerance of [1e-2, 1e-4]) {
    const [fast, direct] = [
      await newton(["exp(x)*sin(5*y)"], { tolerance }),
      await newton(["exp(x)*sin(5*y)"], { tolerance, direct: true }),
    ];
    gaps.push(relativeError(fast.N0, direct.N0));
  }
  assert.ok(gaps[1] > 0 && gaps[1] < 1e-5 && gaps[1] < gaps[0] / 5, `${gaps}`);
});

Deno.test("the mixed Poisson problem has the errors that Of et al. print, by both routes to N1", async () => {
  for (const [n, value, flux] of [[2, 5.83e-2, 1.55e-1], [4, 1.47e-2, 8.15e-2], [8, 3.70e-3, 4.17e-2]]) {
    for (const route of ["direct", "indirect"]) {
      const errors = await poissonErrors(n, true, route);
      assertNear(errors[0] / value, 1, 0.1, `${route} ${n}`);
      assert.ok(errors[1] < 1.1 * flux);
    }
  }
});

Deno.test("with a body force, the errors of displacement and traction fall at their rates, by both routes", async () => {
  for (const route of ["direct", "indirect"]) {
    const [coarse, fine] = [await elasticErrors(2, route), await elasticErrors(4, route)];
    assert.ok(coarse[0] > 3.2 * fine[0] && coarse[1] > 1.9 * fine[1], `${route}: ${coarse} ${fine}`);
  }
});
