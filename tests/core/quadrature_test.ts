import assert from "node:assert/strict";
import { accuracyFor } from "../../kernels/base/accuracy.ts";
import { Patch } from "../../kernels/base/elements.ts";
import { chartArea, chartU, chartV } from "../../kernels/base/galerkin/charts.ts";
import { PairIntegrator } from "../../kernels/base/galerkin/pair_integrator.ts";
import { PairRules } from "../../kernels/base/galerkin/pair_rules.ts";
import { gaussRule } from "../../kernels/base/gauss.ts";
import { elementBalls } from "../../kernels/base/locator.ts";
import { withScratch } from "../../kernels/base/simd/mod.ts";
import { assertNear, relativeError } from "../support.ts";
import { remesh, STEEL, systemOf } from "./operators.ts";
import { addPlainPair } from "./plain_pair.ts";

/** The double integral of 1 / r over two flat linear elements, from the trace of their single-layer block. */
function inverseDistance(points, first, second) {
  const lists = second ? [first, second] : [first],
    surface = {
      coordinates: Float64Array.from(points.flatMap(([x, y, z = 0]) => [x, y, z])),
      kinds: Uint8Array.from(lists, (list) => list.length === 3 ? 0 : 2),
      nodes: Int32Array.from(lists.flatMap((list) => [...list, ...Array(9 - list.length).fill(-1)])),
    };
  const panels = {
    ...surface,
    slots: surface.nodes,
    balls: elementBalls(surface),
    zone: [0, 0],
    sign: [1, 1],
    tractionSlot: [0, 0],
    nu: [0],
  };
  return withScratch(() => {
    const integrator = new PairIntegrator(panels, accuracyFor(1e-8)),
      at = 9 * (13 * first.length + (second ?? first).length);
    integrator.integrate(0, lists.length - 1, "exact");
    // tr U = 10 G / 4 for nu = 0, and an element with itself gives half.
    return -(integrator.block[at] + integrator.block[at + 4] + integrator.block[at + 8]) * 4 * Math.PI / 2.5 *
      (second ? 1 : 2);
  });
}

/** The closed form for an a x b rectangle with itself. */
function rectangle(a, b) {
  return 2 * a * b * (a * Math.asinh(b / a) + b * Math.asinh(a / b)) +
    2 / 3 * (a ** 3 + b ** 3 - Math.hypot(a, b) ** 3);
}

Deno.test("coincident, edge and vertex rules integrate 1 / r to the known values", () => {
  const points = [[0, 0], [1, 0], [1, 1], [0, 1], [1, -1], [-1, 0], [-1, -1]], square = [0, 1, 2, 3];
  assertNear(inverseDistance(points, square), rectangle(1, 1), 1e-8);
  assertNear(inverseDistance(points, square, [0, 1, 4]), 0.664819343760, 1e-8);
  assertNear(inverseDistance(points, [4, 1, 0], square), 0.664819343760, 1e-8);
  assertNear(inverseDistance(points, square, [0, 5, 6]), 0.374476109275, 1e-8);
});

Deno.test("slivers and narrow gaps are integrated as accurately as squares", () => {
  const w = 2e-3,
    points = [0, 1, 2, 3].flatMap((k) => [[0, k * w], [1, k * w]]),
    strip = (k) => [2 * k, 2 * k + 1, 2 * k + 3, 2 * k + 2];
  const [one, two, three] = [1, 2, 3].map((k) => rectangle(1, k * w));
  assertNear(inverseDistance(points, strip(0)) / one, 1, 1e-7);
  assertNear(inverseDistance(points, strip(0), strip(1)) / (two / 2 - one), 1, 1e-7);
  assertNear(inverseDistance(points, strip(0), strip(2)) / ((three + one) / 2 - two), 1, 1e-7);
  assertNear(2 * (inverseDistance(points, [0, 1, 3]) + inverseDistance(points, [0, 1, 3], [0, 3, 2])) / one, 1, 1e-7);
});

Deno.test("needles and flat triangles that tile a strip sum to the strip", () => {
  const w = 4e-3,
    points = [[0, 0], [1, 0], [1, w], [0, w], [0.4, w], [0.7, 0]],
    tiles = [[0, 4, 3], [0, 5, 4], [5, 2, 4], [5, 1, 2]];
  let sum = 0;
  tiles.forEach((tile, k) =>
    tiles.slice(0, k + 1).forEach((other) =>
      sum += other === tile ? inverseDistance(points, tile) : 2 * inverseDistance(points, tile, other)
    )
  );
  assertNear(sum / rectangle(1, w), 1, 1e-7);
});

Deno.test("the SIMD pair integral agrees with its plain twin, for every pair of kinds and both precisions", () => {
  const kinds = ["tri3", "tri6", "quad4", "quad8", "quad9"], conditions = [{ surface: "*", displacement: [0, 0, 0] }];
  const sphere = { type: "sphere", name: "s", radius: 1, divisions: 2 };
  for (const pair of [[0, 2], [1, 3], [4, 1]]) {
    const { panels } = systemOf({
      ...STEEL,
      mesh: remesh(sphere, (e) => kinds[pair[e % 2]]),
      zones: [{ material: "a", unbounded: true }],
      conditions,
    }).system;
    const far = panels.kinds.findLastIndex((kind) => kind !== panels.kinds[0]);
    for (const [precision, tolerance] of [["f32", 2e-5], ["f64", 1e-12]]) {
      withScratch(() => {
        const integrator = new PairIntegrator(panels, { ...accuracyFor(1e-2), precision }),
          expected = new Float64Array(integrator.block.length);
        const { point, product } = integrator;
        let trial = 0;
        integrator.point = (
          ...values
        ) => (addPlainPair(expected, panels, 0, trial, ...values), point.apply(integrator, values));
        integrator.product = (box, orders, charts) => {
          const [xs, ys] = charts.map((chart, k) => {
            const across = gaussRule(orders[2 * k]), up = gaussRule(orders[2 * k + 1]);
            return [...up.points].flatMap((b, j) =>
              [...across.points].map((
                a,
                i,
              ) => [chartU(chart, a, b), chartV(chart, a, b), chartArea(chart, b) * across.weights[i] * up.weights[j]])
            );
          });
          for (const x of xs) {
            for (const y of ys) addPlainPair(expected, panels, 0, trial, x[0], x[1], y[0], y[1], x[2] * y[2]);
          }
          product.call(integrator, box, orders, charts);
        };
        for (trial of [0, far]) {
          expected.fill(0), integrator.block.fill(0);
          integrator.integrate(0, trial, "exact");
          assert.ok(
            relativeError(integrator.block, expected) < tolerance,
            `kinds ${pair}, ${precision}, panel ${trial}`,
          );
        }
      });
    }
  }
});

Deno.test("the cones of touching elements cover their product exactly once", () => {
  const surface = {
    coordinates: Float64Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1),
    kinds: Uint8Array.of(0, 2, 0, 2),
    nodes: Int32Array.from(
      [[0, 1, 3], [0, 1, 2, 3], [0, 1, 4], [0, 1, 5, 4]].flatMap((
        list,
      ) => [...list, ...Array(9 - list.length).fill(-1)]),
    ),
  };
  for (const [test, trial] of [[0, 2], [0, 3], [1, 2], [1, 3]]) {
    let sum = 0;
    // Two flat triangles get the least rule, which is exact for a constant and for 1 / r but for no more.
    const flat = test + trial === 2, sink = { point: (u, _v, _s, t, weight) => sum += weight * (flat ? 1 / 9 : u * t) };
    const rules = new PairRules(new Patch().load(surface, test), new Patch().load(surface, trial), 1e-8, sink);
    rules.begin(1, false);
    rules.touching(2, 0, 0, 1);
    assertNear(sum, (test === 0 ? 1 / 6 : 1 / 2) * (trial === 2 ? 1 / 6 : 1 / 2), 1e-12);
  }
});
