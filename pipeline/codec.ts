/** The stream format, as docs/stages.md specifies it. */
import { crc32 } from "node:zlib";
import { addExtension, Packr, Unpackr } from "msgpackr";
import { type ArrayType, type NumberArray, shared } from "../kernels/base/arrays.ts";
import { InputError, reviveError } from "../kernels/base/errors.ts";
import type { Message, Messages } from "../kernels/base/message.ts";

export const STREAM_FORMAT = 1;
/** Arrays are sent in pieces of at most this many bytes. */
const PIECE_BYTES = 2 ** 20;
/** No frame may claim more. Only a message's own structure can come near it. */
const MAX_FRAME_BYTES = 2 ** 28;
const MAX_DEPTH = 64;
/** A MessagePack array of two 32-bit integers: the next frame's length and its CRC-32. */
const HEADER_BYTES = 11;

const TYPES: Record<string, ArrayType<NumberArray>> = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u8: Uint8Array,
};

/** Stands in a message for the typed array that was sent before it. */
class Reference {
  constructor(readonly type: string, readonly length: number) {}
}
addExtension({
  Class: Reference,
  type: 66,
  pack: ({ type, length }: Reference) => new TextEncoder().encode(`${type} ${length}`),
  unpack(bytes: Uint8Array): Reference {
    const [type, length] = new TextDecoder().decode(bytes).split(" ");
    return new Reference(type, Number(length));
  },
});
const packr = new Packr({ useRecords: false, variableMapSize: true }),
  unpackr = new Unpackr({ useRecords: false, mapsAsObjects: true, int64AsType: "number" });

/** A copy of plain data with each typed array or reference replaced, in document order. Undefined fields are dropped. */
function replaceArrays(value: unknown, replace: (leaf: NumberArray | Reference) => unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH) throw new InputError(`A message is nested more than ${MAX_DEPTH} deep.`);
  if (ArrayBuffer.isView(value) || value instanceof Reference) return replace(value as NumberArray | Reference);
  if (Array.isArray(value)) return value.map((item) => replaceArrays(item ?? null, replace, depth + 1));
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Map || value instanceof Set) {
    throw new TypeError(`A message may hold plain data only, not a ${value.constructor.name}.`);
  }
  return Object.fromEntries(
    Object.entries(value).filter(([, item]) => item !== undefined).map((
      [key, item],
    ) => [key, replaceArrays(item, replace, depth + 1)]),
  );
}

/** The bytes of the typed arrays in a message. */
export function bulkBytes(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return typeof value === "object" && value !== null
    ? Object.values(value).reduce((sum: number, item) => sum + bulkBytes(item), 0)
    : 0;
}

function frame(value: unknown): Uint8Array {
  const body = packr.pack(value), bytes = new Uint8Array(HEADER_BYTES + body.length), view = new DataView(bytes.buffer);
  bytes.set([0x92, 0xce, 0, 0, 0, 0, 0xce]);
  view.setUint32(2, body.length);
  view.setUint32(7, crc32(body));
  bytes.set(body, HEADER_BYTES);
  return bytes;
}

/** The frames of one message: the bytes of its typed arrays, end to end in bounded pieces, and then the rest. */
function* framesOf(message: Message): Generator<Uint8Array> {
  const arrays: Uint8Array[] = [];
  const skeleton = replaceArrays(message, (leaf) => {
    const array = leaf as NumberArray,
      type = Object.keys(TYPES).find((name) => array instanceof (TYPES[name] as typeof Uint8Array));
    if (!type) throw new TypeError(`A message may not hold a ${array.constructor.name}.`);
    arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return new Reference(type, array.length);
  });
  for (const bytes of arrays) {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield frame(bytes.slice(at, at + PIECE_BYTES));
  }
  yield frame(skeleton);
}

/** Encodes a stream. If the messages fail, the last frame tells the reader why, and `onError` is called. */
export async function* encode(messages: Messages, onError?: (error: Error) => void): AsyncGenerator<Uint8Array> {
  yield frame({ type: "betti", format: STREAM_FORMAT });
  try {
    for await (const message of messages) yield* framesOf(message);
    yield frame({ type: "end" });
  } catch (caught) {
    const error = caught instanceof Error ? caught : new Error(String(caught));
    onError?.(error);
    yield frame({ type: "error", name: error.name, message: error.message });
  }
}

async function* readFrames(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  fail: (cause: string) => never,
): AsyncGenerator<unknown> {
  let wanted = new Uint8Array(HEADER_BYTES), filled = 0, checksum: number | undefined, offset = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const taken = Math.min(chunk.length - at, wanted.length - filled);
      wanted.set(chunk.subarray(at, at += taken), filled);
      if ((filled += taken) < wanted.length) break;
      const whole = wanted, view = new DataView(whole.buffer);
      if (checksum === undefined) {
        const length = view.getUint32(2),
          valid = whole[0] === 0x92 && whole[1] === 0xce && whole[6] === 0xce && length > 0;
        if (!valid || length > MAX_FRAME_BYTES) {
          fail(offset === 0 ? "is not a Betti stream" : `is corrupt at byte ${offset}`);
        }
        wanted = new Uint8Array(length), checksum = view.getUint32(7);
      } else {
        if (crc32(whole) !== checksum) fail(`is corrupt in the frame at byte ${offset}`);
        wanted = new Uint8Array(HEADER_BYTES), checksum = undefined;
        let value: unknown;
        try {
          value = unpackr.unpack(whole);
        } catch {
          fail(`has a frame at byte ${offset} that is not MessagePack`);
        }
        yield value;
      }
      offset += whole.length, filled = 0;
    }
  }
}

/** Decodes a stream. Typed arrays arrive in shared memory. A stream that is cut or corrupt is an InputError. */
export async function* decode(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  source = "The stream",
): Messages {
  const fail = (cause: string): never => {
    throw new InputError(`${source} ${cause}.`);
  };
  let pieces: Uint8Array[] = [], available = 0, opened = false;
  const restore = (leaf: NumberArray | Reference): NumberArray => {
    if (!(leaf instanceof Reference)) return leaf;
    const type = Object.hasOwn(TYPES, leaf.type)
      ? TYPES[leaf.type]
      : fail(`has an array of the unknown type "${leaf.type}"`);
    available -= leaf.length * type.BYTES_PER_ELEMENT;
    if (!(Number.isInteger(leaf.length) && leaf.length >= 0 && available >= 0)) {
      fail("has a message whose arrays were not sent");
    }
    const array = shared(type, leaf.length), bytes = new Uint8Array(array.buffer);
    for (let at = 0; at < bytes.length;) {
      const piece = pieces.pop()!, taken = Math.min(piece.length, bytes.length - at);
      bytes.set(piece.subarray(0, taken), at);
      if (taken < piece.length) pieces.push(piece.subarray(taken));
      at += taken;
    }
    return array;
  };
  for await (const value of readFrames(chunks, fail)) {
    const message = value as Message | null;
    if (!opened) {
      if (message?.type !== "betti") fail("is not a Betti stream");
      if (message!.format !== STREAM_FORMAT) {
        fail(`has format ${message!.format}, and this version reads format ${STREAM_FORMAT}`);
      }
      opened = true;
    } else if (value instanceof Uint8Array) pieces.push(value), available += value.length;
    else if (typeof message?.type !== "string") fail("has a message without a type");
    else if (message.type === "end") return;
    else if (message.type === "error") {
      throw reviveError({ name: String(message.name), message: String(message.message) });
    } else {
      pieces.reverse();
      const whole = replaceArrays(message, restore) as Message;
      pieces = [], available = 0;
      yield whole;
    }
  }
  fail(opened ? "is cut: it has no end frame" : "is empty or cut");
}
