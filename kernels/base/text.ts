/** The text of a file that a user saved. */
export function decodeText(bytes: Uint8Array): string {
  // TextDecoder refuses views of shared memory, and slice() copies out of it.
  return new TextDecoder().decode(bytes.buffer instanceof SharedArrayBuffer ? bytes.slice() : bytes);
}
