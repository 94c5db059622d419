import type { Precision, Reals } from "../arrays.ts";
import { simd } from "../simd/mod.ts";

/** C += alpha A B for row-major views of scratch memory, each with its row stride. m is a multiple of 4, n of 8. */
export type Gemm = (
  m: number,
  n: number,
  k: number,
  alpha: number,
  a: Reals,
  aRow: number,
  b: Reals,
  bRow: number,
  c: Reals,
  cRow: number,
) => void;

const LIBRARIES: Record<string, string[]> = {
  linux: ["libopenblas.so.0"],
  darwin: ["/System/Library/Frameworks/Accelerate.framework/Accelerate", "libopenblas.dylib"],
  windows: ["libopenblas.dll"],
};
const ROW_MAJOR = 101, NO_TRANSPOSE = 111;

type Native = (...parameters: (number | Reals)[]) => void;
let native: Record<Precision, Native> | null | undefined;

function openLibrary(): Record<Precision, Native> | null {
  const signature = (real: Precision): Deno.ForeignFunction => ({
    parameters: [
      "i32",
      "i32",
      "i32",
      "i32",
      "i32",
      "i32",
      real,
      "buffer",
      "i32",
      "buffer",
      "i32",
      real,
      "buffer",
      "i32",
    ],
    result: "void",
  });
  const serial = { parameters: ["i32"], result: "void", optional: true } as const;
  for (const name of LIBRARIES[Deno.build.os] ?? []) {
    try {
      const { symbols } = Deno.dlopen(name, {
        cblas_sgemm: signature("f32"),
        cblas_dgemm: signature("f64"),
        openblas_set_num_threads: serial,
      });
      // The pool already keeps every core busy.
      symbols.openblas_set_num_threads?.(1);
      return { f32: symbols.cblas_sgemm as Native, f64: symbols.cblas_dgemm as Native };
    } catch {
      // The library is optional: try the next name.
    }
  }
  return null;
}

/** Whether a native BLAS is present, allowed without a prompt, and not switched off by BETTI_BLAS=off. */
export function hasNativeBlas(): boolean {
  const granted = (request: Deno.PermissionDescriptor): boolean =>
    Deno.permissions.querySync(request).state === "granted";
  if (granted({ name: "env", variable: "BETTI_BLAS" }) && Deno.env.get("BETTI_BLAS") === "off") return false;
  if (native === undefined) native = granted({ name: "ffi" }) ? openLibrary() : null;
  return native !== null;
}

/** The matrix product: the system's if `large` says that loading it pays, and otherwise that of the SIMD module. */
export function gemmFor(precision: Precision, large: boolean): Gemm {
  if (large && hasNativeBlas()) {
    return (m, n, k, alpha, a, aRow, b, bRow, c, cRow) =>
      native![precision](ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, m, n, k, alpha, a, aRow, b, bRow, 1, c, cRow);
  }
  const { gemm } = simd.routines(precision);
  return (m, n, k, alpha, a, aRow, b, bRow, c, cRow) =>
    gemm(m, n, k, alpha, a.byteOffset, aRow, 1, b.byteOffset, bRow, c.byteOffset, cRow);
}
