/** The fundamental solutions of the plane Laplace and Helmholtz equations. */

/** Writes the real and imaginary parts of G(r), and then those of dG/dr. */
export type Green = (r: number, out: Float64Array) => void;

const EULER = 0.5772156649015329;
/** Here the power series has lost as much to cancellation as the asymptotic series can reach: about 1e-11. */
const ASYMPTOTIC = 12;

/** Writes J0, Y0, J1 and Y1 of x > 0. */
export function bessel(x: number, out: Float64Array): void {
  if (x < ASYMPTOTIC) {
    const half = x / 2, log = Math.log(half) + EULER;
    let j0 = 0, j1 = 0, y0 = 0, y1 = 0;
    for (let m = 1, term = 1, harmonic = 0; Math.abs(term) > 1e-17; harmonic += 1 / m++) {
      const next = term * half / m;
      j0 += term, j1 += next, y0 += term * (log - harmonic), y1 += next * (log - harmonic - 0.5 / m);
      term = -next * half / m;
    }
    out[0] = j0, out[1] = 2 / Math.PI * y0, out[2] = j1, out[3] = 2 / Math.PI * (y1 - 1 / x);
    return;
  }
  const size = Math.sqrt(2 / (Math.PI * x)),
    cos = size * Math.cos(x - Math.PI / 4),
    sin = size * Math.sin(x - Math.PI / 4);
  for (let order = 0; order < 2; order++) {
    let p = 0, q = 0;
    for (let k = 1, term = 1; k < 2 * ASYMPTOTIC && Math.abs(term) > 1e-15; k += 2) {
      p += term, q += term *= (4 * order - (2 * k - 1) ** 2) / (8 * k * x);
      term *= ((2 * k + 1) ** 2 - 4 * order) / (8 * (k + 1) * x);
    }
    const c = order ? sin : cos, s = order ? -cos : sin;
    out[2 * order] = p * c - q * s, out[2 * order + 1] = p * s + q * c;
  }
}

/** G = ln(length / r) / (2 pi) without a wavenumber k, and otherwise (i / 4) H0(k r): outgoing for exp(-i w t). */
export function greenOf(k: number, length: number): Green {
  if (k === 0) return (r, out) => void (out[0] = Math.log(length / r) / (2 * Math.PI), out[2] = -1 / (2 * Math.PI * r));
  return (r, out) => {
    bessel(k * r, out);
    const j0 = out[0], j1 = out[2];
    out[0] = -out[1] / 4, out[1] = j0 / 4, out[2] = k * out[3] / 4, out[3] = -k * j1 / 4;
  };
}
