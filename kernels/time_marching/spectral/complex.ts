/** Complex numbers as small objects, which the compiler keeps in registers. */
export class Complex {
  constructor(readonly re: number, readonly im = 0) {}

  /** this + factor other */
  plus(other: Complex, factor = 1): Complex {
    return new Complex(this.re + factor * other.re, this.im + factor * other.im);
  }
  /** factor this + shift */
  scaled(factor: number, shift = 0): Complex {
    return new Complex(factor * this.re + shift, factor * this.im);
  }
  times({ re, im }: Complex): Complex {
    return new Complex(this.re * re - this.im * im, this.re * im + this.im * re);
  }
  over({ re, im }: Complex): Complex {
    const square = re * re + im * im;
    return new Complex((this.re * re + this.im * im) / square, (this.im * re - this.re * im) / square);
  }
  /** The root with a real part that is not negative. */
  sqrt(): Complex {
    const { re, im } = this, large = Math.sqrt((Math.sqrt(re * re + im * im) + Math.abs(re)) / 2);
    const small = large > 0 ? im / (2 * large) : 0;
    return new Complex(re >= 0 ? large : Math.abs(small), re >= 0 ? small : im < 0 ? -large : large);
  }
  exp(): Complex {
    const size = Math.exp(this.re);
    return new Complex(size * Math.cos(this.im), size * Math.sin(this.im));
  }
}
