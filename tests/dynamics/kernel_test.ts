import assert from "node:assert/strict";
import { kelvinKernel } from "../../kernels/base/plane/mod.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import { withScratch } from "../../kernels/base/simd/scratch.ts";
import { rowWeightsJob } from "../../kernels/time_marching/boundary/row_weights.ts";
import { QUADRATIC_NODES } from "../../kernels/time_marching/boundary/source_element.ts";
import { componentGradientRows, tractionRows, WaveKernel } from "../../kernels/time_marching/boundary/wave_kernel.ts";
import { HistorySum } from "../../kernels/time_marching/convolution/history_sum.ts";
import { addRun, addRunPlain, BLOCK, module } from "../../kernels/time_marching/convolution/run_sum.ts";
import { tailsFor } from "../../kernels/time_marching/convolution/weights.ts";
import { besselJ } from "../../kernels/time_marching/spectral/bessel.ts";
import { Complex } from "../../kernels/time_marching/spectral/complex.ts";
import { ConvolutionQuadrature } from "../../kernels/time_marching/spectral/convolution_quadrature.ts";
import { assertNear, randomVector, relativeError } from "../support.ts";

const SPEED = Math.sqrt(3), kernel = new WaveKernel(SPEED), STEP = 1e-4;

/** Two rows for a source along x, then two for a source along y. */
function response(isForce, order, rows, x, y, t) {
  const out = new Float64Array(12);
  kernel.respond(isForce, order, rows, Float64Array.of(x, y, 0.6, 0.8, 1, 0, 0), 1, t, out);
  return out.subarray(0, 4);
}

function slope(f) {
  const before = f(-STEP);
  return f(STEP).map((value, k) => (value - before[k]) / (2 * STEP));
}

/** Between the two fronts, and behind both. */
const TIMES = [1, 2.5], SOURCES = [[true, 1], [true, 2], [true, 3], [false, 2], [false, 3]] as const;

Deno.test("each order of the wave kernel is the time integral of the one before", () => {
  for (const [isForce, order] of SOURCES.filter(([, order]) => order < 3)) {
    for (const rows of [undefined, tractionRows(SPEED, [0.28, -0.96])]) {
      for (const t of TIMES) {
        const rate = slope((dt) => response(isForce, order + 1, rows, 1.1, 0.7, t + dt));
        assert.ok(relativeError(rate, response(isForce, order, rows, 1.1, 0.7, t)) < 1e-5);
      }
    }
  }
});

Deno.test("the kernel's gradient is that of its displacement, and its stress drives its acceleration", () => {
  for (const t of TIMES) {
    for (const [isForce, order] of SOURCES) {
      const byAxis = [0, 1].map((k) =>
        slope((d) => response(isForce, order, undefined, 1.1 + (1 - k) * d, 0.7 + k * d, t))
      );
      for (const i of [0, 1]) {
        const expected = [0, 1].flatMap((j) => byAxis.map((rates) => rates[2 * j + i]));
        assert.ok(relativeError(response(isForce, order, componentGradientRows(i), 1.1, 0.7, t), expected) < 1e-5);
      }
    }
    const [byX, byY] = [0, 1].map((k) =>
      slope((d) => response(true, 3, tractionRows(SPEED, [1 - k, k]), 1.1 + (1 - k) * d, 0.7 + k * d, t))
    );
    assert.ok(relativeError(byX.map((value, k) => value + byY[k]), response(true, 1, undefined, 1.1, 0.7, t)) < 1e-5);
  }
});

Deno.test("the stress of a steady force settles to Kelvin's, and is zero before the first front", () => {
  const field = new Float64Array(12);
  kelvinKernel(1, 0.25, false, 1).field(1.1, 0.7, 0, field);
  const found = response(true, 1, tractionRows(SPEED, [1, 0]), 1.1, 0.7, 1e5);
  assert.ok(relativeError(found, [field[2], field[5], field[8], field[11]]) < 1e-8);
  assert.deepEqual([...response(true, 1, undefined, 1.1, 0.7, 0.75)], [0, 0, 0, 0]);
});

Deno.test("the SIMD history sum agrees with its plain twin", () => {
  withScratch(() => {
    const weights = module.reals("f32", randomVector(74, 1)) as Float32Array;
    const values = module.reals("f32", randomVector(700, 2)) as Float32Array;
    for (const stride of [-1, BLOCK]) {
      const sums = module.array(Float64Array, randomVector(2 * BLOCK, 3)), expected = sums.slice();
      addRun(weights.byteOffset, 37, values.byteOffset + 4 * 41, stride, sums.byteOffset);
      addRunPlain(weights, values, 41, stride, expected);
      assert.ok(relativeError(sums, expected) < 1e-6);
    }
  });
});

Deno.test("blocks and tails give the plain convolution of all the weights", async () => {
  const steps = 300, none = new Array(6).fill(-1), own = [0, 1, 2, 3, 4, 5];
  const signals = { displacementRamp: own, tractionStep: own.map((k) => k + 6), tractionRamp: none };
  const elements = [{ middle: [0, 0], half: [2, 0.5], bend: [0.1, -0.2], nodes: QUADRATIC_NODES, tips: [], signals }];
  const targets = [[3, 4], [30, -20], [-70, 60]].flatMap((position) =>
    [undefined, tractionRows(SPEED, [0.6, 0.8])].map((gradient) => ({ position, gradient, local: [] }))
  );
  using pool = new Pool({ threads: 1 });
  const [whole, short] = await Promise.all(
    [[], tailsFor(steps)].map((tails) =>
      pool.run(
        rowWeightsJob,
        { elements, targets, equations: 4, blend: 0.1, speed: SPEED, steps, tails } as never,
        targets.length,
      )
    ),
  );
  assert.ok(short[0].weights.length < whole[0].weights.length / 5);
  const history = Array.from({ length: steps + 1 }, (_, n) => randomVector(12, n + 1).map((x) => n > 0 ? 1 + x : 0));
  const sum = new HistorySum(short, tailsFor(steps), 12, steps), found: Float64Array[] = [];
  for (let n = 1; n <= steps; n++) {
    if ((n - 1) % BLOCK === 0) await sum.beginBlock(pool, pool, n);
    sum.record(n, 0, history[n]), found.push(sum.rowsAt(n, 0, 2 * targets.length));
  }
  whole.forEach(({ runs, weights }, pair) => {
    const expected = found.map((_, k) => {
      let total = 0;
      for (let at = 0, index = 0; at < runs.length; index += 2 * runs[at + 2], at += 4) {
        for (let l = 0; l < runs[at + 2]; l++) {
          total += weights[index + 2 * l] * (history[k + 1 - runs[at + 1] - l]?.[runs[at]] ?? 0);
        }
      }
      return total;
    });
    const error = relativeError(found.map((rows) => rows[2 * pair]), expected);
    assert.ok(error < 2e-5, `pair ${pair}: ${error}`);
  });
});

Deno.test("Bessel functions match their integral representation", () => {
  for (const x of [1e-3, 1, 25, 400]) {
    besselJ(60, x).forEach((value, k) => {
      let sum = 0;
      for (let j = 0; j < 1000; j++) sum += Math.cos(k * Math.PI * j / 500 - x * Math.sin(Math.PI * j / 500));
      assertNear(value, sum / 1000, 1e-12, `J_${k}(${x})`);
    });
  }
});

Deno.test("convolution quadrature gives the weights of the backward difference and of its inverse", () => {
  const [derivative, integral] = new ConvolutionQuadrature(20, 0.5).weights(1, 2, (_, square) => [
    square.sqrt(),
    new Complex(1).over(square.sqrt()),
  ]);
  derivative.forEach((weight, lag) => assertNear(weight, [3, -4, 1][lag] ?? 0, 1e-6));
  integral.forEach((weight, lag) => assertNear(weight, 0.5 * (1 - 3 ** -(lag + 1)), 1e-6));
});
