import meshing from "../../kernels/meshing/mod.ts";
import { runChain } from "../../pipeline/runner.ts";
import { solve } from "../../pipeline/solve.ts";

export const MATERIALS = { solid: { E: 1, nu: 0.3 } };
export const INFINITE = { materials: MATERIALS, zones: [{ material: "solid", unbounded: true }] };
export const BOUNDED = { materials: MATERIALS, zones: [{ material: "solid" }] };
export const PENNY = { center: [0, 0, 0], normal: [0, 0, 1], radius: 1 };
export const MESHED = [{ surface: "crack" }];
export const DISCONTINUOUS = { method: "collocation" },
  CONTINUOUS = { method: "collocation", crack_elements: "continuous" };
/** K1 of a unit penny under a unit stress. */
export const K0 = 2 / Math.sqrt(Math.PI);
/** Transversely isotropic about z. */
export const FIBRES = [14, 7, 6, 0, 0, 0, 14, 6, 0, 0, 0, 160, 0, 0, 0, 7, 0, 0, 7, 0, 3.5];

export function run(problem, options = {}) {
  return solve(problem, { threads: 1, ...options });
}

export async function crackRow(problem) {
  return (await run(problem)).table("cracks.csv")[0];
}

/** The last message of each type that the stages give. */
export async function messagesOf(problem, stages = [meshing]) {
  const input = [{ type: "problem", problem, source: "problem", files: [], paths: [] }];
  return Object.fromEntries(
    (await Array.fromAsync(runChain(stages, input, { threads: 1 }))).map((message) => [message.type, message]),
  );
}
