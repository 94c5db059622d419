// The module's exports. The build exports each generic routine twice, as NAME_f32 and NAME_f64.
export { applyRows, harmonics, translate } from "./expansion";
export { gemm, gemv, gemvTransposed, sparseProduct } from "./linear";
export { addPairedRule, addProductRule, beginPair, finishPair } from "./pair";
export { curlSum, layerSum, lumpedKernels } from "./points";
