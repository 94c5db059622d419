import { type Routine, SimdModule } from "../../base/simd/scratch.ts";
import * as exports from "./simd.wasm";

/** Steps whose history is summed together, so that each weight is read from memory once for all of them. */
export const BLOCK = 16;

export const module: SimdModule<"addRun"> = new SimdModule(exports);

/** `addRunPlain` on byte addresses in the module's memory. */
export const addRun: Routine = module.routines("f32").addRun;

/** Adds a run of weights for two rows, times a signal that starts at `at`, to BLOCK sums for each row. */
export function addRunPlain(
  weights: Float32Array,
  values: Float32Array,
  at: number,
  stride: number,
  sums: Float64Array,
): void {
  for (let l = 0; l < weights.length / 2; l++) {
    for (let r = 0; r < 2; r++) {
      for (let b = 0; b < BLOCK; b++) sums[BLOCK * r + b] += weights[2 * l + r] * values[at + l * stride + b];
    }
  }
}
