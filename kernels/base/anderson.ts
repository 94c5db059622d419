import { addScaled, innerProduct } from "./arrays.ts";
import { solveSmall } from "./dense/small.ts";

/** Added to the unit diagonal of the normal equations, so that nearly parallel differences do no harm. */
const REGULARISATION = 1e-10;
/** What the stored differences may take. */
const HISTORY_BYTES = 1e9;

/**
 * Anderson's acceleration of x = g(x): the next iterate is the mix of the last few images whose residuals cancel best.
 * Vectors may grow between calls; their new entries count as having been zero.
 */
export class AndersonMixer {
  #last?: { residual: Float64Array; image: Float64Array };
  /** Differences of successive residuals, of unit length, with those of the images and their inner products. */
  #history: { residual: Float64Array; image: Float64Array; overlaps: number[] }[] = [];

  constructor(private depth: number) {}

  /** Takes g(x) and g(x) - x, which it keeps, and returns the next x. */
  next(image: Float64Array, residual: Float64Array): Float64Array {
    const history = this.#history, last = this.#last;
    this.#last = { residual, image };
    if (last) {
      const change = difference(residual, last.residual), length = Math.sqrt(innerProduct(change, change));
      if (length > 0) {
        while (history.length >= Math.max(2, Math.min(this.depth, HISTORY_BYTES / (16 * image.length)))) {
          history.shift();
          for (const { overlaps } of history) overlaps.shift();
        }
        const entry = { residual: change, image: difference(image, last.image), overlaps: [] as number[] };
        for (let i = 0; i < change.length; i++) entry.residual[i] /= length, entry.image[i] /= length;
        entry.overlaps = [...history.map((old) => innerProduct(old.residual, change)), 1 + REGULARISATION];
        history.push(entry);
      }
    }
    const n = history.length, gram = new Float64Array(n * n), mix = image.slice();
    history.forEach(({ overlaps }, i) => overlaps.forEach((value, j) => gram[n * i + j] = gram[n * j + i] = value));
    solveSmall(n, gram, history.map((old) => innerProduct(old.residual, residual))).forEach((weight, k) =>
      addScaled(mix.subarray(0, history[k].image.length), -weight, history[k].image)
    );
    return mix;
  }
}

function difference(longer: Float64Array, shorter: Float64Array): Float64Array {
  const result = longer.slice();
  addScaled(result.subarray(0, shorter.length), -1, shorter);
  return result;
}
