/**
 * The fields of an eigenstress w = C : eigenstrain and of surface tractions in a periodic half-space, where
 * stress = C : strain - w. Each layer is Fourier transformed; in depth, w is linear between layers.
 *
 * For one mode take axes l along its wavevector, t across it, and z; the depth in units of 1/q; and
 * a = w_ll, c = w_zz, i s = w_lz, b = w_lt, i r = w_tz. The sources above a point act on it through three amplitudes,
 *   P' = -P + a - c - 2 s,   X' = -X + alpha P / 4 + (s - a) / 2 + alpha (a + c) / 4,   Y' = -Y + (r - b) / 2,
 * which give mu q (u_l, u_t, u_z) = (i X, i Y, (alpha / 4 - 1/2) P - X). The sources below are the mirror image.
 * One sweep up and one down integrate these exactly: that is Kelvin's operator. Starting the downward sweep from the
 * amplitudes that meet the surface tractions adds those of Boussinesq, Cerruti and Mindlin.
 */
import type { Isotropic } from "./elasticity.ts";
import type { Layers, Plane, SurfaceGrid } from "./grid.ts";
import * as modes from "./modes.ts";

const { MODE_FIELDS, WAVENUMBER, COSINE, SINE, DECAY, NEAR, FAR, NEAR_MOMENT, FAR_MOMENT, INDEX } = modes;
const { SQRT2, SQRT1_2 } = Math;

/** A symmetric tensor at the points of a layer: six planes of Mandel components, one after another. */
export type TensorPlanes = Float64Array;

/** What acts on the surface. The pressure pushes along z. */
export interface Tractions {
  pressure?: Plane;
  x?: Plane;
  y?: Plane;
}

/** The fields in one layer. The arrays are reused for the next layer. */
export interface LayerFields {
  layer: number;
  strain: TensorPlanes;
  /** Three planes, if asked for. The mean over the surface is zero. */
  displacement?: Float64Array;
}

/** For the real and then the imaginary part of each mode, a layer keeps a, c, s, b, r and the upward P, X, Y. */
const KEPT = 8, [A, C, S, B, R, P, X, Y] = [0, 1, 2, 3, 4, 5, 6, 7];

export class VolumeOperator {
  #table: Float64Array;
  #kept: Float64Array[] = [];
  #nothing: Float64Array;
  /** The mean eigenstress of each layer that has sources. */
  #means: number[][] = [];
  #planes: TensorPlanes;
  #spectra: Float64Array;

  /** Without a free surface, the layers lie in an infinite solid. */
  constructor(
    readonly grid: SurfaceGrid,
    readonly layers: Layers,
    readonly solid: Isotropic,
    readonly freeSurface = true,
  ) {
    this.#table = modes.modeTable(grid, layers.spacing);
    this.#nothing = new Float64Array(2 * KEPT * this.#table.length / MODE_FIELDS);
    this.#planes = new Float64Array(6 * grid.points);
    this.#spectra = new Float64Array(12 * grid.fft.modes);
  }

  /** The bytes that an operator takes when every layer has sources. */
  static memory(points: number, layers: number): number {
    return 8 * points * (KEPT * (layers + 1) + 32);
  }

  /**
   * Sets the eigenstress of the first `count` layers, which `fill` writes into zeroed planes. It falls linearly to zero
   * at the next layer, and ends abruptly at the last layer of the grid.
   */
  setSources(count: number, fill: (layer: number, eigenstress: TensorPlanes) => void): void {
    const { fft, points } = this.grid;
    this.#means = new Array(count);
    for (let layer = count - 1; layer >= 0; layer--) {
      fill(layer, this.#planes.fill(0));
      fft.forward(this.#planes, this.#spectra);
      this.#means[layer] = [0, 1, 2, 3, 4, 5].map((c) => this.#spectra[2 * c * fft.modes] / points);
      const here = this.#kept[layer] ??= new Float64Array(this.#nothing.length);
      this.#turnSources(here);
      this.#sweepUp(here, this.#layer(layer + 1), +(layer + 1 < this.layers.count));
    }
  }

  /** The displacement along z that the sources alone give the free surface, with zero mean. */
  surfaceDisplacement(): Plane {
    const { alpha, mu } = this.solid, table = this.#table, top = this.#layer(0), down = this.#start({});
    const count = this.grid.fft.modes, spectrum = new Float64Array(2 * count);
    for (let m = 0, row = 0; row < table.length; m++, row += MODE_FIELDS) {
      for (let part = 0; part < 2; part++) {
        const k = KEPT * (2 * m + part), d = 3 * (2 * m + part), at = 2 * table[row + INDEX] + part;
        const value = ((alpha / 4 - 0.5) * (down[d] - top[k + P]) - down[d + 1] + top[k + X]) /
          (mu * table[row + WAVENUMBER]);
        spectrum[at] = m < count - 1 ? value : (spectrum[at] + value) / 2;
      }
    }
    return this.grid.fft.inverse(spectrum);
  }

  /** The fields of the sources and the tractions, from the surface down. Layers that are not asked for cost nothing. */
  *fields(tractions: Tractions = {}, withDisplacement = false): Generator<LayerFields> {
    const { fft, points } = this.grid, { mu, lambda } = this.solid, down = this.#start(tractions);
    const [tx, ty, tz] = [tractions.x, tractions.y, tractions.pressure].map((plane) =>
      (plane?.reduce((sum, value) => sum + value, 0) ?? 0) / points
    );
    const spectra = withDisplacement ? new Float64Array(6 * fft.modes) : undefined;
    const displacement = withDisplacement ? new Float64Array(3 * points) : undefined;
    for (let layer = 0, above = [0, 0, 0]; layer < this.layers.count; layer++) {
      if (layer > 0) this.#sweepDown(down, this.#layer(layer), this.#layer(layer - 1));
      this.#writeStrain(down, this.#layer(layer));
      // The means obey the one-dimensional problem: the stress on every horizontal plane is minus the mean traction.
      const w = this.#means[layer] ?? [0, 0, 0, 0, 0, 0];
      const zz = (w[2] - tz) / (lambda + 2 * mu),
        yz = (w[3] - SQRT2 * ty) / (2 * mu),
        xz = (w[4] - SQRT2 * tx) / (2 * mu);
      [0, 0, zz, yz, xz, 0].forEach((value, c) => this.#spectra.set([value * points, 0], 2 * c * fft.modes));
      if (spectra) {
        this.#writeDisplacement(down, this.#layer(layer), spectra);
        const slopes = [SQRT2 * xz, SQRT2 * yz, zz], weight = layer > 0 ? points * this.layers.spacing / 2 : 0;
        slopes.forEach((slope, c) => spectra[2 * c * fft.modes] += weight * (slope + above[c]));
        above = slopes;
        fft.inverse(spectra, displacement);
      }
      yield { layer, strain: fft.inverse(this.#spectra, this.#planes), displacement };
    }
  }

  #layer(layer: number): Float64Array {
    return layer < this.#means.length ? this.#kept[layer] : this.#nothing;
  }

  #turnSources(here: Float64Array): void {
    const table = this.#table, w = this.#spectra, stride = w.length / 6;
    for (let row = 0, k = 0; row < table.length; row += MODE_FIELDS) {
      const cos = table[row + COSINE], sin = table[row + SINE], first = 2 * table[row + INDEX] | 0;
      for (let part = 0; part < 2; part++, k += KEPT) {
        // Dividing by i swaps the parts.
        const at = first + part, other = first + 1 - part, turn = part ? -SQRT1_2 : SQRT1_2;
        const xx = w[at], yy = w[stride + at], xy = SQRT1_2 * w[5 * stride + at];
        const yz = turn * w[3 * stride + other], xz = turn * w[4 * stride + other];
        here[k + A] = cos * cos * xx + sin * sin * yy + 2 * cos * sin * xy;
        here[k + C] = w[2 * stride + at];
        here[k + S] = cos * xz + sin * yz;
        here[k + B] = cos * sin * (yy - xx) + (cos * cos - sin * sin) * xy;
        here[k + R] = cos * yz - sin * xz;
      }
    }
  }

  /** `weight` is 0 at the last layer of the grid, which has nothing below it. */
  #sweepUp(here: Float64Array, below: Float64Array, weight: number): void {
    const table = this.#table, quarter = this.solid.alpha / 4, { spacing } = this.layers;
    for (let row = 0, k = 0; row < table.length; row += MODE_FIELDS) {
      const decay = table[row + DECAY], near = weight * table[row + NEAR], far = table[row + FAR];
      const nearMoment = weight * table[row + NEAR_MOMENT], h = spacing * table[row + WAVENUMBER];
      for (let part = 0; part < 2; part++, k += KEPT) {
        const a = near * here[k + A] + far * below[k + A], c = near * here[k + C] + far * below[k + C];
        const s = near * here[k + S] + far * below[k + S];
        const moment = nearMoment * (here[k + A] - here[k + C] + 2 * here[k + S]) +
          table[row + FAR_MOMENT] * (below[k + A] - below[k + C] + 2 * below[k + S]);
        here[k + P] = decay * below[k + P] + a - c + 2 * s;
        here[k + X] = decay * (below[k + X] + quarter * h * below[k + P]) - (a + s) / 2 + quarter * (a + c + moment);
        here[k + Y] = decay * below[k + Y] -
          (near * (here[k + B] + here[k + R]) + far * (below[k + B] + below[k + R])) / 2;
      }
    }
  }

  #sweepDown(down: Float64Array, here: Float64Array, above: Float64Array): void {
    const table = this.#table, quarter = this.solid.alpha / 4, { spacing } = this.layers;
    for (let row = 0, k = 0, d = 0; row < table.length; row += MODE_FIELDS) {
      const decay = table[row + DECAY],
        near = table[row + NEAR],
        far = table[row + FAR],
        h = spacing * table[row + WAVENUMBER];
      for (let part = 0; part < 2; part++, k += KEPT, d += 3) {
        const a = near * here[k + A] + far * above[k + A], c = near * here[k + C] + far * above[k + C];
        const s = near * here[k + S] + far * above[k + S];
        const moment = table[row + NEAR_MOMENT] * (here[k + A] - here[k + C] - 2 * here[k + S]) +
          table[row + FAR_MOMENT] * (above[k + A] - above[k + C] - 2 * above[k + S]);
        down[d + 1] = decay * (down[d + 1] + quarter * h * down[d]) + (s - a) / 2 + quarter * (a + c + moment);
        down[d] = decay * down[d] + a - c - 2 * s;
        down[d + 2] = decay * down[d + 2] +
          (near * (here[k + R] - here[k + B]) + far * (above[k + R] - above[k + B])) / 2;
      }
    }
  }

  /**
   * The downward P, X, Y at the surface, where the stress must be minus the traction. A downward wave has
   * stress_zz = 2 X + P / 2, stress_lz = -i (2 X + (1 - alpha) P / 2) and stress_tz = -i Y.
   */
  #start({ pressure, x, y }: Tractions): Float64Array {
    const table = this.#table,
      top = this.#layer(0),
      { alpha } = this.solid,
      down = new Float64Array(3 * top.length / KEPT);
    if (!this.freeSurface) return down;
    const [tx, ty, tz] = [x, y, pressure].map((plane) => plane ? this.grid.fft.forward(plane) : this.#nothing);
    for (let row = 0, k = 0, d = 0; row < table.length; row += MODE_FIELDS) {
      const cos = table[row + COSINE], sin = table[row + SINE], first = 2 * table[row + INDEX] | 0;
      for (let part = 0; part < 2; part++, k += KEPT, d += 3) {
        const other = first + 1 - part, turn = part ? -1 : 1;
        const normal = -tz[first + part] - 2 * top[k + X] - top[k + P] / 2;
        const shear = -turn * (cos * tx[other] + sin * ty[other]) - 2 * top[k + X] - (1 - alpha) / 2 * top[k + P];
        down[d] = 2 * (normal + shear) / alpha;
        down[d + 1] = normal / 2 - down[d] / 4;
        down[d + 2] = top[k + Y] + turn * (cos * ty[other] - sin * tx[other]);
      }
    }
    return down;
  }

  #writeStrain(down: Float64Array, here: Float64Array): void {
    const table = this.#table, out = this.#spectra.fill(0), stride = out.length / 6, { alpha, mu } = this.solid;
    const rest = (1 - alpha) / 2, [nx] = this.grid.counts;
    for (let row = 0, k = 0, d = 0; row < table.length; row += MODE_FIELDS) {
      const cos = table[row + COSINE], sin = table[row + SINE], index = table[row + INDEX] | 0;
      const scale = (2 * (index % nx) === nx ? 0.5 : 1) / mu;
      for (let part = 0; part < 2; part++, k += KEPT, d += 3) {
        const at = 2 * index + part, other = at ^ 1, turn = (part ? -SQRT1_2 : SQRT1_2) * scale;
        // These are the strains ll and lt, and the Mandel strains lz and tz. The terms in c, s and r are the free terms.
        const ll = -scale * (down[d + 1] + here[k + X]), lt = -scale * (down[d + 2] + here[k + Y]) / 2;
        const lz = turn * (2 * (here[k + X] - down[d + 1]) + rest * (here[k + P] - down[d]) + here[k + S]);
        const tz = turn * (here[k + Y] - down[d + 2] + here[k + R]);
        out[at] += cos * (cos * ll - 2 * sin * lt);
        out[stride + at] += sin * (sin * ll + 2 * cos * lt);
        out[2 * stride + at] += scale * rest * (down[d] + here[k + P] + 2 * here[k + C]) - ll;
        out[3 * stride + other] += sin * lz + cos * tz;
        out[4 * stride + other] += cos * lz - sin * tz;
        out[5 * stride + at] += SQRT2 * (cos * sin * ll + (cos * cos - sin * sin) * lt);
      }
    }
  }

  /** Writes every mode but the mean. */
  #writeDisplacement(down: Float64Array, here: Float64Array, out: Float64Array): void {
    const table = this.#table, stride = out.length / 3, { alpha, mu } = this.solid, [nx] = this.grid.counts;
    for (let c = 0; c < 3; c++) out.fill(0, c * stride + 2, (c + 1) * stride);
    for (let row = 0, k = 0, d = 0; row < table.length; row += MODE_FIELDS) {
      const cos = table[row + COSINE], sin = table[row + SINE], index = table[row + INDEX] | 0;
      const scale = (2 * (index % nx) === nx ? 0.5 : 1) / (mu * table[row + WAVENUMBER]);
      for (let part = 0; part < 2; part++, k += KEPT, d += 3) {
        const at = 2 * index + part, turn = part ? -scale : scale;
        const l = turn * (down[d + 1] + here[k + X]), t = turn * (down[d + 2] + here[k + Y]);
        out[at ^ 1] += cos * l - sin * t;
        out[stride + (at ^ 1)] += sin * l + cos * t;
        out[2 * stride + at] += scale * ((alpha / 4 - 0.5) * (down[d] - here[k + P]) - down[d + 1] + here[k + X]);
      }
    }
  }
}
