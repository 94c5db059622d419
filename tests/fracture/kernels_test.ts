import assert from "node:assert/strict";
import { greenDerivatives } from "../../kernels/base/anisotropy/circle_integral.ts";
import { anisotropicGreen, tabulateGreen } from "../../kernels/base/anisotropy/green.ts";
import { barnettLothe, isotropicStiffness, stiffnessOf, stressFrom } from "../../kernels/base/anisotropy/stiffness.ts";
import { continuousSpace, kelvin, laplace, layerMatrix, separateSpace } from "../../kernels/base/collocation/mod.ts";
import { finitePartRule, polarRule } from "../../kernels/base/collocation/polar_rule.ts";
import { multiplyVector } from "../../kernels/base/dense/general.ts";
import { Patch, STRIDE, surfaceKind } from "../../kernels/base/elements.ts";
import { conesFor } from "../../kernels/base/galerkin/cones.ts";
import { gaussRule } from "../../kernels/base/gauss.ts";
import { contract, distance, unit } from "../../kernels/base/vector.ts";
import { assertNear, relativeError } from "../support.ts";
import { MAGNESIUM } from "./support.ts";

const magnesium = stiffnessOf({ stiffness: MAGNESIUM }, "magnesium");

function surfaceOf(points, elements) {
  return {
    coordinates: Float64Array.from(points.flat()),
    kinds: Uint8Array.from(elements, (nodes) => surfaceKind(nodes.length)),
    nodes: Int32Array.from(elements.flatMap((nodes) => [...nodes, ...Array(STRIDE - nodes.length).fill(-1)])),
  };
}

function polarIntegral(corners, u, v, power, scale?) {
  const patch = new Patch().load(surfaceOf(corners, [[0, 1, 2]]), 0), source = [...patch.at(u, v).position];
  let sum = 0;
  patch.integrate(
    polarRule(patch, u, v, scale),
    (_u, _v, area) => sum += area / distance(patch.position, source) ** power,
  );
  return sum;
}

Deno.test("the circle integral gives the exact Green's function of magnesium", () => {
  const { value, second } = greenDerivatives(magnesium, [1, 2, 3], 16);
  assertNear(second[4], -6.2581146860784102e-5, 1e-12 * 6.26e-5);
  assert.ok(relativeError([value[0], value[4], value[8]], [8.3782981337e-4, 9.2784064571e-4, 1.0578889644e-3]) < 1e-10);
});

Deno.test("isotropic constants give Kelvin's kernels, exactly on the circle and closely from the table", () => {
  const stiffness = isotropicStiffness(1.3, 0.27),
    exact = kelvin(1.3, 0.27),
    table = anisotropicGreen(tabulateGreen(stiffness));
  const at = (kernel, r) => {
    const [single, double] = [0, 1].map(() => new Float64Array(3 * kernel.rows));
    kernel.evaluate(r, unit([1, -2, 0.5]), unit([0.3, 1, 2]), single, double);
    return [single, double];
  };
  for (const r of [[1, 2, 3], [-0.4, 0.1, 0.2], [0.5, -2, 1]]) {
    const { value, first, second } = greenDerivatives(stiffness, r, 8);
    assert.ok(relativeError(value, at(exact.value, r)[0]) < 1e-12);
    const slopes = Array.from(
      { length: 27 },
      (_, k) => -first[9 * (Math.floor(k / 3) % 3) + 3 * Math.floor(k / 9) + k % 3],
    );
    assert.ok(relativeError(slopes, at(exact.gradient, r)[0]) < 1e-12);
    // The gradient kernel's second part is minus the traction, on n, of the slope of U along l.
    const bends = [0, 1, 2].flatMap((i) =>
      [0, 1, 2].flatMap((l) => {
        const gradient = Array.from({ length: 9 }, (_, k) => -second[9 * (3 * l + k % 3) + 3 * i + Math.floor(k / 3)]);
        return contract(stressFrom(stiffness, gradient), unit([1, -2, 0.5]));
      })
    );
    assert.ok(relativeError(bends, at(exact.gradient, r)[1]) < 1e-12);
    for (const name of ["value", "flux", "stress"]) {
      at(table[name], r).forEach((found, k) => assert.ok(relativeError(found, at(exact[name], r)[k]) < 5e-4, name));
    }
  }
});

Deno.test("the Barnett-Lothe tensor has its known values", () => {
  const diagonal = (stiffness) => barnettLothe(stiffness, [1, 0, 0], [0, 0, 1]).filter((_, k) => k % 4 === 0);
  assert.ok(relativeError(diagonal(isotropicStiffness(1, 0.3)), [1 / 0.7, 1, 1 / 0.7]) < 1e-12);
  assert.ok(relativeError(diagonal(magnesium), [24.713762, 16.574076, 25.124317]) < 1e-7);
});

Deno.test("engineering constants and axes give the stiffness that they describe", () => {
  const orthotropic = { E1: 150, E2: 10, E3: 12, G12: 5, G13: 6, G23: 3, nu12: 0.3, nu13: 0.25, nu23: 0.4 };
  const stiffness = stiffnessOf({ orthotropic, axes: [[0, 2, 0], [0, 1, 1]] }, "ply");
  // A unit stress along the first axis, which is y. The second is z.
  const stress = stressFrom(stiffness, [-0.25 / 150, 0, 0, 0, 1 / 150, 0, 0, 0, -0.3 / 150]);
  assert.ok(relativeError(stress, [0, 1, 0, 0, 0, 0]) < 1e-12);
  assert.ok(relativeError([stiffness[21], stiffness[28], stiffness[35]], [5, 3, 6]) < 1e-12);
});

Deno.test("finite parts match closed forms on a line and on a triangle", () => {
  const { points, weights, slope } = finitePartRule(12);
  const line = points.reduce((sum, x, k) => sum + Math.exp(2 * x) * (weights[k] + Math.LN2 * slope[k]) / 2, 0);
  assertNear(line, 1.682490641635, 1e-8);
  for (const [at, exact] of [[0.125, -30.169889], [0.025, -138.700792]]) {
    assertNear(polarIntegral([[0, 0, 0], [1, 0, 0], [0, 1, 0]], at, at, 3, 1), exact, -1e-5 * exact);
  }
});

Deno.test("the polar rule stays accurate at a blunt apex", () => {
  for (const apex of [80, 120, 160].map((degrees) => degrees * Math.PI / 180)) {
    const found = polarIntegral([[0, 0, 0], [1, 0, 0], [Math.cos(apex), Math.sin(apex), 0]], 0, 0, 1);
    assertNear(found, 2 * Math.cos(apex / 2) * Math.atanh(Math.sin(apex / 2)), 1e-9);
  }
});

/** What the integrals give at a point of a tetrahedron with Young's corner, for the linear field u = a + G x. */
function freeTerm(kernel, places, position, a, G) {
  const points = [[0, 0, 0], [-2, 1, 0], [-2, -1, 0], [0, 0, 2]], faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
  const surface = surfaceOf(points, faces), values = continuousSpace(surface), patch = new Patch();
  const stress = stressFrom(isotropicStiffness(1, 0.3), G);
  const state = kernel.columns === 1 ? [1, 1, 1, 1, ...Array(12).fill(0)] : [
    ...points.flatMap((x) => [...multiplyVector(Float64Array.from(G), x).map((value, i) => value + a[i])]),
    ...faces.flatMap((nodes, e) => nodes.flatMap(() => contract(stress, patch.load(surface, e).atCentre().normal))),
  ];
  const layers = { surface, values, fluxes: separateSpace(values.bases) };
  return multiplyVector(
    layerMatrix(layers, { ...kernel, sharpness: 4 }, [{ position, places, scale: 1 }], 1e-13),
    state,
  );
}

Deno.test("simple fields give the free terms of a corner, and of a smooth surface", () => {
  const green = kelvin(1, 0.3), none = Array(9).fill(0), stretch = [1, ...none.slice(1)];
  const corner = [[0, 1, 2].map((element) => ({ element, u: 0, v: 0 })), [0, 0, 0]];
  assert.ok(relativeError(freeTerm(green.value, ...corner, [1, 0, 0], none), [0.11926465, 0, -0.05084018]) < 5e-6);
  assertNear(freeTerm(green.value, ...corner, [0, 1, 0], none)[1], 0.028319, 1e-6);
  assertNear(freeTerm(green.gradient, ...corner, [0, 0, 0], stretch)[0], 0.24431496, 1e-6);
  assertNear(freeTerm(laplace().value, ...corner, [], none)[0], 0.0737918, 1e-6);
  const smooth = [[{ element: 0, u: 0.25, v: 0.25 }], [-1, 0, 0]];
  assert.ok(relativeError(freeTerm(green.value, ...smooth, [1, 2, 3], none), [0.5, 1, 1.5]) < 1e-10);
  assert.ok(
    relativeError(freeTerm(green.gradient, ...smooth, [0, 0, 0], stretch), stretch.map((value) => value / 2)) < 1e-10,
  );
});

Deno.test("the rules for touching elements reach 2e-5 with four points on each axis, and 1e-8 with eight", () => {
  // The unit square with itself, with a triangle across its edge, and with one at its corner.
  const cases = [
    [4, 4, (u, v) => [u, v, 0], 2.973209598247 / 2],
    [2, 3, (u, v) => [u + v, -v, 0], 0.66481934376],
    [1, 3, (u, v) => [-u - v, -v, 0], 0.374476109275],
  ];
  for (const [count, tolerance] of [[4, 2e-5], [8, 1e-8]]) {
    const { points, weights } = gaussRule(count), out = new Float64Array(5);
    for (const [contact, corners, other, exact] of cases) {
      let sum = 0;
      for (const cone of conesFor(contact, 4, corners)) {
        for (let k = 0; k < count ** 4; k++) {
          const digits = [0, 1, 2, 3].map((axis) => Math.floor(k / count ** axis) % count);
          const [a, b, c, radial] = digits.map((digit) => points[digit]);
          cone.map(a, b, c, radial, out);
          if (cone.whole !== undefined) {
            const width = cone.whole === 1 && corners === 3 ? 1 - b : 1;
            out.set([radial * a * width, radial * b], 2 * cone.whole), out[4] *= width;
          }
          const weight = digits.reduce((product, digit) => product * weights[digit], out[4]);
          sum += weight / distance([out[0], out[1], 0], other(out[2], out[3]));
        }
      }
      assertNear(sum, exact, tolerance * exact, `${contact} shared corners, ${count} points`);
    }
  }
});
