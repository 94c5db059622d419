import type { Reals } from "../arrays.ts";
import { evaluate, interpolate, Patch, slopeU, slopeV } from "../elements.ts";
import { simd } from "../simd/mod.ts";
import type { Panels, SlotVector } from "../system.ts";
import { CHANNELS, type Expansions } from "./expansions.ts";
import type { PassData } from "./passes.ts";
import { CELL, FIRST, pointCount } from "./plan.ts";

/**
 * A point source, already multiplied by its share of the area. With the surface curl a_iq = (n x grad u_i)_q, it holds
 * the symmetric part S of a (xx, yy, zz, yz, xz, xy), the Guenter derivative m_i = e_jiq a_jq, g = t - 2 m, t and u.
 */
export const SOURCE = 18, CURL = 0, GUENTER = 6, KELVIN = 9, TRACTION = 12, DISPLACEMENT = 15;
/** Channels 0 to 8 are the potentials of S and m. Then come the double layer of u, the potential of g and its moment. */
export const LAYER_CHANNEL = 9, KELVIN_CHANNEL = 12, MOMENT_CHANNEL = 15;

/** Writes S, m and g = -2 m for the curl a = p (x) b - q (x) a. `slopes` holds p and then q. */
export function writeCurl(
  slopes: ArrayLike<number>,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  out: Reals,
  at: number,
): void {
  for (let i = 0; i < 3; i++) {
    const j = (i + 1) % 3, k = (i + 2) % 3;
    const jk = slopes[j] * b[k] - slopes[3 + j] * a[k], kj = slopes[k] * b[j] - slopes[3 + k] * a[j];
    out[at + CURL + i] = slopes[i] * b[i] - slopes[3 + i] * a[i], out[at + CURL + 3 + i] = (jk + kj) / 2;
    out[at + GUENTER + i] = kj - jk, out[at + KELVIN + i] = 2 * (jk - kj);
  }
}

/** The displacement and traction on one panel at a time, and the sources that they make. */
export class PanelField {
  readonly patch: Patch = new Patch();
  /** Three polynomials each. */
  readonly displacement: Float64Array = new Float64Array(27);
  readonly traction: Float64Array = new Float64Array(27);
  sign = 1;
  #slopes = new Float64Array(6);

  constructor(private panels: Panels, private values: SlotVector) {}

  load(panel: number): this {
    const { panels, values, traction } = this,
      { shape } = this.patch.load(panels, panel),
      first = panels.tractionSlot[panel];
    interpolate(shape, panels.slots, panel, values, this.displacement);
    traction.fill(0);
    for (let a = 0; a < shape.tractionCount && first >= 0; a++) {
      for (let i = 0; i < 3; i++) {
        for (let m = 0; m < 5; m++) traction[9 * i + m] += shape.tractions[9 * a + m] * values[3 * (first + a) + i];
      }
    }
    this.sign = panels.sign[panel];
    return this;
  }

  /** Writes the source of a quadrature point, and leaves `patch` at that point. */
  writeSource(u: number, v: number, weight: number, out: Reals, at: number): void {
    const { displacement, traction } = this,
      patch = this.patch.at(u, v),
      slopes = this.#slopes,
      area = weight * patch.jacobian;
    for (let i = 0; i < 3; i++) {
      slopes[i] = this.sign * weight * slopeU(displacement, i, u, v);
      slopes[3 + i] = this.sign * weight * slopeV(displacement, i, u, v);
    }
    writeCurl(slopes, patch.tangentU, patch.tangentV, out, at);
    for (let i = 0; i < 3; i++) {
      out[at + KELVIN + i] += out[at + TRACTION + i] = area * evaluate(traction, i, u, v);
      out[at + DISPLACEMENT + i] = area * evaluate(displacement, i, u, v);
    }
  }
}

/** The `expand` of a kernel with these sources. The double layer is left out unless `layers` is set. */
export function elasticExpander(
  { plan, sources }: PassData<unknown>,
  expansions: Expansions,
  capacity: number,
  layers: (leaf: number) => boolean,
): (leaf: number, multipole: Reals) => void {
  const { cells, places } = plan.sources, values = simd.reals(plan.precision, CHANNELS * capacity);
  return (leaf, multipole) => {
    const first = cells[CELL * leaf + FIRST], count = pointCount(cells, leaf);
    values.fill(0);
    for (let p = 0, from = SOURCE * first, to = 0; p < count; p++, from += SOURCE, to += CHANNELS) {
      for (let k = 0; k < KELVIN; k++) values[to + k] = sources[from + k];
      for (let i = 0; i < 3; i++) {
        values[to + KELVIN_CHANNEL + i] = sources[from + KELVIN + i];
        values[to + MOMENT_CHANNEL] += places[6 * (first + p) + i] * sources[from + KELVIN + i];
      }
    }
    expansions.addSources(values, multipole);
    if (!layers(leaf)) return;
    values.fill(0);
    for (let axis = 0; axis < 3; axis++) {
      for (let p = 0; p < count; p++) {
        const normal = places[6 * (first + p) + 3 + axis], from = SOURCE * (first + p) + DISPLACEMENT;
        for (let i = 0; i < 3; i++) values[CHANNELS * p + LAYER_CHANNEL + i] = normal * sources[from + i];
      }
      expansions.addSources(values, multipole, axis);
    }
  };
}
