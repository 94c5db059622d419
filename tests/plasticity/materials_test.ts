import assert from "node:assert/strict";
import {
  continuumTangent,
  createMaterial,
  differenceTangent,
  EQUIVALENT,
  loadMaterial,
  newPlaneResponse,
  newResponse,
  planeStress,
  vonMises,
} from "../../kernels/base/materials/mod.ts";
import { solveSmall } from "../../kernels/base/dense/small.ts";
import { inelasticMaterial } from "../../pipeline/material_schema.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";

const STEEL = { E: 200, nu: 0.3, yield_stress: 0.2 }, MU = 200 / 2.6, STEP = { dt: 1, temperature: 0 };
const BORON = {
  orthotropic: { E1: 29400, E2: 19100, G12: 7490, nu12: 0.17, angle: 30 },
  yield_stress: 13.5,
  criterion: { F11: 0.001, F22: 1, F12: -0.01, F66: 1.9 },
  hardening: { scale: 60, exponent: 5.8 },
};
const HART = {
  E: 24.4e6,
  nu: 0.298,
  hart: {
    anelastic_modulus: 0.132e8,
    friction_rate: 3.15,
    friction_stress: 1e4,
    friction_exponent: 7.8,
    hardness: 17e3,
    lambda: 0.15,
    reference_rate: 1.269e-24,
    reference_hardness: 1e4,
    hardness_exponent: 5,
    beta: 179e3,
    delta: 1.33,
  },
};

/** Follows a list of values of the xx strain, or stress, with all other stresses zero. */
function uniaxial(spec, values, { byStress = false, step = STEP } = {}) {
  const material = createMaterial(spec), out = newResponse(material), strain = new Float64Array(6);
  let state = material.initialState();
  return values.map((value) => {
    if (!byStress) strain[0] = value;
    for (let k = 0; k < 60; k++) {
      material.update(strain, state, step, out);
      const matrix = out.tangent.map((entry, at) => entry + 1e-9 * material.stiffness[at]), right = out.stress.slice();
      if (byStress) right[0] -= value;
      else matrix.set([1, 0, 0, 0, 0, 0]), right[0] = 0;
      solveSmall(6, matrix, right).forEach((change, i) => strain[i] -= change);
    }
    state = out.state.slice();
    return { strain: strain[0], stress: out.stress[0], state };
  });
}

Deno.test("the consistent tangent of every law is the derivative of its stress", () => {
  const laws = [
    { ...STEEL, hardening: 10, kinematic_hardening: 5 },
    { ...STEEL, hardening: -5 },
    { ...STEEL, hardening: { modulus: 0.2, exponent: 0.2 } },
    { ...STEEL, hardening: [[0.001, 0.3], [0.1, 0.5]] },
    { ...STEEL, viscosity: 3, rate_exponent: 2 },
    { ...STEEL, hardening: 10, creep: { rate: 1e-4, stress: 0.2, exponent: 4 } },
    { E: 200, nu: 0.3, creep: { rate: 1e-4, stress: 0.2, exponent: 7.8 } },
    { ...STEEL, criterion: "tresca", hardening: 10, kinematic_hardening: 4 },
    { ...BORON, kinematic_hardening: 100 },
  ];
  for (const spec of laws) {
    const material = createMaterial(spec), out = newResponse(material);
    for (let seed = 1, state = material.initialState(); seed <= 12; seed++, state = out.state.slice()) {
      const strain = randomVector(6, seed).map((value) => value * (seed % 2 ? 0.001 : 0.005));
      material.update(strain, state, STEP, out);
      const tangent = out.tangent.slice();
      differenceTangent(material.update, strain, state, STEP, out);
      assertNear(relativeError(tangent, out.tangent), 0, 1e-7, JSON.stringify(spec));
      if (out.inelastic && !material.rateDependent) {
        assertNear(material.surface(out.stress, out.state, 0).ratio, 1, 1e-8);
      }
    }
    assert.ok(out.state[EQUIVALENT] > 0);
  }
});

Deno.test("uniaxial curves follow their hardening laws, for von Mises and on Tresca's edges", () => {
  const curves = [
    [20, (x) => 0.2 + 20 * x],
    [-5, (x) => 0.2 - 5 * x],
    [{ modulus: 0.5, exponent: 0.2 }, (x) => 0.2 + 0.5 * x ** 0.2],
    [[[0.002, 0.3], [0.102, 0.4]], (x) => 0.3 + (x - 0.002)],
  ];
  for (const criterion of ["von-mises", "tresca"]) {
    for (const [hardening, curve] of curves) {
      for (const sign of [1, -1]) {
        const [{ stress }] = uniaxial({ ...STEEL, criterion, hardening }, [sign * 0.01]);
        assertNear(sign * stress, curve(0.01 - sign * stress / 200), 1e-9);
      }
    }
  }
});

Deno.test("kinematic hardening yields again after a reversal of twice the yield stress", () => {
  const [peak, edge, beyond] = uniaxial({ ...STEEL, kinematic_hardening: 50 }, [0.005, 0.003, 0.002]);
  assertNear(peak.stress, 0.2 + 40 * 0.004, 1e-10);
  assertNear(edge.stress, peak.stress - 0.4, 1e-10);
  assertNear(beyond.stress, edge.stress - 40 * 0.001, 1e-10);
});

Deno.test("shear yields at half the yield stress for Tresca, and temperature lowers it", () => {
  const shear = (spec, temperature) => {
    const material = createMaterial(spec), out = newResponse(material);
    material.update([0, 0, 0, 0, 0, 0.1], material.initialState(), { dt: 1, temperature }, out);
    return out.stress[5] / Math.SQRT2;
  };
  assertNear(shear({ ...STEEL, criterion: "tresca" }, 0), 0.1, 1e-12);
  assertNear(shear({ ...STEEL, thermal_softening: { reference: 100, melting: 600 } }, 400), 0.16 / Math.sqrt(3), 1e-12);
  assertNear(shear({ ...STEEL, thermal_softening: [[0, 1], [100, 0.5]] }, 50), 0.15 / Math.sqrt(3), 1e-12);
});

Deno.test("a viscous overstress decays by a fixed factor in each step at fixed strain", () => {
  const material = createMaterial({ ...STEEL, hardening: 30, viscosity: 100 }), out = newResponse(material);
  const overstresses = [0, 1, 2].map(() => {
    material.update([0, 0, 0, 0, 0, 0.01], out.state.slice(), { dt: 0.5, temperature: 0 }, out);
    return vonMises(out.stress) - 0.2 - 30 * out.state[EQUIVALENT];
  });
  assertNear(overstresses[2] / overstresses[1], 200 / (3 * MU + 30 + 200), 1e-10);
  assertNear(material.rates(out.stress, out.state, 0)[EQUIVALENT], overstresses[2] / 100, 1e-12);
});

Deno.test("creep under a constant stress has the rate of its power law", () => {
  const spec = { E: 200, nu: 0.3, creep: { rate: 1e-3, stress: 0.1, exponent: 3 } };
  const [first, second] = uniaxial(spec, [0.2, 0.2], { byStress: true });
  assertNear(second.strain - first.strain, 8e-3, 1e-10);
});

Deno.test("the off-axis composite gives the closed-form strains", () => {
  for (const [angle, strain] of [[0, 0.06803], [30, 0.35288], [45, 1.32459], [60, 1.61888], [90, 0.76157]]) {
    const spec = { ...BORON, orthotropic: { ...BORON.orthotropic, angle } };
    assertNear(100 * uniaxial(spec, [20], { byStress: true })[0].strain, strain, 1e-5);
  }
});

Deno.test("Hart's law: the implicit steps satisfy the rate equations, and flow starts at the friction rate", () => {
  const material = createMaterial(HART), dt = 0.05;
  assertNear(material.rates([12e3, 0, 0, 0, 0, 0], material.initialState(), 0)[0], 3.15 * 1.2 ** 7.8, 1e-9);
  const strains = Array.from({ length: 40 }, (_, k) => 1e-4 * (k + 1));
  const path = uniaxial(HART, strains, { step: { dt, temperature: 0 } }), [before, last] = path.slice(-2);
  const rates = material.rates([last.stress, 0, 0, 0, 0, 0], last.state, 0);
  for (const k of [0, 13]) assertNear((last.state[k] - before.state[k]) / dt / rates[k], 1, 1e-5, `rate ${k}`);
  assert.ok(last.state[13] > 17e3 && last.stress > last.state[13]);
});

Deno.test("Hart's law far below its hardness is a spring beside a power-law dashpot", () => {
  // At a constant stress s, the friction stress has f^(1 - n) = s^(1 - n) + (n - 1) modulus rate t / friction_stress^n.
  const dt = 2e-6, path = uniaxial(HART, new Array(100).fill(5e3), { byStress: true, step: { dt, temperature: 0 } });
  const friction = (5e3 ** -6.8 + 6.8 * 0.132e8 * 3.15 * 100 * dt / 1e4 ** 7.8) ** (-1 / 6.8);
  assertNear((path.at(-1).strain - 5e3 / HART.E) * 0.132e8 / (5e3 - friction), 1, 0.002);
});

Deno.test("Hart's law at a constant hardness flows steadily on his equation of state", () => {
  const spec = { ...HART, hart: { ...HART.hart, beta: 1e-9 } }, typical = 1.269e-24 * 1.7 ** 5;
  for (const rate of [1e-12, 1e-3]) {
    const strains = Array.from({ length: 8 }, (_, k) => 0.01 * (k + 1));
    const { stress } = uniaxial(spec, strains, { step: { dt: 0.01 / rate, temperature: 0 } }).at(-1);
    assertNear(stress, 1e4 * (rate / 3.15) ** (1 / 7.8) + 17e3 * Math.exp(-((typical / rate) ** 0.15)), 0.1);
  }
});

Deno.test("plane stress leaves no stress across the plane, and the continuum tangent is the limit of short steps", () => {
  const material = createMaterial({ ...STEEL, hardening: 10 }), plane = planeStress(material);
  const out = newPlaneResponse(plane), next = newResponse(material);
  plane.update([0.01, -0.002, 0.004], plane.initialState(), STEP, out);
  assertNear(out.full.stress[2], 0, 1e-12);
  assertNear(vonMises(out.full.stress), 0.2 + 10 * out.state[EQUIVALENT], 1e-12);
  const strain = solveSmall(6, material.stiffness, out.full.stress).map((value, i) =>
    value * (1 + 1e-8) + out.state[i]
  );
  material.update(strain, out.state, STEP, next);
  assertNear(relativeError(continuumTangent(material, out.full.stress, out.state), next.tangent), 0, 1e-6);
});

Deno.test("a faulty material or module is named with its cause", async () => {
  const fault = (spec) => inelasticMaterial.safeParse(spec).error.issues[0].message;
  assert.match(fault({ E: 1, nu: 0.3, hardening: 1 }), /needs yield_stress/);
  assert.match(fault({ ...STEEL, hardening: [[0.2, 1], [0.1, 2]] }), /ascend/);
  assert.match(fault({ ...BORON, criterion: "tresca" }), /isotropic/);
  assert.throws(() => createMaterial({ ...BORON, criterion: { ...BORON.criterion, F12: 1 } }), /negative/);
  const load = (text) => loadMaterial({ E: 1, nu: 0, module: "law.ts" }, "materials.a", new TextEncoder().encode(text));
  await assert.rejects(load("export default 3;"), /materials.a.module: the default export/);
  await assert.rejects(load("export default ("), /law.ts cannot be loaded/);
  await assert.rejects(load("export default () => ({});"), /no function "update"/);
});
