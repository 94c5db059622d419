/** Plane plasticity without volume integrals: each cell is a zone with the Green's function of its tangent modulus. */
import type { MeshMessage } from "../base/cells/mod.ts";
import { InputError } from "../base/errors.ts";
import { createMaterial, type MaterialSpec } from "../base/materials/mod.ts";
import { KIND, type Mesh } from "../base/mesh.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { requireCells } from "../base/sections/cell_nodes.ts";
import { loadPatterns } from "../base/sections/load_patterns.ts";
import { planeMesh } from "../base/sections/point_fields.ts";
import { steppingStage } from "../base/sections/stage.ts";
import { nodalLoads } from "./loads.ts";
import { type Support, type TangentZoneProblem, ZoneModel } from "./model.ts";
import { type Patchwork, patchworkOf } from "./patchwork.ts";

/** An incompressible solid keeps this trace of compliance, which makes its pressure a function of its strain. */
const MOST_POISSON = 0.499999;
/** The traction unknowns of one zone, six for each edge, go into one dense matrix. */
const MAX_EDGES = 1500;

/** The cells as quadratic triangles and quadrilaterals. A curved edge shows as its two ends and its middle. */
function cellMesh(mesh: Mesh, { cells }: plane.LineModel, { points, patches, cellCount }: Patchwork): Mesh {
  return planeMesh(
    points,
    patches.slice(0, cellCount).map(({ edges, nodes }, k) => {
      const corners: number[] = [], middles: number[] = [], first = mesh.elements.starts[cells[k]];
      const count = mesh.kinds[cells[k]] <= KIND.tri6 ? 3 : 4;
      for (let e = 0; corners.length < count; e++) {
        const [start, end, middle] = edges[e].map((node) => nodes[node]),
          next = 3 * mesh.elements.items[first + (corners.length + 1) % count];
        const whole = points[end].every((x, i) => x === mesh.coordinates[next + i]);
        corners.push(start), middles.push(whole ? middle : (e++, end));
      }
      return [count === 3 ? KIND.tri6 : KIND.quad8, [...corners, ...middles]];
    }),
  );
}

/** The Green's function exists only for an elliptic modulus, so the yield stress must rise. */
function requireHardening({ yield_stress, hardening = 0, kinematic_hardening = 0 }: MaterialSpec, place: string): void {
  if (yield_stress === undefined) return;
  const table = Array.isArray(hardening) ? hardening.filter(([strain]) => strain > 0) : undefined;
  const slopes = table?.map(([strain, stress], k) =>
    (stress - (table[k - 1]?.[1] ?? yield_stress)) / (strain - (table[k - 1]?.[0] ?? 0))
  );
  const least = slopes
    ? Math.min(...slopes)
    : typeof hardening === "number"
    ? hardening
    : "modulus" in hardening
    ? hardening.modulus
    : 1;
  if (least + kinematic_hardening > 0) return;
  throw new InputError(
    `${place}.hardening: tangent zones need a material that hardens, or its modulus has no Green's function. ` +
      'Give a small positive hardening, or use analysis = "plasticity".',
  );
}

/** Reads "problem" and "mesh"; adds the results of each step. */
export default steppingStage("tangent-zones", import.meta.url, (inbox) => {
  const { problem } = inbox.need<ProblemMessage<TangentZoneProblem>>("problem"),
    { mesh } = inbox.need<MeshMessage>("mesh");
  const model = plane.buildLineModel(mesh, problem);
  requireCells(model);
  const { patterns, factorsAt } = loadPatterns(mesh, model, problem.conditions);
  if (problem.remote_stress && !model.zones.some(({ unbounded }) => unbounded)) {
    throw new InputError("remote_stress: a remote stress needs a zone with unbounded = true.");
  }
  const specs = model.zones.map(({ source }) => {
    const { material } = problem.zones[source], spec = problem.materials[material];
    requireHardening(spec, `materials.${material}`), createMaterial(spec, `materials.${material}`);
    return { ...spec, nu: Math.min(spec.nu!, MOST_POISSON) };
  });
  const patchwork = patchworkOf(mesh, model), loads = nodalLoads(model, patchwork, patterns);
  if (patchwork.patches.some(({ edges }) => edges.length > MAX_EDGES)) {
    throw new InputError(`mesh: an elastic zone may have ${MAX_EDGES} straight edges, but one has more.`);
  }
  new plane.PlaneLocator(model).probes(problem.probes);
  const supports = (problem.conditions ?? []).flatMap(({ surface, displacement, ux, uy }, k): Support[] => {
    const elements = new Set(plane.selectOuterLines(mesh, model, surface, `conditions[${k + 1}].surface`));
    const own = [...new Set(patchwork.outer.flatMap(({ element, nodes }) => elements.has(element) ? nodes : []))];
    const nodes = (displacement ?? [ux, uy]).map((formula) => formula === undefined ? [] : own);
    return nodes.flat().length > 0 ? [{ number: k + 1, nodes }] : [];
  });
  return () =>
    new ZoneModel(problem, {
      model,
      patchwork,
      mesh: cellMesh(mesh, model, patchwork),
      loads,
      supports,
      specs,
      factorsAt,
    });
});
