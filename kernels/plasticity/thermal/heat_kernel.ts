/**
 * The fields of a unit heat source that is switched on at time 0, for unit conductivity.
 * With eta = r / (2 sqrt(diffusivity t)), the temperature is theta = erfc(eta) / (4 pi r). The potential Psi has
 * laplacian(Psi) = theta; its gradient is the displacement that the heat causes in an unbounded solid, up to a modulus.
 * Psi' = g(eta) / (8 pi), where g = erfc(eta) + (erf(eta) - 2 eta exp(-eta^2) / sqrt(pi)) / (2 eta^2).
 */

const ROOT_PI = Math.sqrt(Math.PI);
/** Beyond this eta, erfc is below 1e-15. */
const REACH = 5.8;
/** Samples for each unit of eta. Linear interpolation between them errs by less than 1e-7. */
const DENSITY = 2048;

/** erfc(eta), its slope times -eta, g(eta), and the mean of g from 0 to eta, from a series of positive terms. */
export function heatFunctions(eta: number): number[] {
  // erf = bell (eta + 2 eta^3 / 3 + 4 eta^5 / 15 + ...), and `rest` is the sum from its second term on, over eta^2.
  const bell = 2 / ROOT_PI * Math.exp(-eta * eta);
  let rest = 0;
  for (let n = 1, term = 2 * eta / 3; term > 1e-17 * rest; n++) rest += term, term *= 2 * eta * eta / (2 * n + 3);
  const erfc = 1 - bell * (eta + eta * eta * rest);
  const mean = erfc - bell * rest / 2 - (eta > 0 ? 2 / ROOT_PI * Math.expm1(-eta * eta) / eta : 0);
  return [erfc, eta * bell, erfc + bell * rest / 2, mean];
}

const TABLE = Float64Array.from(
  Array.from({ length: Math.ceil(REACH * DENSITY) + 2 }, (_, k) => heatFunctions(k / DENSITY)).flat(),
);

/**
 * Writes theta, theta', A = Psi' / r and Psi for each of `inverseLengths`, 1 / (2 sqrt(diffusivity t)).
 * An inverse length of 0 gives the steady fields.
 */
export function radialFields(r: number, inverseLengths: Float64Array, out: Float64Array): void {
  const steady = 1 / (4 * Math.PI * r), slope = -steady / r, reach = r / (8 * Math.PI);
  for (let p = 0, to = 0; p < inverseLengths.length; p++, to += 4) {
    const eta = r * inverseLengths[p];
    if (eta >= REACH) {
      out[to] = out[to + 1] = 0, out[to + 2] = steady / (4 * eta * eta);
      out[to + 3] = reach * (4 / ROOT_PI - 1 / eta) / (2 * eta);
      continue;
    }
    const whole = (eta * DENSITY) | 0, part = eta * DENSITY - whole, k = 4 * whole;
    const erfc = TABLE[k] + part * (TABLE[k + 4] - TABLE[k]);
    out[to] = steady * erfc, out[to + 1] = slope * (erfc + TABLE[k + 1] + part * (TABLE[k + 5] - TABLE[k + 1]));
    out[to + 2] = steady / 2 * (TABLE[k + 2] + part * (TABLE[k + 6] - TABLE[k + 2]));
    out[to + 3] = reach * (TABLE[k + 3] + part * (TABLE[k + 7] - TABLE[k + 3]));
  }
}

/** The error of interpolation between ages, relative to the steady kernel. */
const AGE_TOLERANCE = 2e-4;

/**
 * The kernels are analytic in log(t), so their values at a few ages give those at all ages between the shortest and
 * the longest. The stored matrices then do not grow in number with the steps, and steps need not be equal.
 */
export class Ages {
  readonly values: Float64Array;
  #nodes: number[];
  #middle: number;
  #half: number;

  constructor(shortest: number, longest: number) {
    this.#middle = Math.log(shortest * longest) / 2, this.#half = Math.max(Math.log(longest / shortest) / 2, 0.1);
    // exp(-r^2 / t) is bounded for |Im log t| < pi / 2, which sets the rate at which Chebyshev interpolants converge.
    const count = 1 + Math.ceil(-Math.log(AGE_TOLERANCE) / Math.asinh(Math.PI / 2 / this.#half));
    this.#nodes = Array.from({ length: count }, (_, p) => -Math.cos(Math.PI * p / (count - 1)));
    this.values = Float64Array.from(this.#nodes, (node) => Math.exp(this.#middle + this.#half * node));
  }

  /** The weights of the stored ages in the kernel of another age. */
  weights(age: number): number[] {
    const x = (Math.log(age) - this.#middle) / this.#half;
    return this.#nodes.map((node, p) =>
      this.#nodes.reduce((product, other, q) => q === p ? product : product * (x - other) / (node - other), 1)
    );
  }
}
