/**
 * Betti: a boundary element solver for cracked, layered and inelastic solids.
 *
 * ```ts
 * import { solve } from "./mod.ts";
 *
 * const results = await solve({
 *   materials: { rock: { E: 1, nu: 0.3 } },
 *   zones: [{ material: "rock", unbounded: true }],
 *   cracks: [{ center: [0, 0, 0], normal: [0, 0, 1], radius: 1, pressure: 1 }],
 * });
 * const { K1_max } = results.table("cracks.csv")[0];
 * if (Math.abs(K1_max - 2 / Math.sqrt(Math.PI)) > 0.005) throw new Error(`K1 is ${K1_max}`);
 * ```
 *
 * @module
 */
export { ConvergenceError, InputError } from "./kernels/base/errors.ts";
export type { Mesh } from "./kernels/base/mesh.ts";
export type { Message, Messages, Progress, Stage, StageContext } from "./kernels/base/message.ts";
export { directFarField } from "./kernels/far_field/mod.ts";
export type { Problem } from "./pipeline/analyses/elastostatic_problem.ts";
export { type ElementBlock, meshFromArrays } from "./pipeline/mesh_from_arrays.ts";
export type { Results } from "./pipeline/results.ts";
export { solve, type SolveOptions } from "./pipeline/solve.ts";
