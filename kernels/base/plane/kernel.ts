/** Green's functions of plane and axisymmetric elastostatics share this form. */

/**
 * The field of a unit force at a source point, seen (dx, dy) from it. `radius` is the source's x, which only a ring
 * kernel needs. Its values include the radius of the field point, so that all kernels are integrated alike, over
 * length or area in the plane. Stress is in the order xx, yy, zz, xy, where zz is the hoop stress of a ring.
 */
export interface PlaneKernel {
  /** 4 x 4, from the strains xx, yy, zz (hoop, and otherwise zero) and twice xy to the stresses. */
  stiffness: Float64Array;
  /** How much nearer than in an isotropic solid the singularity can seem; see LineRule. */
  stretch: number;
  /** For a force along i, writes ux, uy and the four stresses at out[6 i]. */
  field(dx: number, dy: number, radius: number, out: Float64Array): void;
  /** Writes the derivatives of those twelve values by the source's coordinate k at out[12 k]. */
  gradient(dx: number, dy: number, radius: number, out: Float64Array): void;
}

/** The stiffness of an isotropic solid. `lame` is the first Lame constant, or what replaces it in plane stress. */
export function isotropicStiffness(lame: number, mu: number, planeStress = false): Float64Array {
  return new Float64Array(16).map((_, k) => {
    const i = k >> 2, j = k & 3;
    if (planeStress && (i === 2 || j === 2)) return 0;
    return i === 3 || j === 3 ? (i === j ? mu : 0) : lame + (i === j ? 2 * mu : 0);
  });
}

/**
 * Kelvin's solution, with r the unit vector from the source, and L the `length` at which the logarithm vanishes:
 *   u_j = [(3 - 4 nu) d_ij ln(L / R) + r_i r_j] / (8 pi mu (1 - nu)),
 *   s_jk = -[(1 - 2 nu)(d_ij r_k + d_ik r_j - d_jk r_i) + 2 r_i r_j r_k] / (4 pi (1 - nu) R).
 * Plane stress puts nu / (1 + nu) for nu.
 */
export function kelvinKernel(mu: number, poisson: number, planeStress: boolean, length: number): PlaneKernel {
  const nu = planeStress ? poisson / (1 + poisson) : poisson, across = planeStress ? 0 : nu;
  const a = 1 / (8 * Math.PI * mu * (1 - nu)), b = -1 / (4 * Math.PI * (1 - nu)), kappa = 3 - 4 * nu, c = 1 - 2 * nu;
  const r = new Float64Array(2);
  return {
    stiffness: isotropicStiffness(2 * mu * nu / c, mu, planeStress),
    stretch: 1,
    field(dx, dy, _, out): void {
      const inverse = 1 / (dx * dx + dy * dy), log = kappa / 2 * Math.log(length * length * inverse);
      const xx = dx * dx * inverse, yy = 1 - xx, x = b * dx * inverse, y = b * dy * inverse;
      out[0] = a * (log + xx), out[1] = out[6] = a * dx * dy * inverse, out[7] = a * (log + yy);
      out[2] = x * (c + 2 * xx), out[3] = x * (2 * yy - c), out[5] = y * (c + 2 * xx);
      out[8] = y * (2 * xx - c), out[9] = y * (c + 2 * yy), out[11] = x * (c + 2 * yy);
      out[4] = across * (out[2] + out[3]), out[10] = across * (out[8] + out[9]);
    },
    gradient(dx, dy, _, out): void {
      const inverse = 1 / Math.sqrt(dx * dx + dy * dy), first = -a * inverse, second = -b * inverse * inverse;
      r[0] = dx * inverse, r[1] = dy * inverse;
      for (let m = 0; m < 2; m++) {
        for (let i = 0; i < 2; i++) {
          const at = 12 * m + 6 * i, im = i === m ? 1 : 0, ri = r[i], rm = r[m];
          for (let j = 0; j < 2; j++) {
            const ij = i === j ? 1 : 0, jm = j === m ? 1 : 0, rj = r[j];
            out[at + j] = first * (im * rj + jm * ri - kappa * ij * rm - 2 * ri * rj * rm);
            for (let k = j; k < 2; k++) {
              const ik = i === k ? 1 : 0, jk = j === k ? 1 : 0, km = k === m ? 1 : 0, rk = r[k];
              out[at + (jk ? 2 + j : 5)] = second *
                (c * (ij * (km - 2 * rk * rm) + ik * (jm - 2 * rj * rm) - jk * (im - 2 * ri * rm)) +
                  2 * (im * rj * rk + jm * ri * rk + km * ri * rj - 4 * ri * rj * rk * rm));
            }
          }
          out[at + 4] = across * (out[at + 2] + out[at + 3]);
        }
      }
    },
  };
}
