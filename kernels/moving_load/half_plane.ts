/**
 * The mean plane strain in rectangular cells of a half-plane, from an eigenstress that is constant in each, in closed
 * form. Means keep the operator symmetric and its energy positive; values at the centres do not, and then soft coatings
 * and perfect plasticity become unstable.
 *
 * The kernels are the waves of base/half_space/volume_operator.ts, whose symbols are used here, summed over all q.
 * Integrated over both depths, each is a sum of terms q^(n - 1) exp(-q d). For a step in x, the integral along x of
 * such a term is -Re K_n / pi, or Im K_n / pi where shear couples with a normal component. With r = d - i x,
 * K_0 = -r^2 (log r - 3/2) / 2, K_1 = r (log r - 1) and K_2 = -log r.
 */
import { ComplexFft, fastLength } from "../base/fft/mod.ts";
import type { Isotropic } from "../base/half_space/elasticity.ts";
import type { CellField, Cells } from "./problem.ts";

/** A wave as the coefficients of its terms n = 0, 1, 2 in the amplitudes P and X. It travels down (1) or up (-1). */
interface Wave {
  distance: number;
  direction: number;
  P: number[];
  X: number[];
}

/** The waves whose sum is the mean over one row of the field of unit sources a, c or s (0, 1 or 2) in another. */
function wavesOf(component: number, edges: number[], source: number, row: number, alpha: number): Wave[] {
  const [a, c, s] = [0, 1, 2].map((k) => +(k === component)), [top, bottom] = edges.slice(source);
  // At a point, from sources that begin at a distance and go on for ever. Here term n is q^n exp(-q d).
  const direct = (direction: number, distance: number, sign: number): Wave => {
    const m = sign * (a - c - 2 * direction * s), g = sign * ((direction * s - a) / 2 + alpha * (a + c) / 4);
    return { distance, direction, P: [m, 0, 0], X: [g + alpha * m / 4, alpha * m * distance / 4, 0] };
  };
  const reflected = ({ distance, P, X }: Wave, z: number): Wave => {
    const normal = X.map((x, n) => -2 * x - P[n] / 2), shear = X.map((x, n) => -2 * x - (1 - alpha) / 2 * P[n]);
    const start = normal.map((value, n) => 2 * (value + shear[n]) / alpha);
    return {
      distance: distance + z,
      direction: 1,
      P: start,
      X: start.map((p, n) => normal[n] / 2 - p / 4 + alpha * z * (start[n - 1] ?? 0) / 4),
    };
  };
  // Along its way, a wave integrates to -(P, X + alpha P / 4) / q.
  const waves = [row, row + 1].flatMap((edge) => {
    const z = edges[edge], weight = (edge === row ? 1 : -1) / (edges[row + 1] - edges[row]);
    return [
      ...source < row ? [direct(1, z - bottom, 1)] : [],
      ...source <= row ? [direct(1, z - top, -1)] : [],
      ...source > row ? [direct(-1, top - z, 1)] : [],
      ...source >= row ? [direct(-1, bottom - z, -1)] : [],
      reflected(direct(-1, top, 1), z),
      reflected(direct(-1, bottom, -1), z),
    ].map(({ distance, direction, P, X }) => ({
      distance,
      direction,
      P: P.map((p) => direction * weight * p),
      X: X.map((x, n) => direction * weight * (x + alpha * P[n] / 4)),
    }));
  });
  // Within the sources, the waves that begin at the point itself are the same at every depth.
  const own = source === row ? [direct(1, 0, 1), direct(-1, 0, 1)] : [];
  return [...waves, ...own.map((wave) => ({ ...wave, P: [0, wave.P[0], 0], X: [0, wave.X[0], 0] }))];
}

/** The strain of an endless row of unit eigenstress, within that row: nothing along x, and no traction across it. */
function freeStrain({ lambda, mu }: Isotropic): number[] {
  return [0, 1 / (lambda + 2 * mu), 1 / (2 * mu)];
}

/**
 * The mean strain in each cell at x > 0 of a row, from the eigenstress sign(x) / 2 in the row `source`, as 3 x 3 matrices
 * (strain by eigenstress). For x < 0, the entries that couple shear with normal components stay, and the others change sign.
 */
function stepResponse({ edges, columns, width }: Cells, solid: Isotropic, source: number, row: number): Float64Array {
  const { alpha, mu } = solid, rest = (1 - alpha) / 2, integral = new Float64Array(9 * (columns + 1));
  const byComponent = [0, 1, 2].map((component) => wavesOf(component, edges, source, row, alpha));
  byComponent[0].forEach(({ distance: d, direction }, index) => {
    for (let k = 0; k <= columns; k++) {
      const x = k * width, re = d * d - x * x, im = -2 * d * x;
      const log = k > 0 || d > 0 ? Math.log(d * d + x * x) / 2 : 0, angle = -Math.atan2(x, d);
      const even0 = (re * (log - 1.5) - im * angle) / 2, even1 = -d * (log - 1) - x * angle;
      const odd0 = -(re * angle + im * (log - 1.5)) / 2, odd1 = d * angle - x * (log - 1);
      for (let component = 0; component < 3; component++) {
        const { P, X } = byComponent[component][index], shear = component === 2, at = 9 * k + component;
        const oddX = X[0] * odd0 + X[1] * odd1 - X[2] * angle, oddP = P[0] * odd0 + P[1] * odd1;
        const evenX = X[0] * even0 + X[1] * even1 + X[2] * log, evenP = P[0] * even0 + P[1] * even1;
        integral[at] += shear ? Math.SQRT1_2 * oddX : -evenX;
        integral[at + 3] += shear ? -Math.SQRT1_2 * (oddX + rest * oddP) : evenX + rest * evenP;
        integral[at + 6] -= direction * (shear ? evenX + rest * evenP / 2 : Math.SQRT1_2 * (2 * oddX + rest * oddP));
      }
    }
  });
  const free = freeStrain(solid);
  return integral.subarray(9).map((value, k) =>
    (value - integral[k]) / (Math.PI * mu * width) + (source === row && k % 9 % 4 === 0 ? free[k % 9 / 4] / 2 : 0)
  );
}

/**
 * The strain in the cells. The first and last cell of each row go on to infinity, which is how the wake
 * of a moving load enters. The sum along x is a convolution of the jumps between cells, done by Fourier transform.
 */
export class HalfPlaneOperator {
  #fft: ComplexFft;
  /** By strain row and component, by source row and component, then the modes up to half the length. */
  #kernel: Float64Array;

  constructor(readonly cells: Cells, readonly solid: Isotropic) {
    const { columns, edges } = cells,
      rows = edges.length - 1,
      length = fastLength(2 * columns),
      half = 2 * (length >> 1) + 2;
    const lines = new Float64Array(18 * length);
    this.#fft = new ComplexFft(length), this.#kernel = new Float64Array(9 * rows * rows * half);
    for (let row = 0; row < rows; row++) {
      for (let source = 0; source < rows; source++) {
        const response = stepResponse(cells, solid, source, row);
        lines.fill(0);
        for (let entry = 0; entry < 9; entry++) {
          const parity = (entry >= 6) === (entry % 3 === 2) ? -1 : 1;
          for (let k = 0; k < columns; k++) {
            lines[2 * (entry * length + k)] = response[9 * k + entry];
            lines[2 * (entry * length + length - 1 - k)] = parity * response[9 * k + entry];
          }
        }
        this.#fft.forward(lines);
        for (let entry = 0; entry < 9; entry++) {
          const at = ((3 * row + Math.floor(entry / 3)) * 3 * rows + 3 * source + entry % 3) * half;
          this.#kernel.set(lines.subarray(2 * entry * length, 2 * entry * length + half), at);
        }
      }
    }
  }

  static memory({ columns, edges }: Cells): number {
    return 72 * edges.length ** 2 * fastLength(2 * columns);
  }

  apply(eigenstress: CellField): CellField {
    const { columns } = this.cells, { length } = this.#fft, count = eigenstress.length / columns, kernel = this.#kernel;
    const jumps = new Float64Array(2 * length * count),
      sums = jumps.slice(),
      half = 2 * (length >> 1) + 2,
      active: number[] = [];
    for (let line = 0; line < count; line++) {
      for (let k = 1, at = line * columns + 1; k < columns; k++, at++) {
        jumps[2 * (line * length + k)] = eigenstress[at] - eigenstress[at - 1];
        if (eigenstress[at] !== eigenstress[at - 1] && active.at(-1) !== line) active.push(line);
      }
    }
    this.#fft.forward(jumps);
    for (let line = 0; line < count; line++) {
      const to = 2 * length * line;
      for (const source of active) {
        const from = 2 * length * source, at = (line * count + source) * half;
        for (let k = 0; k < half; k += 2) {
          const re = kernel[at + k], im = kernel[at + k + 1], a = jumps[from + k], b = jumps[from + k + 1];
          sums[to + k] += re * a - im * b, sums[to + k + 1] += re * b + im * a;
        }
      }
      for (let k = half; k < 2 * length; k += 2) {
        sums[to + k] = sums[to + 2 * length - k], sums[to + k + 1] = -sums[to + 2 * length - k + 1];
      }
    }
    this.#fft.inverse(sums);
    const free = freeStrain(this.solid), strain = new Float64Array(eigenstress.length);
    for (let line = 0; line < count; line++) {
      const level = free[line % 3] * (eigenstress[line * columns] + eigenstress[(line + 1) * columns - 1]) / 2;
      for (let k = 0; k < columns; k++) strain[line * columns + k] = sums[2 * (line * length + k)] + level;
    }
    return strain;
  }
}
