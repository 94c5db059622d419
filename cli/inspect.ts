import { InputError } from "../kernels/base/errors.ts";
import { bulkBytes, decode } from "../pipeline/codec.ts";
import type { Command } from "./arguments.ts";

const inspect: Command = {
  usage: "inspect FILE",
  summary: "Print the messages of a saved stream, with long arrays shortened. FILE may be - for standard input.",
  flags: {},
  operands: [1, 1],
  async run([path]): Promise<void> {
    const file = path === "-" ? Deno.stdin : await Deno.open(path).catch(() => {
      throw new InputError(`Cannot read ${path}.`);
    });
    for await (const { type, ...fields } of decode(file.readable, path)) {
      const text = Deno.inspect(fields, {
        depth: 3,
        iterableLimit: 6,
        strAbbreviateSize: 80,
        breakLength: 116,
        compact: true,
      });
      console.log("%s (%d bytes in arrays) %s", JSON.stringify(type).slice(1, -1), bulkBytes(fields), text);
    }
  },
};
export default inspect;
