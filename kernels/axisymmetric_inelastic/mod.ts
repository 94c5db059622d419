/** Creep, viscoplasticity and plasticity of solids of revolution. */
import { denseInfluence } from "../base/cell_operator/influence.ts";
import { NewtonDriver } from "../base/cell_operator/newton.ts";
import type { MeshMessage } from "../base/cells/mod.ts";
import { multiplyVector } from "../base/dense/general.ts";
import { InputError } from "../base/errors.ts";
import type { Material } from "../base/materials/mod.ts";
import * as plane from "../base/plane/mod.ts";
import type { ProblemMessage } from "../base/problem.ts";
import { CellNodes } from "../base/sections/cell_nodes.ts";
import * as fields from "../base/sections/point_fields.ts";
import * as stepping from "../base/sections/stage.ts";
import { evaluate, RING_COMPONENTS, ringOperator, type StrainMethod } from "./operator.ts";
import { type ControlState, TimeControl } from "./time_control.ts";

export interface RingProblem extends stepping.SteppedProblem {
  conditions?: plane.PlaneConditionSpec[];
  solver?: { strains?: StrainMethod; tolerance?: number; time_tolerance?: number };
}

interface Body {
  operator: plane.PlaneOperator;
  nodes: CellNodes;
  probes: plane.Site[];
  /** For each zone of the model. */
  materials: Material[];
  /** What the conditions prescribe at a time, for a load factor of 1. */
  knownAt(time: number): Float64Array;
}

type RingState = { control: ControlState; load: number; time: number };

function ringModel(
  { solver }: RingProblem,
  { operator, nodes, probes, materials, knownAt }: Body,
): stepping.ProbedModel<RingState> {
  const count = nodes.sites.length, size = 4 * count, sites = [...nodes.sites, ...probes];
  const { displacement, strain } = ringOperator(operator, nodes, sites, solver?.strains ?? "pointwise");
  const laws = materials.map((material) => fields.restrictLaw(material, RING_COMPONENTS));
  const influence = denseInfluence(count, 4, strain[1].subarray(0, size * size));
  const driver = new NewtonDriver(influence, nodes.sites.map(({ zone }) => laws[zone]), solver);
  const control = new TimeControl(driver, nodes.sites.map(({ zone }) => materials[zone]), solver?.time_tolerance);
  const shares = probes.map((site) => nodes.sharesAt(site));
  const stateAt = (load: number, time: number): Float64Array =>
    operator.solve(knownAt(time).map((value) => load * value)).state;
  let reached = { load: 0, time: 0 };
  return {
    columns: ["displacement", ...stepping.FLOW_COLUMNS, "time_steps"],
    probeColumns: fields.PLANE_PROBE_COLUMNS,
    curves: [["time", "displacement"]],
    attempt: ({ load, time, dt }) =>
      control.attempt(dt, (share) => {
        const state = stateAt(reached.load + share * (load - reached.load), time - (1 - share) * dt);
        return multiplyVector(strain[0].subarray(0, size * state.length), state);
      }),
    accept({ load, time }): stepping.StepOutput {
      control.accept(), reached = { load, time };
      const { points } = driver, state = stateAt(load, time), equivalents = fields.equivalentsOf(points);
      const [moved, strained] = [displacement, strain].map((pair) => evaluate(pair, state, points.initialStress));
      const stresses = nodes.sites.map((_, p) => fields.expand(points.stress, p, RING_COMPONENTS));
      const rows = probes.map(({ zone }, k) => {
        const p = count + k,
          mean = (of: (point: number) => number): number =>
            shares[k].reduce((sum, [point, share]) => sum + share * of(point), 0);
        const elastic = multiplyVector(materials[zone].stiffness, fields.expand(strained, p, RING_COMPONENTS));
        const stress = shares[k].length ? elastic.map((_, i) => mean((point) => stresses[point][i])) : elastic;
        return fields.planeProbe(moved.subarray(2 * p), stress, Math.max(0, mean((point) => equivalents[point])));
      });
      const most = sites.reduce((found, _, p) => Math.max(found, Math.hypot(moved[2 * p], moved[2 * p + 1])), 0);
      const pointFields = [...fields.stressFields(stresses, equivalents), fields.planeDisplacement(moved, count)];
      return {
        row: [most, ...stepping.flowRow(equivalents, nodes.volumes), control.taken],
        probes: rows,
        fields: { mesh: nodes.mesh, pointFields, cellFields: [] },
        overrun: nodes.overrun(points.active),
      };
    },
    save: () => ({ control: control.save(), ...reached }),
    restore: ({ control: saved, ...rest }) => (control.restore(saved), reached = rest),
    summary: () => ({ unknowns: operator.size + size, time_steps: control.taken }),
  };
}

/** The share of the axial load that may be out of balance on a body that nothing holds along the axis. */
const MAX_IMBALANCE = 0.01;

/** Reads "problem" and "mesh"; adds the results of each step. */
export default stepping.steppingStage("axisymmetric-inelastic", import.meta.url, async (inbox, context) => {
  const message = inbox.need<ProblemMessage<RingProblem>>("problem"), { mesh } = inbox.need<MeshMessage>("mesh");
  const problem = { ...message.problem, plane: "axisymmetric" as const }, model = plane.buildLineModel(mesh, problem);
  if (model.cells.length === 0) {
    throw new InputError("mesh: there are no cells. Put them where the material creeps or yields.");
  }
  const conditions = new plane.PlaneConditions(mesh, model, problem, ["t"]);
  const operator = new plane.PlaneOperator(model, plane.zoneKernels(model, problem), conditions.held);
  const knownAt = (time: number): Float64Array => {
    const known = operator.known(conditions, [time]);
    if (operator.imbalance(known) <= MAX_IMBALANCE) return known;
    throw new InputError("conditions: the axial loads do not balance, and no condition holds the body along the axis.");
  };
  knownAt(problem.steps?.[0].time ?? 1);
  const given = await stepping.zoneMaterials(message), materials = model.zones.map(({ source }) => given[source]);
  const nodes = new CellNodes(mesh, model), probes = new plane.PlaneLocator(model).probes(problem.probes);
  stepping.requireMemory(72 * nodes.sites.length ** 2, context, "Use fewer cells.");
  return () => ringModel(problem, { operator, nodes, probes, materials, knownAt });
});
