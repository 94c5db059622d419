import { InputError } from "../base/errors.ts";

const MAGIC = [0x93, ...new TextEncoder().encode("NUMPY")];

type Getter = `get${`Float${16 | 32 | 64}` | `${"Int" | "Uint"}${8 | 16 | 32}` | `Big${"Int" | "Uint"}64`}`;
const GETTERS = new Map<string, Getter>([
  ["f2", "getFloat16"],
  ["f4", "getFloat32"],
  ["f8", "getFloat64"],
  ["i1", "getInt8"],
  ["i2", "getInt16"],
  ["i4", "getInt32"],
  ["i8", "getBigInt64"],
  ["u1", "getUint8"],
  ["u2", "getUint16"],
  ["u4", "getUint32"],
  ["u8", "getBigUint64"],
]);

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, k) => bytes[k] === byte);
}

/** A NumPy array of real numbers with one or two dimensions, row by row. */
export function readNpy(bytes: Uint8Array, file: string): { counts: [number, number]; values: Float64Array } {
  const fail = (cause: string): never => {
    throw new InputError(`${file}: ${cause}.`);
  };
  if (bytes.length < 12) fail("the file ends within its header");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Version 1 gives the header's length in two bytes, later versions in four.
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.slice(10, start));
  const [, order, type] = header.match(/['"]descr['"]:\s*['"]([<>|=]?)(\w+)/) ?? [];
  const shape = header.match(/['"]shape['"]:\s*\(([^)]*)\)/)?.[1].match(/\d+/g)?.map(Number) ?? [];
  const getter = GETTERS.get(type) ??
    fail(`heights must be floats or integers, but the array's type is ${type ?? "a record or unreadable"}`);
  const [ny, nx] = shape.length === 1 ? [1, shape[0]] : shape, width = Number(type[1]);
  if (shape.length < 1 || shape.length > 2 || nx * ny === 0) {
    fail(`the array must have one or two dimensions and hold values, but its shape is (${shape.join(", ")})`);
  }
  const present = Math.max(0, Math.floor((bytes.length - start) / width));
  if (present < nx * ny) fail(`the file is cut short: it holds ${present} of its ${ny} x ${nx} values`);
  const byColumn = /['"]fortran_order['"]:\s*True/.test(header), values = new Float64Array(nx * ny);
  for (let k = 0; k < values.length; k++) {
    values[byColumn ? (k % ny) * nx + Math.floor(k / ny) : k] = Number(view[getter](start + width * k, order !== ">"));
  }
  return { counts: [nx, ny], values };
}
