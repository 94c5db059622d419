/** The arithmetic of stored operators and expansions. Krylov vectors and geometry are always f64. */
export type Precision = "f32" | "f64";
export type Reals = Float32Array | Float64Array;
export type NumberArray = Reals | Int32Array | Uint8Array;

export interface ArrayType<A extends NumberArray> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

export const F64: ArrayType<Float64Array> = Float64Array;
export const I32: ArrayType<Int32Array> = Int32Array;
export const U8: ArrayType<Uint8Array> = Uint8Array;

export function realType(precision: Precision): ArrayType<Reals> {
  return precision === "f32" ? Float32Array : Float64Array;
}

/** A zeroed array of the given length, or a copy of the given values, that workers see without copying. */
export function shared<A extends NumberArray>(type: ArrayType<A>, content: number | ArrayLike<number>): A {
  const length = typeof content === "number" ? content : content.length;
  const array = new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
  if (typeof content !== "number") array.set(content);
  return array;
}

/** The array itself if workers can see it, and otherwise a copy that they can. */
export function asShared(array: Float64Array): Float64Array {
  return array.buffer instanceof SharedArrayBuffer ? array : shared(F64, array);
}

/** Lists of integers: list i is items[starts[i]] up to items[starts[i + 1]]. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** Groups the items that `visit` emits by their key, keeping their order. It is called twice. */
export function groupBy(keys: number, visit: (emit: (key: number, item: number) => void) => void): Lists {
  const starts = shared(I32, keys + 1);
  visit((key) => starts[key + 1]++);
  for (let key = 0; key < keys; key++) starts[key + 1] += starts[key];
  const items = shared(I32, starts[keys]), next = starts.slice();
  visit((key, item) => items[next[key]++] = item);
  return { starts, items };
}

export function listAt(lists: Lists, key: number): Int32Array {
  return lists.items.subarray(lists.starts[key], lists.starts[key + 1]);
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The integers from `first` up to, but without, `end`. */
export function range(first: number, end: number): Int32Array {
  const values = new Int32Array(end - first);
  for (let i = 0; i < values.length; i++) values[i] = first + i;
  return values;
}

export function innerProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** y += factor x */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** Multiplies y by x, entry by entry, and returns it. */
export function multiplyEach(y: Float64Array, x: Float64Array): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] *= x[i];
  return y;
}

/** Divides y by x, entry by entry, and returns it. */
export function divideEach(y: Float64Array, x: Float64Array): Float64Array {
  for (let i = 0; i < y.length; i++) y[i] /= x[i];
  return y;
}
