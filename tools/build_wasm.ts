/**
 * Compiles each FOLDER/assembly/mod.ts under kernels/ to FOLDER/simd.wasm.
 * With --check, writes nothing and fails if a committed module differs. Other arguments select folders.
 */
import asc from "assemblyscript/asc";
import { walk } from "./sources.ts";

/** 1 GiB of address space. It never grows, so views stay valid; pages cost nothing until they are touched. */
const MEMORY_PAGES = "16384";

/** WebAssembly has no generic exports, so the entry that is compiled wraps each one for both precisions. */
function instantiated(entry: string): string {
  let source = "export function heapBase(): usize { return __heap_base; }\n";
  for (const [, names, file] of Deno.readTextFileSync(entry).matchAll(/export \{([^}]*)\} from "(.*)"/g)) {
    const text = Deno.readTextFileSync(entry.replace("mod.ts", `${file}.ts`));
    for (const name of names.match(/\w+/g) ?? []) {
      const generic = text.match(new RegExp(`export function ${name}<T>\\(([^)]*)\\): (\\w+)`));
      source += `${generic ? "import" : "export"} { ${name} } from "${file}";\n`;
      for (const type of generic ? ["f32", "f64"] : []) {
        const [, parameters, result] = generic!, call = `${name}<${type}>(${parameters.match(/\w+(?=:)/g) ?? ""})`;
        source += `export function ${name}_${type}(${parameters}): ${result} { return ${call}; }\n`;
      }
    }
  }
  return source;
}

const check = Deno.args.includes("--check");
const wanted = Deno.args.filter((argument) => argument !== "--check");
for (const entry of walk("kernels")) {
  if (!entry.endsWith("/assembly/mod.ts") || (wanted.length && !wanted.some((part) => entry.includes(part)))) continue;
  const target = entry.replace("assembly/mod.ts", "simd.wasm");
  let built = new Uint8Array();
  const { error, stderr } = await asc.main([
    ...[entry, "-o", target, "-O3", "--converge", "--noAssert", "--runtime", "stub", "--use", "abort="],
    ...["--disableWarning", "112,201"],
    ...["--enable", "simd,relaxed-simd", "--initialMemory", MEMORY_PAGES, "--maximumMemory", MEMORY_PAGES],
  ], {
    readFile(name: string): string | null {
      if (name === entry) return instantiated(entry);
      return name.startsWith("kernels/") ? Deno.readTextFileSync(name) : null;
    },
    writeFile(name: string, contents: Uint8Array | string): void {
      if (name.endsWith(".wasm")) built = new Uint8Array(contents as Uint8Array);
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  if (!check) Deno.writeFileSync(target, built);
  else if (Deno.readFileSync(target).join() !== built.join()) throw new Error(`${target} is stale: run deno task wasm`);
  console.log(`${target}: ${built.length} bytes${check ? ", up to date" : ""}`);
}
