/** Type-checks the source. Tests are left out, and AssemblyScript is checked by its own compiler. */
import { walk } from "./sources.ts";

const files = ["mod.ts", ...walk("kernels", "pipeline", "cli", "bench", "tools", "examples")]
  .filter((path) => path.endsWith(".ts") && !path.includes("/assembly/"));
Deno.exit((await new Deno.Command(Deno.execPath(), { args: ["check", "--quiet", ...files] }).spawn().status).code);
