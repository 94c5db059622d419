/** Isotropic elasticity on six Mandel components: xx, yy, zz, then yz, xz and xy times the square root of 2. */
export class Isotropic {
  readonly mu: number;
  readonly lambda: number;
  /** 1 / (2 (1 - nu)), the weight of the gradient term in Kelvin's solution. */
  readonly alpha: number;
  /** E / (1 - nu^2). */
  readonly contactModulus: number;

  constructor({ E, nu }: { E?: number; nu?: number }) {
    if (E === undefined || nu === undefined) throw new TypeError("A half-space needs the constants E and nu.");
    this.mu = E / (2 * (1 + nu));
    this.lambda = 2 * this.mu * nu / (1 - 2 * nu);
    this.alpha = 1 / (2 * (1 - nu));
    this.contactModulus = E / (1 - nu * nu);
  }

  /** Turns strains into stresses in place. The array holds all the xx values, then all the yy values, and so on. */
  toStress(tensors: Float64Array): Float64Array {
    const count = tensors.length / 6, { mu, lambda } = this;
    for (let i = 0; i < count; i++) {
      const pressure = lambda * (tensors[i] + tensors[count + i] + tensors[2 * count + i]);
      for (let c = 0; c < 6; c++) tensors[c * count + i] = 2 * mu * tensors[c * count + i] + (c < 3 ? pressure : 0);
    }
    return tensors;
  }
}

/** The von Mises stress at point i of an array of `count` tensors, laid out as for toStress. */
export function vonMises(s: Float64Array, i = 0, count = 1): number {
  const xx = s[i], yy = s[count + i], zz = s[2 * count + i];
  const shear = s[3 * count + i] ** 2 + s[4 * count + i] ** 2 + s[5 * count + i] ** 2;
  return Math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 1.5 * shear);
}
