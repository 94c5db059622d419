/** Elastic constants in material axes. Those left out follow from transverse isotropy about axis 1. */
export interface OrthotropicSpec {
  E1: number;
  E2: number;
  G12: number;
  /** -strain 2 / strain 1 under stress 1. */
  nu12: number;
  E3?: number;
  G13?: number;
  G23?: number;
  nu13?: number;
  nu23?: number;
  /** Degrees from x to axis 1, anticlockwise about z. */
  angle?: number;
}

/** equivalent^2 = 3/2 (F11 s11^2 + ... + 2 F12 s11 s22 + ... + 2 F66 s12^2), in material axes. */
export type QuadraticSpec =
  & Record<"F11" | "F22" | "F12" | "F66", number>
  & Partial<Record<"F33" | "F13" | "F23" | "F44" | "F55", number>>;

/** Rows of an argument and a value, with the arguments ascending. */
export type Table = [number, number][];

export type HardeningSpec =
  | number
  | { modulus: number; exponent: number }
  | { scale: number; exponent: number }
  | { exponent: number }
  | Table;

/** The constants of Hart's law. docs/plasticity.md gives its equations. */
export type HartSpec = Record<
  | "anelastic_modulus"
  | "friction_rate"
  | "friction_stress"
  | "friction_exponent"
  | "hardness"
  | "lambda"
  | "reference_rate"
  | "reference_hardness"
  | "hardness_exponent"
  | "beta"
  | "delta",
  number
>;

/** A table of `materials` in the problem file. */
export interface MaterialSpec {
  E?: number;
  nu?: number;
  orthotropic?: OrthotropicSpec;
  yield_stress?: number;
  criterion?: "von-mises" | "tresca" | QuadraticSpec;
  hardening?: HardeningSpec;
  kinematic_hardening?: number;
  viscosity?: number;
  rate_exponent?: number;
  thermal_softening?: { reference: number; melting: number } | Table;
  creep?: { rate: number; stress: number; exponent: number };
  hart?: HartSpec;
  module?: string;
  parameters?: Record<string, number>;
}
