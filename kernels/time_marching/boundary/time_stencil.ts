/**
 * How responses of the wave kernel combine into the weight at a lag. A box in time is the first difference of steps,
 * and a hat the second difference of ramps.
 *
 * Sampled at instants, sharp fronts alias into waves near the highest frequency of the march, and those grow. So an
 * equation takes the mean of what arrives over the step centred on its instant, which is one more difference of one
 * more integral, and may blend in the steps before and after. Both keep a signal that is linear in time as it is.
 */

export interface Stencil {
  /** The weight at lag l is the sum of factors[i] times the response of this order at the time l + lead - i. */
  order: number;
  lead: number;
  factors: number[];
  /** The same for a weight that is smooth in l, from fewer responses of the shape's own order: delay and factor. */
  smooth: [number, number][];
}

function convolve(a: number[], b: number[]): number[] {
  return Array.from(
    { length: a.length + b.length - 1 },
    (_, k) => a.reduce((sum, x, i) => sum + x * (b[k - i] ?? 0), 0),
  );
}

/** `shape` is 1 for a box and 2 for a hat. `blend` is the share of each of the neighbouring steps. */
export function stencilOf(shape: number, mean: boolean, blend: number): Stencil {
  const order = shape + +mean;
  let factors = blend > 0 ? [blend, 1 - 2 * blend, blend] : [1];
  for (let k = 0; k < order; k++) factors = convolve(factors, [1, -1]);
  // A wider box or hat of the same variance has the same weights to fourth order.
  const width = Math.sqrt((order + 24 * blend) / shape);
  return {
    order,
    lead: 1 + +mean / 2 + +(blend > 0),
    factors,
    smooth: shape === 1
      ? [[(1 + width) / 2, 1 / width], [(1 - width) / 2, -1 / width]]
      : [[width, width ** -2], [0, -2 * width ** -2], [-width, width ** -2]],
  };
}

/** The most that any stencil leads by, in whole steps. */
export const MAX_LEAD = 3;
