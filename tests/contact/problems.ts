import { solve } from "../../pipeline/solve.ts";

/** A contact problem on a unit cell of a solid with E / (1 - nu^2) = 1. */
export function contactProblem({ material = {}, half_space = {}, ...rest }) {
  return {
    analysis: "contact",
    materials: { solid: { E: 0.91, nu: 0.3, ...material } },
    half_space: { material: "solid", size: [1, 1], ...half_space },
    ...rest,
  };
}

export function run(problem) {
  return solve(problem, { threads: 1 });
}

/** A field of a .vti file that the product wrote. */
export function imageField(bytes, name) {
  const [, type, text] = new TextDecoder().decode(bytes).match(new RegExp(`type="(\\w+)" Name="${name}"[^>]*>([^<]*)`));
  return new globalThis[`${type}Array`](Uint8Array.fromBase64(text).slice(8).buffer);
}
