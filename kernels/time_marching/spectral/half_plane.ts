/**
 * An orthotropic half-plane y > 0 under waves exp(i xi x + p t), in units where C66 and the density are 1.
 * With u = (i a, b), the field decays as (a, b)' = -N (a, b), and N has the eigenvalues gamma1 and gamma2.
 */
import { Complex } from "./complex.ts";

/** The stiffnesses over C66, with axis 1 along the crack. */
export interface Moduli {
  c11: number;
  c12: number;
  c22: number;
}

export class HalfPlaneWave {
  readonly #alpha: Complex;
  readonly #beta: Complex;
  /** gamma1 + gamma2 and gamma1 gamma2 */
  readonly #sum: Complex;
  readonly #product: Complex;

  /** `square` is p^2, for Re p > 0. */
  constructor(private moduli: Moduli, private xi: number, private square: Complex) {
    const { c11, c12, c22 } = moduli;
    // Each root is taken by itself: the root of their product would lie on the wrong sheet.
    this.#alpha = square.scaled(1, c11 * xi * xi).sqrt(), this.#beta = square.scaled(1, xi * xi).sqrt();
    this.#product = this.#alpha.times(this.#beta).scaled(1 / Math.sqrt(c22));
    this.#sum = square.scaled(1 + 1 / c22, (c11 - c12 * (c12 + 2) / c22) * xi * xi).plus(this.#product, 2).sqrt();
  }

  /** The load on the faces per unit of opening, and per unit of sliding. */
  impedances(): [Complex, Complex] {
    const { c11, c12, c22 } = this.moduli, root = Math.sqrt(c22), alpha = this.#alpha, beta = this.#beta;
    // Rayleigh's function: (C22 alpha^2 - C12^2 xi^2) beta + p^2 sqrt(C22) alpha
    const rayleigh = this.square.scaled(c22, (c11 * c22 - c12 * c12) * this.xi ** 2).times(beta)
      .plus(this.square.times(alpha), root).over(this.#sum);
    return [rayleigh.over(alpha.scaled(2 * root)), rayleigh.over(beta.scaled(2 * c22))];
  }

  /** a, b, a' and b' at the height y: for the opening b(0) = 1/2, and then for the sliding a(0) = 1/2. */
  fields(y: number): Complex[] {
    const { moduli: { c12, c22 }, xi } = this, sum = this.#sum, product = this.#product, g = (1 + c12) * xi;
    // By Cayley and Hamilton, the equations of motion are linear in N.
    const determinant = sum.times(sum).scaled(c22, g * g), half = new Complex(0.5);
    const first = this.#alpha.times(this.#alpha).plus(product).over(determinant);
    const second = this.#beta.times(this.#beta).plus(product, c22).over(determinant);
    const n11 = first.times(sum).scaled(c22), n12 = second.scaled(g), n21 = first.scaled(-g), n22 = second.times(sum);
    const slope = (a: Complex, b: Complex): Complex[] => [
      n11.times(a).plus(n12.times(b)).scaled(-1),
      n21.times(a).plus(n22.times(b)).scaled(-1),
    ];
    // exp(-N y) = even + odd (sum / 2 - N), with d = (gamma1 - gamma2) / 2. Equal roots take the limit of sinh(d y) / d.
    const d = sum.times(sum).scaled(0.25).plus(product, -1).sqrt();
    const slow = sum.scaled(-y / 2).plus(d, y).exp(), fast = sum.scaled(-y / 2).plus(d, -y).exp();
    const even = slow.plus(fast).scaled(0.5);
    const odd = Math.hypot(d.re, d.im) * y < 1e-5 ? even.scaled(y) : slow.plus(fast, -1).over(d.scaled(2));
    const diagonal = even.plus(odd.times(sum), 0.5);
    // An opening leaves the line of the crack free of shear stress, and a sliding leaves it free of normal stress.
    const faces = [[n12.scaled(-0.5, xi / 2).over(n11), half], [
      half,
      n21.scaled(-0.5, -c12 * xi / (2 * c22)).over(n22),
    ]];
    return faces.flatMap((face) => {
      const [a, b] = slope(face[0], face[1]).map((rate, k) => diagonal.times(face[k]).plus(odd.times(rate)));
      return [a, b, ...slope(a, b)];
    });
  }
}
