import { InputError } from "../../base/errors.ts";
import { decodeText, parseNumber } from "../../base/text.ts";

/** Reads words, lines and binary numbers from a file in which they alternate, and says where a fault is. */
export class Cursor {
  offset = 0;
  littleEndian = true;
  #view: DataView;

  constructor(private bytes: Uint8Array, private file: string) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  fail(cause: string, binary = false): never {
    const line = this.bytes.subarray(0, this.offset).reduce((count, byte) => count + +(byte === 10), 1);
    throw new InputError(`${this.file}, ${binary ? `byte ${this.offset}` : `line ${line}`}: ${cause}.`);
  }

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Skips white space, and tells whether anything follows. */
  more(): boolean {
    while (this.offset < this.bytes.length && this.bytes[this.offset] <= 32) this.offset++;
    return this.offset < this.bytes.length;
  }

  /** The rest of the line, trimmed. */
  line(): string {
    const found = this.bytes.indexOf(10, this.offset), end = found < 0 ? this.bytes.length : found;
    const text = decodeText(this.bytes.subarray(this.offset, end)).trim();
    this.offset = Math.min(end + 1, this.bytes.length);
    return text;
  }

  word(): string {
    if (!this.more()) this.fail("the file ends too early");
    let word = "";
    while (this.bytes[this.offset] > 32 && word.length < 80) word += String.fromCharCode(this.bytes[this.offset++]);
    return word;
  }

  number(): number {
    const word = this.word(), value = parseNumber(word);
    return Number.isFinite(value) ? value : this.fail(`expected a number, but found ${JSON.stringify(word)}`);
  }

  binary(type: "i32" | "u64" | "f64"): number {
    const at = this.offset, size = type === "i32" ? 4 : 8;
    if (this.remaining < size) this.fail("the file ends too early", true);
    this.offset += size;
    if (type === "i32") return this.#view.getInt32(at, this.littleEndian);
    const value = type === "u64"
      ? Number(this.#view.getBigUint64(at, this.littleEndian))
      : this.#view.getFloat64(at, this.littleEndian);
    return Number.isFinite(value) ? value : this.fail(`expected a number, but found ${value}`, true);
  }

  /** Moves to the next place where the text stands, and tells whether there is one. */
  seek(text: string): boolean {
    for (let at = this.offset; (at = this.bytes.indexOf(text.charCodeAt(0), at)) >= 0; at++) {
      if ([...text].every((letter, k) => this.bytes[at + k] === letter.charCodeAt(0))) return (this.offset = at, true);
    }
    return false;
  }
}
