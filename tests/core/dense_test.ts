import assert from "node:assert/strict";
import { hasNativeBlas } from "../../kernels/base/dense/blas.ts";
import { factorLu, multiply, multiplyVector, solveLu } from "../../kernels/base/dense/general.ts";
import { createSymmetric, factorInParallel, loadSymmetric, rowStart } from "../../kernels/base/dense/symmetric.ts";
import { loadBlock } from "../../kernels/base/galerkin/sparse_block.ts";
import { gmres } from "../../kernels/base/gmres.ts";
import { Pool } from "../../kernels/base/pool/mod.ts";
import { withScratch } from "../../kernels/base/simd/mod.ts";
import { randomVector, relativeError } from "../support.ts";

Deno.test("the SIMD matrix product agrees with the plain one", () => {
  const [m, k, n] = [13, 150, 521], a = randomVector(m * k), b = randomVector(k * n, 2);
  const plain = new Float64Array(m * n).map((_, at) =>
    a.subarray(k * (at / n | 0), k * (1 + at / n | 0)).reduce((sum, value, l) => sum + value * b[l * n + at % n], 0)
  );
  assert.ok(relativeError(multiply(m, k, n, a, b), plain) < 1e-14);
});

Deno.test("LU factors solve for one and for many columns, and give the determinant's sign", () => {
  const n = 77, a = randomVector(n * n), lu = factorLu(n, a);
  for (const x of [randomVector(n, 2), randomVector(5 * n, 3)]) {
    assert.ok(relativeError(solveLu(lu, multiply(n, n, x.length / n, a, x)), x) < 1e-11);
  }
  assert.deepEqual(
    [[0, 1, 1, 0], [2, 1, 1, 2], [1, 2, 2, 4]].map((entries) => factorLu(2, Float64Array.from(entries)).sign + 0),
    [-1, 1, 0],
  );
});

for (const blas of ["off", "on"]) {
  Deno.test(`a saddle-point matrix is factored on two threads, with the native BLAS ${blas} where there is one`, async () => {
    const before = Deno.env.get("BETTI_BLAS");
    Deno.env.set("BETTI_BLAS", blas);
    try {
      if (blas === "off") assert.equal(hasNativeBlas(), false);
      using pool = new Pool({ threads: 2 });
      const n = 1530, noise = randomVector(n * n), x = randomVector(n, 2);
      const full = noise.map((value, k) =>
        value + noise[n * (k % n) + (k / n | 0)] + (k % (n + 1) ? 0 : k < n * 500 ? -100 : 100)
      );
      const right = multiplyVector(full, x);
      for (const [precision, tolerance] of [["f32", 1e-5], ["f64", 1e-13]]) {
        const matrix = createSymmetric(n, precision),
          apply = (action, vector) =>
            withScratch(() => {
              const loaded = loadSymmetric(matrix);
              loaded.x.set(vector), loaded[action]();
              return loaded.x.slice(0, n);
            });
        for (let i = 0; i < n; i++) matrix.values.set(full.subarray(i * n, i * n + i + 1), rowStart(i));
        assert.ok(relativeError(apply("multiply", x), right) < tolerance);
        await factorInParallel(pool, matrix);
        assert.ok(relativeError(apply("solve", right), x) < tolerance);
      }
    } finally {
      before === undefined ? Deno.env.delete("BETTI_BLAS") : Deno.env.set("BETTI_BLAS", before);
    }
  });
}

Deno.test("the SIMD sparse product agrees with the plain one", () => {
  const starts = Int32Array.of(0, 3, 3, 8),
    columns = Int32Array.of(0, 3, 5, 0, 1, 2, 4, 5),
    values = randomVector(72),
    x = randomVector(18, 2);
  const plain = new Float64Array(18);
  for (let row = 0; row < 9; row++) {
    const first = starts[row / 3 | 0], width = 3 * (starts[1 + row / 3 | 0] - first);
    for (let k = 0; k < width; k++) {
      const value = values[9 * first + (row % 3) * width + k], column = 3 * columns[first + (k / 3 | 0)] + k % 3;
      plain[row] += value * x[column], plain[column] += value * x[row];
    }
  }
  for (const type of [Float32Array, Float64Array]) {
    withScratch(() => {
      const block = loadBlock({ slots: new Int32Array(6), starts, columns, values: type.from(values) });
      block.x.set(x), block.multiply();
      assert.ok(relativeError(block.y, plain) < (type === Float32Array ? 1e-6 : 1e-15));
    });
  }
});

Deno.test("flexible GMRES converges through restarts with a changing preconditioner, and admits when it does not", async () => {
  const n = 60,
    a = randomVector(n * n).map((value, k) => value + (k % (n + 1) ? 0 : 7)),
    x = randomVector(n, 2),
    apply = (v) => multiplyVector(a, v);
  let calls = 0;
  const options = {
    tolerance: 1e-10,
    maxIterations: 300,
    restart: 8,
    precondition: (v) => (calls++, v.map((value, k) => value * (1 + 0.1 * Math.sin(k * calls)))),
  };
  const result = await gmres(apply, apply(x), options);
  assert.ok(result.converged && result.residuals.length > 8 && relativeError(result.solution, x) < 1e-8);
  assert.equal((await gmres(apply, apply(x), { ...options, maxIterations: 3 })).converged, false);
});
