import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { seededRandom } from "../kernels/base/random.ts";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Asserts that a number is within an absolute tolerance of what is expected. */
export function assertNear(found, expected, tolerance, label = "value") {
  assert.ok(Math.abs(found - expected) <= tolerance, `${label}: found ${found}, expected ${expected} +- ${tolerance}`);
}

/** |found - expected| / |expected| in the Euclidean norm. */
export function relativeError(found, expected) {
  let difference = 0, size = 0;
  for (let k = 0; k < expected.length; k++) difference += (found[k] - expected[k]) ** 2, size += expected[k] ** 2;
  return Math.sqrt(difference / size);
}

export function randomVector(length, seed = 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, () => 2 * random() - 1);
}

/** Runs a script of the project, and returns its exit code and output. */
export async function runScript(script, args = [], input?: Uint8Array) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", "--config", `${ROOT}deno.json`, ROOT + script, ...args],
    env: { NO_COLOR: "1" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const writing = ReadableStream.from(input ? [input] : []).pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await writing;
  return { code, bytes: stdout, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
}

export function betti(args, input?: Uint8Array) {
  return runScript("cli/main.ts", args, input);
}

/** A temporary folder with the given files. Declare it with `using`. */
export function temporaryFolder(files = {}) {
  const path = Deno.makeTempDirSync();
  for (const [name, content] of Object.entries(files)) {
    Deno.writeFileSync(`${path}/${name}`, typeof content === "string" ? new TextEncoder().encode(content) : content);
  }
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}
