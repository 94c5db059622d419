import type { Problem } from "../../kernels/base/problem.ts";
import type { Extension } from "./extension.ts";

const extension: Extension<Problem> = { keys: {} };
export default extension;
