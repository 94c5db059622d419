/** The SIMD transform beside FFTW and fft.js: one real grid forward and back, in double precision on one thread. */
import FftJs from "fft.js";
import { RealFft2d } from "../../kernels/base/fft/mod.ts";
import { seededRandom } from "../../kernels/base/random.ts";

/** The CPU milliseconds of a call: the best mean of five batches, each of at least 40 ms. */
function fastest(work: () => void): number {
  return Math.min(...Array.from({ length: 5 }, () => {
    for (let calls = 1;; calls *= 4) {
      const before = process.cpuUsage();
      for (let k = 0; k < calls; k++) work();
      const { user, system } = process.cpuUsage(before);
      if (user + system >= 40_000) return (user + system) / 1000 / calls;
    }
  }));
}

const PLANNER = { parameters: ["i32", "i32", "pointer", "pointer", "u32"], result: "pointer" } as const;
const FFTW_SYMBOLS = {
  fftw_alloc_real: { parameters: ["usize"], result: "pointer" },
  fftw_plan_dft_r2c_2d: PLANNER,
  fftw_plan_dft_c2r_2d: PLANNER,
  fftw_execute: { parameters: ["pointer"], result: "void" },
} as const;
const FFTW_MEASURE = 0;

/** FFTW's round trip with measured plans, and its distance from our spectrum. Nothing if the library is absent. */
function withFftw(n: number, values: Float64Array, ours: Float64Array): { time: number; gap: number } | undefined {
  let fftw;
  try {
    fftw = Deno.dlopen("libfftw3.so.3", FFTW_SYMBOLS).symbols;
  } catch {
    return;
  }
  const half = (n >> 1) + 1,
    sizes = [n * n, 2 * n * half],
    [real, complex] = sizes.map((size) => fftw.fftw_alloc_real(BigInt(size)));
  const [grid, spectrum] = [real, complex].map((pointer, k) =>
    new Float64Array(Deno.UnsafePointerView.getArrayBuffer(pointer!, 8 * sizes[k]))
  );
  const plans = [
    fftw.fftw_plan_dft_r2c_2d(n, n, real, complex, FFTW_MEASURE),
    fftw.fftw_plan_dft_c2r_2d(n, n, complex, real, FFTW_MEASURE),
  ];
  grid.set(values);
  fftw.fftw_execute(plans[0]);
  let gap = 0;
  for (let j = 0; j < half; j++) {
    for (let i = 0; i < 2 * half; i++) {
      gap = Math.max(gap, Math.abs(spectrum[2 * half * j + i] - ours[2 * n * j + i]) / n);
    }
  }
  return { gap, time: fastest(() => (grid.set(values), plans.forEach((plan) => fftw.fftw_execute(plan)))) };
}

/** The 2 n complex transforms of length n that a round trip needs, without the transposes that it needs too. */
function withFftJs(n: number, values: Float64Array): number | undefined {
  if (n & (n - 1)) return;
  const fft = new FftJs(n), input = values.slice(0, 2 * n), output = new Float64Array(2 * n);
  return fastest(() => {
    for (let k = 0; k < 2 * n; k++) fft.transform(output, input);
  });
}

export function compareTransforms(): void {
  for (const n of [81, 128, 500, 512, 1021, 1024]) {
    const fft = new RealFft2d(n, n),
      values = Float64Array.from({ length: n * n }, seededRandom(n)).map((value) => value - 0.5);
    const spectrum = fft.forward(values), back = values.slice(), ones = new Float64Array(fft.modes).fill(1);
    const time = fastest(() => fft.filter(values, ones, back)), fftw = withFftw(n, values, spectrum);
    console.log(
      `${n} x ${n}: ${time.toPrecision(3)} ms; FFTW ${
        fftw ? `${fftw.time.toPrecision(3)} ms, agreeing to ${fftw.gap.toExponential(0)}` : "is not installed"
      }; ` +
        `fft.js ${withFftJs(n, values)?.toPrecision(3).concat(" ms") ?? "takes only powers of two"}`,
    );
  }
}
