import process from "node:process";

function mayAsk(kind: Deno.SysPermissionDescriptor["kind"]): boolean {
  return Deno.permissions.querySync({ name: "sys", kind }).state === "granted";
}

/** The machine's memory, or its container's limit, in bytes. Without permission to ask, there is no limit. */
export function machineMemory(): number {
  if (!mayAsk("systemMemoryInfo")) return Infinity;
  return Math.min(Deno.systemMemoryInfo().total || Infinity, process.constrainedMemory?.() || Infinity);
}

function recordedPeak(): number {
  return 1024 * (process.resourceUsage?.().maxRSS ?? 0);
}

/** Linux starts a process with its parent's peak on record, so the record counts only once it has risen. */
const inherited = recordedPeak();
let highest = 0;

/** The most memory that this process has held, in bytes. */
export function peakMemory(): number {
  return highest = Math.max(highest, Deno.memoryUsage().rss, recordedPeak() > inherited ? recordedPeak() : 0);
}
