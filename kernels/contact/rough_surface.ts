import { InputError } from "../base/errors.ts";
import type { Plane, SurfaceGrid } from "../base/half_space/grid.ts";
import { seededRandom } from "../base/random.ts";

export interface RoughnessSpec {
  hurst: number;
  /** The longest wavelength, the one at which the spectrum rolls off, and the shortest. */
  wavelengths: [number, number, number];
  rms_height?: number;
  rms_slope?: number;
  seed?: number;
}

/** Lets a wavelength that is meant to lie on an end of the band lie inside it. */
const ROUNDING = 1e-9;

/**
 * A self-affine surface of zero mean: waves of random phase whose power is flat down to the roll-off wavelength, then
 * falls as q^(-2 - 2 hurst), or q^(-1 - 2 hurst) on a line. The phases do not depend on the grid, so a finer grid
 * samples the same surface.
 */
export function roughSurface(grid: SurfaceGrid, spec: RoughnessSpec, place: string): Plane {
  const [nx, ny] = grid.counts, [least, rollOff, greatest] = spec.wavelengths.map((length) => 2 * Math.PI / length);
  const finest = 2 * Math.max(...grid.spacing.filter((_, axis) => grid.counts[axis] > 1));
  if (spec.wavelengths[2] < finest * (1 - ROUNDING)) {
    throw new InputError(
      `${place}.wavelengths: the shortest, ${
        spec.wavelengths[2]
      }, is under two grid spacings, ${finest}. Add points to the grid.`,
    );
  }
  const [stepX, stepY] = grid.size.map((length) => 2 * Math.PI / length),
    exponent = spec.hurst + (nx > 1 && ny > 1 ? 1 : 0.5);
  const [reachX, reachY] = [stepX, stepY].map((step, axis) =>
    grid.counts[axis] > 1 ? Math.floor(greatest / step + ROUNDING) : 0
  );
  const random = seededRandom(spec.seed ?? 1), spectrum = new Float64Array(2 * grid.fft.modes);
  let heightSquare = 0, slopeSquare = 0;
  for (let j = 0; j <= reachY; j++) {
    for (let i = j === 0 ? 1 : -reachX; i <= reachX; i++) {
      const q = Math.hypot(i * stepX, j * stepY);
      // The grid's origin is off its first point, by a shift that depends on the grid.
      const phase = 2 * Math.PI * random() + i * stepX * grid.origin[0] + j * stepY * grid.origin[1];
      if (q < least * (1 - ROUNDING) || q > greatest * (1 + ROUNDING)) continue;
      const amplitude = Math.max(1, q / rollOff) ** -exponent, at = 2 * (j * nx + (i + nx) % nx);
      // Rows that are their own mirror image hold only one of each pair of modes.
      const weight = amplitude * grid.points * (j === 0 || 2 * j === ny ? 1 : 0.5);
      spectrum[at] += weight * Math.cos(phase), spectrum[at + 1] += weight * Math.sin(phase);
      heightSquare += amplitude ** 2 / 2, slopeSquare += (q * amplitude) ** 2 / 2;
    }
  }
  if (heightSquare === 0) throw new InputError(`${place}.wavelengths: no wave of this band fits the periodic cell.`);
  const scale = spec.rms_height ? spec.rms_height / Math.sqrt(heightSquare) : spec.rms_slope! / Math.sqrt(slopeSquare);
  return grid.fft.inverse(spectrum).map((height) => scale * height);
}
