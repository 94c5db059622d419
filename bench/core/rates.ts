/** The arithmetic rates of the hottest loops on one core, beside that of the matrix product. */
import { accuracyFor } from "../../kernels/base/accuracy.ts";
import { gemmFor, hasNativeBlas } from "../../kernels/base/dense/blas.ts";
import { PairIntegrator } from "../../kernels/base/galerkin/pair_integrator.ts";
import { Expansions } from "../../kernels/base/multipole/expansions.ts";
import { multipoleToLocal, swapMatrix } from "../../kernels/base/multipole/harmonics.ts";
import { SEPARATION } from "../../kernels/base/multipole/plan.ts";
import { seededRandom } from "../../kernels/base/random.ts";
import { simd } from "../../kernels/base/simd/mod.ts";
import { DirectSum } from "../../kernels/far_field/galerkin_kernel.ts";
import { crackArray } from "./cases.ts";
import { prepare } from "./product.ts";

/** Operations counted in the source, a fused multiply-add as two: a pair of points, and a singular point of two 8-node elements. */
const POINT_PAIR = 42, SINGULAR_POINT = 2 * 420 + 25 + 8 * 60 + 64 * 60;

function rate(operations: number, work: () => void): number {
  let best = 0;
  for (let round = 0; round < 5; round++) {
    const started = performance.now();
    let runs = 0;
    for (; performance.now() - started < 100; runs++) work();
    best = Math.max(best, operations * runs / (performance.now() - started) / 1e6);
  }
  return best;
}

export async function reportRates(): Promise<void> {
  const random = seededRandom(1),
    n = 192,
    [a, b, c] = [0, 1, 2].map(() => simd.reals("f32", new Float32Array(n * n).map(random)));
  const product = (native: boolean, gemm = gemmFor("f32", native)): number =>
    rate(2 * n ** 3, () => gemm(n, n, n, 1e-9, a, n, b, n, c, n));
  const peak = product(false),
    show = (name: string, value: number): void =>
      console.log(`${name.padEnd(32)} ${value.toFixed(1)} GFLOP/s, ${(100 * value / peak).toFixed(0)}%`);
  show("matrix product, WebAssembly", peak);
  if (hasNativeBlas()) show("matrix product, native BLAS", product(true));
  const sum = new DirectSum("f32", 128);
  for (const array of [sum.targets, sum.places, sum.sources]) array.set(array.map(random));
  show("direct sum", rate(POINT_PAIR * 128 ** 2, () => sum.add(128, 128, 2, 0, 0, false)));
  const accuracy = accuracyFor(1e-3),
    { order } = accuracy,
    expansions = new Expansions("f32", order, 4),
    local = expansions.create();
  const multipole = simd.reals("f32", local.map(random)),
    balls = Float64Array.of(0, 0, 0, 1, 1 + 1 / SEPARATION, 0.1, 0.1, 1);
  const entries = 4 * swapMatrix(order).flat().length + multipoleToLocal(order).flat().length +
    4 * 2 * (order + 1) ** 2;
  show(
    "multipole to local",
    rate(32 * entries, () => expansions.transfer(balls, 0, balls, 1, multipole.byteOffset, local)),
  );
  const integrator = new PairIntegrator((await prepare(crackArray(1).problem)).system.panels, accuracy),
    { point } = integrator;
  let points = 0;
  integrator.point = (...values) => (points++, point.apply(integrator, values));
  integrator.integrate(1, 0, "exact");
  integrator.point = point;
  show("singular quadrature", rate(SINGULAR_POINT * points, () => integrator.integrate(1, 0, "exact")));
}
