/** Plane tensors, as xx, xy, yx, yy. */

export const UNIT_TENSORS = [0, 1, 2, 3].map((n) => [0, 1, 2, 3].map((m) => +(m === n)));

export function product(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
  return [a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]];
}

export function inverse([a, b, c, d]: number[]): number[] {
  return [d, -b, -c, a].map((value) => value / (a * d - b * c));
}

export function cofactors([a, b, c, d]: number[]): number[] {
  return [d, -c, -b, a];
}

/** C : G for mu = 1. */
export function elasticStress(lambda: number, G: ArrayLike<number>): number[] {
  const mean = lambda * (G[0] + G[3]);
  return [mean + 2 * G[0], G[1] + G[2], G[1] + G[2], mean + 2 * G[3]];
}
