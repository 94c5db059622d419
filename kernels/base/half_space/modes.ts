/** The wavevectors of a periodic cell, and the exact integrals of their depth kernels over one layer. */
import type { SurfaceGrid } from "./grid.ts";

/** Numbers that describe a mode, in this order. */
export const MODE_FIELDS = 9;
export const [WAVENUMBER, COSINE, SINE, DECAY, NEAR, FAR, NEAR_MOMENT, FAR_MOMENT, INDEX] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** Below this q h the closed forms of the integrals cancel, and their series are used. */
const SERIES_LIMIT = 0.5, SERIES_TERMS = 16;

/** The integrals of t^k exp(-t) from 0 to h, for k = 0, 1, 2. */
function moments(h: number): number[] {
  const decay = Math.exp(-h);
  if (h > SERIES_LIMIT) return [1 - decay, 1 - (1 + h) * decay, 2 - (2 + h * (2 + h)) * decay];
  return [0, 1, 2].map((k) => {
    let sum = 0;
    for (let n = 0, term = h ** (k + 1); n < SERIES_TERMS; term *= -h / ++n) sum += term / (n + k + 1);
    return sum;
  });
}

/**
 * A row for each mode of a spectrum but the mean. With h = q times the spacing, NEAR and FAR weigh the two ends of a
 * linear source in its integral against exp(-t) over 0 < t < h, and the moments weigh them against t exp(-t).
 * The shortest wave along x has no direction, so its modes come again at the end with qx < 0, and count half each.
 */
export function modeTable(grid: SurfaceGrid, spacing: number): Float64Array {
  const [nx] = grid.counts, { modes } = grid.fft, qx = grid.symbol((x) => x), qy = grid.symbol((_, y) => y);
  const table = new Float64Array(MODE_FIELDS * (modes - 1 + (nx % 2 ? 0 : modes / nx)));
  let at = 0;
  const add = (index: number, sign: number): void => {
    const q = Math.hypot(qx[index], qy[index]), h = q * spacing, [m0, m1, m2] = moments(h);
    table.set(
      [q, sign * qx[index] / q, qy[index] / q, Math.exp(-h), m0 - m1 / h, m1 / h, m1 - m2 / h, m2 / h, index],
      at,
    );
    at += MODE_FIELDS;
  };
  for (let index = 1; index < modes; index++) add(index, 1);
  if (nx % 2 === 0) { for (let index = nx / 2; index < modes; index += nx) add(index, -1); }
  return table;
}
