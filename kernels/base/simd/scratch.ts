import { type ArrayType, type NumberArray, type Precision, type Reals, realType } from "../arrays.ts";

/** A routine of a WebAssembly module. An array argument is the byteOffset of a scratch array. */
export type Routine = (...numbers: number[]) => number;

const opened: { release(mark: number): void; mark(): number }[] = [];

/**
 * One thread's instance of a WebAssembly module, with a stack of scratch arrays in its memory.
 * Bulk data lives in shared arrays of any size and passes through here in pieces, so the 4 GiB that a 32-bit module
 * can address limits nothing.
 */
export class SimdModule<Name extends string> {
  #exports: Record<string, unknown>;
  #buffer: ArrayBufferLike;
  #top: number;
  #routines = new Map<Precision, Record<string, Routine>>();

  constructor(exports: object) {
    this.#exports = exports as Record<string, unknown>;
    this.#buffer = (this.#exports.memory as WebAssembly.Memory).buffer;
    this.#top = (this.#exports.heapBase as Routine)();
    const base = this.#top;
    opened.push({ mark: () => this.#top, release: (mark = base) => this.#top = mark });
  }

  /** The module's routines, the generic ones in the given precision. */
  routines(precision: Precision): Record<Name, Routine> {
    if (!this.#routines.has(precision)) {
      const entries = Object.entries(this.#exports).map(([name, value]) => [name.replace(`_${precision}`, ""), value]);
      this.#routines.set(precision, Object.fromEntries(entries));
    }
    return this.#routines.get(precision)!;
  }

  /** A zeroed array, or a copy of the values, that lasts until the enclosing `withScratch` returns. */
  array<A extends NumberArray>(type: ArrayType<A>, content: number | ArrayLike<number>): A {
    const length = typeof content === "number" ? content : content.length;
    // Arrays start on a cache line, and are followed by zeros that a last, partial vector may read.
    const start = Math.ceil(this.#top / 64) * 64, end = start + length * type.BYTES_PER_ELEMENT + 32;
    if (end > this.#buffer.byteLength) {
      throw new Error(`A work array of ${end - start} bytes exceeds the scratch memory.`);
    }
    this.#top = end;
    new Uint8Array(this.#buffer).fill(0, typeof content === "number" ? start : end - 32, end);
    const array = new type(this.#buffer, start, length);
    if (typeof content !== "number") array.set(content);
    return array;
  }

  reals(precision: Precision, content: number | ArrayLike<number>): Reals {
    return this.array(realType(precision), content);
  }
}

/** Runs synchronous work, then frees the scratch arrays that it took from any module. */
export function withScratch<R>(work: () => R): R {
  const marks = opened.map((module) => module.mark());
  try {
    return work();
  } finally {
    for (let i = 0; i < opened.length; i++) opened[i].release(marks[i]);
  }
}
