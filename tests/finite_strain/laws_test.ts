import assert from "node:assert/strict";
import { PlaneHyperelastic } from "../../kernels/base/materials/finite_law.ts";
import { Corotated } from "../../kernels/base/materials/finite_rotation.ts";
import { fibreConstants, hyperelastic, HyperelasticPoint } from "../../kernels/base/materials/hyperelastic.ts";
import { createMaterial } from "../../kernels/base/materials/mod.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";
import { LAWS, RUBBER, STEEL } from "./problems.ts";

const ALL = [0, 1, 2, 3, 4, 5, 6, 7, 8], STEP = 1e-6;

Deno.test("each hyperelastic stress is the slope of its energy, and each tangent the slope of its stress", () => {
  const F = randomVector(9).map((value, m) => 0.3 * value + +(m % 4 === 0));
  for (const spec of Object.values(LAWS)) {
    const point = new HyperelasticPoint(
      hyperelastic({ ...spec, fibre: spec.fibre && { ...spec.fibre, direction: [1, 2, 3] } }),
    );
    const stress = point.at(F, ALL).stress.slice(), tangent = point.tangent.slice();
    for (const n of ALL) {
      const [ahead, behind] = [STEP, -STEP].map((
        step,
      ) => [point.at(F.with(n, F[n] + step), []).energy, ...point.stress]);
      const [energy, ...slopes] = ahead.map((value, m) => (value - behind[m]) / (2 * STEP));
      assertNear(stress[n], energy, 1e-7, spec.law);
      slopes.forEach((slope, m) => assertNear(tangent[9 * m + n], slope, 1e-6, spec.law));
    }
  }
});

Deno.test("the fibre's constants follow from the engineering ones", () => {
  const { E, nu, fibre } = LAWS.fibreKirchhoff, { lambda, mu, a, b, c } = fibreConstants(E, nu, fibre);
  [1.28581, 3.16667, -1.03333, 0.30185, 1.2786].forEach((value, k) =>
    assertNear([lambda, mu, a, b, c][k], value, 2e-5)
  );
});

function step(law, state, input) {
  const after = state.slice();
  law.respond(Float64Array.from(input), 1, state, after, 0);
  return after;
}

Deno.test("the tangents of the plane laws are consistent, mixed or not", () => {
  const metal = createMaterial({ ...STEEL, yield_stress: 5000, kinematic_hardening: 3000 });
  const rubbers = [RUBBER, { ...RUBBER, bulk_modulus: undefined }, { ...LAWS.neoHookean, nu: 0.45 }].map(hyperelastic);
  const laws = [
    ...[true, false].map((mixed) => new Corotated(metal, mixed)),
    ...rubbers.flatMap((law) => [new PlaneHyperelastic(law, false, true), new PlaneHyperelastic(law, true, false)]),
  ];
  for (const law of laws) {
    const state = step(law, law.initialState([300, -100, 0, 200]), [0.9, -0.4, 0.5, 0.88, 2]),
      input = [0.7, -0.6, 0.8, 0.76, 3];
    step(law, state, input);
    const tangent = law.tangent.slice(), size = law.mixed ? 5 : 4, scale = Math.max(...tangent.map(Math.abs));
    for (let n = 0; n < size; n++) {
      const [ahead, behind] = [STEP, -STEP].map((
        change,
      ) => (step(law, state, input.with(n, input[n] + change)), [...law.output]));
      for (let m = 0; m < size; m++) assertNear(tangent[5 * m + n], (ahead[m] - behind[m]) / (2 * STEP), 1e-6 * scale);
    }
  }
});

Deno.test("a turn between steps changes nothing but the axes, with a back stress too", () => {
  const law = new Corotated(createMaterial({ ...STEEL, kinematic_hardening: 20000 }), false),
    c = Math.cos(2),
    s = Math.sin(2);
  const turned = ([a, b, d, e]) => [c * a - s * d, c * b - s * e, s * a + c * d, s * b + c * e];
  const first = step(law, law.initialState([0, 0, 0, 0]), [1.02, 0.03, 0, 0.98]), second = [1, 0.05, 0.01, 1];
  step(law, first, second);
  const expected = turned(law.output);
  assert.ok(law.plasticStrain > 0.04);
  step(law, first, turned(second));
  assert.ok(relativeError(law.output, expected) < 1e-11);
});
