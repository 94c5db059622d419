/** Plane plasticity without volume integrals: each cell is a zone with the Green's function of its tangent modulus. */
import { addScaled, innerProduct } from "../base/arrays.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { solveSmall } from "../base/dense/small.ts";
import { InputError } from "../base/errors.ts";
import { createMaterial, EQUIVALENT, type MaterialSpec, planeStrain, planeStress } from "../base/materials/mod.ts";
import { KIND, type Mesh } from "../base/mesh.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import * as fields from "../base/sections/point_fields.ts";
import * as stepping from "../base/sections/stage.ts";
import { Assembly, gather, type Reached } from "./assembly.ts";
import { type NodalLoads, nodalLoads } from "./loads.ts";
import { type Patchwork, patchworkOf } from "./patchwork.ts";
import { cellProbe, elasticProbe, zoneAt } from "./probes.ts";
import { Zone, type ZoneState } from "./zone.ts";
import { GROUND_DISTANCE, meanStrainOf } from "./zone_stiffness.ts";

export interface TangentZoneProblem extends stepping.SteppedProblem {
  plane: "stress" | "strain";
  conditions?: plane.PlaneConditionSpec[];
  remote_stress?: { xx?: number; yy?: number; xy?: number };
  solver?: { tolerance?: number };
}

/** An incompressible solid keeps this trace of compliance, which makes its pressure a function of its strain. */
const MOST_POISSON = 0.499999;
/** The traction unknowns of one zone, six for each edge, go into one dense matrix. */
const MAX_EDGES = 1500;

/** The nodes at which one condition holds x, and those at which it holds y. */
type Support = { number: number; nodes: number[][] };

interface Body {
  model: plane.LineModel;
  patchwork: Patchwork;
  loads: NodalLoads;
  supports: Support[];
  /** For each zone of the model. */
  specs: MaterialSpec[];
}

/** The cells as quadratic triangles and quadrilaterals. A curved edge shows as its two ends and its middle. */
function cellMesh(mesh: Mesh, { cells }: plane.LineModel, { points, patches, cellCount }: Patchwork): Mesh {
  return fields.planeMesh(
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

function zoneModel(
  problem: TangentZoneProblem,
  mesh: Mesh,
  body: Body,
): stepping.ProbedModel<{ reached: Reached; zones: ZoneState[] }> {
  const { model, patchwork, loads, supports, specs } = body,
    { points, patches, cellCount } = patchwork,
    free = problem.plane === "stress";
  const laws = specs.map((spec) => (free ? planeStress : planeStrain)(createMaterial(spec)));
  const zones = patches.map((patch, k) => new Zone(patch, laws[patch.zone], k < cellCount, free)),
    cells = zones.slice(0, cellCount);
  // The unbounded zone resists only the displacement beyond that of the remote stress.
  const { xx = 0, yy = 0, xy = 0 } = problem.remote_stress ?? {}, remote = [xx, yy, Math.SQRT2 * xy];
  const open = zones.find(({ patch }) => patch.unbounded),
    strain = open ? solveSmall(3, open.law.stiffness, remote) : [0, 0, 0];
  const remoteAt = (
    [x, y]: plane.Point,
  ): number[] => [strain[0] * x + strain[2] * y * Math.SQRT1_2, strain[1] * y + strain[2] * x * Math.SQRT1_2];
  const remoteMotion = Float64Array.from(points.flatMap(remoteAt));
  if (open) {
    const { nodes } = open.patch, { rows } = meanStrainOf(open.patch);
    multiplyVector(open.elastic.stiffness, gather(remoteMotion, nodes)).forEach((force, k, { length }) =>
      loads.forces[2 * nodes[k >> 1] + k % 2] += remote.reduce(
        (sum, stress, c) => sum - stress * rows[c * length + k],
        force,
      )
    );
  }
  const assembly = new Assembly(points, zones, loads, problem.solver?.tolerance),
    shown = cellMesh(mesh, model, patchwork);
  const holders = (problem.probes ?? []).map((point) => ({ point, zone: zoneAt(zones, point) }));
  const border = new Set(
    zones.slice(cellCount).flatMap(({ patch }) => patch.nodes.map((node) => `${patch.zone} ${node}`)),
  );
  const probe = ({ point, zone }: typeof holders[0], displacement: Float64Array, load: number): number[] => {
    const own = gather(displacement, zone.patch.nodes),
      share = zone === open ? load : 0,
      { E, nu } = specs[zone.patch.zone];
    if (zone.flows) return cellProbe(zone, own, point);
    addScaled(own, -share, gather(remoteMotion, zone.patch.nodes));
    const kernel = plane.kelvinKernel(E! / (2 + 2 * nu!), nu!, free, GROUND_DISTANCE * model.length);
    const far = [...remoteAt(point), xx, yy, free ? 0 : nu! * (xx + yy), xy];
    return [...elasticProbe(zone, kernel, own, point).map((value, k) => value + share * far[k]), 0];
  };
  return {
    columns: ["displacement", ...stepping.FLOW_COLUMNS],
    probeColumns: fields.PLANE_PROBE_COLUMNS,
    attempt: ({ load }) => assembly.attempt(load),
    accept({ load }): stepping.StepOutput {
      const spilt = cells.find(({ response, patch }) =>
        response.inelastic && patch.nodes.some((node) => border.has(`${patch.zone} ${node}`))
      );
      assembly.accept();
      const displacement = assembly.accepted.displacement.slice(), { excess } = assembly;
      for (const motion of loads.motions) addScaled(displacement, -innerProduct(motion, displacement), motion);
      const equivalents = Float64Array.from(cells, ({ accepted }) => accepted.state[EQUIVALENT]);
      const reactions = supports.map(({ number, nodes }) => {
        const total = (i: number, arm: (point: plane.Point) => number): number =>
          nodes[i].reduce((sum, node) => sum + excess[2 * node + i] * arm(points[node]), 0);
        return [number, total(0, () => 1), total(1, () => 1), total(1, ([x]) => x) - total(0, ([, y]) => y)];
      });
      const most = points.reduce(
        (found, _, p) => Math.max(found, Math.hypot(displacement[2 * p], displacement[2 * p + 1])),
        0,
      );
      const cellFields = fields.stressFields(cells.map(({ accepted }) => accepted.stress), equivalents);
      return {
        row: [most, ...stepping.flowRow(equivalents, cells.map(({ area }) => area))],
        forces: reactions,
        probes: holders.map((holder) => probe(holder, displacement, load)),
        fields: { mesh: shown, pointFields: [fields.planeDisplacement(displacement)], cellFields },
        overrun: spilt?.patch.chords[0][0],
      };
    },
    save: () => ({ reached: assembly.accepted, zones: zones.map(({ accepted }) => accepted) }),
    restore: (saved) => (assembly.accepted = saved.reached, zones.forEach((zone, k) => zone.accepted = saved.zones[k])),
    summary: () => ({ unknowns: 2 * points.length - loads.held.size, zones: zones.length }),
  };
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
export default stepping.steppingStage("tangent-zones", import.meta.url, (inbox) => {
  const { problem } = inbox.need<ProblemMessage<TangentZoneProblem>>("problem"),
    { mesh } = inbox.need<MeshMessage>("mesh");
  const model = plane.buildLineModel(mesh, problem), conditions = new plane.PlaneConditions(mesh, model, problem);
  if (model.cells.length === 0) throw new InputError("mesh: there are no cells. Put them where the material yields.");
  if (problem.remote_stress && !model.zones.some(({ unbounded }) => unbounded)) {
    throw new InputError("remote_stress: a remote stress needs a zone with unbounded = true.");
  }
  const specs = model.zones.map(({ source }) => {
    const { material } = problem.zones[source], spec = problem.materials[material];
    requireHardening(spec, `materials.${material}`), createMaterial(spec, `materials.${material}`);
    return { ...spec, nu: Math.min(spec.nu!, MOST_POISSON) };
  });
  const patchwork = patchworkOf(mesh, model), loads = nodalLoads(model, patchwork, conditions);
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
  return () => zoneModel(problem, mesh, { model, patchwork, loads, supports, specs });
});
