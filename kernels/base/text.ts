/** The encoding that a byte-order mark declares or, for UTF-16 without one, that the zero bytes of ASCII betray. */
function wideEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  if (a > 0 && b === 0 && c > 0 && d === 0) return "utf-16le";
  if (a === 0 && b > 0 && c === 0 && d > 0) return "utf-16be";
}

/** A letter of UTF-8 as Windows-1252 shows it: a first byte, and as many more as that announces. */
const UTF8_SHAPE = /[\u00c2-\u00df]\P{ASCII}|[\u00e0-\u00ef]\P{ASCII}{2}|[\u00f0-\u00f4]\P{ASCII}{3}/gu;

function decode(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  if (wide?.startsWith("utf-32")) {
    const view = new DataView(bytes.buffer, bytes.byteOffset), little = wide.endsWith("le");
    return Array.from({ length: (bytes.length >> 2) - 1 }, (_, k) => view.getUint32(4 * k + 4, little))
      .map((code) => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code)).join("");
  }
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Code pages agree on digits and on ASCII, so a wrong guess can garble a name, but never a number.
    // A file that two editors have saved holds both encodings, so what is valid as UTF-8 is still read as that.
    const unicode = new TextDecoder();
    return new TextDecoder("windows-1252").decode(bytes).replace(UTF8_SHAPE, (run, at: number) => {
      const letter = unicode.decode(bytes.subarray(at, at + run.length));
      return letter.includes("\ufffd") ? run : letter;
    });
  }
}

/** The text of a file that a user saved: UTF-8, UTF-16, UTF-32 or else Windows-1252, with each line ending as \n. */
export function decodeText(bytes: Uint8Array): string {
  // TextDecoder refuses views of shared memory, and slice() copies out of it.
  const text = decode(bytes.buffer instanceof SharedArrayBuffer ? bytes.slice() : bytes);
  const whole = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return whole.replace(/^\ufeff+/, "").replace(/\r\r?\n|\r/g, "\n");
}

/** Whether `decodeText` has to guess the code page of a file. */
export function hasCodePage(bytes: Uint8Array): boolean {
  return !wideEncoding(bytes) && new TextDecoder().decode(bytes).includes("\ufffd");
}

/** A decimal number, with Fortran's D as well as E for its exponent. Anything else is NaN, as is an overflow. */
export function parseNumber(word: string | undefined): number {
  if (!word || !/^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i.test(word)) return NaN;
  const value = Number(word), result = Number.isNaN(value) ? Number(word.replace(/d/i, "e")) : value;
  return Number.isFinite(result) ? result : NaN;
}

/** A user's text as a message quotes it. */
export function quoted(text: string | undefined): string {
  return text === undefined ? "nothing" : JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}

/** Bytes, and text in UTF-8, end to end. The whole may be longer than any string can be. */
export function joinBytes(pieces: Iterable<string | Uint8Array>): Uint8Array {
  const encoder = new TextEncoder();
  const parts = Array.from(pieces, (piece) => typeof piece === "string" ? encoder.encode(piece) : piece);
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}
