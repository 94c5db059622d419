/** The data arrays of VTK's XML formats: text, base 64 or appended raw bytes, plain or compressed with zlib. */
import { inflateSync } from "node:zlib";
import { parseNumber, quoted } from "../../base/text.ts";

/** An XML element: its attributes by "@name", its text as "#text", and lists of its children by name. */
export type Element = { [key: string]: string | Element[] | undefined };

export function attribute(element: Element | undefined, name: string): string | undefined {
  return element?.[`@${name}`] as string | undefined;
}

export function children(element: Element | undefined, name: string): Element[] {
  const found = element?.[name];
  return Array.isArray(found) ? found : [];
}

const TYPES = ["Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64", "Float32", "Float64"];
/** Deflate cannot shrink data by more than this, so a header that claims more is false. */
const BEST_COMPRESSION = 1032;

/** Takes the next bytes of an array's data. */
interface Source {
  take(count: number): Uint8Array;
}

export class ArrayReader {
  #little: boolean;
  #headerType: string;
  #compressor: string | undefined;

  /** `appended` holds what follows the underscore in AppendedData. */
  constructor(
    root: Element,
    private appended: { bytes: Uint8Array; raw: boolean } | undefined,
    private fail: (cause: string) => never,
  ) {
    this.#little = attribute(root, "byte_order") !== "BigEndian";
    this.#headerType = attribute(root, "header_type") === "UInt64" ? "UInt64" : "UInt32";
    this.#compressor = attribute(root, "compressor") || undefined;
  }

  /** The values of an array, which must number `count` if that is given. */
  read(array: Element, count?: number): Float64Array {
    const name = `the array ${quoted(attribute(array, "Name") ?? "")}`, type = attribute(array, "type") ?? "";
    const text = String(array["#text"] ?? "").trim(), format = attribute(array, "format");
    const fail = (cause: string): never => this.fail(`${name} ${cause}`);
    if (!TYPES.includes(type)) fail(`has the type ${quoted(type)}`);
    const values = format === "ascii"
      ? Float64Array.from(text ? text.split(/\s+/) : [], parseNumber)
      : this.#numbers(this.#payload(this.#source(array, text, fail), fail), type);
    if (count !== undefined && values.length !== count) fail(`has ${values.length} values, but ${count} are announced`);
    const faulty = values.findIndex((value) => !Number.isFinite(value));
    return faulty < 0 ? values : fail(`has no finite number at place ${faulty + 1}`);
  }

  #source(array: Element, text: string, fail: (cause: string) => never): Source {
    const inline = attribute(array, "format") !== "appended", offset = Number(attribute(array, "offset"));
    if (!inline && !(this.appended && Number.isInteger(offset) && offset >= 0)) fail("has no data");
    const data = inline ? new TextEncoder().encode(text.replace(/\s/g, "")) : this.appended!.bytes.subarray(offset);
    let at = 0, spare: Uint8Array = new Uint8Array();
    const next = (count: number): Uint8Array =>
      at + count <= data.length ? data.subarray(at, at += count) : fail("is cut");
    if (!inline && this.appended!.raw) return { take: next };
    // Writers encode a header and its data either together or apart. Taking whole groups of four letters reads both.
    return {
      take(count) {
        const letters = next(4 * Math.ceil(Math.max(0, count - spare.length) / 3));
        let fresh: Uint8Array;
        try {
          fresh = Uint8Array.fromBase64(new TextDecoder().decode(letters.slice()));
        } catch {
          return fail("is not base 64");
        }
        const all = new Uint8Array(spare.length + fresh.length);
        all.set(spare), all.set(fresh, spare.length), spare = all.subarray(count);
        return all.length >= count ? all.subarray(0, count) : fail("is cut");
      },
    };
  }

  #payload({ take }: Source, fail: (cause: string) => never): Uint8Array {
    const header = (count: number): Float64Array =>
      this.#numbers(take(count * (this.#headerType === "UInt64" ? 8 : 4)), this.#headerType);
    if (!this.#compressor) return take(header(1)[0]);
    if (!/zlib/i.test(this.#compressor)) fail(`uses ${quoted(this.#compressor)}. Save it with zlib, or uncompressed`);
    const [blocks, size, lastSize] = header(3), lengths = header(blocks);
    const packed = take(lengths.reduce((a, b) => a + b, 0)), total = blocks && size * (blocks - 1) + (lastSize || size);
    if (total > BEST_COMPRESSION * packed.length) fail(`announces ${total} bytes, which its data cannot hold`);
    const bytes = new Uint8Array(total);
    let from = 0, to = 0;
    try {
      for (const length of lengths) {
        const block = inflateSync(packed.slice(from, from += length), { maxOutputLength: Math.max(1, total - to) });
        bytes.set(block, to), to += block.length;
      }
    } catch {
      to = -1;
    }
    return to === total ? bytes : fail("is corrupt");
  }

  #numbers(bytes: Uint8Array, type: string): Float64Array {
    const size = Number(type.match(/\d+/)) / 8, view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    const get = `get${/Int64/.test(type) ? "Big" : ""}${type.replace("UInt", "Uint")}` as "getFloat64";
    return new Float64Array(Math.floor(bytes.length / size)).map((_, k) => Number(view[get](size * k, this.#little)));
  }
}
