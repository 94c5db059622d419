import { formatSchema } from "../pipeline/json_schema.ts";
import type { Command } from "./arguments.ts";

const schema: Command = {
  usage: "schema",
  summary: "Print the JSON Schema of problem files, for every analysis.",
  flags: {},
  operands: [0, 0],
  async run(): Promise<void> {
    console.log("%s", (await formatSchema()).trimEnd());
  },
};
export default schema;
