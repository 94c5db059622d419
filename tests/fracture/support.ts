import { Collocation, kelvin } from "../../kernels/base/collocation/mod.ts";
import { withoutQuarterPoints } from "../../kernels/base/crack_front.ts";
import { measureCrack } from "../../kernels/base/intensity.ts";
import { crackBases } from "../../kernels/collocation/crack_bases.ts";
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
/** The results of a unit penny under unit tension and unit shear. */
export const PENNY_FACTORS = {
  K1_min: K0,
  K1_max: K0,
  K2_abs_max: 1.327505,
  K3_abs_max: 0.929253,
  volume: 16 * 0.91 / 3,
};
export const MAGNESIUM = [59.7, 26.2, 21.7, 0, 0, 0, 59.7, 21.7, 0, 0, 0, 61.7, 0, 0, 0, 16.4, 0, 0, 16.4, 0, 16.75];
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

/** A crack by collocation, when its faces carry the traction that `load` gives for each normal. */
export async function underTraction(mesh, load, basesOf = (model) => crackBases(model, "fronts")) {
  const given = (await messagesOf({ ...INFINITE, mesh, cracks: MESHED })).model.model;
  const model = { ...given, coordinates: withoutQuarterPoints(given, 0) };
  const collocation = new Collocation(model, [kelvin(1, 0.3)], {
    held: new Uint8Array(),
    discontinuous: basesOf(model),
  });
  const { equations, points, stateSize, values } = collocation.layout;
  const incident = equations.map(({ point, component }) => load(points[point].normal)[component] / model.stress);
  return measureCrack(model, model.cracks[0], collocation.solve(new Float64Array(stateSize), incident), values);
}
