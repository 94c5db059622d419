import * as exports from "./simd.wasm";
import { SimdModule } from "./scratch.ts";

export { type Routine, withScratch } from "./scratch.ts";

type Names =
  | "gemm"
  | "gemv"
  | "gemvTransposed"
  | "sparseProduct"
  | "beginPair"
  | "addProductRule"
  | "addPairedRule"
  | "finishPair"
  | "applyRows"
  | "translate"
  | "harmonics"
  | "curlSum"
  | "layerSum"
  | "lumpedKernels";

/** The routines of ./assembly, where each is described. */
export const simd: SimdModule<Names> = new SimdModule(exports);
