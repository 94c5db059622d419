import assert from "node:assert/strict";
import { ComplexFft, fastLength, plainTransform, RealFft2d } from "../../kernels/base/fft/mod.ts";
import { randomVector, relativeError } from "../support.ts";

Deno.test("the SIMD transform agrees with the defining sum for every kind of length, and inverts", () => {
  for (const n of [1, 2, 3, 4, 5, 6, 7, 8, 12, 25, 30, 49, 50, 61, 64, 67, 81, 126, 134, 257]) {
    const fft = new ComplexFft(n), values = randomVector(2 * n * 11, n), spectra = fft.forward(values.slice());
    for (const row of [0, 7, 10]) {
      const part = (array) => array.subarray(2 * n * row, 2 * n * (row + 1));
      assert.ok(relativeError(part(spectra), plainTransform(part(values))) < 1e-13, `length ${n}, row ${row}`);
    }
    assert.ok(relativeError(fft.inverse(spectra), values) < 1e-13, `inverse of length ${n}`);
  }
});

Deno.test("the real transform of a grid agrees with the defining sums along both axes, and inverts", () => {
  for (const [nx, ny] of [[1, 1], [8, 1], [1, 6], [16, 16], [17, 9], [18, 67], [35, 10], [71, 4]]) {
    const fft = new RealFft2d(nx, ny), grid = randomVector(nx * ny, nx), expected = new Float64Array(2 * fft.modes);
    const columns = Array.from(
      { length: nx },
      (_, x) => plainTransform(Float64Array.from({ length: 2 * ny }, (_, i) => i % 2 ? 0 : grid[(i / 2) * nx + x])),
    );
    for (let ky = 0; 2 * ky <= ny; ky++) {
      const row = Float64Array.from({ length: 2 * nx }, (_, i) => columns[i >> 1][2 * ky + i % 2]);
      expected.set(plainTransform(row), 2 * nx * ky);
    }
    assert.ok(relativeError(fft.forward(grid), expected) < 1e-13, `${nx} x ${ny}`);
    assert.ok(relativeError(fft.inverse(expected), grid) < 1e-13, `inverse of ${nx} x ${ny}`);
  }
});

Deno.test("fast lengths are the next products of twos and threes", () => {
  assert.deepEqual([1, 5, 100, 129, 1024].map(fastLength), [1, 6, 108, 144, 1024]);
});
